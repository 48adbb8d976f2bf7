//! What runs have shown of a rule's estimates.

use hashbrown::HashMap;

use crate::base::clause::Var;
use crate::engine::rules::Goal;

/// A goal, by its address, with a bit for each of its columns that is known when it is reached.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Situation(usize, u64);

impl Situation {
    pub(super) fn of(goal: &Goal, is_bound: impl Fn(Var) -> bool) -> Self {
        let args = goal.as_atom().map_or(&[][..], |atom| &atom.args);
        let is_known = args.iter().map(|arg| arg.as_var().is_none_or(&is_bound));
        Self(
            std::ptr::from_ref(goal).addr(),
            is_known.fold(0, |bits, it| bits << 1 | u64::from(it)),
        )
    }
}

/// Factors, and not sizes, so that they still hold when relations have grown.
#[derive(Default)]
pub(crate) struct Feedback(HashMap<Situation, f64>);

impl Feedback {
    pub(super) fn factor(&self, situation: Situation) -> f64 {
        self.0.get(&situation).copied().unwrap_or(1.0)
    }

    /// Notes that a step gave this many times the rows that it was expected to, with its factor so far.
    pub(crate) fn correct(&mut self, situation: Situation, by: f64) {
        *self.0.entry(situation).or_insert(1.0) *= by;
    }
}
