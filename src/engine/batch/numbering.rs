//! Small numbers for the values that occur, so that arrays can stand in for hash tables.

use hashbrown::HashMap;

use crate::base::term::{Id, IdMap};

/// Numbers values of one or more columns, in order of arrival.
pub(super) struct Numbering {
    first: IdMap<u32>,
    /// For each further column: by the number of those before it and by its own id, that of them all.
    further: Vec<HashMap<(u32, Id), u32>>,
    /// For each column, the id that each number has there.
    pub(super) columns: Vec<Vec<Id>>,
}

impl Numbering {
    pub(super) fn new(width: usize) -> Self {
        let (further, columns) = (vec![HashMap::new(); width - 1], vec![Vec::new(); width]);
        Self { first: IdMap::new(), further, columns }
    }

    pub(super) fn len(&self) -> usize {
        self.columns[0].len()
    }

    /// The number of a value of one column.
    #[cfg(feature = "compiler")]
    pub(super) fn get(&self, value: Id) -> Option<u32> {
        self.first.get(&value).copied()
    }

    /// The number of the value that has `id(at)` in each column.
    #[inline(always)]
    pub(super) fn number(&mut self, id: impl Fn(usize) -> Id) -> u32 {
        let next = self.first.len() as u32;
        let mut number = *self.first.entry(id(0)).or_insert(next);
        for (at, numbers) in (1..).zip(&mut self.further) {
            let next = numbers.len() as u32;
            number = *numbers.entry((number, id(at))).or_insert(next);
        }
        if number as usize == self.len() {
            self.columns.iter_mut().enumerate().for_each(|(at, column)| column.push(id(at)));
        }
        number
    }

    /// The numbers of the two halves of each row.
    pub(super) fn pairs<'r>(&mut self, rows: impl Iterator<Item = &'r [Id]>) -> Vec<(u32, u32)> {
        let width = self.columns.len();
        rows.map(|row| (self.number(|at| row[at]), self.number(|at| row[width + at]))).collect()
    }
}
