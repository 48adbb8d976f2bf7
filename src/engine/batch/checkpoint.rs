//! A moment of a run that it can go back to.

use super::closure::Closures;
use super::run::Run;
use crate::engine::rules::RelationId;

/// Rows only grow, so their numbers say what there was.
pub(super) struct Checkpoint {
    /// How many derived rows each relation had.
    pub(super) sizes: Vec<usize>,
    logged: usize,
    closures: Closures,
}

impl Checkpoint {
    pub(super) fn of(run: &Run<'_>, closures: &Closures) -> Self {
        Self {
            sizes: run.database.sizes(),
            logged: run.profile.log.len(),
            closures: closures.clone(),
        }
    }

    /// Forgets all that has been derived since, but for the rows of some relations.
    pub(super) fn restore(
        &self,
        run: &mut Run<'_>,
        closures: &mut Closures,
        is_spared: impl Fn(RelationId) -> bool,
    ) {
        run.database.go_back(&self.sizes, is_spared);
        run.profile.log.truncate(self.logged);
        closures.clone_from(&self.closures);
    }
}
