//! What a running plan works with.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::bindings::Batch;
use crate::base::constraint::BuiltInEvaluator;
use crate::base::error::Result;
use crate::base::limits::{Budget, Limit};
use crate::base::term::{Id, Terms};
use crate::engine::batch::database::{Database, enough};
use crate::engine::batch::linked::Linked;
use crate::engine::batch::plan::{Action, Plan, Step};
use crate::engine::rules::BlockKind;
use crate::engine::table::Table;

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
    /// How many of the rows that `Distinct` has seen it has passed on.
    pub(super) passed: usize,
    /// What each thread keeps from one batch of a block's questions to the next.
    pub(super) workers: Vec<(BuiltInEvaluator, Vec<StepState>)>,
    /// What `Distinct` has seen in this run.
    pub(super) seen: Option<Box<Table>>,
    /// What a block has answered, or a constraint on children.
    pub(super) answers: HashMap<SmallVec<[Id; 4]>, Id>,
    /// Whether the answers cost so much that they are kept for later runs.
    keeps_answers: bool,
    /// The results of counts and folds. Their answers are positions in this.
    pub(super) totals: Vec<Id>,
    pub(super) inner: Vec<StepState>,
    /// For a rewrite, what it knows of each element of the store. It is all zeros between documents.
    pub(super) marks_of_elements: Vec<u32>,
    /// If set, a rewrite notes each rule that it applies, with the element and what replaces it.
    pub(crate) replaced: Option<Vec<(usize, Id, Id)>>,
    /// How many rows have come out.
    pub(crate) rows: usize,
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

    /// Drops what is left of a run, which may have stopped early.
    pub(super) fn end_run(&mut self) {
        (self.seen, self.passed) = (None, 0);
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

pub(crate) struct Machine<'a> {
    pub(crate) database: &'a Database,
    pub(crate) linked: &'a Linked<'a>,
    pub(crate) budget: &'a Budget,
    pub(crate) terms: &'a mut Terms,
    pub(crate) evaluator: &'a mut BuiltInEvaluator,
    /// The rows that are new to the rule.
    pub(crate) new_rows: &'a [Id],
    pub(crate) share: Option<Share<'a>>,
    /// How many threads one step may use, if it expects `parallel_from` rows.
    pub(crate) threads: usize,
    pub(crate) parallel_from: usize,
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
}

impl Machine<'_> {
    /// Books the value of the wrong kind that a call has just met, if it has.
    #[inline]
    pub(super) fn note_mismatch(&mut self, call: usize) {
        if let Some(mismatch) = self.evaluator.mismatch.take()
            && self.linked.rules.constraints[call].warns
        {
            self.database.mismatches().insert((call, mismatch));
        }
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
