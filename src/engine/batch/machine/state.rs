//! What a running plan works with.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::bindings::Batch;
use super::held::{Distinct, Merge, Sample};
use super::memo::Memo;
use super::sorted_index::SortedIndex;
use crate::base::constraint::BuiltInEvaluator;
use crate::base::error::Result;
use crate::base::limits::{Budget, Limit};
use crate::base::term::{Id, Mark, Terms};
use crate::engine::batch::database::{Database, enough};
use crate::engine::batch::plan::{Action, Plan, Step};
use crate::engine::batch::tuning::Tuning;
use crate::engine::batch::worker::Worker;
use crate::engine::linked::Linked;
use crate::engine::mismatches::Mismatches;
use crate::engine::operations::Operations;
use crate::engine::rules::BlockKind;

/// The buffers of one step. They are kept between runs, so that a tiny round allocates nothing.
#[derive(Default)]
pub(crate) struct StepState {
    /// For each find, the input row that it extends.
    pub(super) parents: Vec<u32>,
    /// The finds, one after another.
    pub(super) found: Vec<Id>,
    pub(super) output: Batch,
    pub(super) keys: Vec<u64>,
    pub(super) sought: Vec<Id>,
    pub(super) marks: Vec<bool>,
    pub(super) distinct: Distinct,
    pub(super) memo: Memo,
    pub(super) merge: Merge,
    pub(super) sample: Option<Sample>,
    pub(super) sorted: SortedIndex,
    /// What each thread keeps from one batch of a block's questions to the next.
    pub(super) workers: Vec<(Worker, Vec<StepState>)>,
    /// What a block has answered, or a constraint on children.
    pub(super) answers: HashMap<SmallVec<[Id; 4]>, Id>,
    /// Whether the answers cost so much that they are kept for later runs.
    keeps_answers: bool,
    /// The results of counts and folds. Their answers are positions in this.
    pub(super) totals: Vec<Id>,
    pub(crate) inner: Vec<StepState>,
    /// For a rewrite, what it knows of each element of the store. It is all zeros between documents.
    pub(super) marks_of_elements: Vec<u32>,
    /// If set, a rewrite notes each rule that it applies, with the element and what replaces it.
    pub(crate) replaced: Option<Vec<(usize, Id, Id)>>,
    /// How many rows have gone in, and how many have come out.
    pub(crate) entered: usize,
    pub(crate) rows: usize,
    /// If more than these come out, the run stops, since its plan rests on a wrong estimate.
    pub(crate) allowed: Option<usize>,
}

impl StepState {
    pub(crate) fn all(plan: &Plan) -> Vec<StepState> {
        let state = |step: &Step| match &step.action {
            Action::Block(it) => StepState {
                inner: StepState::all(&it.inner),
                keeps_answers: !matches!(it.block.kind, BlockKind::Not),
                ..StepState::default()
            },
            _ => StepState::default(),
        };
        plan.steps.iter().map(state).collect()
    }

    /// For a thread, each of whose steps may give what is left to those of `run`.
    pub(crate) fn lent(plan: &Plan, run: &[StepState]) -> Vec<StepState> {
        fn lend(from: &[StepState], to: &mut [StepState]) {
            for (from, to) in from.iter().zip(to) {
                to.allowed = from.allowed.map(|allowed| allowed.saturating_sub(from.rows));
                lend(&from.inner, &mut to.inner);
            }
        }
        let mut states = Self::all(plan);
        lend(run, &mut states);
        states
    }

    pub(crate) fn add_counts(from: &[StepState], to: &mut [StepState]) {
        for (from, to) in from.iter().zip(to) {
            (to.entered, to.rows) = (to.entered + from.entered, to.rows + from.rows);
            Self::add_counts(&from.inner, &mut to.inner);
        }
    }

    /// Drops what is left of a run, which may have stopped early.
    pub(super) fn end_run(&mut self) {
        self.distinct.end_run();
        self.merge.end_run();
        self.parents.clear();
        self.found.clear();
        if !self.keeps_answers {
            self.answers.clear();
        }
    }

    /// For when what the blocks read has changed.
    pub(crate) fn forget_answers(&mut self) {
        self.answers.clear();
        self.totals.clear();
        self.workers.clear();
        self.inner.iter_mut().for_each(Self::forget_answers);
    }
}

/// What all threads of a run read.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub(crate) database: &'a Database,
    pub(crate) linked: &'a Linked,
    pub(crate) budget: &'a Budget,
    pub(crate) tuning: &'a Tuning,
}

impl<'a> Scene<'a> {
    /// A machine for one thread.
    pub(crate) fn machine(self, terms: &'a mut Terms, worker: &'a mut Worker) -> Machine<'a> {
        let (Self { database, linked, budget, tuning }, Worker { evaluator, work, mismatches }) =
            (self, worker);
        let (new_rows, share, threads, patience) = (&[][..], None, 1, None);
        Machine {
            database,
            linked,
            budget,
            tuning,
            terms,
            evaluator,
            mismatches,
            new_rows,
            share,
            threads,
            work,
            patience,
        }
    }
}

pub(crate) struct Machine<'a> {
    pub(crate) database: &'a Database,
    pub(crate) linked: &'a Linked,
    pub(crate) budget: &'a Budget,
    pub(super) tuning: &'a Tuning,
    pub(crate) terms: &'a mut Terms,
    pub(super) evaluator: &'a mut BuiltInEvaluator,
    pub(super) mismatches: &'a mut Mismatches,
    /// The rows that are new to the rule.
    pub(crate) new_rows: &'a [Id],
    pub(crate) share: Option<Share<'a>>,
    /// How many threads one step may use.
    pub(crate) threads: usize,
    /// Rows handled since the limits were last checked.
    pub(crate) work: &'a mut usize,
    /// If set, it stops when it has checked the limits so many more times.
    pub(crate) patience: Option<usize>,
}

/// Takes the batches that come out of the last step.
pub(crate) type Sink<'s> = &'s mut dyn FnMut(&mut Machine<'_>, &Batch) -> Result<()>;

/// One thread's part of the finds of a step.
#[derive(Clone, Copy)]
pub(crate) struct Share<'a> {
    pub(crate) step: &'a Step,
    pub(crate) part: usize,
    pub(crate) parts: usize,
    /// The values that have the same ids in all threads.
    pub(crate) common: Mark,
}

impl<'a> Machine<'a> {
    pub(super) fn scene(&self) -> Scene<'a> {
        let Self { database, linked, budget, tuning, .. } = *self;
        Scene { database, linked, budget, tuning }
    }

    #[inline]
    pub(super) fn operations(&mut self) -> Operations<'_> {
        let Self { linked, terms, evaluator, mismatches, budget, .. } = self;
        Operations { linked, terms, evaluator, mismatches, limits: &budget.limits }
    }

    /// Counts work, and now and then checks the limits.
    #[inline]
    pub(super) fn spend(&mut self, rows: usize) -> Result<()> {
        *self.work += rows + 16;
        if *self.work < (1 << 16) + 16 * self.database.relations.len() {
            return Ok(());
        }
        *self.work = 0;
        self.budget.check_time()?;
        self.budget.limits.check(Limit::Memory, self.database.bytes() + self.terms.bytes())?;
        self.patience = self.patience.map(|left| left.saturating_sub(1));
        if self.patience == Some(0) { Err(enough()) } else { Ok(()) }
    }
}
