//! Deriving a stratum again, from other answers.

use super::rule::Deferred;
use crate::base::error::Result;
use crate::base::term::Id;
use crate::engine::batch::checkpoint::Checkpoint;
use crate::engine::batch::fixpoint::Fixpoint;
use crate::engine::batch::select::Selection;

/// A stratum before any of its questions was answered.
pub(super) struct Start {
    pub(super) checkpoint: Checkpoint,
    selections: Vec<(usize, Selection)>,
}

impl Start {
    pub(super) fn of(fixpoint: &Fixpoint<'_, '_>) -> Self {
        Self {
            checkpoint: Checkpoint::of(fixpoint.run, fixpoint.closures),
            selections: fixpoint.selections.clone(),
        }
    }

    /// Forgets the answers and all that followed from them, but not the questions.
    pub(super) fn restore(&self, fixpoint: &mut Fixpoint<'_, '_>, deferred: &[Deferred<'_>]) {
        let is_asked = |relation| deferred.iter().any(|rule| rule.asked == relation);
        self.checkpoint.restore(fixpoint.run, fixpoint.closures, is_asked);
        fixpoint.selections.clone_from(&self.selections);
    }
}

/// Adds some answers for each rule, and derives what follows.
pub(super) fn give(
    fixpoint: &mut Fixpoint<'_, '_>,
    deferred: &[Deferred<'_>],
    answers: Vec<Vec<Id>>,
) -> Result<()> {
    for (rule, mut answers) in deferred.iter().zip(answers) {
        fixpoint.run.database.stage(rule.answered, &mut answers, &mut Vec::new());
    }
    fixpoint.run.commit();
    fixpoint.settle()
}
