//! How a rule is run.

use hashbrown::HashMap;

use crate::base::clause::Best;
use crate::engine::rules::{Recurrence, RelationId, Rule};

/// How a rule is run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    /// As a join, whenever something that it reads has grown.
    Join,
    /// A block inside a recursion: the body is a relation of questions, then the block.
    /// It runs when all else has settled, lowest rank first, and its answers are checked at the end.
    Deferred(Recurrence),
    /// The rule copies the best of some candidates to its head. It runs when all joins have settled.
    Select(Best),
    /// The rule only says that its head's table is transitive.
    Transitive(Transitive),
    /// The body has pairs of equal names, and the head each name with its representative.
    Merge,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Transitive {
    /// Holds the predicates to close; for a constant table, any row once it is to be closed.
    pub(crate) switch: Option<RelationId>,
    /// Kept filled with few pairs that have the same closure as the table.
    pub(crate) steps: Option<RelationId>,
    /// Whether a literal may end a path.
    pub(crate) to_literals: bool,
}

/// The mode of each rule, by its position.
#[derive(Default)]
pub(crate) struct Modes {
    modes: HashMap<usize, Mode>,
    /// The rules of transitivity as they were written, for derivations.
    pub(super) written: HashMap<usize, Rule>,
    /// For each relation of steps, its table.
    pub(super) tables: HashMap<RelationId, RelationId>,
}

#[cfg(feature = "compiler")]
impl Modes {
    pub(crate) fn written(&self, rule: usize) -> Option<&Rule> {
        self.written.get(&rule)
    }

    pub(crate) fn table_of_steps(&self, steps: RelationId) -> Option<RelationId> {
        self.tables.get(&steps).copied()
    }

    /// In no order. Each has a head of its own.
    pub(crate) fn deferred(&self) -> impl Iterator<Item = usize> {
        self.modes.iter().filter(|it| matches!(it.1, Mode::Deferred(_))).map(|it| *it.0)
    }
}

impl Modes {
    pub(crate) fn of(&self, rule: usize) -> Mode {
        self.modes.get(&rule).copied().unwrap_or(Mode::Join)
    }

    pub(super) fn set(&mut self, rule: usize, mode: Mode) {
        self.modes.insert(rule, mode);
    }

    /// The relation of steps that a rule fills beside its head.
    pub(super) fn steps_of(&self, rule: usize) -> Option<RelationId> {
        match self.of(rule) {
            Mode::Transitive(transitive) => transitive.steps,
            _ => None,
        }
    }
}
