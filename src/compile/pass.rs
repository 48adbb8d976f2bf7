//! The passes by name.

use crate::base::error::{Error, Result};

/// A transformation that can be switched off without changing any answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pass {
    /// Drops the clauses that the query cannot need.
    Prune,
    /// Replaces a pattern by the body of the rule that defines it.
    Unfold,
    /// Puts small ground relations into their readers, and solves ground constraints.
    Specialize,
    /// Magic sets: derives only what the query's bindings lead to.
    Demand,
    /// Keeps flat elements as rows, and lets the evaluator take shortcuts.
    Flatten,
}

impl Pass {
    /// In the order in which they run.
    pub(crate) const ALL: [Pass; 5] =
        [Pass::Prune, Pass::Unfold, Pass::Specialize, Pass::Demand, Pass::Flatten];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Pass::Prune => "prune",
            Pass::Unfold => "unfold",
            Pass::Specialize => "specialize",
            Pass::Demand => "demand",
            Pass::Flatten => "flatten",
        }
    }
}

impl std::str::FromStr for Pass {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Pass::ALL.into_iter().find(|pass| pass.name() == name);
        found.ok_or_else(|| {
            Error::usage(format!("the passes are {}", Pass::ALL.map(Pass::name).join(", ")))
        })
    }
}
