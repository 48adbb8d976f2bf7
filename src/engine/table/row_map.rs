//! A value for each of some rows.

use super::hash::{home, key, mix, slots_for};
use crate::base::term::Id;

/// Open addressing. Each slot holds a row and then its value, so a search waits for memory only once.
#[derive(Clone)]
pub(crate) struct RowMap {
    arity: usize,
    len: usize,
    /// How many slots there are. A free one has [`Id::NONE`] as its value.
    size: usize,
    slots: Vec<Id>,
}

impl RowMap {
    pub(crate) fn new(arity: usize) -> Self {
        Self::with_room(arity, 0)
    }

    fn with_room(arity: usize, rows: usize) -> Self {
        let size = slots_for(rows);
        Self { arity, len: 0, size, slots: vec![Id::NONE; size * (arity + 1)] }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// Each row, followed by its value.
    pub(crate) fn entries(&self) -> impl Iterator<Item = &[Id]> {
        self.slots.chunks_exact(self.arity + 1).filter(|slot| slot[self.arity] != Id::NONE)
    }

    /// Fetches the slots of rows that are about to be looked up, so that the cache misses overlap.
    pub(crate) fn expect<'r>(&self, rows: impl Iterator<Item = &'r [Id]>) {
        let slots = rows.map(|row| self.slots[self.home(row) * (self.arity + 1)].0);
        std::hint::black_box(slots.fold(0, |all, slot| all ^ slot));
    }

    #[inline]
    pub(crate) fn get(&self, row: &[Id]) -> Option<Id> {
        Some(self.slots[self.start(row) + self.arity]).filter(|&value| value != Id::NONE)
    }

    pub(crate) fn insert(&mut self, row: &[Id], value: Id) {
        if slots_for(self.len + 1) > self.size {
            let old = std::mem::replace(self, Self::with_room(self.arity, self.len + 1));
            old.entries().for_each(|entry| self.insert(&entry[..old.arity], entry[old.arity]));
        }
        let start = self.start(row);
        self.slots[start..].iter_mut().zip(row).for_each(|(place, &id)| *place = id);
        let old = std::mem::replace(&mut self.slots[start + self.arity], value);
        self.len += usize::from(old == Id::NONE);
    }

    #[inline]
    fn home(&self, row: &[Id]) -> usize {
        home(mix(key(row.iter().copied())), self.size)
    }

    /// Where the slot of a row starts, or else the free one where it belongs.
    #[inline]
    fn start(&self, row: &[Id]) -> usize {
        let mut at = self.home(row);
        loop {
            let slot = &self.slots[at * (self.arity + 1)..][..=self.arity];
            if slot[self.arity] == Id::NONE || row.iter().zip(slot).all(|(a, b)| a == b) {
                return at * (self.arity + 1);
            }
            at = (at + 1) & (self.size - 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn each_row_has_its_latest_value() {
        for arity in 0..=4 {
            let (mut map, mut model) = (RowMap::new(arity), BTreeMap::new());
            let mut random = (0..).map(|nth| Id((mix(nth) >> 40) as u32 % 7));
            for value in (0..2000).map(Id) {
                let row: Vec<_> = random.by_ref().take(arity).collect();
                assert_eq!(map.get(&row), model.insert(row.clone(), value));
                map.insert(&row, value);
            }
            let entries = map.entries().map(|it| (it[..arity].to_vec(), it[arity]));
            assert_eq!((map.len(), entries.collect()), (model.len(), model));
        }
    }
}
