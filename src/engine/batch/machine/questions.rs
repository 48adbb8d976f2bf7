//! Sharing the questions of a block that builds a value among threads.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::bindings::Batch;
use super::state::{Machine, StepState};
use crate::base::error::Result;
use crate::base::term::Id;
use crate::engine::batch::plan::{BlockPlan, Operand};
use crate::engine::batch::pool::on_threads;
use crate::engine::batch::profile::Shortcut;

/// Groups differ in size, so each thread takes a few portions of them, as it comes to them.
const PORTIONS: usize = 8;

/// A row that goes into a result costs several times as much as one that is only joined.
const ROWS_PER_MEMBER: f64 = 8.0;

impl Machine<'_> {
    /// Whether these questions are work enough for several threads.
    pub(super) fn are_many(&self, plan: &BlockPlan, questions: &Batch) -> bool {
        let members = questions.len as f64 * plan.inner.steps.last().map_or(0.0, |it| it.expected);
        self.threads.min(questions.len) > 1
            && ROWS_PER_MEMBER * members >= self.tuning.parallel_from as f64
    }

    /// The answers to all the questions, found on several threads.
    pub(super) fn shared_answers(
        &mut self,
        plan: &BlockPlan,
        questions: &Batch,
        state: &mut StepState,
    ) -> Result<Vec<Id>> {
        let (scene, threads, next) = (self.scene(), self.threads, AtomicUsize::new(0));
        scene.database.shortcuts.used(Shortcut::SharedGroups);
        let fixed: Vec<_> = (0..plan.fixed.len()).map(Operand::Column).collect();
        let rows = Vec::from_iter(0..questions.len);
        let portions: Vec<_> = rows.chunks(rows.len().div_ceil(PORTIONS * threads)).collect();
        let shared = (scene.database, &mut *self.terms, &mut *self.mismatches);
        let done = on_threads(shared, threads, |_, terms, worker, porter| {
            let (mut machine, mut own) = (scene.machine(terms, worker), StepState::default());
            own.inner = StepState::lent(&plan.inner, &state.inner);
            let mut found = Vec::new();
            while let number = next.fetch_add(1, Ordering::Relaxed)
                && let Some(rows) = portions.get(number)
            {
                let mut answers = machine.answer(plan, &questions.numbered(&fixed, rows), &mut own);
                match &mut answers {
                    Ok(answers) => porter.carry(answers, machine.terms),
                    Err(_) => next.store(portions.len(), Ordering::Relaxed),
                }
                found.push((number, answers));
            }
            (found, own.inner)
        });
        let mut found = Vec::new();
        for (own, counted) in done {
            StepState::add_counts(&counted, &mut state.inner);
            found.extend(own);
        }
        found.sort_unstable_by_key(|it| it.0);
        Ok(found.into_iter().map(|it| it.1).collect::<Result<Vec<_>>>()?.concat())
    }
}
