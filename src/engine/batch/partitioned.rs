//! Finishing a recursion one partition at a time.
//!
//! A partition is the rows with some values in the [persistent column](Partition). Its rows are told from
//! repeats in a set that stays in the cache, and each thread takes partitions of its own.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::machine::{Batch, Scene, StepState};
use super::plan::{Adds, Plan};
use super::planned::{Brief, order};
use super::plans::is_idle;
use super::pool::{Porter, on_threads};
use super::profile::Shortcut;
use super::run::Run;
use super::schedule::{LinearRule, Partition};
use super::worker::Worker;
use crate::base::digraph::Digraph;
use crate::base::error::Result;
use crate::base::limits::Limit;
use crate::base::term::{Id, Terms};
use crate::engine::relation::Relation;
use crate::engine::table::Seen;

/// Values are dealt to at most this many buckets, and a partition is a run of those.
const BUCKETS: usize = 1 << 16;
/// About how many rows a partition should come to.
const ROWS: usize = 1 << 14;
/// It may have more, if its rounds would otherwise have fewer rows than this.
const ROWS_PER_ROUND: usize = 256;

pub(super) fn is_worth_it(run: &Run<'_>, partition: &Partition) -> bool {
    let mut values = partition.columns.iter().flat_map(|&(relation, column)| {
        run.database.relations[relation].rows().map(move |row| row[column])
    });
    values.next().is_some_and(|first| values.any(|value| value != first))
}

/// What all threads share.
struct Recursion<'r> {
    partition: &'r Partition,
    /// Those of the rules that can give anything.
    plans: Vec<(&'r LinearRule, Plan)>,
    /// For each relation, the positions of its rows in each bucket.
    seeds: Vec<Digraph>,
    /// The first bucket that no thread has taken.
    next: AtomicUsize,
    threads: usize,
}

/// Those of its rules that can give something.
pub(super) fn plans<'p>(
    run: &mut Run<'_>,
    partition: &'p Partition,
) -> Result<Vec<(&'p LinearRule, Plan)>> {
    let mut plans = Vec::new();
    for linear in &partition.rules {
        let rule = &run.linked.rules.rules[linear.number];
        // The recursion's own relation may be empty only so far.
        if !is_idle(run, rule, Some(linear.goal)) {
            plans.push((linear, Brief::of(rule, Some(linear.goal), true).plan(run)?));
        }
    }
    Ok(plans)
}

pub(super) fn derive(run: &mut Run<'_>, partition: &Partition) -> Result<()> {
    run.database.shortcuts.used(Shortcut::Partitioned);
    let plans = plans(run, partition)?;
    let relations =
        || partition.columns.iter().map(|&(it, column)| (&run.database.relations[it], column));
    let rows: usize = relations().map(|it| it.0.len()).sum();
    let buckets = (2 * rows).next_power_of_two().min(BUCKETS);
    let deal = |(relation, column): (&Relation, usize)| {
        let bucket = move |row: &[Id]| (row[column].index() & (buckets - 1)) as u32;
        Digraph::new(buckets, relation.rows().map(bucket).zip(0..))
    };
    let seeds = relations().map(deal).collect();
    // Few rows may lead to very many.
    let is_shared = 256 * rows >= run.tuning.parallel_from
        && plans.iter().all(|it| it.1.adds(&run.linked) <= Adds::Values);
    let threads = if is_shared { run.settings.threads } else { 1 };
    let recursion = Recursion { partition, plans, seeds, next: AtomicUsize::new(0), threads };
    let (scene, terms, worker) = run.parts();
    let work = |_, terms: &mut Terms, worker: &mut Worker, porter: &mut Porter<'_>| {
        let mut states: Vec<_> = recursion.plans.iter().map(|it| StepState::all(&it.1)).collect();
        let done = Thread::new(&recursion, scene, porter).run(terms, worker, &mut states);
        // After a failure, the others take no more.
        recursion.next.store(buckets, Ordering::Relaxed);
        (done, states)
    };
    let done = match threads {
        1 => vec![work(0, terms, worker, &mut Porter::default())],
        _ => on_threads((scene.database, terms, &mut worker.mismatches), threads, work),
    };
    run.commit();
    for (at, (linear, plan)) in recursion.plans.iter().enumerate().filter(|_| run.tuning.profiled) {
        let mut states = StepState::all(plan);
        done.iter().for_each(|(_, counted)| StepState::add_counts(&counted[at], &mut states));
        run.profile.rules[linear.number].add_order(order(plan, &states));
    }
    done.into_iter().try_for_each(|(done, _)| done)
}

struct Thread<'t, 'p> {
    recursion: &'t Recursion<'t>,
    scene: Scene<'t>,
    porter: &'t mut Porter<'p>,
    /// One for each relation.
    sets: Vec<Set>,
    rows: Vec<Id>,
}

/// A partition's rows of one relation, with how many of their values rules have read and the run has.
struct Set {
    seen: Seen,
    read: usize,
    staged: usize,
}

impl<'t, 'p> Thread<'t, 'p> {
    fn new(recursion: &'t Recursion<'t>, scene: Scene<'t>, porter: &'t mut Porter<'p>) -> Self {
        let set = |&(relation, column): &(usize, _)| Set {
            seen: Seen::in_runs(scene.database.relations[relation].arity, column),
            read: 0,
            staged: 0,
        };
        let sets = recursion.partition.columns.iter().map(set).collect();
        Self { recursion, scene, porter, sets, rows: Vec::new() }
    }

    /// `states` has those of each plan.
    fn run(
        &mut self,
        terms: &mut Terms,
        worker: &mut Worker,
        states: &mut [Vec<StepState>],
    ) -> Result<()> {
        let Recursion { seeds, next, threads, .. } = self.recursion;
        let (buckets, mut wanted) = (seeds[0].len(), 1);
        // The size goes by the first rows, since whole runs of buckets may be empty.
        let end = |start: usize, wanted: usize| {
            let (mut rows, most) =
                (0, if *threads == 1 { buckets } else { buckets.div_ceil(4 * threads) });
            let last = (start..buckets.min(start + most)).take_while(|&bucket| {
                let is_short = rows < wanted;
                rows += seeds.iter().map(|it| it.successors(bucket as u32).len()).sum::<usize>();
                is_short
            });
            last.last().map(|last| last + 1)
        };
        while let Ok(start) =
            next.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |it| end(it, wanted))
        {
            let first = self.seed(start..end(start, wanted).unwrap_or(start));
            let rounds = self.finish(terms, worker, states)?;
            let rows: usize = self.sets.iter().map(|set| set.seen.len()).sum();
            if let Some(fitting) = (first * ROWS.max(rounds * ROWS_PER_ROUND)).checked_div(rows) {
                wanted = fitting.clamp(1, 2 * first);
            }
        }
        Ok(())
    }

    /// Starts on the partition of some buckets. Gives how many rows it has.
    fn seed(&mut self, buckets: Range<usize>) -> usize {
        let Recursion { partition, seeds, .. } = self.recursion;
        for ((set, seeds), &(relation, _)) in
            self.sets.iter_mut().zip(seeds).zip(&partition.columns)
        {
            let relation = &self.scene.database.relations[relation];
            let positions = buckets.clone().flat_map(|bucket| seeds.successors(bucket as u32));
            self.rows.clear();
            positions
                .for_each(|&position| self.rows.extend_from_slice(relation.row(position as usize)));
            set.seen.clear();
            set.seen.insert(&self.rows);
            (set.read, set.staged) = (0, self.rows.len());
        }
        self.sets.iter().map(|set| set.seen.len()).sum()
    }

    /// Derives and stages all of the partition. Gives how many rounds that took.
    fn finish(
        &mut self,
        terms: &mut Terms,
        worker: &mut Worker,
        states: &mut [Vec<StepState>],
    ) -> Result<usize> {
        let (recursion, scene, input) = (self.recursion, self.scene, Batch::single(&[]));
        let (mut new, mut rounds) = (Vec::new(), 0);
        let is_behind = |set: &Set| set.read < set.seen.rows().len();
        while let Some(from) = self.sets.iter().position(is_behind) {
            let set = &mut self.sets[from];
            new.clear();
            new.extend_from_slice(&set.seen.rows()[set.read..]);
            (set.read, rounds) = (set.read + new.len(), rounds + 1);
            for ((linear, plan), states) in
                recursion.plans.iter().zip(&mut *states).filter(|it| it.0.0.from == from)
            {
                let mut machine = scene.machine(terms, worker);
                machine.new_rows = &new;
                machine.run(plan, states, &input, &mut |machine, batch| {
                    self.rows.clear();
                    batch.append_rows(&plan.outputs, 0..batch.len, &mut self.rows);
                    self.sets[linear.to].seen.insert(&self.rows);
                    self.stage(linear.to, ROWS, machine.terms)
                })?;
            }
        }
        (0..self.sets.len()).try_for_each(|set| self.stage(set, 1, terms)).map(|()| rounds)
    }

    /// Hands a set's new rows to the run, if they have at least so many values.
    fn stage(&mut self, at: usize, least: usize, terms: &Terms) -> Result<()> {
        let (set, Scene { database, budget, .. }) = (&mut self.sets[at], self.scene);
        let new = &set.seen.rows()[set.staged..];
        if new.len() < least.min(budget.limits.facts.max(1)) {
            return Ok(());
        }
        self.rows.clear();
        self.rows.extend_from_slice(new);
        set.staged += new.len();
        self.porter.carry(&mut self.rows, terms);
        database.stage_new(self.recursion.partition.columns[at].0, &mut self.rows);
        database.check_facts(&budget.limits)?;
        budget.limits.check(Limit::Memory, set.seen.bytes())
    }
}
