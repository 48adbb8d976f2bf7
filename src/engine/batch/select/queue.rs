//! The values that wait to be chosen, the best first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::clause::Best;
use crate::base::term::{Id, Terms};
use crate::base::value::Standing;

/// So many values that arrive at once are sorted, which is quicker than a heap and copies no text.
const BULK: usize = 64;
/// They are sorted in portions that grow by this factor, since the best make many others needless.
const GROWTH: usize = 64;

#[derive(Clone)]
pub(super) struct Queue {
    best: Best,
    /// The best last.
    sorted: Vec<Id>,
    /// None is better than any in `sorted`.
    unsorted: Vec<Id>,
    portion: usize,
    heap: BinaryHeap<Reverse<(Box<Standing<'static>>, Id)>>,
}

impl Queue {
    pub(super) fn new(best: Best) -> Self {
        Self {
            best,
            sorted: Vec::new(),
            unsorted: Vec::new(),
            portion: BULK,
            heap: BinaryHeap::new(),
        }
    }

    pub(super) fn extend(&mut self, values: Vec<Id>, terms: &Terms) {
        if values.len() >= BULK.max(self.sorted.len() + self.unsorted.len()) {
            let all =
                [values, std::mem::take(&mut self.sorted), std::mem::take(&mut self.unsorted)];
            self.portion = BULK;
            self.refill(all.concat(), terms);
        } else {
            let entry = |value| {
                Reverse((Box::new(Standing::of(value, self.best, terms).into_owned()), value))
            };
            self.heap.extend(values.into_iter().map(entry));
        }
    }

    /// The values that must be sorted before the next is taken. Those that are still needed go to [`Self::refill`].
    pub(super) fn due(&mut self) -> Option<Vec<Id>> {
        (self.sorted.is_empty() && !self.unsorted.is_empty())
            .then(|| std::mem::take(&mut self.unsorted))
    }

    pub(super) fn refill(&mut self, values: Vec<Id>, terms: &Terms) {
        let mut keyed: Vec<_> =
            values.into_iter().map(|it| (Standing::of(it, self.best, terms), it)).collect();
        if keyed.len() > self.portion {
            keyed.select_nth_unstable(self.portion);
            self.unsorted = keyed.drain(self.portion..).map(|it| it.1).collect();
            // In this order their texts and their candidates lie side by side.
            self.unsorted.sort_unstable();
        }
        keyed.sort_unstable();
        self.sorted = keyed.into_iter().rev().map(|it| it.1).collect();
        self.portion = self.portion.saturating_mul(GROWTH);
    }

    pub(super) fn pop(&mut self, terms: &Terms) -> Option<Id> {
        let is_next = |&last: &Id| {
            self.heap.peek().is_none_or(|top| Standing::of(last, self.best, terms) < *top.0.0)
        };
        match self.sorted.last().is_some_and(is_next) {
            true => self.sorted.pop(),
            false => self.heap.pop().map(|Reverse((_, value))| value),
        }
    }
}
