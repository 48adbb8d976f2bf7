//! Running the rules of one stratum until nothing new follows.
//!
//! There are no global rounds. A rule waits in a queue from when something that it reads grows, and
//! then joins only what is new to it, so the work is that of the new rows however they trickle in.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Instant;

use hashbrown::HashMap;

use super::join::Join;
use super::profile::Growth;
use super::{Run, Shortcut};
use crate::base::error::{Error, ErrorKind, Result};
use crate::engine::rules::{Mode, RelationId, Stratum};

/// A rule in the course of a stratum.
pub(super) struct Task<'a> {
    /// Its position among all rules.
    pub(super) number: usize,
    pub(super) join: Join<'a>,
    /// The relations that have grown since it ran, with how many derived rows they had.
    pub(super) new: Vec<(RelationId, usize)>,
    pub(super) has_run: bool,
    is_queued: bool,
}

pub(super) struct Agenda<'a> {
    pub(super) tasks: Vec<Task<'a>>,
    queue: VecDeque<usize>,
    readers: HashMap<RelationId, Vec<usize>>,
    /// The tasks that read a variable predicate.
    graph_readers: Vec<usize>,
    /// The last task from a clause that gave something.
    growing: Option<usize>,
}

impl<'a> Run<'a> {
    pub(super) fn stratum(&mut self, stratum: &'a Stratum) -> Result<()> {
        let mut agenda = self.agenda(stratum);
        let done = self.finish(stratum, &mut agenda).map_err(|error| agenda.blame(error));
        for task in agenda.tasks.iter().filter(|_| self.settings.profiled) {
            task.join.orders().for_each(|order| self.profile.rules[task.number].add_order(order));
        }
        done
    }

    fn finish(&mut self, stratum: &'a Stratum, agenda: &mut Agenda<'a>) -> Result<()> {
        if let Some(carried) =
            stratum.carried.as_ref().filter(|carried| self.is_worth_carrying(carried))
        {
            agenda.growing = Some(0);
            let done =
                self.measured(stratum.rules[0], Some(Shortcut::Carried), |run| run.carry(carried));
            self.grown.clear();
            return done;
        }
        self.settle(agenda)?;
        self.answer_deferred(agenda)
    }

    fn agenda(&self, stratum: &Stratum) -> Agenda<'a> {
        let rules = &self.linked.rules.rules;
        let task = |&number: &usize| Task {
            number,
            join: Join::new(&rules[number]),
            new: Vec::new(),
            has_run: false,
            is_queued: false,
        };
        let tasks = stratum.rules.iter().map(task).collect();
        let mut agenda = Agenda {
            tasks,
            queue: VecDeque::new(),
            readers: HashMap::new(),
            graph_readers: vec![],
            growing: None,
        };
        if let [only] = &mut agenda.tasks[..]
            && let Some(head) = only.join.rule.head.relation()
        {
            let is_empty = self.database.relations[head].len() == 0;
            only.join.fills_empty = is_empty && !stratum.is_recursive;
        }
        for (task, &number) in stratum.rules.iter().enumerate() {
            agenda.wake(task);
            for (_, row) in rules[number].rows().filter(|_| stratum.is_recursive) {
                let readers = row
                    .relation()
                    .map_or(&mut agenda.graph_readers, |it| agenda.readers.entry(it).or_default());
                if readers.last() != Some(&task) {
                    readers.push(task);
                }
            }
        }
        agenda
    }

    /// Runs all but the deferred rules until none has anything new to read.
    pub(super) fn settle(&mut self, agenda: &mut Agenda<'a>) -> Result<()> {
        self.announce(agenda);
        while let Some(task) = agenda.queue.pop_front() {
            // A rule that feeds itself finishes first, so that the others get its rows in bulk.
            self.run_task(agenda, task)?;
            while !agenda.tasks[task].new.is_empty() {
                self.run_task(agenda, task)?;
            }
            agenda.tasks[task].is_queued = false;
        }
        Ok(())
    }

    pub(super) fn run_task(&mut self, agenda: &mut Agenda<'a>, position: usize) -> Result<()> {
        let task = &mut agenda.tasks[position];
        let (number, rule) = (task.number, task.join.rule);
        let shortcut = matches!(rule.mode, Mode::Transitive(_)).then_some(Shortcut::Closure);
        let done = self.measured(number, shortcut, |run| {
            match rule.mode {
                Mode::Transitive(transitive) => run.close(number, transitive)?,
                _ if task.has_run => {
                    task.new.sort_unstable();
                    task.new.dedup_by_key(|(relation, _)| *relation);
                    run.join_new(&mut task.join, &task.new)?;
                }
                _ => run.join_all(&mut task.join)?,
            }
            run.commit();
            Ok(())
        });
        task.has_run = true;
        task.new.clear();
        if rule.origin.is_some() && (done.is_err() || !self.grown.is_empty()) {
            agenda.growing = Some(position);
        }
        if self.settings.logged {
            let growth =
                |&(relation, from): &(RelationId, usize)| Growth { rule: number, relation, from };
            self.profile.log.extend(self.grown.iter().map(growth));
        }
        self.announce(agenda);
        done
    }

    pub(super) fn commit(&mut self) {
        self.database.commit(Arc::make_mut(&mut self.terms), &mut self.grown);
    }

    fn measured(
        &mut self,
        rule: usize,
        shortcut: Option<Shortcut>,
        work: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if !self.settings.profiled {
            return work(self);
        }
        let started = Instant::now();
        let done = work(self);
        let profile = &mut self.profile.rules[rule];
        profile.runs += 1;
        profile.time += started.elapsed();
        profile.shortcut = shortcut;
        profile.new_rows += self
            .grown
            .iter()
            .map(|&(id, from)| self.database.relations[id].derived.len() - from)
            .sum::<usize>();
        done
    }

    /// Tells the readers of the relations that have grown.
    fn announce(&mut self, agenda: &mut Agenda<'a>) {
        let Agenda { tasks, queue, readers, graph_readers, .. } = agenda;
        for growth in self.grown.drain(..) {
            let in_graph = self.database.relations[growth.0].predicate.is_some();
            let direct = readers.get(&growth.0).into_iter().flatten();
            for &task in direct.chain(graph_readers.iter().filter(|_| in_graph)) {
                if tasks[task].new.last().is_none_or(|last| last.0 != growth.0) {
                    tasks[task].new.push(growth);
                }
                tasks[task].enqueue(task, queue);
            }
        }
    }
}

impl Task<'_> {
    fn enqueue(&mut self, position: usize, queue: &mut VecDeque<usize>) {
        if !self.is_queued && !matches!(self.join.rule.mode, Mode::Deferred { .. }) {
            self.is_queued = true;
            queue.push_back(position);
        }
    }
}

impl Agenda<'_> {
    fn wake(&mut self, task: usize) {
        self.tasks[task].enqueue(task, &mut self.queue);
    }

    /// Adds the clause that was growing to the error for a limit.
    fn blame(&self, error: Error) -> Error {
        match self.growing.and_then(|task| self.tasks[task].join.rule.origin.as_ref()) {
            Some(origin) if error.kind() == ErrorKind::Limit => {
                let clause = origin
                    .label
                    .as_ref()
                    .map_or("this clause".into(), |label| format!("the clause {label}"));
                error.at(&origin.span, format!("{clause} was growing"))
            }
            _ => error,
        }
    }
}
