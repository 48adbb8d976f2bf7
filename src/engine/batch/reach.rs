//! Closing a relation under steps, one persistent value at a time.
//!
//! All that one value reaches is found against an array of stamps, so there is no large hash table,
//! and different values run in parallel.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use super::database::check_facts;
use super::join::Join;
use super::numbering::Numbering;
use super::profile::Shortcut;
use super::run::Run;
use super::schedule::Persistent;
use crate::base::digraph::Digraph;
use crate::base::error::Result;
use crate::base::limits::Limit;
use crate::base::parallel;
use crate::base::term::{Id, IdSet};
use crate::engine::rules::RelationId;

/// For a persistent value with fewer steps than this to its name, laying them out is no gain.
const STEPS_PER_VALUE: usize = 1 << 12;

pub(super) fn is_worth_it(run: &Run<'_>, persistent: &Persistent) -> bool {
    let read =
        persistent.steps.iter().flat_map(|rule| rule.atoms()).filter_map(|(_, row)| row.relation());
    let steps: usize = read.map(|relation| run.database.relations[relation].len()).sum();
    let enough = (steps / STEPS_PER_VALUE).max(2);
    let mut values = IdSet::new();
    run.database.relations[persistent.relation]
        .rows()
        .any(|row| values.insert(row[persistent.columns[0]]) && values.len() >= enough)
}

pub(super) fn persist(run: &mut Run<'_>, persistent: &Persistent) -> Result<()> {
    run.database.shortcuts.used(Shortcut::Persistent);
    persistent.steps.iter().try_for_each(|rule| Join::new(rule).over_all(run))?;
    run.commit();
    run.grown.clear();
    let Some(steps) = persistent.steps[0].head.relation() else { return Ok(()) };
    let mut numbering = Numbering::new(run.database.relations[steps].arity / 2);
    let pairs = numbering.pairs(run.database.relations[steps].rows());
    run.database.truncate(steps, 0);
    reach(run, persistent.relation, &persistent.columns, numbering, pairs)
}

/// Adds to a relation each row that follows from one of its own by moving the columns that are not
/// `persistent` along `steps`, which lead from one of the `nodes` to another.
pub(super) fn reach(
    run: &mut Run<'_>,
    id: RelationId,
    persistent: &[usize],
    mut nodes: Numbering,
    steps: Vec<(u32, u32)>,
) -> Result<()> {
    let relation = &run.database.relations[id];
    let (arity, mut values) = (relation.arity, Numbering::new(persistent.len()));
    let moving: Vec<_> = (0..arity).filter(|it| !persistent.contains(it)).collect();
    let seed =
        |row: &[Id]| (values.number(|at| row[persistent[at]]), nodes.number(|at| row[moving[at]]));
    let seeds: Vec<_> = relation.rows().map(seed).collect();
    let threads =
        if seeds.len() + steps.len() < run.tuning.parallel_from { 1 } else { run.settings.threads };
    let (values, nodes) = (values.into_columns(), nodes.into_columns());
    let seeds = Digraph::of_list(values[0].len(), seeds);
    let steps = Digraph::of_list(nodes[0].len(), steps);
    let append_rows = |value: usize, reached: &[u32], found: &mut Vec<Id>| {
        let (start, first) = (found.len(), values[0][value]);
        // The commonest case, in one pass.
        if let (2, [ids]) = (arity, &nodes[..]) {
            let others = reached.iter().map(|&node| ids[node as usize]);
            return match persistent {
                [0] => found.extend(others.flat_map(|other| [first, other])),
                _ => found.extend(others.flat_map(|other| [other, first])),
            };
        }
        found.resize(start + arity * reached.len(), first);
        for (&at, ids) in persistent.iter().zip(&values).skip(1) {
            found[start..].chunks_exact_mut(arity).for_each(|row| row[at] = ids[value]);
        }
        for (&at, ids) in moving.iter().zip(&nodes) {
            let rows = found[start..].chunks_exact_mut(arity).zip(reached);
            rows.for_each(|(row, &node)| row[at] = ids[node as usize]);
        }
    };
    let (budget, derived, quota) =
        (run.settings.budget, run.database.derived.clone(), run.database.quota);
    let other_bytes = run.database.bytes() + run.terms.bytes();
    let (done, before) = run.database.change(id, |table| {
        table.append_new(|rows| {
            let (known, rows) = (rows.len(), Mutex::new(rows));
            let hand_in = |found: &mut Vec<Id>| {
                let mut rows = rows.lock().unwrap_or_else(PoisonError::into_inner);
                rows.extend_from_slice(found);
                let facts =
                    derived.fetch_add(found.len() / arity, Ordering::Relaxed) + found.len() / arity;
                found.clear();
                check_facts(facts, quota, &budget.limits)?;
                budget.limits.check(Limit::Memory, other_bytes + 4 * (rows.len() - known))?;
                budget.check_time()
            };
            let find = |value: usize, walker: &mut Walker, found: &mut Vec<Id>| {
                let seeds = seeds.successors(value as u32);
                append_rows(value, &walker.walk(seeds, &steps)[seeds.len()..], found)
            };
            walk_all(threads, seeds.len(), steps.len(), find, hand_in)
        })
    });
    if run.database.relations[id].derived.len() > before {
        run.grown.push((id, before));
    }
    if threads > 1 {
        run.database.shortcuts.used(Shortcut::Parallel);
    }
    done
}

/// Adds to a relation of pairs the ends of each path along `steps`, whose nodes are positions in `ids`.
pub(super) fn stage_paths(
    run: &mut Run<'_>,
    id: RelationId,
    ids: &[Id],
    steps: &[(u32, u32)],
) -> Result<()> {
    let (database, budget, texts) = (&run.database, run.settings.budget, run.terms.bytes());
    let is_large = database.relations[id].len() >= run.tuning.parallel_from;
    let steps = Digraph::new(ids.len(), steps.iter().copied());
    let find = |from: usize, walker: &mut Walker, found: &mut Vec<Id>| {
        let reached = walker.walk(steps.successors(from as u32), &steps);
        found.extend(reached.iter().flat_map(|&to| [ids[from], ids[to as usize]]));
    };
    let hand_in = |found: &mut Vec<Id>| {
        database.stage(id, found, &mut Vec::new());
        database.check_facts(&budget.limits)?;
        budget.limits.check(Limit::Memory, texts + database.bytes())?;
        budget.check_time()
    };
    let threads = if is_large { run.settings.threads } else { 1 };
    let done = walk_all(threads, ids.len(), ids.len(), find, hand_in);
    run.commit();
    done
}

/// Lets `find` add the rows of each of `values`, and gives those to `hand_in` in portions. That must empty them.
fn walk_all(
    threads: usize,
    values: usize,
    nodes: usize,
    find: impl Fn(usize, &mut Walker, &mut Vec<Id>) + Sync,
    hand_in: impl Fn(&mut Vec<Id>) -> Result<()> + Sync,
) -> Result<()> {
    let next = AtomicUsize::new(0);
    let done = parallel::each(threads, 0..threads, |_| {
        let (mut walker, mut found) = (Walker::new(nodes), Vec::new());
        let portions = std::iter::repeat_with(|| next.fetch_add(64, Ordering::Relaxed));
        for value in portions.flat_map(|start| start..start + 64).take_while(|&it| it < values) {
            find(value, &mut walker, &mut found);
            if found.len() >= 1 << 15 || walker.has_worked_long() {
                hand_in(&mut found)?;
            }
        }
        hand_in(&mut found)
    });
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

    /// The `seeds` without their repeats, and then the other nodes that they reach.
    fn walk(&mut self, seeds: &[u32], steps: &Digraph) -> &[u32] {
        self.stamp += 1;
        let (stamp, stamps, queue) = (self.stamp, &mut self.stamps[..], &mut self.queue[..]);
        let (mut successors, mut done, mut len) = (seeds, 0, 0);
        loop {
            for &node in successors {
                queue[len] = node;
                len += usize::from(std::mem::replace(&mut stamps[node as usize], stamp) != stamp);
            }
            self.steps_taken += successors.len();
            if done == len {
                return &queue[..len];
            }
            successors = steps.successors(queue[done]);
            done += 1;
        }
    }

    fn has_worked_long(&mut self) -> bool {
        self.steps_taken >= 1 << 22 && std::mem::take(&mut self.steps_taken) > 0
    }
}
