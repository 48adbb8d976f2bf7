//! Counts and folds: one pass over the solutions, with an accumulator for each group.

use super::bindings::Batch;
use super::state::{Machine, StepState};
use crate::base::constraint::Accumulator;
use crate::base::error::{Error, Result};
use crate::base::limits::Limit;
use crate::base::parallel;
use crate::base::term::{Id, Terms};
use crate::engine::batch::plan::{Access, Action, Adds, BlockPlan, Operand, Source};
use crate::engine::batch::worker::Worker;
use crate::engine::rules::Totals;
use crate::engine::table::Table;

/// For each of some questions, its count and an accumulator for each fold.
struct Tally {
    counts: Vec<i128>,
    so_far: Vec<Accumulator>,
}

impl Machine<'_> {
    /// For each question, where its results stand in the totals of `state`.
    pub(super) fn totals(
        &mut self,
        totals: &Totals,
        plan: &BlockPlan,
        questions: &Batch,
        state: &mut StepState,
    ) -> Result<Vec<Id>> {
        let is_shared =
            self.are_many(plan, questions) && plan.inner.adds(self.linked) == Adds::Nothing;
        let tallies = match is_shared {
            true => self.shared_tallies(totals, plan, questions, state)?,
            false => vec![self.tally(totals, plan, questions, &mut state.inner)?],
        };
        let mut answers = Vec::with_capacity(questions.len);
        for Tally { counts, so_far } in tallies {
            let mut so_far = so_far.into_iter();
            for count in counts {
                let results = self
                    .operations()
                    .totals(totals, count, &mut so_far)
                    .map_err(|error| error.at(&plan.block.span, ""))?;
                let holds = results.len() == totals.totals.len();
                answers.push(if holds { Id(state.totals.len() as u32) } else { Id::NONE });
                state.totals.extend(results);
            }
        }
        Ok(answers)
    }

    /// One tally for each thread's part of the questions, in their order.
    fn shared_tallies(
        &mut self,
        totals: &Totals,
        plan: &BlockPlan,
        questions: &Batch,
        state: &mut StepState,
    ) -> Result<Vec<Tally>> {
        let (scene, database, threads) = (self.scene(), self.database, self.threads);
        if state.workers.is_empty() {
            state.workers.resize_with(threads, || (Worker::default(), StepState::all(&plan.inner)));
            // Else all threads would wait for the first index, and then for the next.
            parallel::each(threads, &plan.inner.steps, |step| {
                if let Action::Read(Source::Relation(relation), Access::Index(columns, _)) =
                    &step.action
                {
                    database.relations[*relation].layers().for_each(|it| _ = it.index(columns));
                }
            });
        }
        let fixed: Vec<_> = (0..plan.fixed.len()).map(Operand::Column).collect();
        let rows = Vec::from_iter(0..questions.len);
        let parts = rows
            .chunks(questions.len.div_ceil(threads))
            .map(|rows| questions.numbered(&fixed, rows));
        let tallies = self.terms.lend(|terms| {
            parallel::each(threads, parts.zip(&mut state.workers), |(part, (worker, states))| {
                scene
                    .machine(&mut Terms::over(terms.clone()), worker)
                    .tally(totals, plan, &part, states)
            })
        });
        state.workers.iter_mut().for_each(|it| self.mismatches.extend(it.0.mismatches.drain()));
        tallies.into_iter().collect()
    }

    fn tally(
        &mut self,
        totals: &Totals,
        plan: &BlockPlan,
        questions: &Batch,
        states: &mut [StepState],
    ) -> Result<Tally> {
        let folds: Vec<_> = totals.totals.iter().filter_map(|total| total.folded).collect();
        let mut so_far: Vec<_> =
            (0..questions.len).flat_map(|_| &folds).map(|it| Accumulator::new(it.fold)).collect();
        let (width, limits) = (totals.reads.len() + 1, &self.budget.limits);
        let (mut counts, mut seen) = (vec![0; questions.len], Table::new(width));
        let located = |error: Error| error.at(&plan.block.span, "");
        self.solve(plan, questions, states, &mut |machine, rows| {
            let mut rows = rows;
            if totals.distinct {
                let before = seen.rows().len();
                seen.insert(rows);
                limits.check(Limit::Memory, seen.bytes())?;
                rows = &seen.rows()[before..];
            }
            for alike in folds.chunk_by(|a, b| a.column == b.column) {
                machine
                    .evaluator
                    .readings
                    .expect(rows.chunks_exact(width).map(|row| row[1 + alike[0].column]));
            }
            let mut operations = machine.operations();
            for row in rows.chunks_exact(width) {
                counts[row[0].index()] += 1;
                for (folded, so_far) in
                    folds.iter().zip(&mut so_far[row[0].index() * folds.len()..])
                {
                    operations
                        .fold(so_far, row[1 + folded.column], folded.call)
                        .map_err(located)?;
                }
            }
            Ok(())
        })?;
        Ok(Tally { counts, so_far })
    }
}
