//! The reducer of a block, and the records that it takes.

use super::pattern::{Operand, Pattern};
use super::planner::Planner;
use super::stage::{Reducer, Reduces, Sink};
use crate::base::clause::Modifier;
use crate::engine::dataflow::tags::{self, Tag};
use crate::engine::dataflow::updates::Place;
use crate::engine::rules::{Block, BlockKind, Goal};

pub(super) struct Asked {
    /// The fixed variables, and then the results.
    pub(super) answers: Pattern,
    /// None if a question without solutions has no answer.
    pub(super) question: Option<Sink>,
    pub(super) solution: Sink,
}

impl Planner<'_> {
    pub(super) fn reducer(&mut self, block: &Block) -> Asked {
        let (number, fixed) = (self.plan.reducers.len() as Tag, block.fixed.iter().copied());
        let answers = Pattern::new(self.new_tag(), fixed.clone().chain(block.kind.results()));
        let reads = block.kind.reads().into_iter().map(|arg| Operand::of(arg, self.linked));
        let mut value = Pattern { tag: tags::SOLUTION, operands: reads.collect() };
        let mut key = Pattern::new(number, fixed);
        // Each of SPARQL's groups is reduced by itself, so that a change touches only its own.
        let keys = match &block.kind {
            BlockKind::Select(it) if matches!(it.selection.modifier, Modifier::Group(_)) => {
                it.selection.columns
            }
            _ => 0,
        };
        key.operands.extend(value.operands.drain(..keys));
        let widths = [key.operands.len(), value.operands.len()];
        let reducer = Reducer::new(Reduces::Block(block.clone()), widths, answers.tag);
        self.plan.reducers.push(Reducer { delay: blocks_in(&block.body), ..reducer });
        let sink = |value| Sink::new(Place::Groups, key.clone(), value);
        let question = (keys == 0).then(|| sink(Pattern::new(tags::QUESTION, [])));
        Asked { answers, question, solution: sink(value) }
    }
}

/// Each may take a round.
fn blocks_in(body: &[Goal]) -> u32 {
    body.iter().filter_map(Goal::as_block).map(|block| 1 + blocks_in(&block.body)).sum()
}
