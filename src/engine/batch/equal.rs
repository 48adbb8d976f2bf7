//! The names that an equal one stands for in joins: see [`Congruence`](super::schedule::Congruence).

use crate::base::term::{Id, Terms};
use crate::engine::relation::Relation;

/// Those that are equal to a lesser name. Ids would not do, since they depend on the threads.
#[derive(Default)]
pub(crate) struct Superseded {
    /// A bit for each text.
    bits: Vec<u64>,
    /// How many equalities it has seen.
    seen: usize,
}

impl Superseded {
    pub(super) fn is_empty(&self) -> bool {
        self.bits.is_empty()
    }

    #[inline]
    pub(crate) fn contains(&self, name: Id) -> bool {
        self.bits.get(name.0 as usize / 64).is_some_and(|word| word >> (name.0 % 64) & 1 != 0)
    }

    pub(super) fn insert(&mut self, name: Id) {
        self.bits.resize(self.bits.len().max(name.index() / 64 + 1), 0);
        self.bits[name.index() / 64] |= 1 << (name.0 % 64);
    }

    /// For a run that does not merge names.
    pub(super) fn catch_up(&mut self, equalities: &Relation, terms: &Terms) {
        for &[name, other] in equalities.pairs_from(self.seen) {
            if name.is_text()
                && other.is_text()
                && !self.contains(name)
                && terms.compare(other, name).is_lt()
            {
                self.insert(name);
            }
        }
        self.seen = equalities.len();
    }
}
