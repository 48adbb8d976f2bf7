//! Runs a plan, a batch of bindings at a time.

mod bindings;
mod block;
mod compute;
mod distinct;
mod filter;
mod generic_join;
mod held;
mod memo;
mod merge;
mod negation;
mod pipe;
mod questions;
mod range;
mod read;
mod rewrite;
mod select;
mod sorted;
mod sorted_index;
mod state;
mod totals;

pub(super) use self::bindings::Batch;
use self::pipe::Pipe;
pub(super) use self::state::{Machine, Scene, Share, Sink, StepState};
use super::plan::{Action, Plan, Step};
use crate::base::error::Result;
use crate::base::limits::with_stack;

impl Machine<'_> {
    pub(super) fn run(
        &mut self,
        plan: &Plan,
        states: &mut [StepState],
        input: &Batch,
        sink: Sink<'_>,
    ) -> Result<()> {
        let mut done = self.steps(&plan.steps, states, input, sink);
        for at in 0..states.len() {
            if done.is_ok() && (states[at].distinct.holds_rows() || states[at].merge.holds_rows()) {
                done = self.steps(&plan.steps[at..], &mut states[at..], &Batch::default(), sink);
            }
        }
        states.iter_mut().for_each(StepState::end_run);
        done
    }

    fn steps(
        &mut self,
        steps: &[Step],
        states: &mut [StepState],
        input: &Batch,
        sink: Sink<'_>,
    ) -> Result<()> {
        self.spend(input.len)?;
        let Some(((step, later), (state, later_states))) =
            steps.split_first().zip(states.split_first_mut())
        else {
            return sink(self, input);
        };
        state.entered += input.len;
        let share = self.share.filter(|share| std::ptr::eq(share.step, step));
        let mut pipe = Pipe { step, state, input, later, later_states, sink, share };
        let mut work = || {
            match &step.action {
                Action::Read(source, access) => self.read(*source, access, &mut pipe),
                Action::Predicates => self.predicates(&mut pipe),
                Action::GenericJoin(lookups) => self.generic_join(lookups, &mut pipe),
                Action::Distinct { is_optional } => self.distinct(*is_optional, &mut pipe),
                Action::Compare(op, inputs, ordered) => {
                    self.compare(*op, inputs, *ordered, &mut pipe)
                }
                &Action::Equality { pair, by_value, is_negated } => {
                    self.equality(pair, by_value, is_negated, &mut pipe);
                    Ok(())
                }
                Action::Representative(name) => {
                    self.representatives(*name, &mut pipe);
                    Ok(())
                }
                Action::Compute(op, inputs) => self.compute(*op, inputs, &mut pipe),
                Action::ToLiteral(text) => {
                    self.convert(*text, |text| Some(text.to_literal()), &mut pipe)
                }
                Action::FromLiteral(object) => self.convert(
                    *object,
                    |object| object.is_literal().then_some(object.to_text()),
                    &mut pipe,
                ),
                Action::Block(block) => self.block(block, &mut pipe),
            }?;
            pipe.flush(self)
        };
        if later.len() % 16 == 15 { with_stack(work) } else { work() }
    }
}
