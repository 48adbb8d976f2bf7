//! Runs a plan, a batch of bindings at a time.

mod compute;
mod form;
mod pipe;
mod read;

use hashbrown::HashMap;
use smallvec::SmallVec;

use self::pipe::Pipe;
use super::database::Database;
use super::linked::Linked;
use super::plan::{Action, Operand, Plan, Step};
use super::table::Table;
use crate::base::constraint::Solver;
use crate::base::error::Result;
use crate::base::limits::{Budget, Limit, with_stack};
use crate::base::term::{Id, Terms};

/// About the most rows in a batch: enough to spread the cost of a step, few enough to stay in the cache.
const BATCH: usize = 1024;

/// Bindings, a column for each variable.
#[derive(Default)]
pub(super) struct Batch {
    pub(super) len: usize,
    pub(super) columns: Vec<Vec<Id>>,
}

impl Batch {
    /// One row of these values.
    pub(super) fn single(values: &[Id]) -> Self {
        Self { len: 1, columns: values.iter().map(|&value| vec![value]).collect() }
    }

    #[inline]
    pub(super) fn get(&self, operand: Operand, row: usize) -> Id {
        match operand {
            Operand::Column(column) => self.columns[column][row],
            Operand::Const(value) => value,
        }
    }

    /// Appends the operands' values, row after row.
    pub(super) fn append_rows(
        &self,
        operands: &[Operand],
        rows: std::ops::Range<usize>,
        out: &mut Vec<Id>,
    ) {
        let start = out.len();
        out.resize(start + rows.len() * operands.len(), Id::NONE);
        for (position, &operand) in operands.iter().enumerate() {
            let places =
                out[start..].chunks_exact_mut(operands.len()).map(|row| &mut row[position]);
            match operand {
                Operand::Const(value) => places.for_each(|place| *place = value),
                Operand::Column(column) => {
                    places
                        .zip(&self.columns[column][rows.clone()])
                        .for_each(|(place, &value)| *place = value);
                }
            }
        }
    }
}

/// The buffers of one step. They are kept between runs, so that a tiny round allocates nothing.
#[derive(Default)]
pub(super) struct Stage {
    /// For each find, the input row that it extends.
    parents: Vec<u32>,
    /// The finds, one after another.
    found: Vec<Id>,
    output: Batch,
    keys: Vec<u64>,
    sought: Vec<Id>,
    marks: Vec<bool>,
    /// For one run: what `Distinct` has seen, and what a form has answered.
    seen: Option<Box<Table>>,
    answers: HashMap<SmallVec<[Id; 4]>, Id>,
    inner: Vec<Stage>,
    /// How many rows have come out.
    pub(super) rows: usize,
}

impl Stage {
    pub(super) fn all(plan: &Plan) -> Vec<Stage> {
        let stage = |step: &Step| match &step.action {
            Action::Form(form) => Stage { inner: Stage::all(&form.inner), ..Stage::default() },
            _ => Stage::default(),
        };
        plan.steps.iter().map(stage).collect()
    }

    fn forget(&mut self) {
        self.seen = None;
        self.answers.clear();
    }
}

/// Takes the batches that come out of the last step.
pub(super) type Sink<'s> = &'s mut dyn FnMut(&Batch) -> Result<()>;

pub(super) struct Machine<'a> {
    pub(super) database: &'a Database,
    pub(super) linked: &'a Linked<'a>,
    pub(super) budget: &'a Budget,
    pub(super) terms: &'a mut Terms,
    pub(super) solver: &'a mut Solver,
    /// The rows that are new to the rule.
    pub(super) new_rows: &'a [Id],
    pub(super) share: Option<Share<'a>>,
    /// Rows handled since the limits were last checked.
    pub(super) work: &'a mut usize,
}

/// One thread's part of the finds of a step.
#[derive(Clone, Copy)]
pub(super) struct Share<'a> {
    pub(super) step: &'a Step,
    pub(super) part: usize,
    pub(super) parts: usize,
}

impl Machine<'_> {
    pub(super) fn run(
        &mut self,
        plan: &Plan,
        stages: &mut [Stage],
        input: &Batch,
        sink: Sink<'_>,
    ) -> Result<()> {
        let done = self.steps(&plan.steps, stages, input, sink);
        stages.iter_mut().for_each(Stage::forget);
        done
    }

    fn steps(
        &mut self,
        steps: &[Step],
        stages: &mut [Stage],
        input: &Batch,
        sink: Sink<'_>,
    ) -> Result<()> {
        self.spend(input.len)?;
        let Some(((step, later), (stage, later_stages))) =
            steps.split_first().zip(stages.split_first_mut())
        else {
            return sink(input);
        };
        let share = self.share.filter(|share| std::ptr::eq(share.step, step));
        let share = share.map(|share| (share.part, share.parts));
        let mut pipe = Pipe { step, stage, input, later, later_stages, sink, share };
        let mut work = || {
            match &step.action {
                Action::Read(source, access) => self.read(*source, access, &mut pipe),
                Action::Predicates => self.predicates(&mut pipe),
                Action::Fewest(lookups) => self.fewest(lookups, &mut pipe),
                Action::Distinct => self.distinct(&mut pipe),
                Action::Compute(op, inputs) => self.compute(*op, inputs, &mut pipe),
                Action::ToLiteral(text) => {
                    self.convert(*text, |text| Some(text.to_literal()), &mut pipe)
                }
                Action::FromLiteral(object) => self.convert(
                    *object,
                    |object| object.is_literal().then_some(object.to_text()),
                    &mut pipe,
                ),
                Action::Form(form) => self.form(form, &mut pipe),
            }?;
            pipe.flush(self)
        };
        if later.len() % 16 == 15 { with_stack(work) } else { work() }
    }

    /// Counts work, and now and then checks the limits.
    #[inline]
    fn spend(&mut self, rows: usize) -> Result<()> {
        *self.work += rows + 16;
        if *self.work < (1 << 16) + 16 * self.database.relations.len() {
            return Ok(());
        }
        *self.work = 0;
        self.budget.check_time()?;
        self.budget.limits.check(Limit::Memory, self.database.bytes() + self.terms.bytes())
    }
}
