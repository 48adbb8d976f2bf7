//! Running the rules of one stratum until nothing new follows.
//!
//! There are no global rounds. A rule waits in a queue from when something that it reads grows, and
//! then joins only what is new to it, so the work is that of the new rows however they trickle in.

use std::collections::VecDeque;
use std::sync::atomic::Ordering;
use std::time::Instant;

use super::classes::Classes;
use super::closure::Closures;
use super::join::Join;
use super::profile::{Growth, Shortcut};
use super::readers::Readers;
use super::run::Run;
use super::schedule::Mode;
use super::select::Selection;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::term::Id;
use crate::engine::progress;
use crate::engine::rules::{Content, RelationId, Stratum};

/// A rule in the course of a stratum.
pub(super) struct Task<'a> {
    /// Its position among all rules.
    pub(super) number: usize,
    pub(super) mode: Mode,
    pub(super) join: Join<'a>,
    /// The relations that have grown since it ran, with how many derived rows they had.
    pub(super) new: Vec<(RelationId, usize)>,
    /// For each goal, the new rows that were routed to it.
    routed: Vec<Vec<Id>>,
    pub(super) has_run: bool,
    is_queued: bool,
    /// If there are any, the only rows that its first goal is to read in the next run.
    pub(super) only: Vec<Id>,
    /// If it makes names equal, at least how many pairs it may give before those are merged.
    allowance: Option<usize>,
}

/// One stratum on its way to its least fixpoint.
pub(super) struct Fixpoint<'r, 'a> {
    pub(super) run: &'r mut Run<'a>,
    pub(super) closures: &'r mut Closures,
    pub(super) tasks: Vec<Task<'a>>,
    queue: VecDeque<usize>,
    readers: Readers,
    /// The task that merges equal names.
    merger: Option<usize>,
    /// Each with its task.
    pub(super) selections: Vec<(usize, Selection)>,
    /// The last task from a clause that gave something.
    pub(super) growing: Option<usize>,
}

impl<'r, 'a> Fixpoint<'r, 'a> {
    pub(super) fn new(run: &'r mut Run<'a>, closures: &'r mut Closures, stratum: &Stratum) -> Self {
        let rules = &run.schedule.rules.rules;
        let merger = stratum.rules.iter().position(|&it| run.schedule.modes.of(it) == Mode::Merge);
        let equality = merger.and(run.schedule.congruence.as_ref()).map(|it| it.relation);
        if merger.is_some() {
            run.classes = Classes::new(&run.linked.constants);
        }
        let task = |&number: &usize| Task {
            number,
            mode: run.schedule.modes.of(number),
            join: Join::new(&rules[number]),
            new: Vec::new(),
            routed: Vec::new(),
            has_run: false,
            is_queued: false,
            only: Vec::new(),
            allowance: (equality.is_some() && rules[number].head.relation() == equality)
                .then_some(run.tuning.large_from),
        };
        let mut tasks: Vec<_> = stratum.rules.iter().map(task).collect();
        if let [only] = &mut tasks[..]
            && let Some(head) = only.join.rule.head.relation()
        {
            only.join.body.plans.fills_empty =
                run.database.relations[head].len() == 0 && !stratum.is_recursive;
        }
        // Judging blocks goes back on rows, which would leave routed and stored ones behind.
        let is_monotone = tasks.iter().all(|it| !matches!(it.mode, Mode::Deferred(_)));
        let most = if is_monotone { run.tuning.tolerance as usize } else { usize::MAX };
        let recursive = tasks.iter().map(|it| it.join.rule).filter(|_| stratum.is_recursive);
        let (mut queue, readers) = (VecDeque::new(), Readers::of(recursive, &run.linked, most));
        let congruence = run.schedule.congruence.as_ref().filter(|_| is_monotone);
        for (position, task) in tasks.iter_mut().enumerate() {
            task.enqueue(position, &mut queue);
            let (body, may_store) =
                (&mut task.join.body, readers.is_routed.get(position) == Some(&false));
            body.next_look = (is_monotone && may_store && task.allowance.is_none())
                .then_some(run.tuning.large_from);
            body.plans.representatives.extend(
                congruence
                    .and_then(|it| it.representatives.get(&task.number))
                    .into_iter()
                    .flatten(),
            );
        }
        let selection = |(position, task): (usize, &Task<'_>)| {
            let (Mode::Select(best), rule) = (task.mode, task.join.rule) else { return None };
            let candidates = rule.body[0].as_atom()?.relation()?;
            let (into, arity) = (rule.head.relation()?, rule.head.args.len());
            Some((position, Selection::new(candidates, into, arity, best, stratum.is_recursive)))
        };
        let selections = tasks.iter().enumerate().filter_map(selection).collect();
        Self { run, closures, tasks, queue, readers, merger, selections, growing: None }
    }

    /// Runs all but the deferred rules until none has anything new to read.
    pub(super) fn settle(&mut self) -> Result<()> {
        self.announce();
        loop {
            self.run_queue()?;
            let mut has_chosen = false;
            for at in 0..self.selections.len() {
                let groups = self.selections.iter().map(|it| it.1.chosen.len()).sum();
                let (task, selection) = &mut self.selections[at];
                let task = *task;
                let done = measured(self.run, self.tasks[task].number, None, |run| {
                    has_chosen |= selection.step(run, groups)?;
                    run.commit();
                    Ok(())
                });
                self.end_task(task, done)?;
            }
            if !has_chosen {
                return Ok(());
            }
        }
    }

    fn run_queue(&mut self) -> Result<()> {
        while let Some(task) = self.queue.pop_front() {
            // A rule that feeds itself finishes first, so that the others get its rows in bulk.
            loop {
                self.run_merging(task)?;
                if self.tasks[task].is_up_to_date() {
                    break;
                }
            }
            self.tasks[task].is_queued = false;
        }
        Ok(())
    }

    /// Runs a task, and at once merges the names that are equal now. A task that gives more pairs of names
    /// than the graph has triples is stopped and starts again, since merging spares it most of the rest.
    fn run_merging(&mut self, position: usize) -> Result<()> {
        let Some(merger) = self.merger else { return self.run_task(position) };
        let database = &mut self.run.database;
        let allowance = self.tasks[position].allowance.map(|it| it.max(database.graph_len));
        let own = allowance.map(|it| database.derived.load(Ordering::Relaxed).saturating_add(it));
        let outer = database.quota;
        database.quota = outer.or(own);
        let done = self.run_task(position);
        self.run.database.quota = outer;
        let derived = self.run.database.derived.load(Ordering::Relaxed);
        let is_over = outer.is_none() && own.is_some_and(|quota| derived > quota);
        match done {
            Err(error) if is_over && error.kind() == ErrorKind::Cancelled => {
                self.run.database.shortcuts.used(Shortcut::EarlyMerging);
                let committed = measured(self.run, self.tasks[position].number, None, |run| {
                    run.commit();
                    Ok(())
                });
                self.end_task(position, committed)?;
                let task = &mut self.tasks[position];
                (task.has_run, task.allowance) = (false, allowance.map(|it| it.saturating_mul(2)));
            }
            done => done?,
        }
        if self.tasks[merger].is_up_to_date() { Ok(()) } else { self.run_task(merger) }
    }

    pub(super) fn run_task(&mut self, position: usize) -> Result<()> {
        let task = &mut self.tasks[position];
        let number = task.number;
        let shortcut = matches!(task.mode, Mode::Transitive(_)).then_some(Shortcut::Closure);
        let done = measured(self.run, number, shortcut, |run| {
            if let Some(congruence) =
                run.schedule.congruence.as_ref().filter(|it| it.merging.is_none())
            {
                run.database
                    .superseded
                    .catch_up(&run.database.relations[congruence.relation], &run.terms);
            }
            match task.mode {
                Mode::Transitive(transitive) => self.closures.close(run, number, transitive)?,
                Mode::Merge => run.classes.merge(task.join.rule, &mut run.database, &run.terms),
                _ if !task.only.is_empty() => {
                    task.join.over_rows(run, 0, &std::mem::take(&mut task.only))?
                }
                _ if task.has_run => {
                    task.new.sort_unstable();
                    task.new.dedup_by_key(|(relation, _)| *relation);
                    task.join.over_new(run, &task.new)?;
                    for (goal, rows) in task.routed.iter().enumerate().filter(|it| !it.1.is_empty())
                    {
                        run.database.shortcuts.used(Shortcut::Routed);
                        task.join.over_rows(run, goal, rows)?;
                    }
                }
                _ => task.join.over_all(run)?,
            }
            run.commit();
            Ok(())
        });
        if let Mode::Deferred(_) = task.mode {
            task.join.body.plans.forget_answers();
        }
        self.end_task(position, done)
    }

    /// Lets a shortcut do the work of all rules, under the name of the first that is from a clause.
    pub(super) fn run_as_one(
        &mut self,
        shortcut: Shortcut,
        work: impl FnOnce(&mut Run<'a>) -> Result<()>,
    ) -> Result<()> {
        let position = self.tasks.iter().position(|it| it.join.rule.origin.is_some()).unwrap_or(0);
        let done = measured(self.run, self.tasks[position].number, Some(shortcut), work);
        let logged = self.run.profile.log.len();
        let done = self.end_task(position, done);
        self.run.profile.log[logged..].iter_mut().for_each(|it| it.is_whole_recursion = true);
        done
    }

    fn end_task(&mut self, position: usize, done: Result<()>) -> Result<()> {
        let task = &mut self.tasks[position];
        let number = task.number;
        task.has_run = true;
        task.new.clear();
        task.routed.clear();
        if task.join.rule.origin.is_some() && (done.is_err() || !self.run.grown.is_empty()) {
            self.growing = Some(position);
        }
        if self.run.tuning.logged {
            let growth = |&(relation, from): &(RelationId, usize)| Growth {
                rule: number,
                relation,
                from,
                is_whole_recursion: false,
            };
            self.run.profile.log.extend(self.run.grown.iter().map(growth));
        }
        self.announce();
        done
    }

    /// Tells the readers of the relations that have grown.
    fn announce(&mut self) {
        let Self { run, tasks, queue, readers, .. } = self;
        for growth @ (id, from) in run.grown.drain(..) {
            let relation = &run.database.relations[id];
            for task in readers.general(id, relation.predicate.is_some()) {
                if tasks[task].new.last().is_none_or(|last| last.0 != id) {
                    tasks[task].new.push(growth);
                }
                tasks[task].enqueue(task, queue);
            }
            readers.route(id, relation.derived_since(from), |task, goal, row| {
                let routed = &mut tasks[task].routed;
                routed.resize_with(routed.len().max(goal + 1), Vec::new);
                routed[goal].extend_from_slice(row);
                tasks[task].enqueue(task, queue);
            });
        }
    }

    /// Keeps the plans for the profile, and gives back how the stratum ended.
    pub(super) fn end(mut self, done: Result<()>) -> Result<()> {
        for task in &mut self.tasks {
            if self.run.tuning.profiled {
                task.join
                    .body
                    .orders()
                    .into_iter()
                    .for_each(|it| self.run.profile.rules[task.number].add_order(it));
            }
            task.join.body.end(self.run);
        }
        done.map_err(|error| self.blame(error))
    }

    /// Adds the clause that was growing to the error for a limit, or for values without end.
    fn blame(&self, error: Error) -> Error {
        match self.growing.and_then(|task| self.tasks[task].join.rule.origin.as_ref()) {
            Some(origin)
                if error.kind() == ErrorKind::Limit
                    || error.location().is_none() && error.kind() == ErrorKind::Data =>
            {
                progress::growing(origin, error)
            }
            _ => error,
        }
    }
}

impl Task<'_> {
    fn is_up_to_date(&self) -> bool {
        self.has_run && self.new.is_empty() && self.routed.is_empty()
    }

    fn enqueue(&mut self, position: usize, queue: &mut VecDeque<usize>) {
        if !self.is_queued && !matches!(self.mode, Mode::Deferred(_) | Mode::Select(_)) {
            self.is_queued = true;
            queue.push_back(position);
        }
    }
}

/// Does the work of a rule, and notes what it came to.
fn measured<'a>(
    run: &mut Run<'a>,
    rule: usize,
    shortcut: Option<Shortcut>,
    work: impl FnOnce(&mut Run<'a>) -> Result<()>,
) -> Result<()> {
    let origin = run.schedule.rules.rules[rule].origin.as_ref();
    if let Some((progress, _)) = run.settings.progress.zip(origin) {
        progress.set_rule(rule);
    }
    let started = run.tuning.profiled.then(Instant::now);
    let done = work(run);
    if !run.has_derived && origin.is_some_and(|it| !it.library) {
        // The tables of predicates that the rules do not name come after the declared relations.
        run.has_derived = run.grown.iter().any(|&(id, _)| {
            run.schedule.rules.relations.get(id).is_none_or(|it| {
                matches!(it.content, Content::Triples(_) | Content::Elements | Content::Matches(_))
            })
        });
    }
    let Some(started) = started else { return done };
    let profile = &mut run.profile.rules[rule];
    profile.runs += 1;
    profile.time += started.elapsed();
    profile.shortcut = shortcut;
    let grown = run.grown.iter();
    profile.new_rows +=
        grown.map(|&(id, from)| run.database.relations[id].derived.len() - from).sum::<usize>();
    done
}
