//! Blocks: the inner plan runs once for a whole batch of outer bindings.

use smallvec::SmallVec;

use super::bindings::Batch;
use super::pipe::Pipe;
use super::state::{Machine, Sink, StepState};
use crate::base::error::Result;
use crate::base::limits::{Limit, with_stack};
use crate::base::term::{Id, vocab};
use crate::engine::batch::plan::{Access, Action, BlockPlan};
use crate::engine::rules::BlockKind;
use crate::engine::table::Table;

impl Machine<'_> {
    pub(super) fn block(&mut self, plan: &BlockPlan, pipe: &mut Pipe<'_, '_>) -> Result<()> {
        let (input, kind) = (pipe.input, &plan.block.kind);
        match kind {
            BlockKind::Optional(_) => return self.optional(plan, pipe),
            BlockKind::Select(selected) => return self.select(selected, plan, pipe),
            _ => {}
        }
        let key = |row| {
            plan.fixed.iter().map(|&operand| input.get(operand, row)).collect::<SmallVec<[Id; 4]>>()
        };
        // Remembering an answer costs as much as one lookup.
        let is_one_lookup = matches!(kind, BlockKind::Not)
            && matches!(&plan.inner.steps[..], [only] if matches!(only.action, Action::Read(_, Access::Member(_) | Access::Index(..))));
        let forgets = is_one_lookup || plan.is_asked_once;
        let (mut asked, mut answers, mut open) =
            (Vec::new(), vec![Id::NONE; input.len], Vec::new());
        for (row, answer) in answers.iter_mut().enumerate() {
            match pipe.state.answers.get(&key(row)) {
                _ if forgets => asked.push(row),
                Some(&known) => *answer = known,
                None => open.push(row),
            }
        }
        asked.extend(
            open.iter().filter(|&&row| pipe.state.answers.try_insert(key(row), Id::NONE).is_ok()),
        );
        if !asked.is_empty() {
            let questions = input.numbered(&plan.fixed, &asked);
            let builds = matches!(kind, BlockKind::SetOf { .. } | BlockKind::Sorted(_));
            let found = if builds && self.are_many(plan, &questions) && !plan.inner.remembers() {
                self.shared_answers(plan, &questions, pipe.state)?
            } else {
                self.answer(plan, &questions, pipe.state)?
            };
            if forgets {
                answers = found;
            } else {
                pipe.state.answers.extend(asked.iter().map(|&row| key(row)).zip(found));
                open.into_iter().for_each(|row| answers[row] = pipe.state.answers[&key(row)]);
            }
        }
        for (parent, answer) in answers.into_iter().enumerate().filter(|it| it.1 != Id::NONE) {
            match kind {
                BlockKind::Not => pipe.keep(parent),
                BlockKind::Totals(_) => {
                    let results = &pipe.state.totals[answer.0 as usize..][..pipe.step.width];
                    pipe.extend(self, parent, &SmallVec::<[Id; 4]>::from_slice(results))?;
                }
                _ => pipe.extend(self, parent, &[answer])?,
            }
        }
        Ok(())
    }

    /// Runs the inner plan. Each row for `each` is a question's number, and then what the block reads.
    pub(super) fn solve(
        &mut self,
        plan: &BlockPlan,
        questions: &Batch,
        states: &mut [StepState],
        each: &mut dyn FnMut(&mut Machine<'_>, &[Id]) -> Result<()>,
    ) -> Result<()> {
        let mut rows = Vec::new();
        let sink: Sink<'_> = &mut |machine, solutions| {
            rows.clear();
            solutions.append_rows(&plan.inner.outputs, 0..solutions.len, &mut rows);
            each(machine, &rows)
        };
        with_stack(|| self.run(&plan.inner, states, questions, sink))
    }

    /// For each question its answer, which is [`Id::NONE`] where the block is false.
    pub(super) fn answer(
        &mut self,
        plan: &BlockPlan,
        questions: &Batch,
        state: &mut StepState,
    ) -> Result<Vec<Id>> {
        let mut answers = vec![Id::NO_CHILDREN; questions.len];
        match &plan.block.kind {
            BlockKind::Totals(totals) => return self.totals(totals, plan, questions, state),
            BlockKind::Sorted(sorted) => {
                return self.sorted(sorted, plan, questions, &mut state.inner);
            }
            BlockKind::Rewrite(rewrite) => {
                let documents = (0..questions.len)
                    .map(|question| self.rewrite(rewrite, plan, questions, question, state));
                return documents.collect();
            }
            BlockKind::SetOf { .. } => {
                let mut members = Table::new(2);
                self.solve(plan, questions, &mut state.inner, &mut |machine, rows| {
                    members.insert(rows);
                    machine.budget.limits.check(Limit::Memory, members.bytes())
                })?;
                let mut members = members.rows().as_chunks::<2>().0.to_vec();
                members.sort_unstable();
                for group in members.chunk_by(|a, b| a[0] == b[0]) {
                    answers[group[0][0].index()] =
                        self.terms.set_of(group.iter().map(|&[_, member]| member));
                }
            }
            BlockKind::Not | BlockKind::Optional(_) | BlockKind::Select(_) => {
                let solved = self.solvable(plan, questions, &mut state.inner)?;
                answers.iter_mut().zip(solved).filter(|it| it.1).for_each(|it| *it.0 = Id::NONE);
            }
        }
        Ok(answers)
    }

    /// A left outer join.
    fn optional(&mut self, plan: &BlockPlan, pipe: &mut Pipe<'_, '_>) -> Result<()> {
        let (input, width) = (pipe.input, pipe.step.width);
        let pass = |machine: &mut Machine<'_>, pipe: &mut Pipe<'_, '_>, parent, values: &[Id]| {
            if width == 0 {
                pipe.keep_and_flush(machine, parent)
            } else {
                pipe.extend(machine, parent, values)
            }
        };
        let (mut states, mut is_matched) =
            (std::mem::take(&mut pipe.state.inner), vec![false; input.len]);
        let questions = input.numbered(&plan.fixed, &Vec::from_iter(0..input.len));
        let done = self.solve(plan, &questions, &mut states, &mut |machine, rows| {
            rows.chunks_exact(width + 1).try_for_each(|row| {
                is_matched[row[0].index()] = true;
                pass(machine, pipe, row[0].index(), &row[1..])
            })
        });
        pipe.state.inner = states;
        done?;
        let absent = vec![vocab::ABSENT; width];
        (0..input.len)
            .filter(|&parent| !is_matched[parent])
            .try_for_each(|parent| pass(self, pipe, parent, &absent))
    }
}
