//! How to flatten.

use std::sync::Arc;

use crate::base::clause::StatedTriples;
use crate::base::limits::Budget;
use crate::base::program::Compiled;
use crate::base::term::Name;

/// What a run is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Wanted {
    Answers,
    /// The elements and the graph of the model.
    Model,
    /// Only the graph of the model.
    Graph,
}

/// How to flatten.
#[derive(Clone, Copy)]
pub(crate) struct Flattening<'a> {
    pub(crate) wanted: Wanted,
    pub(crate) ordered: &'a [Name],
    pub(crate) stated: Option<&'a Arc<StatedTriples>>,
    /// Off, every element is built and matched.
    pub(crate) use_frames: bool,
    /// Whether a set that is only counted or folded is left unbuilt.
    pub(crate) fuses: bool,
    pub(crate) budget: &'a Budget,
}

impl<'a> Flattening<'a> {
    pub(crate) fn of(program: &'a Compiled, wanted: Wanted, budget: &'a Budget) -> Self {
        Self {
            wanted,
            budget,
            ordered: &program.ordered,
            stated: program.stated.as_ref(),
            use_frames: program.flattens,
            fuses: program.flattens,
        }
    }
}
