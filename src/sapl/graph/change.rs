//! Statements added or removed.

use super::{Map, Node, Statement};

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

/// A container of up to this many statements is compared by reading it through.
const FEW: usize = 12;

/// How a container was first made from an earlier one.
pub(super) struct Lineage {
    pub(super) base: Node,
    /// The statements that came or went.
    pub(super) changed: Box<[Statement]>,
}

impl Lineage {
    /// None for a base of `size` statements that is not worth it.
    pub(super) fn of(base: Node, size: usize, log: &[Change]) -> Option<Self> {
        (size > FEW).then(|| Self { base, changed: log.iter().map(|it| it.statement).collect() })
    }
}
