//! The steps that compute values.

use hashbrown::hash_map::Entry;
use smallvec::SmallVec;

use super::pipe::Pipe;
use super::state::Machine;
use crate::base::constraint::Takes;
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
            let holds =
                |value: Id| if op == Op::IsResource { value.is_text() } else { value.is_object() };
            let kept = (0..input.len).filter(|&parent| holds(input.get(inputs[0], parent)));
            pipe.state.parents.extend(kept.map(|parent| parent as u32));
            return Ok(());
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
            Op::ValueKey => Some(match self.evaluator.number(values[0], self.terms) {
                Some(number) => self.terms.intern(&number.coarse_spelling()),
                None => values[0],
            }),
            Op::TermKey => Some(self.evaluator.term_key(values[0], self.terms)),
            Op::Merge => self.terms.merge_children(values[0], values[1]),
            Op::Match(_) | Op::States | Op::Parts(_) | Op::IsResource | Op::IsObject => None,
        })
    }
}
