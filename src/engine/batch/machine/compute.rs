//! The steps that compute values.

use hashbrown::hash_map::Entry;
use smallvec::SmallVec;

use super::bindings::Batch;
use super::filter::keep_if;
use super::pipe::Pipe;
use super::state::Machine;
use crate::base::constraint::{Takes, term_keys, value_keys};
use crate::base::error::Result;
use crate::base::limits::Limit;
use crate::base::term::{Id, Layout, Order, statements, vocab};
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
        let (mut values, mut triples) = (SmallVec::<[Id; 8]>::new(), Vec::new());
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
                Op::States => {
                    triples.clear();
                    if self.terms.element(values[0]).attribute(vocab::RDF_ABOUT).is_some() {
                        statements::append_triples(values[0], self.terms, &mut triples);
                    }
                    pipe.extend(self, parent, triples.as_flattened())?;
                }
                Op::Parts(call) => {
                    let operation = &linked.operations[call];
                    let parts = match operation.is_relation() {
                        true => operation.results(&values, self.terms),
                        false => Vec::from_iter(self.apply(Op::Constraint(call), &values)?),
                    };
                    for (position, part) in parts.into_iter().enumerate() {
                        let place = if pipe.step.width > 1 {
                            self.terms.place_in_text(values[0], position)
                        } else {
                            Id::NONE
                        };
                        pipe.extend(self, parent, &[part, place][..pipe.step.width])?;
                    }
                }
                Op::ValueKey(side) => {
                    pipe.extend(self, parent, &value_keys(values[0], side, self.terms))?
                }
                Op::TermKey(side) => {
                    pipe.extend(self, parent, &term_keys(values[0], side, self.terms))?
                }
                _ if remembers => {
                    let result = match pipe.state.answers.entry(values[..].into()) {
                        Entry::Occupied(known) => *known.get(),
                        Entry::Vacant(slot) => {
                            *slot.insert(self.apply(op, &values)?.unwrap_or(Id::NONE))
                        }
                    };
                    pipe.extend(
                        self,
                        parent,
                        Some(result).filter(|&it| it != Id::NONE).as_slice(),
                    )?;
                }
                _ => match self.apply(op, &values)? {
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
        self.apply(op, &values)
    }

    /// The result of an operation that has at most one; any value for a test that holds.
    fn apply(&mut self, op: Op, values: &[Id]) -> Result<Option<Id>> {
        let (linked, limits) = (self.linked, &self.budget.limits);
        Ok(match op {
            Op::Constraint(number) => {
                let (operation, call) =
                    (&linked.operations[number], &linked.rules.constraints[number]);
                let solved = if call.has_result {
                    limits.check(Limit::Memory, self.terms.bytes())?;
                    self.evaluator.apply(operation, values, self.terms, limits)
                } else {
                    self.evaluator
                        .test(operation, values, self.terms, limits)
                        .map(|holds| holds.then_some(vocab::EMPTY))
                };
                self.note_mismatch(number);
                solved.map_err(|error| error.at(&call.span, ""))?
            }
            Op::Build(template) => {
                linked.patterns[template].build(values, Layout::Fact, self.terms, limits)?
            }
            Op::BuildChildren(template) => linked.patterns[template].build_children(
                values,
                Layout::Fact,
                Order::None,
                self.terms,
                limits,
            )?,
            Op::Bare => (values[0] != vocab::ABSENT).then(|| self.terms.bare(values[0])),
            Op::Key => Some(self.terms.bag_key(values[0])),
            Op::Merge => self.terms.merge_children(values[0], values[1]),
            Op::Match(_)
            | Op::States
            | Op::Parts(_)
            | Op::IsResource
            | Op::IsObject
            | Op::ValueKey(_)
            | Op::TermKey(_) => None,
        })
    }
}
