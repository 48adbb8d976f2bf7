//! Choices that only this back end has.

use crate::base::parallel;

#[derive(Clone, Copy)]
pub(crate) struct Tuning {
    /// From how many expected rows on, work is shared among the threads.
    pub(crate) parallel_from: usize,
    /// From how many rows on, it pays to think about how a rule is run.
    pub(crate) large_from: usize,
    /// How many times the cost of a remedy is borne before it is applied: another plan, a stored join or a sorted index.
    pub(crate) tolerance: f64,
    /// Among more rows than this for each input, it pays to search for those within bounds.
    pub(crate) searched_from: f64,
    /// How many rows of a long list a negation tries first.
    pub(crate) first_sample: usize,
    /// After how many rows a partial stratum stops, to see whether those are enough.
    pub(crate) trial_rows: usize,
    /// Whether to time the rules and keep their plans.
    pub(crate) profiled: bool,
    /// Whether to note which rule gave each row, for derivations.
    pub(crate) logged: bool,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            parallel_from: parallel::WORTH_FROM,
            large_from: 1 << 16,
            tolerance: 8.0,
            searched_from: 16.0,
            first_sample: 4,
            trial_rows: 100_000,
            profiled: false,
            logged: false,
        }
    }
}
