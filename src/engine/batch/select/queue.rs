//! The values that wait to be chosen, the best first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::clause::Best;
use crate::base::term::{Id, Terms};
use crate::base::value::Standing;

/// So many values that arrive at once are sorted, which is quicker than a heap and copies no text.
const BULK: usize = 64;

#[derive(Clone)]
pub(super) struct Queue {
    best: Best,
    /// The best last.
    sorted: Vec<Id>,
    heap: BinaryHeap<Reverse<(Box<Standing<'static>>, Id)>>,
}

impl Queue {
    pub(super) fn new(best: Best) -> Self {
        Self { best, sorted: Vec::new(), heap: BinaryHeap::new() }
    }

    pub(super) fn extend(&mut self, values: Vec<Id>, terms: &Terms) {
        let standing = |value| Standing::of(value, self.best, terms);
        if values.len() >= BULK.max(self.sorted.len()) {
            self.sorted.extend(values);
            self.sorted.sort_by_cached_key(|&value| Reverse(standing(value)));
        } else {
            let entry = |value| Reverse((Box::new(standing(value).into_owned()), value));
            self.heap.extend(values.into_iter().map(entry));
        }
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
