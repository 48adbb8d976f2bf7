//! The compiler: equivalent transformations, each from clauses to clauses with the same answers.
//!
//! Data arrives later and may match any pattern, so no pass assumes that the clauses it sees are all
//! that could give a fact. A step that is not sure to be equivalent is skipped.

mod check;
mod definitions;
mod inline;
mod magic;
mod normalise;
mod order;
mod pass;
mod prune;
mod specialize;
mod unfold;
mod unify;

use std::sync::Arc;

use hashbrown::HashMap;

use self::definitions::{Clauses, Definitions};
pub use self::pass::Pass;
use crate::base::clause::{Atom, Clause, Description, Head};
use crate::base::constraint::Registry;
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::program::{Compiled, CompiledQuery};
use crate::base::term::Name;

/// Is shown a query's clauses after each pass.
pub(crate) type Observer<'o> = &'o mut dyn FnMut(&Name, Pass, &[Arc<Clause>]);

/// Checks a description, and transforms it for each of its queries.
pub(crate) fn compile(
    description: Description,
    constraints: &Registry,
    skipped: &[Pass],
    budget: &Budget,
    observe: Observer<'_>,
) -> Result<Compiled> {
    let Description { clauses, stated, queries, ordered, prefixes, data, bare_attributes, .. } =
        description;
    check::variables(&clauses, budget)?;
    let clauses: Clauses =
        normalise::normalise(clauses, constraints, budget)?.into_iter().map(Arc::new).collect();
    let definitions = Definitions::of(&clauses, budget);
    order::check(&definitions)?;
    let mut names = magic::Names::beyond(&clauses);
    let mut compiled = Vec::new();
    let mut askers = HashMap::<_, Vec<_>>::new();
    for (number, clause) in clauses.iter().enumerate() {
        if let Head::Answer { query, .. } = &clause.head {
            askers.entry(query.clone()).or_default().push(number);
        }
    }
    for query in queries {
        let roots = askers.get(&query.name).map_or(&[][..], |it| it);
        let mut current = Clauses::new();
        for pass in Pass::ALL {
            budget.check_time()?;
            current = match (pass, !skipped.contains(&pass)) {
                (Pass::Prune, true) => prune::prune(&definitions, roots)?,
                (Pass::Prune, false) => {
                    let is_kept = |&at: &usize| {
                        clauses[at].gives().is_some() || roots.binary_search(&at).is_ok()
                    };
                    (0..clauses.len()).filter(is_kept).map(|at| clauses[at].clone()).collect()
                }
                (Pass::Unfold, true) => unfold::unfold(current, &ordered, budget)?,
                (Pass::Specialize, true) => {
                    specialize::specialize(current, &ordered, constraints, budget)?
                }
                (Pass::Demand, true) => magic::rewrite(current, &ordered, &mut names, budget)?,
                (Pass::Demand, false) => magic::everything(current),
                // The program keeps clauses, and flattens them when it runs.
                (Pass::Flatten, _) | (_, false) => current,
            };
            if pass != Pass::Flatten && !skipped.contains(&pass) {
                observe(&query.name, pass, &current);
            }
        }
        compiled.push(CompiledQuery { query, clauses: current });
    }
    drop(definitions);
    let flattens = !skipped.contains(&Pass::Flatten);
    Ok(Compiled {
        clauses,
        stated,
        queries: compiled,
        ordered,
        prefixes,
        data,
        bare_attributes,
        flattens,
    })
}

/// Those of the clauses that the graph or a query among them depends on.
pub(crate) fn for_triples(clauses: &[Arc<Clause>], budget: &Budget) -> Result<Clauses> {
    let is_root = |&at: &usize| {
        matches!(clauses[at].gives(), None | Some(Atom::Triple(_))) || clauses[at].may_state()
    };
    let roots = Vec::from_iter((0..clauses.len()).filter(is_root));
    prune::prune(&Definitions::of(clauses, budget), &roots)
}

/// What is needed to answer `questions` by the clauses of a program as they were written: only pruned
/// and restricted by magic sets, so that a derivation can be read off.
pub(crate) fn for_derivations(
    program: &Compiled,
    questions: Vec<Clause>,
    constraints: &Registry,
    budget: &Budget,
) -> Result<Clauses> {
    check::variables(&questions, budget)?;
    let rules = program
        .clauses
        .iter()
        .filter(|clause| clause.gives().is_some())
        .map(|clause| Clause::clone(clause));
    let clauses = normalise::normalise(rules.chain(questions).collect(), constraints, budget)?;
    let clauses: Clauses = clauses.into_iter().map(Arc::new).collect();
    let roots: Vec<_> = (0..clauses.len()).filter(|&at| clauses[at].gives().is_none()).collect();
    let needed = prune::prune(&Definitions::of(&clauses, budget), &roots)?;
    magic::restrict(needed, &program.ordered, &mut magic::Names::beyond(&clauses), budget)
}
