//! The state of one run, which its steps pass on to one another.

use super::classes::Classes;
use super::database::Database;
use super::machine::{Batch, Scene, Sink, StepState};
use super::plan::{Plan, Planner};
use super::profile::Profile;
use super::schedule::Schedule;
use super::tuning::Tuning;
use super::worker::Worker;
use crate::base::error::Result;
use crate::base::term::{Id, Terms};
use crate::engine::backend::Settings;
use crate::engine::linked::Linked;
use crate::engine::rules::RelationId;

/// Room for rows on their way to a relation.
#[derive(Default)]
pub(super) struct Buffers {
    pub(super) rows: Vec<Id>,
    pub(super) found: Vec<bool>,
    pub(super) triples: Vec<Id>,
}

pub(super) struct Run<'a> {
    pub(super) schedule: &'a Schedule,
    pub(super) settings: Settings<'a>,
    pub(super) tuning: Tuning,
    pub(super) linked: Linked,
    pub(super) database: Database,
    pub(super) terms: Terms,
    pub(super) classes: Classes,
    pub(super) worker: Worker,
    pub(super) buffers: Buffers,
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
            searched_from: self.tuning.searched_from,
            is_careful: false,
            feedback: None,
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
        self.execute_over(&[], plan, states, input, sink)
    }

    /// The same, for a plan with a goal that reads only the `new` rows.
    pub(super) fn execute_over(
        &mut self,
        new: &[Id],
        plan: &Plan,
        states: &mut [StepState],
        input: &Batch,
        sink: Sink<'_>,
    ) -> Result<()> {
        let (scene, terms, worker) = self.parts();
        let mut machine = scene.machine(terms, worker);
        machine.new_rows = new;
        machine.run(plan, states, input, sink)
    }

    /// What threads share, the store, and the worker that goes with it.
    pub(super) fn parts(&mut self) -> (Scene<'_>, &mut Terms, &mut Worker) {
        let Self { database, linked, terms, worker, settings, tuning, .. } = self;
        (Scene { database, linked, budget: settings.budget, tuning }, terms, worker)
    }

    /// Adds the staged rows to their relations.
    pub(super) fn commit(&mut self) {
        self.database.commit(&mut self.terms, &mut self.grown);
    }

    /// The same, for rows that no other rule is to hear of.
    pub(super) fn commit_quietly(&mut self) {
        self.database.commit(&mut self.terms, &mut Vec::new());
    }
}
