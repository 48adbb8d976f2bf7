//! What a run did.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use crate::engine::rules::RelationId;

/// A way to do less than plain semi-naive joins would, or to do it sooner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shortcut {
    /// A recursion finished one persistent value at a time.
    Persistent,
    /// A recursion finished one partition at a time.
    Partitioned,
    /// A part of a rule's body stored, and kept up to date.
    StoredJoin,
    /// A run stopped and planned again, since an estimate was wrong.
    Replanned,
    /// A rule run over all rows, since that is cheaper than starting from the new ones.
    Whole,
    /// New rows joined in spite of their estimate, since a sample of them cost little.
    Probed,
    /// Rows within bounds found in a sorted index.
    Range,
    /// Texts that several threads made, pooled.
    Pooled,
    /// The same for elements.
    PooledElements,
    /// The sets or lists of a block built on several threads.
    SharedGroups,
    /// A join on only one name of each group of equal ones.
    Representative,
    /// Facts about equal names kept under one of them.
    Merging,
    /// A rule that makes names equal stopped, to merge those that it has found.
    EarlyMerging,
    /// The rows of representatives copied to the other names.
    Expansion,
    /// New rows handed to just the rules that have their constants.
    Routed,
    /// A transitive table closed all at once.
    Closure,
    /// The same, for a table that has been closed before.
    Reclosure,
    /// Implied pairs dropped before closing a table.
    Reduction,
    /// A closed table extended by a few pairs.
    Extension,
    /// A variable bound from the smallest of several lookups.
    GenericJoin,
    /// Repeats dropped between joins.
    Distinct,
    /// Repeats dropped inside a join, by sorting its inputs.
    Merged,
    /// A negation asked again, since a sample of rows had no solution.
    Sampled,
    /// Work shared among threads.
    Parallel,
    /// A block answered inside a recursion.
    Deferred,
    /// Such an answer revised.
    Revision,
    /// Such answers given level by level.
    Levels,
    /// A stratum derived again, since a better value replaced one that had been used.
    Improvement,
    /// A stratum left unfinished, since its first rows answer the queries.
    Trial,
}

#[derive(Default)]
pub(crate) struct Profile {
    /// One for each rule, if the run was profiled.
    pub(crate) rules: Vec<RuleProfile>,
    /// Those that were used.
    pub(crate) shortcuts: Vec<Shortcut>,
    /// If the run was logged: in order, each time that a relation grew.
    pub(super) log: Vec<Growth>,
}

/// Each goal of a plan in turn, with the rows that came out of it.
pub(super) type Order = Vec<(usize, usize)>;

#[derive(Clone, Default)]
pub(crate) struct RuleProfile {
    pub(crate) runs: usize,
    pub(crate) new_rows: usize,
    pub(crate) time: Duration,
    /// Those that were used.
    pub(crate) orders: Vec<Order>,
    pub(crate) shortcut: Option<Shortcut>,
}

/// A rule added derived rows to a relation, from a position on.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "compiler"), expect(dead_code))]
pub(super) struct Growth {
    pub(super) rule: usize,
    pub(super) relation: RelationId,
    pub(super) from: usize,
    /// Whether a shortcut did all rounds of all rules of the rule's stratum.
    pub(super) is_whole_recursion: bool,
}

/// Those that a run has used so far. Any thread may add one.
#[derive(Default)]
pub(super) struct Shortcuts(Mutex<Vec<Shortcut>>);

impl Shortcuts {
    pub(super) fn used(&self, shortcut: Shortcut) {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if !all.contains(&shortcut) {
            all.push(shortcut);
        }
    }

    pub(super) fn into_vec(self) -> Vec<Shortcut> {
        self.0.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

impl RuleProfile {
    pub(super) fn add_order(&mut self, order: Order) {
        let same = |known: &&mut Order| known.iter().map(|it| it.0).eq(order.iter().map(|it| it.0));
        match self.orders.iter_mut().find(same) {
            Some(known) => known.iter_mut().zip(order).for_each(|(known, more)| known.1 += more.1),
            None => self.orders.push(order),
        }
    }
}
