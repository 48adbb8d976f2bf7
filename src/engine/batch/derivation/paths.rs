//! The paths behind the pairs that closing a table gave.

use std::collections::VecDeque;

use crate::base::digraph::Digraph;
use crate::base::term::{Id, IdMap, Terms};
use crate::engine::batch::numbering::Numbering;

/// The pairs that a table was closed over.
pub(super) struct Paths {
    numbering: Numbering,
    graph: Digraph,
}

impl Paths {
    pub(super) fn new<'r>(pairs: impl Iterator<Item = &'r [Id]>) -> Self {
        let mut numbering = Numbering::new(1);
        let pairs = numbering.pairs(pairs);
        Self { graph: Digraph::of_list(numbering.len(), pairs), numbering }
    }

    /// The middle of the least of the shortest paths, which must have two steps or more.
    pub(super) fn middle(&self, from: Id, to: Id, terms: &Terms) -> Option<Id> {
        let (mut came_from, mut queue) = (IdMap::default(), VecDeque::from([from]));
        while !came_from.contains_key(&to) {
            let node = queue.pop_front()?;
            let successors = self.graph.successors(self.numbering.get(node)?);
            let mut new: Vec<_> =
                successors.iter().map(|&it| self.numbering.columns[0][it as usize]).collect();
            new.retain(|&next| came_from.try_insert(next, node).is_ok());
            terms.sort(&mut new);
            queue.extend(new);
        }
        let inner = std::iter::successors(came_from.get(&to), |node| came_from.get(*node));
        let inner: Vec<_> = inner.copied().take_while(|&node| node != from).collect();
        inner.get(inner.len() / 2).copied()
    }
}
