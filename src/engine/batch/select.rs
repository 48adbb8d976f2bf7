//! `@least` and `@greatest`: choosing among candidates, the best first.
//!
//! As in Dijkstra's algorithm, all that follows from the best value is derived before the next is
//! chosen, so most candidates are never used. Where a later one turns out better, as with negative
//! weights, it goes on in rounds as Bellman and Ford do. The rows that were replaced are then still
//! there, so the stratum is derived again, with the values that are now known as floors.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::run::Run;
use crate::base::clause::Best;
use crate::base::error::{Error, Result};
use crate::base::term::{Id, IdMap, Terms};
use crate::base::value::Standing;
use crate::engine::mismatches::shown;
use crate::engine::rules::RelationId;

/// The value for each group, which is all columns but the last.
pub(super) type Values = HashMap<SmallVec<[Id; 4]>, Id>;

#[derive(Clone)]
pub(super) struct Selection {
    candidates: RelationId,
    into: RelationId,
    standings: Standings,
    /// How many candidates it has looked at.
    seen: usize,
    /// For each value, the positions of the candidates that wait with it.
    waiting: IdMap<SmallVec<[u32; 2]>>,
    queue: BinaryHeap<Reverse<(Rc<Standing>, Id)>>,
    pub(super) chosen: Values,
    /// No worse value is chosen.
    pub(super) floors: Values,
    /// Whether each step takes all that wait, and not just those with the best value.
    in_rounds: bool,
    pub(super) has_replaced: bool,
    /// How many steps have only replaced values, since one found a new group.
    stalled: usize,
}

#[derive(Clone)]
struct Standings {
    best: Best,
    known: IdMap<Rc<Standing>>,
}

impl Standings {
    fn of(&mut self, value: Id, terms: &Terms) -> Rc<Standing> {
        self.known
            .entry(value)
            .or_insert_with(|| Rc::new(Standing::of(value, self.best, terms)))
            .clone()
    }

    fn is_better(&mut self, a: Id, b: Id, terms: &Terms) -> bool {
        a != b && self.of(a, terms) < self.of(b, terms)
    }
}

impl Selection {
    pub(super) fn new(
        candidates: RelationId,
        into: RelationId,
        best: Best,
        is_recursive: bool,
    ) -> Self {
        Self {
            candidates,
            into,
            standings: Standings { best, known: IdMap::new() },
            seen: 0,
            waiting: IdMap::new(),
            queue: BinaryHeap::new(),
            chosen: Values::new(),
            floors: Values::new(),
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
            && let Some(Reverse((_, value))) = self.queue.pop()
        {
            for position in self.waiting.remove(&value).unwrap_or_default() {
                let row = &candidates.derived_since(position as usize)[..candidates.arity];
                let group = &row[..row.len() - 1];
                match self.chosen.get(group) {
                    Some(&old) if !self.standings.is_better(value, old, &run.terms) => continue,
                    Some(_) => (self.has_replaced, self.in_rounds) = (true, true),
                    None => {}
                }
                self.chosen.insert(group.into(), value);
                rows.extend_from_slice(row);
            }
        }
        if rows.is_empty() {
            // A value may have been reached only through one that it then replaced.
            for (group, value) in self.floors.iter().filter(|_| known > 0) {
                if self.chosen.try_insert(group.clone(), *value).is_ok() {
                    rows.extend(group.iter().chain([value]));
                }
            }
        }
        let Some(row) = rows.get(..candidates.arity) else { return Ok(false) };
        self.stalled = if self.chosen.len() > known { 0 } else { self.stalled + 1 };
        if self.stalled > groups + 1 {
            return Err(self.endless(row, &run.terms));
        }
        run.database.stage(self.into, &mut rows, &mut Vec::new());
        Ok(true)
    }

    fn queue_candidates(&mut self, run: &Run<'_>) {
        let (candidates, terms) = (&run.database.relations[self.candidates], &*run.terms);
        for (position, row) in (self.seen as u32..)
            .zip(candidates.derived_since(self.seen).chunks_exact(candidates.arity))
        {
            let Some((&value, group)) = row.split_last() else { continue };
            if self
                .chosen
                .get(group)
                .is_some_and(|&old| !self.standings.is_better(value, old, terms))
                || self
                    .floors
                    .get(group)
                    .is_some_and(|&floor| self.standings.is_better(floor, value, terms))
            {
                continue;
            }
            let waiting = self.waiting.entry(value).or_default();
            if waiting.is_empty() {
                self.queue.push(Reverse((self.standings.of(value, terms), value)));
            }
            waiting.push(position);
        }
        self.seen = candidates.derived.len();
    }

    fn endless(&self, row: &[Id], terms: &Terms) -> Error {
        let texts: Vec<_> =
            row.iter().filter(|it| it.is_text()).map(|&it| shown(it, terms)).collect();
        Error::data(format!("`{}` finds ever better values", self.standings.best.directive()))
            .note(format!("the last was {}", texts.join(", ")))
            .help("going round a cycle in the data must not improve a value")
    }
}
