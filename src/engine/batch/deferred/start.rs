//! Deriving a stratum again, from other answers.

use super::rule::Deferred;
use crate::base::error::Result;
use crate::base::term::Id;
use crate::engine::batch::closure::Closures;
use crate::engine::batch::fixpoint::Fixpoint;
use crate::engine::batch::select::Selection;

/// A stratum before any of its questions was answered.
pub(super) struct Start {
    pub(super) sizes: Vec<usize>,
    logged: usize,
    closures: Closures,
    selections: Vec<(usize, Selection)>,
}

impl Start {
    pub(super) fn of(fixpoint: &Fixpoint<'_, '_>) -> Self {
        Self {
            sizes: fixpoint.run.database.sizes(),
            logged: fixpoint.run.profile.log.len(),
            closures: fixpoint.closures.clone(),
            selections: fixpoint.selections.clone(),
        }
    }

    /// Forgets the answers and all that followed from them, but not the questions.
    pub(super) fn restore(&self, fixpoint: &mut Fixpoint<'_, '_>, deferred: &[Deferred<'_>]) {
        let is_asked = |relation| deferred.iter().any(|rule| rule.asked == relation);
        fixpoint.run.database.go_back(&self.sizes, is_asked);
        fixpoint.closures.clone_from(&self.closures);
        fixpoint.selections.clone_from(&self.selections);
        fixpoint.run.profile.log.truncate(self.logged);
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
