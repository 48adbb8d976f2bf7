//! One run of one plan, on one thread or shared among several.

use std::sync::Arc;

use super::database::{Database, enough};
use super::linked::Linked;
use super::machine::{Batch, Machine, Share, StepState};
use super::plan::{Action, Plan, Step};
use crate::base::constraint::BuiltInEvaluator;
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::parallel;
use crate::base::term::{Id, Terms};
use crate::engine::rules::Atom;

pub(super) struct Job<'a> {
    pub(super) database: &'a Database,
    pub(super) linked: &'a Linked<'a>,
    pub(super) budget: &'a Budget,
    pub(super) plan: &'a Plan,
    pub(super) input: &'a Batch,
    pub(super) new_rows: &'a [Id],
    pub(super) head: &'a Atom,
    /// Whether no two solutions give the same row, nor one that is there, so that none need be hashed.
    pub(super) gives_only_new: bool,
    pub(super) threads: usize,
    /// From how many expected rows on, work is shared among the threads.
    pub(super) parallel_from: usize,
}

/// What a thread keeps from one job to the next.
#[derive(Default)]
pub(super) struct Worker {
    pub(super) evaluator: BuiltInEvaluator,
    /// Rows handled since the limits were last checked.
    pub(super) work: usize,
    buffers: Buffers,
}

#[derive(Default)]
struct Buffers {
    rows: Vec<Id>,
    found: Vec<bool>,
    triples: Vec<Id>,
}

impl Job<'_> {
    /// Stages each solution to the head's relation.
    pub(super) fn run(
        &self,
        terms: &mut Terms,
        worker: &mut Worker,
        states: &mut [StepState],
        share: Option<Share<'_>>,
    ) -> Result<()> {
        let (Self { database, linked, budget, new_rows, .. }, Worker { evaluator, work, buffers }) =
            (self, worker);
        let (threads, parallel_from) =
            (if share.is_some() { 1 } else { self.threads }, self.parallel_from);
        let mut machine = Machine {
            database,
            linked,
            budget,
            terms,
            evaluator,
            new_rows,
            share,
            threads,
            parallel_from,
            work,
            patience: None,
        };
        let mut is_complete = false;
        let done = machine.run(self.plan, states, self.input, &mut |_, batch| {
            self.stage(batch, buffers)?;
            is_complete = self.has_ground_head();
            if is_complete { Err(enough()) } else { Ok(()) }
        });
        if is_complete { Ok(()) } else { done }
    }

    /// If so, one solution is as good as all.
    fn has_ground_head(&self) -> bool {
        self.head.vars().next().is_none()
    }

    /// The first step that reads enough rows to share out, if the plan can be shared and is expected to
    /// come to enough rows.
    pub(super) fn step_to_share(&self, entering: usize) -> Option<usize> {
        let enough = self.parallel_from;
        let reaches = |step: &Step, rows: usize| step.expected * entering as f64 >= rows as f64;
        if !self.plan.steps.iter().any(|step| reaches(step, enough))
            || !self.plan.only_reads(self.linked)
            || self.has_ground_head()
        {
            return None;
        }
        let reads = |step: &Step| matches!(step.action, Action::Read(..)) && !step.first_only;
        self.plan.steps.iter().position(|step| reads(step) && reaches(step, enough / 16))
    }

    /// Like [`Self::run`], with the finds of `step` shared among threads.
    pub(super) fn run_shared(
        &self,
        terms: &Arc<Terms>,
        states: &mut [StepState],
        step: usize,
    ) -> Result<()> {
        let parts = self.threads;
        let done = parallel::each(parts, 0..parts, |part| {
            let (share, mut states) =
                (Share { step: &self.plan.steps[step], part, parts }, StepState::all(self.plan));
            self.run(
                &mut Terms::over(terms.clone()),
                &mut Worker::default(),
                &mut states,
                Some(share),
            )
            .map(|()| states)
        });
        for (part, counted) in done.into_iter().enumerate() {
            // Every thread runs the steps before the shared one.
            let own = states.iter_mut().zip(counted?).skip(if part == 0 { 0 } else { step });
            own.for_each(|(state, counted)| state.rows += counted.rows);
        }
        Ok(())
    }

    fn stage(&self, batch: &Batch, Buffers { rows, found, triples }: &mut Buffers) -> Result<()> {
        if let Some(relation) = self.head.relation() {
            batch.append_rows(&self.plan.outputs, 0..batch.len, rows);
            match self.gives_only_new {
                true => self.database.stage_new(relation, rows),
                false => self.database.stage(relation, rows, found),
            }
        } else {
            triples.clear();
            batch.append_rows(&self.plan.outputs, 0..batch.len, triples);
            let triples = triples.as_chunks_mut::<3>().0;
            triples.sort_unstable_by_key(|&[_, _, predicate]| predicate);
            for group in triples.chunk_by(|a, b| a[2] == b[2]) {
                rows.extend(group.iter().flat_map(|&[subject, object, _]| [subject, object]));
                self.database.stage_triples(group[0][2], rows, found);
            }
        }
        self.database.check_facts(&self.budget.limits)
    }
}
