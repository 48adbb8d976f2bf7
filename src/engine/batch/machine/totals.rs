//! Counts and folds: one pass over the solutions, with an accumulator for each group.

use smallvec::SmallVec;

use super::bindings::Batch;
use super::state::{Machine, StepState};
use crate::base::constraint::Accumulator;
use crate::base::error::{Error, Result};
use crate::base::limits::Limit;
use crate::base::term::{Id, vocab};
use crate::base::value::Number;
use crate::engine::batch::plan::BlockPlan;
use crate::engine::rules::Totals;
use crate::engine::table::Table;

impl Machine<'_> {
    /// For each question, where its results stand in the totals of `state`.
    pub(super) fn totals(
        &mut self,
        totals: &Totals,
        plan: &BlockPlan,
        questions: &Batch,
        state: &mut StepState,
    ) -> Result<Vec<Id>> {
        let folds: Vec<_> = totals.totals.iter().filter_map(|total| total.folded).collect();
        let mut so_far: Vec<_> =
            (0..questions.len).flat_map(|_| &folds).map(|it| Accumulator::new(it.fold)).collect();
        let (width, limits) = (totals.reads.len() + 1, &self.budget.limits);
        let (mut counts, mut seen) = (vec![0; questions.len], Table::new(width));
        let located = |error: Error| error.at(&plan.block.span, "");
        self.solve(plan, questions, &mut state.inner, &mut |machine, rows| {
            let mut rows = rows;
            if totals.distinct {
                let before = seen.rows().len();
                seen.insert(rows);
                limits.check(Limit::Memory, seen.bytes())?;
                rows = &seen.rows()[before..];
            }
            for row in rows.chunks_exact(width) {
                counts[row[0].index()] += 1;
                for (folded, so_far) in
                    folds.iter().zip(&mut so_far[row[0].index() * folds.len()..])
                {
                    if row[1 + folded.column] != vocab::ABSENT {
                        so_far
                            .add(row[1 + folded.column], machine.evaluator, machine.terms, limits)
                            .map_err(located)?;
                        machine.note_mismatch(folded.call);
                    }
                }
            }
            Ok(())
        })?;
        let (mut so_far, mut answers) = (so_far.into_iter(), Vec::with_capacity(questions.len));
        for count in counts {
            let mut results = SmallVec::<[Id; 4]>::new();
            for total in &totals.totals {
                results.extend(
                    match total.folded.and_then(|folded| Some((folded, so_far.next()?))) {
                        Some((folded, so_far)) => {
                            let result = so_far
                                .finish(total.typed, self.evaluator, self.terms, limits)
                                .map_err(located)?;
                            self.note_mismatch(folded.call);
                            result
                        }
                        None => Some(Number::whole(count).typed_if(total.typed).intern(self.terms)),
                    },
                );
            }
            let holds = results.len() == totals.totals.len();
            answers.push(if holds { Id(state.totals.len() as u32) } else { Id::NONE });
            state.totals.extend(results);
        }
        Ok(answers)
    }
}
