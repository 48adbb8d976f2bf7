//! Negation, for which one solution settles a question.
//!
//! So long lists of rows are first only sampled. The questions that stay open are asked again with
//! larger samples, until nothing has been left out for them.

use super::bindings::Batch;
use super::held::Sample;
use super::state::{Machine, StepState};
use crate::base::error::Result;
use crate::base::term::Id;
use crate::engine::batch::database::enough;
use crate::engine::batch::plan::{Action, BlockPlan, Operand, Pick};
use crate::engine::batch::profile::Shortcut;

/// By how much a sample grows from one round to the next.
const GROWTH: usize = 16;

impl Machine<'_> {
    /// For each question, whether the block's body has a solution.
    pub(super) fn solvable(
        &mut self,
        plan: &BlockPlan,
        questions: &Batch,
        states: &mut [StepState],
    ) -> Result<Vec<bool>> {
        let (mut solved, mut size) = (vec![false; questions.len], self.tuning.first_sample);
        let (mut again, mut open) = (None, Vec::<usize>::new());
        loop {
            let asked = again.as_ref().unwrap_or(questions);
            sample(plan, states, size);
            let mut left = asked.len;
            let done = self.solve(plan, asked, states, &mut |_, numbers| {
                for number in numbers {
                    left -= usize::from(!std::mem::replace(&mut solved[number.index()], true));
                }
                if left == 0 { Err(enough()) } else { Ok(()) }
            });
            open.clear();
            let samples = states.iter_mut().filter_map(|it| it.sample.take());
            open.extend(samples.flat_map(|it| it.cut).map(Id::index).filter(|&it| !solved[it]));
            if left > 0 {
                done?;
            }
            if open.is_empty() {
                return Ok(solved);
            }
            self.database.shortcuts.used(Shortcut::Sampled);
            open.sort_unstable();
            open.dedup();
            let column =
                |at| open.iter().map(|&row| questions.get(Operand::Column(at), row)).collect();
            let columns = (0..questions.columns.len()).map(column).collect();
            (again, size) = (Some(Batch { len: open.len(), columns }), size.saturating_mul(GROWTH));
        }
    }
}

/// Lets each read pass on about `size` rows for each of its inputs.
fn sample(plan: &BlockPlan, states: &mut [StepState], size: usize) {
    let mut question = plan.fixed.len();
    for (step, state) in plan.inner.steps.iter().zip(states) {
        if matches!(step.action, Action::Read(..)) && !step.first_only {
            state.sample = Some(Sample { size, question, cut: Vec::new() });
        }
        // A step that drops repeats has none of these, and keeps its columns.
        let is_question = |pick: &Pick| matches!(*pick, Pick::Input(from) if from == question);
        question = step.picks.iter().position(is_question).unwrap_or(question);
    }
}
