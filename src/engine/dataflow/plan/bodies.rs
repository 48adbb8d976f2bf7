//! A body as a chain of stages, and its blocks as questions to a reducer.
//!
//! The bindings that reach a block give its questions. Its body is joined with those, its reducer makes
//! an answer for each in the next round, and the bindings are joined with the answers.

use hashbrown::HashMap;

use super::blocks::Asked;
use super::joins::Join;
use super::order::{Body, Item, Move, Order};
use super::pattern::{Operand, Pattern};
use super::planner::{Open, Planner};
use super::sizes::Estimate;
use super::stage::{Sink, Step};
use crate::base::clause::{Var, VarSet};
use crate::base::error::{Error, Result};
use crate::base::limits::with_stack;
use crate::engine::dataflow::tags;
use crate::engine::rules::{Block, Goal};

impl Planner<'_> {
    /// Adds the stages that give `sink` each solution, and gives the last.
    pub(super) fn body(&mut self, body: &Body<'_>, order: &Order, sink: Sink) -> Result<Open> {
        let first = order.moves.first().map(|it| &body.items[it.item]);
        let (Some(Item::Atom(first, _)), true) = (first, order.is_whole()) else {
            return Err(Error::description("a rule has a variable that nothing binds"));
        };
        let turns = order.moves.iter().enumerate();
        let uses =
            turns.flat_map(|(turn, it)| body.vars[it.item].iter().map(move |&var| (var, turn)));
        let at_end = sink.key.vars().chain(sink.value.vars()).map(|var| (var, usize::MAX));
        let last_uses: HashMap<Var, usize> = uses.chain(at_end).collect();
        let mut open = self.read(first);
        for (number, turn) in order.moves.iter().enumerate().skip(1) {
            let known = open.bound.iter().chain(&body.vars[turn.item]).copied();
            let needed: &VarSet = &known.filter(|var| last_uses[var] > number).collect();
            match &body.items[turn.item] {
                Item::Atom(pattern, _) => {
                    open = self.join(open, Join { pattern, turn, needed });
                }
                Item::Goal(Goal::Block(block), rows) => {
                    let is_always_asked = number == 1 && first.tag == tags::UNIT;
                    let reducer = self.plan.reducers.len();
                    let pattern = &self.block(block, &open, turn, *rows, is_always_asked)?;
                    self.plan.reducers[reducer].is_checked = block.kind.is_aggregate()
                        && body.recurrence(turn.item).is_some_and(|it| it.is_cyclic);
                    open = self.join(open, Join { pattern, turn, needed });
                }
                Item::Goal(goal, _) => {
                    let step = self.step(goal, &mut open);
                    self.stage(&open).steps.extend(step);
                }
            }
        }
        self.stage(&open).sinks.push(sink);
        Ok(open)
    }

    fn step(&self, goal: &Goal, open: &mut Open) -> Option<Step> {
        Some(match *goal {
            Goal::Compute { op, ref inputs, ref outputs } => Step::Compute {
                op,
                inputs: inputs.iter().map(|&arg| Operand::of(arg, self.linked)).collect(),
                outputs: outputs.iter().map(|&var| open.slot(Operand::Var(var))).collect(),
            },
            Goal::Literal { text, object } if open.bound.contains(&object) => {
                Step::FromLiteral(object, open.slot(Operand::Var(text)))
            }
            Goal::Literal { text, object } => {
                Step::ToLiteral(text, open.slot(Operand::Var(object)))
            }
            Goal::Atom(_) | Goal::Block(_) => return None,
        })
    }

    /// Lets the bindings of `open` ask a block, which gives `rows` for each. Gives the pattern of its answers.
    fn block(
        &mut self,
        block: &Block,
        open: &Open,
        turn: &Move,
        rows: f64,
        is_always_asked: bool,
    ) -> Result<Pattern> {
        let questions = Pattern::new(self.new_tag(), block.fixed.iter().copied());
        let Asked { answers, question, solution } = self.reducer(block);
        for (pattern, rows) in [(&questions, turn.keys), (&answers, turn.keys * rows)] {
            let distinct = vec![rows; pattern.operands.len()];
            self.sizes.derive(pattern, &Estimate { rows, distinct }, 0.0);
        }
        self.stage(open).sinks.push(Sink::fact(questions.clone()));
        question.into_iter().for_each(|question| self.forward(&questions, question));
        let given = (!is_always_asked).then_some(questions);
        let body = Body::new(given, &block.body, &self.sizes, self.linked);
        with_stack(|| self.body(&body, &body.order(), solution))?;
        Ok(answers)
    }
}
