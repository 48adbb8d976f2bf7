//! The places that hold each name together with its equals, where triples are copied between those.
//!
//! They are the subjects and objects of triples, and the columns of private relations whose values are all
//! passed on from such places.

use hashbrown::{HashMap, HashSet};

use super::mode::{Mode, Modes};
use crate::base::clause::Var;
use crate::engine::rules::{Arg, Atom, Content, Goal, Op, RelationId, Rule, Rules};

type Column = (RelationId, usize);

#[derive(Default)]
pub(crate) struct Closed(HashSet<Column>);

impl Closed {
    pub(super) fn of(rules: &Rules, modes: &Modes) -> Self {
        let all = |relation: RelationId| {
            (0..rules.relations[relation].arity).map(move |at| (relation, at))
        };
        let is_private = |&relation: &RelationId| {
            matches!(rules.relations[relation].content, Content::Helper | Content::Auxiliary)
        };
        let heads = rules.rules.iter().filter_map(|rule| rule.head.relation());
        let mut closed: HashSet<_> = heads.filter(is_private).flat_map(all).collect();
        let mut open: Vec<_> = rules.facts.iter().flat_map(|it| all(it.0)).collect();
        let mut passed_to = HashMap::<Column, Vec<Column>>::new();
        for (number, rule) in rules.rules.iter().enumerate() {
            for column in rule.head.relation().filter(is_private).into_iter().flat_map(all) {
                let is_alone = |&var: &Var| rule.head.vars().filter(|&it| it == var).count() == 1;
                let var = rule.head.args[column.1].as_var().filter(is_alone);
                let sources = var.and_then(|var| columns_of(rules, rule, var));
                match sources.filter(|all| all.iter().all(|it| closed.contains(it))) {
                    Some(sources) if modes.of(number) == Mode::Join => sources
                        .into_iter()
                        .for_each(|it| passed_to.entry(it).or_default().push(column)),
                    _ => open.push(column),
                }
            }
        }
        while let Some(column) = open.pop() {
            closed.remove(&column);
            open.extend(passed_to.remove(&column).into_iter().flatten());
        }
        Self(closed)
    }

    pub(super) fn insert(&mut self, relation: RelationId, column: usize) {
        self.0.insert((relation, column));
    }

    /// Whether this column of a private relation is one.
    pub(crate) fn has_column(&self, relation: RelationId, column: usize) -> bool {
        self.0.contains(&(relation, column))
    }

    /// Whether this argument of an atom stands in one.
    pub(super) fn has(&self, rules: &Rules, atom: &Atom, at: usize) -> bool {
        rules.is_in_graph(atom) || atom.relation().is_some_and(|it| self.has_column(it, at))
    }

    /// Whether an atom has a variable in such a place, and whether in any other.
    pub(super) fn places(&self, rules: &Rules, atom: &Atom, var: Var) -> (bool, bool) {
        let own = || (0..atom.args.len()).filter(|&at| atom.args[at] == Arg::Var(var));
        let is_closed = |at| self.has(rules, atom, at);
        (own().any(is_closed), atom.predicate() == Some(var) || !own().all(is_closed))
    }
}

/// The goals that have a variable, but for those that cannot tell a name from its equals.
pub(super) fn readers(rule: &Rule, var: Var) -> impl Iterator<Item = &Goal> {
    rule.body.iter().filter(move |goal| match goal {
        Goal::Compute { op: Op::IsResource | Op::IsObject, .. } => false,
        Goal::Literal { text, .. } => *text == var,
        _ => goal.vars().contains(&var),
    })
}

/// Where a body has a variable, other than as a subject or an object. None if that is not only in columns.
fn columns_of(rules: &Rules, rule: &Rule, var: Var) -> Option<Vec<Column>> {
    let mut columns = Vec::new();
    for goal in readers(rule, var) {
        let atom = goal.as_atom().filter(|it| it.predicate() != Some(var))?;
        if let Some(relation) = atom.relation().filter(|_| !rules.is_in_graph(atom)) {
            let own = (0..atom.args.len()).filter(|&at| atom.args[at] == Arg::Var(var));
            columns.extend(own.map(|at| (relation, at)));
        }
    }
    Some(columns)
}
