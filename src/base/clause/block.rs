//! What an aggregate makes of its matches, and in which order it takes them.

use super::Var;
use super::pattern::{Node, Term};

/// A match whose `value` is absent is passed over.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    /// If `typed`, the result is an `xsd:integer`.
    Count {
        typed: bool,
    },
    /// If `typed`, the sum of nothing is an `xsd:integer`.
    Fold {
        fold: Fold,
        value: Term,
        typed: bool,
    },
    Join {
        value: Term,
        separator: Term,
    },
    /// A `set` or a `list`. If `as_written`, the members keep the order of their parts, as answers do.
    Collect {
        member: Node,
        distinct: bool,
        as_written: bool,
    },
    /// The document after the replacements. Each item of the body is a [rule](super::Item::replacement).
    Rewrite {
        document: Var,
    },
}

/// What is made of many values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fold {
    Sum,
    Avg,
    Min,
    Max,
}

/// `order by`, `limit` and `offset`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Sorting {
    pub(crate) keys: Vec<SortKey>,
    pub(crate) limit: Option<Term>,
    pub(crate) offset: Option<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SortKey {
    pub(crate) value: Term,
    pub(crate) descending: bool,
}

/// What tells the solutions of a body apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Identity {
    /// The values that are read from them.
    #[default]
    Values,
    /// Also where their patterns stand, which gives document order.
    Places,
    /// Also the values that nothing reads, so that each match counts.
    Matches,
}

impl Fold {
    /// Whether the constraint of this name adds up children, so that equal ones matter.
    pub(crate) fn adds_up(constraint: &str) -> bool {
        [Fold::Sum, Fold::Avg].iter().any(|it| it.constraint() == constraint)
    }

    pub(crate) const ALL: [Fold; 4] = [Fold::Sum, Fold::Avg, Fold::Min, Fold::Max];

    /// The name of the constraint that folds children so.
    pub(crate) const fn constraint(self) -> &'static str {
        match self {
            Fold::Sum => "Sum",
            Fold::Avg => "Avg",
            Fold::Min => "Min",
            Fold::Max => "Max",
        }
    }

    /// The word that starts its block.
    #[cfg(feature = "compiler")]
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Fold::Sum => "sum",
            Fold::Avg => "avg",
            Fold::Min => "min",
            Fold::Max => "max",
        }
    }
}

impl Function {
    /// The word that starts its block.
    #[cfg(feature = "compiler")]
    pub(crate) fn keyword(&self) -> &'static str {
        match self {
            Function::Count { .. } => "count",
            Function::Fold { fold, .. } => fold.keyword(),
            Function::Join { .. } => "join",
            Function::Collect { distinct: true, .. } => "set",
            Function::Collect { distinct: false, .. } => "list",
            Function::Rewrite { .. } => "rewrite",
        }
    }
}
