//! The candidates that wait with each value.

use hashbrown::HashMap;

use crate::base::term::Id;

/// So many neighbouring ids share an entry. Values mostly come and go in the order of their ids, and
/// then only the first of an entry misses the cache.
const NEIGHBOURS: usize = 16;

/// Linked lists of positions among the candidates. A link is a position plus one, or zero at the end.
#[derive(Clone, Default)]
pub(super) struct Waiting {
    firsts: HashMap<u32, [u32; NEIGHBOURS]>,
    /// For each candidate that waits, the next with its value.
    links: Vec<u32>,
}

impl Waiting {
    fn place(value: Id) -> (u32, usize) {
        (value.0 / NEIGHBOURS as u32, value.0 as usize % NEIGHBOURS)
    }

    /// Adds a candidate that comes after all others. Says whether it is the only one with its value.
    pub(super) fn push(&mut self, value: Id, position: usize) -> bool {
        let (entry, at) = Self::place(value);
        let first = &mut self.firsts.entry(entry).or_default()[at];
        self.links.resize(position, 0);
        self.links.push(std::mem::replace(first, position as u32 + 1));
        self.links[position] == 0
    }

    pub(super) fn with(&self, value: Id) -> impl Iterator<Item = u32> {
        let (entry, at) = Self::place(value);
        let first = self.firsts.get(&entry).and_then(|it| it[at].checked_sub(1));
        std::iter::successors(first, |&position| self.links[position as usize].checked_sub(1))
    }

    pub(super) fn remove(&mut self, value: Id) {
        let (entry, at) = Self::place(value);
        if let Some(firsts) = self.firsts.get_mut(&entry) {
            firsts[at] = 0;
        }
    }
}
