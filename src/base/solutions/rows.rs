//! Rows of terms.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

use crate::base::term::Id;

/// A list of rows of one width, which may be 0.
#[derive(Clone, Default)]
pub(crate) struct Rows {
    pub(crate) width: usize,
    pub(crate) len: usize,
    pub(crate) cells: Vec<Id>,
}

impl Rows {
    pub(crate) fn new(width: usize) -> Self {
        Self { width, len: 0, cells: Vec::new() }
    }

    #[inline]
    pub(crate) fn row(&self, number: usize) -> &[Id] {
        &self.cells[number * self.width..][..self.width]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[Id]> + Clone {
        (0..self.len).map(|number| self.row(number))
    }

    #[inline]
    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = Id>) {
        self.cells.extend(row);
        self.len += 1;
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.cells[..])
    }

    /// The first `width` columns of these rows.
    pub(crate) fn picked(&self, numbers: impl Iterator<Item = usize>, width: usize) -> Self {
        let mut picked = Self::new(width);
        numbers.for_each(|number| picked.push(self.row(number)[..width].iter().copied()));
        picked
    }

    /// Without each row whose first `width` columns an earlier one has.
    pub(crate) fn distinct(&self, width: usize) -> Self {
        let mut seen = Numbering::new(width);
        self.picked((0..self.len).filter(|&at| seen.number(&self.row(at)[..width]).1), self.width)
    }
}

/// Numbers distinct rows in order of arrival.
pub(super) struct Numbering {
    pub(super) rows: Rows,
    numbers: HashTable<u32>,
}

impl Numbering {
    pub(super) fn new(width: usize) -> Self {
        Self { rows: Rows::new(width), numbers: HashTable::new() }
    }

    /// The number of a row, and whether it is new.
    #[inline]
    pub(super) fn number(&mut self, row: &[Id]) -> (usize, bool) {
        let (Self { rows, numbers }, hash) =
            (self, |row: &[Id]| FixedState::default().hash_one(row));
        let entry = numbers.entry(
            hash(row),
            |&at| rows.row(at as usize) == row,
            |&at| hash(rows.row(at as usize)),
        );
        let number = *entry.or_insert(rows.len as u32).get() as usize;
        let is_new = number == rows.len;
        if is_new {
            rows.push(row.iter().copied());
        }
        (number, is_new)
    }

    pub(super) fn bytes(&self) -> usize {
        self.rows.bytes() + self.numbers.allocation_size()
    }
}
