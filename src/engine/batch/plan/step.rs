//! What a plan is made of.

use super::bounds::{Bounds, Ordered};
use super::feedback::Situation;
use crate::base::term::Id;
use crate::engine::linked::Linked;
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
    /// Whether it is a read that may hold its inputs back, to drop the repeats among its finds.
    pub(crate) merges: bool,
    /// The goal that it is for.
    pub(crate) goal: Option<usize>,
    /// How many rows are expected to come out, for each row that enters the plan or is new.
    pub(crate) expected: f64,
    /// How many it is expected to give for each that it gets, if a run can correct that.
    pub(crate) guess: Option<(Situation, f64)>,
    /// For a read, the rows that it may leave out, and how many it would find for each input without that.
    pub(crate) bounds: Option<(Bounds<Operand>, f64)>,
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
    /// A test that magnitudes mostly settle.
    Compare(Op, Vec<Operand>, Ordered<Operand>),
    /// `Same` and `Different`, or by value `EQ` and `NE`.
    Equality {
        pair: [Operand; 2],
        by_value: bool,
        is_negated: bool,
    },
    /// Drops the names that an equal one stands for.
    Representative(Operand),
    ToLiteral(Operand),
    FromLiteral(Operand),
    Block(Box<BlockPlan>),
    /// Finds those of its inputs that it has not seen. If it is optional, it rests while there are few repeats.
    Distinct {
        is_optional: bool,
    },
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
    /// Whether it finds no value twice for one input.
    pub(crate) finds_once: bool,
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

impl Step {
    /// One that checks nothing and is for no goal.
    pub(super) fn new(action: Action, width: usize, picks: Vec<Pick>, expected: f64) -> Self {
        let (checks, goal, guess, bounds) = (Vec::new(), None, None, None);
        let (first_only, merges) = (false, false);
        Self { action, width, checks, picks, first_only, merges, goal, expected, guess, bounds }
    }

    /// Whether it is a lookup that adds one column to at most two, and forgets some of its key.
    pub(super) fn can_merge(&self) -> bool {
        let Action::Read(Source::Relation(_), Access::Index(_, key)) = &self.action else {
            return false;
        };
        let Some((Pick::Found(_), kept)) = self.picks.split_last() else { return false };
        let is_kept =
            |column: usize| kept.iter().any(|it| matches!(*it, Pick::Input(own) if own == column));
        key.iter().any(|it| matches!(*it, Operand::Column(column) if !is_kept(column)))
            && kept.len() <= 2
            && kept.iter().all(|it| matches!(it, Pick::Input(_)))
            && self.checks.is_empty()
    }

    /// Whether two of its finds for one input may be the same.
    pub(crate) fn may_find_twice(&self) -> bool {
        matches!(&self.action, Action::GenericJoin(all) if !all.iter().all(|it| it.finds_once))
    }

    /// Whether it only keeps some of its inputs, each once and in their order.
    #[inline]
    pub(crate) fn is_test(&self) -> bool {
        self.width == 0 && !matches!(self.action, Action::Block(_))
    }

    pub(crate) fn inner(&self) -> Option<&Plan> {
        match &self.action {
            Action::Block(block) => Some(&block.inner),
            _ => None,
        }
    }
}

/// What a plan may add to the store.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Adds {
    Nothing,
    /// Threads can make these apart, and pool them afterwards.
    Values,
    /// The results of groups, which each thread would find again; or places, which go by ids.
    Anything,
}

impl Plan {
    pub(crate) fn adds(&self, linked: &Linked) -> Adds {
        let of_step = |step: &Step| match &step.action {
            Action::Compute(op, _) => match *op {
                Op::Constraint(call) if !linked.rules.constraints[call].has_result => Adds::Nothing,
                Op::IsResource | Op::IsObject | Op::ValueKey(_) | Op::TermKey(_) => Adds::Nothing,
                Op::Match(template) if linked.rules.templates[template].placed => Adds::Anything,
                _ => Adds::Values,
            },
            Action::Block(it) => match it.block.kind {
                BlockKind::Not | BlockKind::Optional(_) => it.inner.adds(linked),
                _ => Adds::Anything,
            },
            _ => Adds::Nothing,
        };
        self.steps.iter().map(of_step).max().unwrap_or(Adds::Nothing)
    }

    /// Whether its steps keep something costly from one run to the next: a sorted index, or results of groups.
    pub(crate) fn remembers(&self) -> bool {
        self.steps.iter().any(|step| match &step.action {
            Action::Block(it) => match it.block.kind {
                BlockKind::Not | BlockKind::Optional(_) => it.inner.remembers(),
                _ => !it.is_asked_once || it.inner.remembers(),
            },
            _ => step.bounds.is_some(),
        })
    }

    /// How many rows its steps are expected to give, for each that enters.
    pub(crate) fn cost(&self) -> f64 {
        let mut entering = 1.0;
        let of_step = |step: &Step| {
            let inside = std::mem::replace(&mut entering, step.expected)
                * step.inner().map_or(0.0, Plan::cost);
            inside + step.expected
        };
        self.steps.iter().map(of_step).sum()
    }
}
