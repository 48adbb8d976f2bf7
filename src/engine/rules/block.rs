//! What a block makes of the solutions of its body.

use super::arg::{Arg, TemplateId};
use crate::base::clause::{Fold, Selection, Var};

#[derive(Clone)]
pub(crate) enum BlockKind {
    Not,
    /// The E-value that each solution gives, and the set of them all.
    SetOf {
        member: Var,
        set: Var,
    },
    /// The variables that it gives, which are absent if there is no solution.
    Optional(Vec<Var>),
    Totals(Totals),
    Sorted(Box<Sorted>),
    Select(Box<Selected>),
    Rewrite(Rewrite),
}

/// Each goal of the body is a rule: a list whose first member holds what replaces an element.
#[derive(Clone)]
pub(crate) struct Rewrite {
    pub(crate) document: Var,
    pub(crate) result: Var,
    /// The element whose turn it is, which is fixed in the rules.
    pub(crate) visited: Var,
    /// For each rule, the position among the constants of the only name that it can match.
    pub(crate) names: Vec<Option<usize>>,
}

/// SPARQL's groups and slices. It gives any number of rows.
#[derive(Clone)]
pub(crate) struct Selected {
    pub(crate) reads: Vec<Var>,
    pub(crate) gives: Vec<Var>,
    pub(crate) selection: Selection,
}

/// Counts and folds, all in one pass.
#[derive(Clone)]
pub(crate) struct Totals {
    pub(crate) totals: Vec<Total>,
    /// What is read from each solution.
    pub(crate) reads: Vec<Arg>,
    /// Whether solutions that agree in that count once.
    pub(crate) distinct: bool,
    /// Whether it stands for a `SetOf` and the constraints on its set.
    pub(crate) of_set: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Total {
    pub(crate) result: Var,
    /// None for a count.
    pub(crate) folded: Option<Folded>,
    /// Whether a count, or the sum of nothing, is an `xsd:integer`.
    pub(crate) typed: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Folded {
    pub(crate) fold: Fold,
    /// A position in [`Totals::reads`].
    pub(crate) column: usize,
    /// A position in the rules' constraints, for warnings.
    pub(crate) call: usize,
}

/// The solutions in order: by the keys, then by the places, then by what they make.
#[derive(Clone)]
pub(crate) struct Sorted {
    pub(crate) result: Var,
    /// Each with whether it descends.
    pub(crate) keys: Vec<(Arg, bool)>,
    pub(crate) places: Vec<Var>,
    pub(crate) makes: Makes,
    pub(crate) limit: Option<Arg>,
    pub(crate) offset: Option<Arg>,
}

#[derive(Clone)]
pub(crate) enum Makes {
    Text { value: Arg, separator: Arg },
    Children { template: TemplateId, columns: Vec<Var>, distinct: bool, as_written: bool },
}

impl BlockKind {
    /// What it reads from each solution.
    pub(crate) fn reads(&self) -> Vec<Arg> {
        let args = |vars: &[Var]| vars.iter().copied().map(Arg::Var).collect::<Vec<_>>();
        match self {
            Self::Not | Self::Rewrite(_) => Vec::new(),
            Self::SetOf { member, .. } => vec![Arg::Var(*member)],
            Self::Optional(gives) => args(gives),
            Self::Totals(totals) => totals.reads.clone(),
            Self::Select(selected) => args(&selected.reads),
            Self::Sorted(sorted) => {
                let made = match &sorted.makes {
                    Makes::Text { value, .. } => vec![*value],
                    Makes::Children { columns, .. } => args(columns),
                };
                sorted
                    .keys
                    .iter()
                    .map(|key| key.0)
                    .chain(args(&sorted.places))
                    .chain(made)
                    .collect()
            }
        }
    }

    /// The variables that it binds.
    pub(crate) fn results(&self) -> Vec<Var> {
        match self {
            Self::Not => Vec::new(),
            Self::SetOf { set, .. } => vec![*set],
            Self::Optional(gives) => gives.clone(),
            Self::Totals(totals) => totals.totals.iter().map(|total| total.result).collect(),
            Self::Sorted(sorted) => vec![sorted.result],
            Self::Rewrite(rewrite) => vec![rewrite.result],
            Self::Select(selected) => selected.gives.clone(),
        }
    }

    /// Whether it has a limit and no order.
    pub(crate) fn stops_early(&self) -> bool {
        match self {
            Self::Sorted(sorted) => sorted.keys.is_empty() && sorted.limit.is_some(),
            Self::Select(selected) => selected.selection.unordered_limit().is_some(),
            _ => false,
        }
    }

    /// Whether it was written as `count`, `sum`, `list` or their like.
    pub(crate) fn is_aggregate(&self) -> bool {
        matches!(self, Self::Sorted(_) | Self::Totals(Totals { of_set: false, .. }))
    }
}

#[cfg(feature = "compiler")]
impl Total {
    pub(crate) fn keyword(&self) -> &'static str {
        self.folded.map_or("count", |it| it.fold.keyword())
    }
}

#[cfg(feature = "compiler")]
impl Makes {
    pub(crate) fn keyword(&self) -> &'static str {
        match self {
            Self::Text { .. } => "join",
            Self::Children { distinct: true, .. } => "set",
            Self::Children { distinct: false, .. } => "list",
        }
    }
}
