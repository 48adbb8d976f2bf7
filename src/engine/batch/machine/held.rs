//! The rows that steps hold back from one batch to the next.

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
