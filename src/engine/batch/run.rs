//! The state of one run, which its steps pass on to one another.

use std::sync::Arc;

use super::database::Database;
use super::job::Worker;
use super::linked::Linked;
use super::machine::{Batch, Machine, Sink, StepState};
use super::plan::{Plan, Planner};
use super::profile::Profile;
use super::schedule::Schedule;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::term::Terms;
use crate::engine::backend::Settings;
use crate::engine::rules::RelationId;

/// Choices that only this back end has.
#[derive(Clone, Copy)]
pub(crate) struct Tuning {
    /// From how many expected rows on, work is shared among the threads.
    pub(crate) parallel_from: usize,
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
            trial_rows: 100_000,
            profiled: false,
            logged: false,
        }
    }
}

pub(super) struct Run<'a> {
    pub(super) schedule: &'a Schedule,
    pub(super) settings: Settings<'a>,
    pub(super) tuning: Tuning,
    pub(super) linked: Linked<'a>,
    pub(super) database: Database,
    /// Shared only while several threads read it.
    pub(super) terms: Arc<Terms>,
    pub(super) worker: Worker,
    /// The relations that have grown since the scheduler last looked, with how many derived rows they had.
    pub(super) grown: Vec<(RelationId, usize)>,
    pub(super) profile: Profile,
    /// Whether a rule that is no library's has given a new element or triple.
    pub(super) has_derived: bool,
}

impl Run<'_> {
    pub(super) fn planner(&self) -> Planner<'_> {
        Planner {
            database: &self.database,
            linked: &self.linked,
            budget: self.settings.budget,
            sees_staged: !self.tuning.logged,
        }
    }

    /// Runs a plan on this thread.
    pub(super) fn execute(
        &mut self,
        plan: &Plan,
        states: &mut [StepState],
        input: &Batch,
        sink: Sink<'_>,
    ) -> Result<()> {
        let Self {
            database, linked, terms, worker: Worker { evaluator, work, .. }, settings, ..
        } = self;
        let (terms, budget) = (Arc::make_mut(terms), settings.budget);
        Machine {
            database,
            linked,
            budget,
            terms,
            evaluator,
            new_rows: &[],
            share: None,
            threads: 1,
            parallel_from: usize::MAX,
            work,
            patience: None,
        }
        .run(plan, states, input, sink)
    }

    /// Adds the staged rows to their relations.
    pub(super) fn commit(&mut self) {
        self.database.commit(Arc::make_mut(&mut self.terms), &mut self.grown);
    }
}
