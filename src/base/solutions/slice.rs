//! `DISTINCT`, `OFFSET` and `LIMIT`. Only about as many rows are kept as are asked for.

use super::order::{arrange, compare};
use super::rows::{Numbering, Rows};
use crate::base::clause::{Direction, Selection, Slice};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::term::{Id, Terms};
use crate::base::value::Key;

/// Sorting fewer new rows than this is not worth while.
const FEWEST_NEW: usize = 256;

/// The rows so far that may be in the slice.
pub(crate) struct Best<'s> {
    selection: &'s Selection,
    slice: &'s Slice,
    rows: Rows,
    /// The offset plus the limit.
    end: usize,
    /// At how many rows they are next sorted and cut.
    due: usize,
    /// Once there are enough: the last, which bars all that are no better, and the key of its first criterion.
    bar: Option<(Vec<Id>, Key<'static>)>,
}

impl<'s> Best<'s> {
    pub(super) fn new(selection: &'s Selection, slice: &'s Slice, width: usize) -> Self {
        let end = end_of(slice);
        Self { selection, slice, rows: Rows::new(width), end, due: end, bar: None }
    }

    /// Gives how many bytes it holds.
    pub(super) fn add(
        &mut self,
        solutions: &Rows,
        terms: &Terms,
        budget: &Budget,
    ) -> Result<usize> {
        for row in solutions.iter() {
            if self.end > 0 && !self.is_barred(row, terms) {
                self.rows.push(row.iter().copied());
            }
        }
        if self.rows.len >= self.due {
            self.cut(terms, budget)?;
        }
        Ok(self.rows.bytes())
    }

    #[inline]
    fn is_barred(&self, row: &[Id], terms: &Terms) -> bool {
        let Some((last, key)) = &self.bar else { return false };
        let mut orders = self.selection.criteria.iter().enumerate().map(|(at, it)| {
            let (value, other) = (row[it.column], last[it.column]);
            match it.direction {
                Direction::Ascending if at == 0 && value != other => {
                    Key::of_term(value, terms).cmp(key)
                }
                Direction::Descending if at == 0 && value != other => {
                    Key::of_term(value, terms).cmp(key).reverse()
                }
                direction => compare(value, other, direction, terms),
            }
        });
        orders.find(|order| order.is_ne()).is_none_or(|order| order.is_gt())
    }

    fn cut(&mut self, terms: &Terms, budget: &Budget) -> Result<()> {
        let criteria = &self.selection.criteria;
        let mut rows = arrange(&self.rows, criteria, terms, budget)?;
        if let Some(width) = self.slice.distinct {
            rows = rows.distinct(width);
        }
        if rows.len >= self.end && self.end > 0 {
            rows = rows.picked(0..self.end, rows.width);
            let last = rows.row(self.end - 1);
            let key =
                criteria.first().map_or(Key::Absent, |it| Key::of_term(last[it.column], terms));
            self.bar = Some((last.to_vec(), key.into_owned()));
        }
        let spare = if self.bar.is_some() { FEWEST_NEW } else { 1 };
        (self.due, self.rows) = (self.end.max(2 * rows.len + spare), rows);
        Ok(())
    }

    pub(super) fn finish(mut self, terms: &Terms, budget: &Budget) -> Result<Rows> {
        self.cut(terms, budget)?;
        Ok(self.rows.picked(self.slice.offset..self.rows.len, self.selection.columns))
    }
}

/// A slice of the solutions in the order in which they come.
pub(crate) struct Earliest<'s> {
    slice: &'s Slice,
    rows: Rows,
    /// How many have come, those before the offset included.
    count: usize,
    seen: Option<Numbering>,
}

impl<'s> Earliest<'s> {
    pub(super) fn new(selection: &Selection, slice: &'s Slice) -> Self {
        Self {
            slice,
            rows: Rows::new(selection.columns),
            count: 0,
            seen: slice.distinct.map(Numbering::new),
        }
    }

    /// Gives how many bytes it holds.
    pub(super) fn add(&mut self, solutions: &Rows) -> usize {
        for row in solutions.iter() {
            if !self.has_enough()
                && self.seen.as_mut().is_none_or(|seen| seen.number(&row[..seen.rows.width]).1)
            {
                self.count += 1;
                if self.count > self.slice.offset {
                    self.rows.push(row[..self.rows.width].iter().copied());
                }
            }
        }
        self.rows.bytes() + self.seen.as_ref().map_or(0, Numbering::bytes)
    }

    pub(super) fn has_enough(&self) -> bool {
        self.count >= end_of(self.slice)
    }

    pub(super) fn finish(self) -> Rows {
        self.rows
    }
}

fn end_of(slice: &Slice) -> usize {
    slice.limit.map_or(usize::MAX, |limit| limit.saturating_add(slice.offset))
}
