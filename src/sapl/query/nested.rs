//! Patterns together with the containers that they stand in.

use super::{Query, Task, Term};
use crate::sapl::graph::Node;

/// Changes inside more containers than this are not told apart.
pub(crate) const DEEPEST: usize = 16;

/// A pattern, and the way to it.
#[derive(Clone)]
pub(crate) struct Nested<P> {
    /// The patterns around it, outermost first, each with the position of its container.
    pub(crate) around: Vec<(P, usize)>,
    pub(crate) pattern: P,
    /// For each position, whether a container there matters only through the patterns inside it.
    pub(crate) looks_into: [bool; 3],
}

impl<P> Nested<P> {
    pub(crate) fn map<Q>(self, change: impl Fn(P) -> Q) -> Nested<Q> {
        let around = self.around.into_iter().map(|(pattern, at)| (change(pattern), at)).collect();
        Nested { around, pattern: change(self.pattern), looks_into: self.looks_into }
    }
}

impl Query {
    /// The patterns through which the answers depend on the beliefs, negated ones included.
    pub(crate) fn patterns(&self) -> impl Iterator<Item = Nested<[Term; 3]>> {
        let is_nameless = |term: Term| term.value(&self.variables) == Node::ANY;
        self.goals.iter().filter_map(move |goal| {
            let Task::Match { pattern, mut inside, .. } = goal.task else { return None };
            let mut around = Vec::new();
            while let Some(container) = inside.filter(|_| around.len() <= DEEPEST) {
                let Task::Match { pattern, inside: further, .. } = self.goals[container.goal].task
                else {
                    unreachable!("only a pattern finds a container")
                };
                let position = pattern.iter().position(|it| it.slot() == Some(container.slot))?;
                around.push((pattern, position));
                inside = further;
            }
            around.reverse();
            let looks_into = pattern.map(|term| around.len() < DEEPEST && is_nameless(term));
            (around.len() <= DEEPEST).then_some(Nested { around, pattern, looks_into })
        })
    }
}
