//! The rows that steps hold back or leave out.

use super::bindings::BATCH;
use crate::base::term::Id;
use crate::engine::table::Seen;

/// Clearing a set of more rows than this would slow the small runs after it.
const KEPT: usize = 1 << 15;

/// Those of a step that drops repeats between joins.
#[derive(Default)]
pub(crate) struct Distinct {
    /// The rows of this run.
    pub(super) seen: Option<Box<Seen>>,
    /// How many of them have been passed on.
    pub(super) passed: usize,
    /// How many rows have come in the current trial, and how many of them were new.
    pub(super) tried: [usize; 2],
    /// How many more go through unseen.
    pub(super) resting: usize,
}

impl Distinct {
    pub(super) fn holds_rows(&self) -> bool {
        self.seen.as_ref().is_some_and(|seen| seen.len() > self.passed)
    }

    pub(super) fn end_run(&mut self) {
        self.seen.take_if(|seen| seen.len() > KEPT);
        self.seen.iter_mut().for_each(|seen| seen.clear());
        self.passed = 0;
    }
}

/// Those of a join that drops its own repeats.
#[derive(Default)]
pub(crate) struct Merge {
    /// For each input, what is kept of it in the high half and its key in the low one.
    pub(super) held: Vec<u128>,
    pub(super) resting: usize,
    pub(super) slots: Vec<Id>,
}

impl Merge {
    pub(super) fn holds_rows(&self) -> bool {
        !self.held.is_empty()
    }

    pub(super) fn end_run(&mut self) {
        self.held.clear();
        self.held.shrink_to(BATCH);
    }
}

/// What a read inside a negation passes on of a long list of rows.
pub(crate) struct Sample {
    pub(super) size: usize,
    /// The column of its input that has the number of the question.
    pub(super) question: usize,
    /// The questions for which it has left rows out.
    pub(super) cut: Vec<Id>,
}

impl Sample {
    /// A shorter list goes through whole, which bounds what a sample can waste.
    pub(super) fn longest_whole(&self) -> usize {
        self.size.saturating_mul(4)
    }

    /// It takes the middle, since the ends of a range may be just outside its bounds.
    pub(super) fn of<'r>(&mut self, rows: &'r [Id], width: usize, question: Id) -> &'r [Id] {
        let len = rows.len() / width;
        if len <= self.longest_whole() {
            return rows;
        }
        self.cut.push(question);
        &rows[(len - self.size) / 2 * width..][..self.size * width]
    }
}
