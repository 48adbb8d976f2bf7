//! Closing a relation of pairs under steps, one persistent value at a time.
//!
//! All that one value reaches is found against an array of stamps, so there is no large hash table,
//! and different values run in parallel.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use super::database::check_facts;
use super::join::Join;
use super::profile::Shortcut;
use super::run::Run;
use super::schedule::Persistent;
use crate::base::digraph::Digraph;
use crate::base::error::Result;
use crate::base::limits::Limit;
use crate::base::parallel;
use crate::base::term::{Id, IdMap, IdSet};
use crate::engine::rules::RelationId;

/// For a persistent value with fewer steps than this to its name, laying them out is no gain.
const STEPS_PER_VALUE: usize = 1 << 12;

/// Small numbers for the ids that occur.
#[derive(Default)]
pub(super) struct Numbering {
    numbers: IdMap<u32>,
    pub(super) ids: Vec<Id>,
}

impl Numbering {
    #[cfg(feature = "compiler")]
    pub(super) fn get(&self, id: Id) -> Option<u32> {
        self.numbers.get(&id).copied()
    }

    pub(super) fn pairs<'r>(&mut self, rows: impl Iterator<Item = &'r [Id]>) -> Vec<(u32, u32)> {
        let mut number = |id: Id| {
            *self.numbers.entry(id).or_insert_with(|| {
                self.ids.push(id);
                self.ids.len() as u32 - 1
            })
        };
        rows.map(|row| (number(row[0]), number(row[1]))).collect()
    }
}

pub(super) fn is_worth_it(run: &Run<'_>, persistent: &Persistent) -> bool {
    let read =
        persistent.steps.iter().flat_map(|rule| rule.atoms()).filter_map(|(_, row)| row.relation());
    let steps: usize = read.map(|relation| run.database.relations[relation].len()).sum();
    let enough = (steps / STEPS_PER_VALUE).max(2);
    let mut values = IdSet::new();
    run.database.relations[persistent.relation]
        .rows()
        .any(|row| values.insert(row[persistent.column]) && values.len() >= enough)
}

pub(super) fn persist(run: &mut Run<'_>, persistent: &Persistent) -> Result<()> {
    run.database.shortcuts.used(Shortcut::Persistent);
    persistent.steps.iter().try_for_each(|rule| Join::new(rule).over_all(run))?;
    run.commit();
    run.grown.clear();
    let Some(steps) = persistent.steps[0].head.relation() else { return Ok(()) };
    let mut numbering = Numbering::default();
    let pairs = numbering.pairs(run.database.relations[steps].rows());
    run.database.truncate(steps, 0);
    reach(run, persistent.relation, persistent.column, numbering, &pairs)
}

/// Adds to a relation each row that follows from one of its own by moving the other column along `steps`.
pub(super) fn reach(
    run: &mut Run<'_>,
    id: RelationId,
    persistent: usize,
    mut numbering: Numbering,
    steps: &[(u32, u32)],
) -> Result<()> {
    let seeds = numbering.pairs(run.database.relations[id].rows());
    let ids = numbering.ids;
    let threads =
        if seeds.len() + steps.len() < run.tuning.parallel_from { 1 } else { run.settings.threads };
    let seeds = Digraph::new(
        ids.len(),
        seeds.iter().map(|&(a, b)| if persistent == 0 { (a, b) } else { (b, a) }),
    );
    let steps = Digraph::new(ids.len(), steps.iter().copied());
    let (budget, derived, quota) =
        (run.settings.budget, run.database.derived.clone(), run.database.quota);
    let other_bytes = run.database.bytes() + run.terms.bytes();
    let next = AtomicUsize::new(0);
    let (done, before) = run.database.change(id, |table| {
        table.append_new(|rows| {
            let (known, rows) = (rows.len(), Mutex::new(rows));
            let hand_in = |found: &mut Vec<[Id; 2]>| {
                let mut rows = rows.lock().unwrap_or_else(PoisonError::into_inner);
                rows.extend_from_slice(found.as_flattened());
                let facts = derived.fetch_add(found.len(), Ordering::Relaxed) + found.len();
                found.clear();
                check_facts(facts, quota, &budget.limits)?;
                budget.limits.check(Limit::Memory, other_bytes + 4 * (rows.len() - known))?;
                budget.check_time()
            };
            parallel::each(threads, 0..threads, |_| {
                let (mut walker, mut found) = (Walker::new(ids.len()), Vec::new());
                let portions = std::iter::repeat_with(|| next.fetch_add(64, Ordering::Relaxed));
                for value in portions
                    .flat_map(|start| start..start + 64)
                    .take_while(|&value| value < ids.len())
                {
                    let reached = walker
                        .walk(seeds.successors(value as u32), &steps)
                        .iter()
                        .map(|&it| ids[it as usize]);
                    found.extend(reached.map(|it| {
                        if persistent == 0 { [ids[value], it] } else { [it, ids[value]] }
                    }));
                    if found.len() >= 1 << 14 || walker.has_worked_long() {
                        hand_in(&mut found)?;
                    }
                }
                hand_in(&mut found)
            })
        })
    });
    if run.database.relations[id].derived.len() > before {
        run.grown.push((id, before));
    }
    if threads > 1 {
        run.database.shortcuts.used(Shortcut::Parallel);
    }
    done.into_iter().collect()
}

/// Finds what can be reached, without clearing anything between walks.
struct Walker {
    stamps: Vec<u32>,
    stamp: u32,
    /// One longer than the number of nodes, since each step is written before it is known to be new.
    queue: Vec<u32>,
    steps_taken: usize,
}

impl Walker {
    fn new(nodes: usize) -> Self {
        Self { stamps: vec![0; nodes], stamp: 0, queue: vec![0; nodes + 1], steps_taken: 0 }
    }

    /// The nodes that the distinct `seeds` reach, apart from themselves.
    fn walk(&mut self, seeds: &[u32], steps: &Digraph) -> &[u32] {
        self.stamp += 1;
        let (stamp, stamps, queue) = (self.stamp, &mut self.stamps[..], &mut self.queue[..]);
        seeds.iter().for_each(|&seed| stamps[seed as usize] = stamp);
        queue[..seeds.len()].copy_from_slice(seeds);
        let (mut done, mut len) = (0, seeds.len());
        while done < len {
            let successors = steps.successors(queue[done]);
            for &node in successors {
                queue[len] = node;
                len += usize::from(std::mem::replace(&mut stamps[node as usize], stamp) != stamp);
            }
            self.steps_taken += successors.len();
            done += 1;
        }
        &queue[seeds.len()..len]
    }

    fn has_worked_long(&mut self) -> bool {
        self.steps_taken >= 1 << 22 && std::mem::take(&mut self.steps_taken) > 0
    }
}
