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

    pub(super) fn refill(&mut self, mut values: Vec<Id>, terms: &Terms) {
        // In this order their texts and their candidates lie side by side.
        values.sort_unstable();
        // Only the best so far keep their keys, which are large.
        let (mut keyed, mut bound, portion) = (Vec::new(), None, self.portion);
        for &value in &values {
            let entry = (Standing::of(value, self.best, terms), value);
            if bound.as_ref().is_none_or(|bound| entry < *bound) {
                keyed.push(entry);
            }
            if keyed.len() / 2 == portion {
                keyed.select_nth_unstable(portion);
                bound = keyed.drain(portion..).next();
            }
        }
        keyed.sort_unstable();
        self.sorted = keyed.into_iter().rev().map(|it| it.1).collect();
        let mut taken = self.sorted.clone();
        taken.sort_unstable();
        let mut taken = taken.into_iter().peekable();
        values.retain(|value| taken.next_if_eq(value).is_none());
        (self.unsorted, self.portion) = (values, portion.saturating_mul(GROWTH));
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

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn values_leave_in_order_however_they_arrive() {
        // Each step makes a permutation: rising, falling, or scattered.
        for (step, best) in [(1, Best::Least), (1, Best::Greatest), (7919, Best::Least)] {
            let (mut terms, mut queue) = (Terms::default(), Queue::new(best));
            let (mut numbers, mut model) = ((0..).map(|it| it * step % 20_011), BTreeMap::new());
            for (arriving, leaving) in [(9000, 5000), (10, 40), (128, 3), (5000, 9095), (129, 130)]
            {
                let new = numbers.by_ref().take(arriving).map(|number: i64| {
                    let value = terms.intern(&number.to_string());
                    model.insert(if best == Best::Least { number } else { -number }, value);
                    value
                });
                queue.extend(new.collect(), &terms);
                for _ in 0..leaving {
                    queue.due().into_iter().for_each(|values| queue.refill(values, &terms));
                    assert_eq!(queue.pop(&terms), model.pop_first().map(|it| it.1));
                }
            }
            assert!(model.is_empty());
        }
    }
}
