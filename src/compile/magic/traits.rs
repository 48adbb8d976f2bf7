//! What magic sets must know of each clause.

use hashbrown::HashSet;

use super::Definitions;
use crate::base::clause::flat::Flat;
use crate::base::clause::{Atom, Clause, Core, Goal, Kind, Node, VarSet};
use crate::base::digraph::Digraph;
use crate::base::error::Result;
use crate::base::term::Name;

#[derive(Clone, Copy, Default)]
pub(super) struct Traits {
    pub(super) recursion: Option<u32>,
    /// It has a variable that only a caller can bind.
    pub(super) is_open: bool,
    /// It is recursive and makes new values.
    pub(super) is_generative: bool,
    /// It, or a clause that it needs, is open.
    pub(super) reaches_open: bool,
    /// It, or a clause that it needs, is open or generative: without demand it may have no end.
    pub(super) may_not_end: bool,
    /// It is run whole and passes nothing on. A library has its own rules for demand, and a cycle through
    /// a block must be judged on all of its facts.
    pub(super) is_opaque: bool,
}

pub(super) fn of(definitions: &Definitions<'_>, ordered: &[Name]) -> Result<Vec<Traits>> {
    let (clauses, uses) = (definitions.clauses, definitions.uses()?);
    let recursions = definitions.recursions(&uses);
    let through_block = uses.all.iter().filter(|it| it.in_block && recursions.recurs(it));
    let through_block: HashSet<_> =
        through_block.filter_map(|it| recursions.of[it.reader]).collect();
    let recursions = recursions.of;
    // Such a recursion keeps one value for each group, however many it computes.
    let choosing =
        clauses.iter().zip(&recursions).filter(|it| it.0.gives().and_then(Atom::best).is_some());
    let choosing: HashSet<_> = choosing.filter_map(|it| *it.1).collect();
    let traits = clauses.iter().zip(recursions).map(|(clause, recursion)| {
        let is_open = !clause.is_fact() && clause.check_closed().is_err();
        let is_generative = recursion.is_some_and(|it| !choosing.contains(&it))
            && !clause.origin.library
            && makes_values(clause, ordered);
        let is_opaque =
            clause.origin.library || recursion.is_some_and(|it| through_block.contains(&it));
        Traits {
            recursion,
            is_open,
            is_generative,
            reaches_open: is_open,
            may_not_end: is_open || is_generative,
            is_opaque,
        }
    });
    let mut traits: Vec<_> = traits.collect();
    // Patterns pass on what they learn of their definers.
    traits.resize(clauses.len() + uses.definers.len(), Traits::default());
    let is_library = |node: u32| clauses.get(node as usize).is_some_and(|it| it.origin.library);
    let edges = definitions.edges(&uses).filter(|&(reader, _)| !is_library(reader));
    let readers = Digraph::new(traits.len(), edges.map(|(reader, definer)| (definer, reader)));
    let mut changed: Vec<_> =
        (0..clauses.len()).filter(|&number| traits[number].may_not_end).collect();
    while let Some(definer) = changed.pop() {
        let reaches_open = traits[definer].reaches_open;
        for &reader in readers.successors(definer as u32) {
            let reader_traits = &mut traits[reader as usize];
            if !reader_traits.may_not_end || (reaches_open && !reader_traits.reaches_open) {
                reader_traits.may_not_end = true;
                reader_traits.reaches_open |= reaches_open;
                changed.push(reader as usize);
            }
        }
    }
    traits.truncate(clauses.len());
    Ok(traits)
}

/// Whether the head holds a function's result, or puts parts of elements together anew.
fn makes_values(clause: &Clause, ordered: &[Name]) -> bool {
    let head = clause.head.vars();
    // These only turn a value into another kind, or give a constant.
    let converts =
        |core| matches!(core, Core::Str | Core::Resource | Core::Object | Core::Constant);
    let is_function =
        |goal: &Goal| matches!(goal, Goal::Constraint(it) if !it.core().is_some_and(converts));
    let results: VarSet = clause
        .body
        .iter()
        .filter(|item| is_function(&item.goal))
        .flat_map(|item| item.binds())
        .collect();
    let bare = clause.body.iter().filter(|item| matches!(item.goal, Goal::Constraint(_)));
    let mut computed =
        bare.filter(|item| !item.vars().is_disjoint(&results)).flat_map(|item| item.binds());
    let builds = |node: &Node| {
        node.as_element().is_some()
            && Flat::of(node, ordered).is_none()
            && node.vars().iter().any(|&var| matches!(clause.variable(var).kind, Kind::E | Kind::I))
    };
    computed.any(|var| head.contains(&var))
        || match clause.gives() {
            Some(Atom::Element(node)) => builds(node) || matches!(node, Node::Context(..)),
            Some(Atom::Helper(helper)) => helper.arguments.iter().any(builds),
            _ => false,
        }
}
