//! `@least` and `@greatest`: choosing among candidates, the best first.
//!
//! As in Dijkstra's algorithm, all that follows from the best value is derived before the next is
//! chosen, so most candidates are never used. Where a later one turns out better, as with negative
//! weights, it goes on in rounds as Bellman and Ford do. The rows that were replaced are then still
//! there, so the stratum is derived again, with the values that are now known as floors.

mod queue;
mod waiting;

use smallvec::SmallVec;

use self::queue::Queue;
use self::waiting::Waiting;
use super::run::Run;
use crate::base::clause::Best;
use crate::base::error::Result;
use crate::base::term::{Id, IdMap, Terms};
use crate::base::value::Standing;
use crate::engine::mismatches::{endless, shown_texts};
use crate::engine::rules::RelationId;
use crate::engine::table::RowMap;

/// How many groups are looked up together.
const TOGETHER: usize = 32;

#[derive(Clone)]
pub(super) struct Selection {
    candidates: RelationId,
    into: RelationId,
    best: Best,
    /// How many candidates it has looked at.
    seen: usize,
    waiting: Waiting,
    queue: Queue,
    /// The worst value that has been chosen. Only a better one can replace any.
    worst: Option<Id>,
    /// The value for each group, which is all columns but the last.
    pub(super) chosen: RowMap,
    /// No worse value is chosen.
    pub(super) floors: RowMap,
    /// Whether each step takes all that wait, and not just those with the best value.
    in_rounds: bool,
    pub(super) has_replaced: bool,
    /// How many steps have only replaced values, since one found a new group.
    stalled: usize,
}

impl Selection {
    pub(super) fn new(
        candidates: RelationId,
        into: RelationId,
        arity: usize,
        best: Best,
        is_recursive: bool,
    ) -> Self {
        Self {
            candidates,
            into,
            best,
            seen: 0,
            waiting: Waiting::default(),
            queue: Queue::new(best),
            worst: None,
            chosen: RowMap::new(arity - 1),
            floors: RowMap::new(arity - 1),
            in_rounds: !is_recursive,
            has_replaced: false,
            stalled: 0,
        }
    }

    /// Stages the next rows, and says whether there were any. `groups` is how many the whole
    /// stratum has, and so how long a chain of improvements can be without a cycle.
    pub(super) fn step(&mut self, run: &Run<'_>, groups: usize) -> Result<bool> {
        self.queue_candidates(run);
        let candidates = &run.database.relations[self.candidates];
        let (mut rows, known) = (Vec::new(), self.chosen.len());
        while (rows.is_empty() || self.in_rounds)
            && let Some(value) = self.next_value(run)
        {
            let mut may_replace = None;
            let before = rows.len();
            let positions: SmallVec<[u32; TOGETHER]> = self.waiting.with(value).collect();
            self.waiting.remove(value);
            for some in positions.chunks(TOGETHER) {
                self.chosen.expect(some.iter().map(|&at| self.group(at, run)));
                for &at in some {
                    let group = self.group(at, run);
                    if let Some(old) = self.chosen.get(group) {
                        if !self.replaces(value, old, &mut may_replace, &run.terms) {
                            continue;
                        }
                        (self.has_replaced, self.in_rounds) = (true, true);
                    }
                    self.chosen.insert(group, value);
                    rows.extend(group.iter().chain([&value]));
                }
            }
            if rows.len() > before {
                self.note_chosen(value, &run.terms);
            }
        }
        if rows.is_empty() {
            // A value may have been reached only through one that it then replaced.
            for floor in self.floors.entries().filter(|_| known > 0) {
                if let [group @ .., value] = floor
                    && self.chosen.get(group).is_none()
                {
                    self.chosen.insert(group, *value);
                    rows.extend_from_slice(floor);
                }
            }
            rows.chunks(candidates.arity)
                .for_each(|row| self.note_chosen(row[row.len() - 1], &run.terms));
        }
        let Some(row) = rows.get(..candidates.arity) else { return Ok(false) };
        self.stalled = if self.chosen.len() > known { 0 } else { self.stalled + 1 };
        if self.stalled > groups + 1 {
            let last = shown_texts(row, &run.terms);
            return Err(endless(self.best).note(format!("the last was {last}")));
        }
        match self.has_replaced {
            true => run.database.stage(self.into, &mut rows, &mut Vec::new()),
            false => run.database.stage_new(self.into, &mut rows),
        }
        Ok(true)
    }

    fn next_value(&mut self, run: &Run<'_>) -> Option<Id> {
        if let Some(values) = self.queue.due() {
            let mut needed = Vec::new();
            for some in values.chunks(TOGETHER) {
                self.expect(some, run);
                for &value in some {
                    match self.is_needed(value, run) {
                        true => needed.push(value),
                        false => self.waiting.remove(value),
                    }
                }
            }
            self.queue.refill(needed, &run.terms);
        }
        self.queue.pop(&run.terms)
    }

    /// Fetches what [`Self::is_needed`] reads first for these values, a kind at a time, so that the misses overlap.
    fn expect(&self, values: &[Id], run: &Run<'_>) {
        let firsts = values.iter().filter_map(|&value| self.waiting.with(value).next());
        let firsts: SmallVec<[u32; TOGETHER]> = firsts.collect();
        self.chosen.expect(firsts.into_iter().map(|at| self.group(at, run)));
    }

    /// That of the candidate at a position.
    fn group<'r>(&self, position: u32, run: &'r Run<'_>) -> &'r [Id] {
        let candidates = &run.database.relations[self.candidates];
        &candidates.derived_since(position as usize)[..candidates.arity - 1]
    }

    /// Whether any candidate that waits with `value` could still be chosen.
    fn is_needed(&self, value: Id, run: &Run<'_>) -> bool {
        let mut may_replace = None;
        self.waiting.with(value).any(|position| {
            self.chosen
                .get(self.group(position, run))
                .is_none_or(|old| self.replaces(value, old, &mut may_replace, &run.terms))
        })
    }

    fn is_better(&self, a: Id, b: Id, terms: &Terms) -> bool {
        a != b && Standing::of(a, self.best, terms) < Standing::of(b, self.best, terms)
    }

    fn note_chosen(&mut self, value: Id, terms: &Terms) {
        if self.worst.is_none_or(|worst| self.is_better(worst, value, terms)) {
            self.worst = Some(value);
        }
    }

    /// Whether `value` is better than `old`. `may_replace` remembers whether it is better than any.
    fn replaces(&self, value: Id, old: Id, may_replace: &mut Option<bool>, terms: &Terms) -> bool {
        let beats_worst = || self.worst.is_some_and(|worst| self.is_better(value, worst, terms));
        value != old
            && *may_replace.get_or_insert_with(beats_worst)
            && self.is_better(value, old, terms)
    }

    fn queue_candidates(&mut self, run: &Run<'_>) {
        let (candidates, terms) = (&run.database.relations[self.candidates], &run.terms);
        let rows = candidates.derived_since(self.seen).chunks_exact(candidates.arity);
        let (mut new, mut may_replace) = (Vec::new(), IdMap::new());
        let mut ahead = rows.clone().map(|row| &row[..row.len() - 1]);
        for (position, row) in (self.seen..).zip(rows) {
            if (position - self.seen).is_multiple_of(TOGETHER) {
                self.chosen.expect(ahead.by_ref().take(TOGETHER));
            }
            let Some((&value, group)) = row.split_last() else { continue };
            let stays =
                |old: Id| !self.replaces(value, old, may_replace.entry(value).or_default(), terms);
            if self.chosen.get(group).is_some_and(stays)
                || self.floors.get(group).is_some_and(|floor| self.is_better(floor, value, terms))
            {
                continue;
            }
            new.extend(self.waiting.push(value, position).then_some(value));
        }
        self.queue.extend(new, terms);
        self.seen = candidates.derived.len();
    }
}
