//! Telling stable, converging and revolving documents apart.

use std::fmt;

use crate::io::write::counted;

use smallvec::SmallVec;

use crate::sapl::graph::{Change, Map};

/// How a run of steps ended. `Display` says it as `rddc step` does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The first step changed nothing.
    Stable,
    /// The document changed, and then a step changed nothing.
    Converged {
        /// How many steps changed it.
        steps: usize,
    },
    /// The document came back to an earlier state, and so will go round for ever.
    Revolves {
        /// How many steps one round takes; at least 2.
        period: usize,
        /// How many steps came before the first round.
        after: usize,
    },
    /// Every step that was allowed gave a new document.
    Unfinished {
        /// How many steps were taken.
        steps: usize,
    },
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = |steps| counted(steps, "step");
        match *self {
            Outcome::Stable => f.write_str("stable"),
            Outcome::Converged { steps } => write!(f, "converged after {}", count(steps)),
            Outcome::Revolves { period, after: 0 } => write!(f, "revolves with period {period}"),
            Outcome::Revolves { period, after } => {
                write!(f, "revolves with period {period} after {}", count(after))
            }
            Outcome::Unfinished { steps } => write!(f, "stopped after {}", count(steps)),
        }
    }
}

/// The states that a run has passed through, as hashes and the changes between them.
pub(crate) struct History {
    /// The net changes of each step.
    pub(crate) steps: Vec<Vec<Change>>,
    /// For each hash, after how many steps the document had it.
    seen: Map<u64, SmallVec<[usize; 1]>>,
}

impl History {
    pub(crate) fn starting_at(hash: u64) -> Self {
        Self { steps: Vec::new(), seen: Map::from_iter([(hash, SmallVec::from([0]))]) }
    }

    /// Adds a step that led to a document with this hash, and gives the outcome if that settles it.
    pub(crate) fn record(&mut self, changes: Vec<Change>, hash: u64) -> Option<Outcome> {
        if changes.is_empty() {
            let steps = self.steps.len();
            return Some(if steps == 0 { Outcome::Stable } else { Outcome::Converged { steps } });
        }
        self.steps.push(changes);
        let (now, alike) = (self.steps.len(), self.seen.entry(hash).or_default());
        // Two states are the same exactly if the changes between them undo each other.
        let same = alike.iter().find(|&&then| Change::net(&self.steps[then..].concat()).is_empty());
        let outcome = same.map(|&after| Outcome::Revolves { period: now - after, after });
        alike.push(now);
        outcome
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sapl::graph::{Node, Statement};

    #[test]
    fn equal_hashes_alone_do_not_make_a_round() {
        let change = |object, is_added| {
            vec![Change { statement: Statement([Node::I, Node::IS, object]), is_added }]
        };
        let mut history = History::starting_at(7);
        assert_eq!(history.record(change(Node::TRUE, true), 7), None);
        assert_eq!(history.record(change(Node::RULE, true), 7), None);
        let outcome = history.record(change(Node::RULE, false), 7);
        assert_eq!(outcome, Some(Outcome::Revolves { period: 2, after: 1 }));
    }
}
