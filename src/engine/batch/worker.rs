//! What belongs to one thread of a run.

use crate::base::constraint::BuiltInEvaluator;
use crate::engine::mismatches::Mismatches;

/// What a thread keeps from one plan to the next. It goes with one store.
#[derive(Default)]
pub(crate) struct Worker {
    pub(super) evaluator: BuiltInEvaluator,
    /// Rows handled since the limits were last checked.
    pub(super) work: usize,
    /// Those that it has met, until the run takes them.
    pub(super) mismatches: Mismatches,
}
