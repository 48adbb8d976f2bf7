//! The value of an aggregate, from all its matches.

use std::cmp::Ordering;

use super::Stepper;
use super::bindings::Bindings;
use super::ground::Builder;
use crate::base::clause::{Aggregate, Function, SortKey, Sorting, Term};
use crate::base::constraint::Accumulator;
use crate::base::error::Result;
use crate::base::limits::Limit;
use crate::base::term::place::DocumentOrder;
use crate::base::term::{Id, IdSet, Layout, Order, vocab};
use crate::base::value::{Key, Number, row_count};

/// A match, with its keys and what it makes.
type Made<'m> = (&'m Bindings, Vec<Key<'static>>, Id);

impl Stepper<'_, '_> {
    /// None where it is false. `outside` has the fixed values.
    pub(super) fn aggregate(
        &mut self,
        aggregate: &Aggregate,
        outside: &Bindings,
        matches: Vec<&Bindings>,
    ) -> Result<Option<Id>> {
        let (Aggregate { function, sorting, .. }, limits) =
            (aggregate, &self.problem.budget.limits);
        let mut made = Vec::new();
        for found in matches {
            let value = match function {
                Function::Count { .. } | Function::Rewrite { .. } => Some(vocab::EMPTY),
                Function::Fold { value, .. } | Function::Join { value, .. } => {
                    self.present(value, found)
                }
                Function::Collect { member, as_written, .. } => {
                    let layout = if *as_written { Layout::Answer } else { Layout::Fact };
                    let children =
                        Builder { bindings: found, terms: self.terms, layout }.content([member]);
                    children.map(|it| it.into_value(Order::Listed, self.terms))
                }
            };
            let key = |key: &SortKey| {
                Key::of(self.present(&key.value, found).unwrap_or(vocab::ABSENT), self.terms)
                    .into_owned()
            };
            let keys = sorting.keys.iter().map(key).collect();
            made.extend(value.map(|value| (found, keys, value)));
        }
        Ok(match function {
            Function::Count { typed } => {
                Some(Number::whole(made.len() as i128).typed_if(*typed).intern(self.terms))
            }
            Function::Fold { fold, typed, .. } => {
                let mut so_far = Accumulator::new(*fold);
                made.iter()
                    .try_for_each(|it| so_far.add(it.2, &mut self.evaluator, self.terms, limits))?;
                so_far.finish(*typed, &mut self.evaluator, self.terms, limits)?
            }
            Function::Join { separator, .. } => {
                let (texts, separator) = (
                    self.in_order(made, sorting, false, outside)?,
                    self.present(separator, outside),
                );
                let texts: Vec<_> =
                    texts.into_iter().map(|text| self.terms.lexical(text)).collect();
                let joined = texts.join(separator.map_or("", |it| self.terms.lexical(it)));
                limits.check(Limit::ValueBytes, joined.len())?;
                Some(self.terms.intern(&joined))
            }
            Function::Collect { distinct, .. } => {
                let values = self.in_order(made, sorting, *distinct, outside)?;
                Some(self.terms.concatenated(values, *distinct))
            }
            Function::Rewrite { .. } => None,
        })
    }

    fn present(&mut self, term: &Term, bindings: &Bindings) -> Option<Id> {
        Some(bindings.term(term, self.terms)?.id).filter(|&id| id != vocab::ABSENT)
    }

    /// What the matches make, in order, and within the offset and the limit.
    fn in_order(
        &mut self,
        mut made: Vec<Made<'_>>,
        sorting: &Sorting,
        distinct: bool,
        outside: &Bindings,
    ) -> Result<Vec<Id>> {
        let roots: Vec<_> = self.problem.data.documents().iter().map(|it| it.root).collect();
        let (documents, terms) = (DocumentOrder::new(&roots), &*self.terms);
        made.sort_by(|(a, a_keys, a_made), (b, b_keys, b_made)| {
            let keys = a_keys.iter().zip(b_keys).zip(&sorting.keys);
            let by_keys =
                keys.map(|((a, b), key)| if key.descending { b.cmp(a) } else { a.cmp(b) });
            let place = |found: &Bindings, number| {
                found.places.get(number).copied().unwrap_or(vocab::ABSENT)
            };
            let numbers: std::collections::BTreeSet<_> =
                a.places.keys().chain(b.places.keys()).collect();
            let by_places = numbers
                .into_iter()
                .map(|number| documents.compare(place(a, number), place(b, number), terms));
            by_keys
                .chain(by_places)
                .fold(Ordering::Equal, Ordering::then)
                .then(terms.compare(*a_made, *b_made))
        });
        let mut count = |term: &Option<Term>| {
            let given = term.as_ref().and_then(|term| self.present(term, outside));
            given.map(|count| row_count(&self.terms.text(count))).transpose()
        };
        let (offset, limit) =
            (count(&sorting.offset)?.unwrap_or(0), count(&sorting.limit)?.unwrap_or(usize::MAX));
        let mut seen = IdSet::new();
        let values = made
            .into_iter()
            .map(|it| it.2)
            .filter(|&it| !distinct || seen.insert(self.terms.bag_key(it)));
        Ok(values.skip(offset).take(limit).collect())
    }
}
