//! `Not` and `SetOf`: the inner plan runs once for a whole batch of outer bindings.

use smallvec::SmallVec;

use super::bindings::Batch;
use super::pipe::Pipe;
use super::state::{Machine, StepState};
use crate::base::error::Result;
use crate::base::limits::{Limit, with_stack};
use crate::base::term::{Id, IdMap, Order};
use crate::engine::batch::plan::{Access, Action, BlockPlan};
use crate::engine::table::Table;

impl Machine<'_> {
    pub(super) fn block(&mut self, block: &BlockPlan, pipe: &mut Pipe<'_, '_>) -> Result<()> {
        let input = pipe.input;
        let key = |row| {
            block
                .fixed
                .iter()
                .map(|&operand| input.get(operand, row))
                .collect::<SmallVec<[Id; 4]>>()
        };
        let is_one_lookup = !block.collects
            && matches!(&block.inner.steps[..], [only] if matches!(only.action, Action::Read(_, Access::Member(_) | Access::Index(..))));
        // Remembering an answer costs as much as one lookup.
        let mut asked: Vec<_> = (0..input.len).collect();
        if !is_one_lookup {
            asked.retain(|&row| pipe.state.answers.try_insert(key(row), Id::NONE).is_ok());
        }
        let column = |operand| asked.iter().map(|&row| input.get(operand, row)).collect();
        let numbers = (0..asked.len() as u32).map(Id).collect();
        let questions = Batch {
            len: asked.len(),
            columns: block.fixed.iter().copied().map(column).chain([numbers]).collect(),
        };
        let mut answers = self.answer(block, &questions, &mut pipe.state.inner)?;
        if !is_one_lookup {
            pipe.state.answers.extend(asked.iter().map(|&row| key(row)).zip(answers));
            answers = (0..input.len).map(|row| pipe.state.answers[&key(row)]).collect();
        }
        for (parent, answer) in answers.into_iter().enumerate().filter(|it| it.1 != Id::NONE) {
            if block.collects {
                pipe.extend(self, parent, &[answer])?;
            } else {
                pipe.keep(parent);
            }
        }
        Ok(())
    }

    /// For each question, its set; or for a `Not`, [`Id::NONE`] unless it holds.
    fn answer(
        &mut self,
        block: &BlockPlan,
        questions: &Batch,
        states: &mut [StepState],
    ) -> Result<Vec<Id>> {
        let mut answers = vec![Id::NO_CHILDREN; questions.len];
        if questions.len == 0 {
            return Ok(answers);
        }
        let (mut members, mut rows, limits) = (Table::new(2), Vec::new(), &self.budget.limits);
        let mut sink = |solutions: &Batch| {
            rows.clear();
            solutions.append_rows(&block.inner.outputs, 0..solutions.len, &mut rows);
            if block.collects {
                members.insert(&rows);
                limits.check(Limit::Memory, members.bytes())?;
            } else {
                rows.iter().for_each(|question| answers[question.index()] = Id::NONE);
            }
            Ok(())
        };
        with_stack(|| self.run(&block.inner, states, questions, &mut sink))?;
        let mut members = members.rows().as_chunks::<2>().0.to_vec();
        members.sort_unstable();
        for group in members.chunk_by(|a, b| a[0] == b[0]) {
            answers[group[0][0].index()] = self.set_of(group.iter().map(|&[_, member]| member));
        }
        Ok(answers)
    }

    /// The distinct children of these E-values, each in its least spelling.
    fn set_of(&mut self, values: impl Iterator<Item = Id>) -> Id {
        let mut children = Vec::new();
        values.for_each(|value| self.terms.append_children(value, &mut children));
        let mut spellings = IdMap::with_capacity(children.len());
        for child in children {
            let least = spellings.entry(self.terms.canonical(child)).or_insert(child);
            *least = self.terms.least(*least, child);
        }
        self.terms.children_value(&spellings.into_values().collect::<Vec<_>>(), Order::None)
    }
}
