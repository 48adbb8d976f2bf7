//! What a running plan works with.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::bindings::Batch;
use crate::base::constraint::BuiltInEvaluator;
use crate::base::error::Result;
use crate::base::limits::{Budget, Limit};
use crate::base::term::{Id, Terms};
use crate::engine::batch::database::Database;
use crate::engine::batch::linked::Linked;
use crate::engine::batch::plan::{Action, Plan, Step};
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
    /// For one run: what `Distinct` has seen, and what a block has answered.
    pub(super) seen: Option<Box<Table>>,
    pub(super) answers: HashMap<SmallVec<[Id; 4]>, Id>,
    pub(super) inner: Vec<StepState>,
    /// How many rows have come out.
    pub(crate) rows: usize,
}

impl StepState {
    pub(crate) fn all(plan: &Plan) -> Vec<StepState> {
        let state = |step: &Step| match &step.action {
            Action::Block(block) => {
                StepState { inner: StepState::all(&block.inner), ..StepState::default() }
            }
            _ => StepState::default(),
        };
        plan.steps.iter().map(state).collect()
    }

    pub(super) fn forget(&mut self) {
        self.seen = None;
        self.answers.clear();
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
    /// Rows handled since the limits were last checked.
    pub(crate) work: &'a mut usize,
}

/// One thread's part of the finds of a step.
#[derive(Clone, Copy)]
pub(crate) struct Share<'a> {
    pub(crate) step: &'a Step,
    pub(crate) part: usize,
    pub(crate) parts: usize,
}

impl Machine<'_> {
    /// Counts work, and now and then checks the limits.
    #[inline]
    pub(super) fn spend(&mut self, rows: usize) -> Result<()> {
        *self.work += rows + 16;
        if *self.work < (1 << 16) + 16 * self.database.relations.len() {
            return Ok(());
        }
        *self.work = 0;
        self.budget.check_time()?;
        self.budget.limits.check(Limit::Memory, self.database.bytes() + self.terms.bytes())
    }
}
