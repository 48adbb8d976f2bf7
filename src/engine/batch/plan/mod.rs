//! Plans: the goals of a body as steps, in an order chosen from the sizes of the relations.

mod estimate;
mod layout;
mod order;

use super::database::Database;
use super::linked::Linked;
use super::table::Columns;
use crate::base::clause::Var;
use crate::base::error::Result;
use crate::base::term::Id;
use crate::engine::rules::{Arg, Goal, Op, RelationId};

/// Each step turns a batch of bindings into another, keeping only what is still to be read.
pub(super) struct Plan {
    pub(super) steps: Vec<Step>,
    /// Of the last batch.
    pub(super) outputs: Vec<Operand>,
}

pub(super) struct Step {
    pub(super) action: Action,
    /// How many values the action finds at a time.
    pub(super) width: usize,
    /// What the found values must satisfy.
    pub(super) checks: Vec<Check>,
    /// The columns of the next batch.
    pub(super) picks: Vec<Pick>,
    /// Whether nothing reads the found values, so that one find for each input is enough.
    pub(super) first_only: bool,
    /// The goal that it is for.
    pub(super) goal: Option<usize>,
    /// How many rows are expected to come out, for each row that enters the plan or is new.
    pub(super) expected: f64,
}

#[derive(Clone, Copy)]
pub(super) enum Operand {
    /// A column of the input batch.
    Column(usize),
    Const(Id),
}

#[derive(Clone, Copy)]
pub(super) enum Pick {
    Input(usize),
    Found(usize),
}

/// A position among the found values, and what it must equal.
#[derive(Clone, Copy)]
pub(super) enum Check {
    Input(usize, Operand),
    Found(usize, usize),
}

pub(super) enum Action {
    Read(Source, Access),
    /// Finds each predicate of the graph.
    Predicates,
    /// Finds the values of one variable in whichever lookup has the fewest for that input.
    /// This is what keeps a cyclic join within its worst-case size.
    Fewest(Vec<Lookup>),
    Compute(Op, Vec<Operand>),
    ToLiteral(Operand),
    FromLiteral(Operand),
    Form(Box<FormPlan>),
    /// Drops inputs that have been seen.
    Distinct,
}

#[derive(Clone, Copy)]
pub(super) enum Source {
    Relation(RelationId),
    Predicate(Operand),
}

pub(super) enum Access {
    All,
    /// The rows that are new to the rule.
    New,
    Index(Columns, Vec<Operand>),
    /// All columns are known.
    Member(Vec<Operand>),
}

pub(super) struct Lookup {
    pub(super) relation: RelationId,
    pub(super) columns: Columns,
    pub(super) key: Vec<Operand>,
    /// The column that holds the variable.
    pub(super) wanted: usize,
}

/// The inner plan takes the fixed values and then their row's number. It gives that number, and for a
/// `SetOf` the member.
pub(super) struct FormPlan {
    pub(super) fixed: Vec<Operand>,
    pub(super) inner: Plan,
    pub(super) collects: bool,
}

/// What to plan.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub(super) goals: &'a [Goal],
    pub(super) variables: usize,
    /// The columns of the first batch.
    pub(super) inputs: &'a [Var],
    pub(super) outputs: &'a [Arg],
    /// The goal that reads only new rows.
    pub(super) new: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Planner<'a> {
    pub(super) database: &'a Database,
    pub(super) linked: &'a Linked<'a>,
    /// Whether a step may count a row that the running rule has only just offered.
    pub(super) sees_offers: bool,
}

impl Planner<'_> {
    pub(super) fn plan(self, request: Request<'_>) -> Result<Plan> {
        let moves = order::choose(self, request)?;
        layout::lay_out(self, request, &moves)
    }
}

impl Plan {
    /// Whether it adds no values to the store, so that threads can share it out.
    pub(super) fn only_reads(&self, linked: &Linked<'_>) -> bool {
        self.steps.iter().all(|step| match &step.action {
            Action::Compute(Op::Constraint(call), _) => !linked.rules.constraints[*call].has_result,
            Action::Compute(op, _) => matches!(op, Op::IsResource | Op::IsObject),
            Action::Form(form) => !form.collects && form.inner.only_reads(linked),
            _ => true,
        })
    }
}
