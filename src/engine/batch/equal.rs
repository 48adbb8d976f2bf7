//! The names that an equal one stands for in joins: see [`Congruence`](super::schedule::Congruence).

use crate::base::term::Id;
use crate::engine::relation::Relation;

/// Those that are equal to a name with a lesser id.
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

    pub(super) fn catch_up(&mut self, equalities: &Relation) {
        for &[name, other] in equalities.pairs_from(self.seen) {
            if other < name && name.is_text() {
                self.bits.resize(self.bits.len().max(name.index() / 64 + 1), 0);
                self.bits[name.index() / 64] |= 1 << (name.0 % 64);
            }
        }
        self.seen = equalities.len();
    }
}
