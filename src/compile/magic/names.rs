//! Names for the relations that the pass adds.

use std::sync::Arc;

use crate::base::clause::{Atom, Clause, Helper, Purpose};

/// Numbers the private relations. Queries may run together, so no number is used for two.
#[derive(Clone, Default)]
pub(crate) struct Names(u64);

impl Names {
    /// Starts beyond the numbers in `clauses`, which may be the outcome of this pass themselves.
    pub(crate) fn beyond(clauses: &[Arc<Clause>]) -> Self {
        let atoms = clauses.iter().flat_map(|it| it.all_atoms());
        let numbers = atoms.filter_map(|atom| match atom {
            Atom::Helper(helper) => Helper::number_in(&helper.name),
            _ => None,
        });
        Self(numbers.max().map_or(0, u64::from))
    }

    pub(super) fn next(&mut self, purpose: Purpose) -> String {
        self.0 += 1;
        purpose.numbered(self.0)
    }
}
