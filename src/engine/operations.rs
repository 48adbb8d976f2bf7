//! What computed goals and totals mean. Every back end calls these.

use smallvec::SmallVec;

use super::linked::Linked;
use super::mismatches::Mismatches;
use super::rules::{Op, Totals};
use crate::base::constraint::{Accumulator, BuiltInEvaluator, term_keys, value_keys};
use crate::base::error::Result;
use crate::base::limits::{Limit, Limits};
use crate::base::term::{Id, Layout, Order, Terms, statements, vocab};
use crate::base::value::Number;

/// Computes in one store.
pub(super) struct Operations<'a> {
    pub(super) linked: &'a Linked,
    pub(super) terms: &'a mut Terms,
    pub(super) evaluator: &'a mut BuiltInEvaluator,
    pub(super) mismatches: &'a mut Mismatches,
    pub(super) limits: &'a Limits,
}

impl Operations<'_> {
    /// The result of an operation that has at most one; any value for a test that holds.
    pub(super) fn apply(&mut self, op: Op, values: &[Id]) -> Result<Option<Id>> {
        let (linked, limits) = (self.linked, self.limits);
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
            Op::IsResource => values[0].is_text().then_some(vocab::EMPTY),
            Op::IsObject => values[0].is_object().then_some(vocab::EMPTY),
            Op::Match(_) | Op::States | Op::Parts(_) | Op::ValueKey(_) | Op::TermKey(_) => None,
        })
    }

    /// Appends the rows of outputs that an operation gives, unless it is a match. A row has `width`
    /// values, or one if that is 0.
    pub(super) fn append_results(
        &mut self,
        op: Op,
        values: &[Id],
        width: usize,
        rows: &mut Vec<Id>,
    ) -> Result<()> {
        match op {
            Op::States => {
                let mut triples = Vec::new();
                statements::append_triples(values[0], self.terms, &mut triples);
                rows.extend(triples.as_flattened());
            }
            Op::Parts(call) => {
                let operation = &self.linked.operations[call];
                let parts = match operation.is_relation() {
                    true => operation.results(values, self.terms),
                    false => Vec::from_iter(self.apply(Op::Constraint(call), values)?),
                };
                for (position, part) in parts.into_iter().enumerate() {
                    rows.push(part);
                    rows.extend((width > 1).then(|| self.terms.place_in_text(values[0], position)));
                }
            }
            Op::ValueKey(side) => rows.extend(value_keys(values[0], side, self.terms)),
            Op::TermKey(side) => rows.extend(term_keys(values[0], side, self.terms)),
            _ => rows.extend(self.apply(op, values)?),
        }
        Ok(())
    }

    /// Adds a value to a fold, which is the constraint at `call`.
    #[inline]
    pub(super) fn fold(&mut self, so_far: &mut Accumulator, value: Id, call: usize) -> Result<()> {
        if value != vocab::ABSENT {
            so_far.add(value, self.evaluator, self.terms, self.limits)?;
            self.note_mismatch(call);
        }
        Ok(())
    }

    /// The results of one question, without those that are false. It takes one of `so_far` for each fold.
    pub(super) fn totals(
        &mut self,
        totals: &Totals,
        count: i128,
        so_far: &mut impl Iterator<Item = Accumulator>,
    ) -> Result<SmallVec<[Id; 4]>> {
        let mut results = SmallVec::new();
        for total in &totals.totals {
            match total.folded.and_then(|folded| Some((folded, so_far.next()?))) {
                Some((folded, so_far)) => {
                    let result =
                        so_far.finish(total.typed, self.evaluator, self.terms, self.limits)?;
                    results.extend(result);
                    self.note_mismatch(folded.call);
                }
                None => results.push(Number::whole(count).typed_if(total.typed).intern(self.terms)),
            }
        }
        Ok(results)
    }

    /// Takes what the last constraint found amiss, if a user wrote the call.
    #[inline]
    fn note_mismatch(&mut self, call: usize) {
        if let Some(mismatch) = self.evaluator.mismatch.take()
            && self.linked.rules.constraints[call].warns
        {
            self.mismatches.insert((call, mismatch));
        }
    }
}
