//! The steps that compute values.

use hashbrown::hash_map::Entry;
use smallvec::SmallVec;

use super::bindings::Batch;
use super::filter::keep_if;
use super::pipe::Pipe;
use super::state::Machine;
use crate::base::constraint::Takes;
use crate::base::error::Result;
use crate::base::term::Id;
use crate::engine::batch::plan::Operand;
use crate::engine::pattern::Matcher;
use crate::engine::rules::Op;

impl Machine<'_> {
    pub(super) fn convert(
        &mut self,
        from: Operand,
        to: impl Fn(Id) -> Option<Id>,
        pipe: &mut Pipe<'_, '_>,
    ) -> Result<()> {
        for parent in 0..pipe.input.len {
            let Some(value) = to(pipe.input.get(from, parent)) else { continue };
            if pipe.step.checks.is_empty() {
                pipe.keep(parent);
                pipe.state.found.push(value);
            } else {
                pipe.extend(self, parent, &[value])?;
            }
        }
        Ok(())
    }

    pub(super) fn compute(
        &mut self,
        op: Op,
        inputs: &[Operand],
        pipe: &mut Pipe<'_, '_>,
    ) -> Result<()> {
        let (input, linked, budget) = (pipe.input, self.linked, self.budget);
        if let Op::IsResource | Op::IsObject = op {
            let holds = |_, value: Id, _| {
                if op == Op::IsResource { value.is_text() } else { value.is_object() }
            };
            keep_if(input, [inputs[0]; 2], &mut pipe.state.parents, holds);
            return Ok(());
        }
        let mut varying = inputs.iter().copied().filter(|it| matches!(it, Operand::Column(_)));
        if let (Some(first), second, None) = (varying.next(), varying.next(), varying.next())
            && (op == Op::Bare
                || matches!(op, Op::Constraint(call) if linked.operations[call].is_built_in() && linked.operations[call].signature().takes != Takes::Children))
        {
            return self.memoised(op, inputs, [first, second.unwrap_or(first)], pipe);
        }
        // Many rows share one set, and going through it is no small step.
        let remembers = matches!(op, Op::Constraint(call) if linked.operations[call].signature().takes == Takes::Children);
        let mut matcher = None;
        let (mut values, mut rows) = (SmallVec::<[Id; 8]>::new(), Vec::new());
        for parent in 0..input.len {
            values.clear();
            values.extend(inputs.iter().map(|&operand| input.get(operand, parent)));
            match op {
                Op::Match(template) => {
                    let matcher = matcher
                        .get_or_insert_with(|| Matcher::new(&linked.patterns[template], budget));
                    let rows = matcher.matches(values[0], &values[1..], self.terms)?;
                    if pipe.step.width > 0 {
                        pipe.extend(self, parent, rows)?;
                    } else if !rows.is_empty() {
                        pipe.keep(parent);
                    }
                }
                Op::States | Op::Parts(_) | Op::ValueKey(_) | Op::TermKey(_) => {
                    rows.clear();
                    self.operations().append_results(op, &values, pipe.step.width, &mut rows)?;
                    pipe.extend(self, parent, &rows)?;
                }
                _ if remembers => {
                    let result = match pipe.state.answers.entry(values[..].into()) {
                        Entry::Occupied(known) => *known.get(),
                        Entry::Vacant(slot) => {
                            *slot.insert(self.operations().apply(op, &values)?.unwrap_or(Id::NONE))
                        }
                    };
                    pipe.extend(
                        self,
                        parent,
                        Some(result).filter(|&it| it != Id::NONE).as_slice(),
                    )?;
                }
                _ => match self.operations().apply(op, &values)? {
                    Some(_) if pipe.step.width == 0 => pipe.keep(parent),
                    Some(value) => pipe.extend(self, parent, &[value])?,
                    None => {}
                },
            }
        }
        Ok(())
    }

    /// Runs a built-in constraint whose result depends on these two operands alone.
    fn memoised(
        &mut self,
        op: Op,
        inputs: &[Operand],
        pair: [Operand; 2],
        pipe: &mut Pipe<'_, '_>,
    ) -> Result<()> {
        let (input, step) = (pipe.input, pipe.step);
        let [(a, _), (b, _)] = pair.each_ref().map(|it| input.strided(it));
        for (parent, (&a, &b)) in a.iter().zip(b).enumerate() {
            let result = match pipe.state.memo.get([a, b]) {
                Some(result) => result,
                None => {
                    let result = self.apply_to_row(op, inputs, input, parent)?.unwrap_or(Id::NONE);
                    pipe.state.memo.set([a, b], result);
                    result
                }
            };
            if result != Id::NONE && step.checks.is_empty() {
                pipe.keep(parent);
                pipe.state.found.extend((step.width > 0).then_some(result));
            } else if result != Id::NONE {
                pipe.extend(self, parent, &[result])?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn apply_to_row(
        &mut self,
        op: Op,
        inputs: &[Operand],
        input: &Batch,
        row: usize,
    ) -> Result<Option<Id>> {
        let values: SmallVec<[Id; 8]> =
            inputs.iter().map(|&operand| input.get(operand, row)).collect();
        self.operations().apply(op, &values)
    }
}
