//! Small numbers for the values that occur, so that arrays can stand in for hash tables.

use hashbrown::HashMap;

use crate::base::term::{Id, IdMap};

/// The array of a numbering has at most this many places for each number.
const SPREAD: usize = 16;

/// Numbers values of one or more columns, in order of arrival.
pub(super) struct Numbering {
    first: IdMap<u32>,
    /// The same for small ids, plus one, or 0. It spares the hashing, and misses the cache less.
    by_id: Vec<u32>,
    /// For each further column: by the number of those before it and by its own id, that of them all.
    further: Vec<HashMap<(u32, Id), u32>>,
    /// For each column, the id that each number has there.
    pub(super) columns: Vec<Vec<Id>>,
}

impl Numbering {
    pub(super) fn new(width: usize) -> Self {
        let (further, columns) = (vec![HashMap::new(); width - 1], vec![Vec::new(); width]);
        Self { first: IdMap::new(), by_id: Vec::new(), further, columns }
    }

    pub(super) fn len(&self) -> usize {
        self.columns[0].len()
    }

    /// Frees all that only serves to find numbers.
    pub(super) fn into_columns(self) -> Vec<Vec<Id>> {
        self.columns
    }

    /// The number of a value of one column.
    #[cfg(feature = "compiler")]
    pub(super) fn get(&self, value: Id) -> Option<u32> {
        self.first.get(&value).copied()
    }

    /// The number of the value that has `id(at)` in each column.
    #[inline(always)]
    pub(super) fn number(&mut self, id: impl Fn(usize) -> Id) -> u32 {
        let mut number = match self.by_id.get(id(0).0 as usize) {
            Some(&known @ 1..) => known - 1,
            _ => self.number_first(id(0)),
        };
        for (at, numbers) in (1..).zip(&mut self.further) {
            let next = numbers.len() as u32;
            number = *numbers.entry((number, id(at))).or_insert(next);
        }
        if number as usize == self.len() {
            self.columns.iter_mut().enumerate().for_each(|(at, column)| column.push(id(at)));
        }
        number
    }

    fn number_first(&mut self, id: Id) -> u32 {
        let (next, place) = (self.first.len(), id.0 as usize);
        let number = *self.first.entry(id).or_insert(next as u32);
        if place < SPREAD * next {
            self.by_id.resize(self.by_id.len().max(place + 1), 0);
            self.by_id[place] = number + 1;
        }
        number
    }

    /// The numbers of the two halves of each row.
    pub(super) fn pairs<'r>(&mut self, rows: impl Iterator<Item = &'r [Id]>) -> Vec<(u32, u32)> {
        let width = self.columns.len();
        rows.map(|row| (self.number(|at| row[at]), self.number(|at| row[width + at]))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn near_and_far_ids_keep_the_numbers_of_their_arrival() {
        let ids = Vec::from_iter((0..400).map(|n| Id(if n % 3 == 0 { n << 20 } else { 1000 - n })));
        let mut numbering = Numbering::new(1);
        for _ in 0..3 {
            assert!(ids.iter().map(|&id| numbering.number(|_| id)).eq(0..400));
        }
        assert_eq!((&numbering.columns[0], numbering.by_id.len()), (&ids, 1000));
    }
}
