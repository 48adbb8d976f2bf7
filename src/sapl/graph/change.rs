//! One statement added or removed.

use super::{Map, Statement};

/// A statement that came or went.
#[derive(Clone, Copy)]
pub(crate) struct Change {
    pub(crate) statement: Statement,
    pub(crate) is_added: bool,
}

impl Change {
    /// What is left of a series of changes when those that undo each other are taken out.
    pub(crate) fn net(log: &[Change]) -> Vec<Change> {
        let mut left = Map::default();
        for change in log {
            if left.remove(&change.statement).is_none() {
                left.insert(change.statement, *change);
            }
        }
        left.into_values().collect()
    }
}
