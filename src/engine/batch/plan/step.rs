//! What a plan is made of.

use crate::base::term::Id;
use crate::engine::batch::linked::Linked;
use crate::engine::rules::{Block, BlockKind, Op, RelationId};
use crate::engine::table::Columns;

/// Each step turns a batch of bindings into another, keeping only what is still to be read.
pub(crate) struct Plan {
    pub(crate) steps: Vec<Step>,
    /// Of the last batch.
    pub(crate) outputs: Vec<Operand>,
}

pub(crate) struct Step {
    pub(crate) action: Action,
    /// How many values the action finds at a time.
    pub(crate) width: usize,
    /// What the found values must satisfy.
    pub(crate) checks: Vec<Check>,
    /// The columns of the next batch.
    pub(crate) picks: Vec<Pick>,
    /// Whether nothing reads the found values, so that one find for each input is enough.
    pub(crate) first_only: bool,
    /// The goal that it is for.
    pub(crate) goal: Option<usize>,
    /// How many rows are expected to come out, for each row that enters the plan or is new.
    pub(crate) expected: f64,
}

#[derive(Clone, Copy)]
pub(crate) enum Operand {
    /// A column of the input batch.
    Column(usize),
    Const(Id),
}

#[derive(Clone, Copy)]
pub(crate) enum Pick {
    Input(usize),
    Found(usize),
}

/// A position among the found values, and what it must equal.
#[derive(Clone, Copy)]
pub(crate) enum Check {
    Input(usize, Operand),
    Found(usize, usize),
}

pub(crate) enum Action {
    Read(Source, Access),
    /// Finds each predicate of the graph.
    Predicates,
    /// Finds the values of one variable in whichever lookup has the fewest for that input.
    /// This is what keeps a cyclic join within its worst-case size.
    GenericJoin(Vec<Lookup>),
    Compute(Op, Vec<Operand>),
    ToLiteral(Operand),
    FromLiteral(Operand),
    Block(Box<BlockPlan>),
    /// Finds those of its inputs that it has not seen.
    Distinct,
}

#[derive(Clone, Copy)]
pub(crate) enum Source {
    Relation(RelationId),
    Predicate(Operand),
}

pub(crate) enum Access {
    All,
    /// The rows that are new to the rule.
    New,
    Index(Columns, Vec<Operand>),
    /// All columns are known.
    Member(Vec<Operand>),
}

pub(crate) struct Lookup {
    pub(crate) relation: RelationId,
    pub(crate) columns: Columns,
    pub(crate) key: Vec<Operand>,
    /// The column that holds the variable.
    pub(crate) wanted: usize,
}

/// The inner plan takes the fixed values and then their row's number. It gives that number, and then
/// what the block reads.
pub(crate) struct BlockPlan {
    pub(crate) fixed: Vec<Operand>,
    pub(crate) inner: Plan,
    /// Whether no question comes twice, so that no answer need be remembered.
    pub(crate) is_asked_once: bool,
    /// Without its body.
    pub(crate) block: Block,
}

impl Plan {
    /// Whether it adds no values to the store, so that threads can share it out.
    pub(crate) fn only_reads(&self, linked: &Linked<'_>) -> bool {
        self.steps.iter().all(|step| match &step.action {
            Action::Compute(Op::Constraint(call), _) => !linked.rules.constraints[*call].has_result,
            Action::Compute(op, _) => matches!(op, Op::IsResource | Op::IsObject),
            Action::Block(it) => {
                matches!(it.block.kind, BlockKind::Not | BlockKind::Optional(_))
                    && it.inner.only_reads(linked)
            }
            _ => true,
        })
    }
}
