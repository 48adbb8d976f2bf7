//! The constraints that SPARQL is lowered to. They take RDF terms: objects, resources and absent values.

use hashbrown::hash_map::Entry;

use super::evaluator::BuiltInEvaluator;
use super::table::{BuiltIn, Takes};
use crate::base::clause::{Core, Kind};
use crate::base::error::{Error, Result};
use crate::base::expression::Expression;
use crate::base::limits::Limits;
use crate::base::term::{Id, Tag, Terms, vocab};
use crate::base::value::Readings;

pub(super) const TABLE: &[BuiltIn] = &[
    BuiltIn::filter(Core::Filter.name(), 1..=usize::MAX, |it, x, terms, limits| {
        let (expression, readings) = it.expression(x[0], terms)?;
        expression.holds(&x[1..], readings, terms, limits)
    })
    .taking(Takes::Anything)
    .seeing_absent(),
    BuiltIn::function(Core::Evaluate.name(), 1..=usize::MAX, |it, x, terms, limits| {
        let (expression, readings) = it.expression(x[0], terms)?;
        Ok(expression.value(&x[1..], readings, terms, limits)?.or(Some(vocab::ABSENT)))
    })
    .taking(Takes::Anything)
    .giving(Kind::E)
    .seeing_absent(),
    BuiltIn::filter(Core::EqualTerms.name(), 2..=2, equal).taking(Takes::Anything),
    BuiltIn::test(Core::SameTerms.name(), 2..=2, |_, x, _| Ok(x[0] == x[1]))
        .taking(Takes::Anything),
    BuiltIn::test(Core::Compatible.name(), 2..=2, |_, x, _| {
        Ok(x[0] == x[1] || x.contains(&vocab::ABSENT))
    })
    .taking(Takes::Anything)
    .seeing_absent(),
    BuiltIn::function(Core::Resource.name(), 1..=1, |_, x, _, _| {
        Ok(x[0].is_text().then_some(x[0]))
    })
    .taking(Takes::Anything),
    BuiltIn::function(Core::Object.name(), 1..=1, |_, x, _, _| Ok(Some(x[0])))
        .giving(Kind::E)
        .seeing_absent(),
    BuiltIn::function(Core::Constant.name(), 1..=1, |_, x, terms, _| {
        Ok(Some(match terms.tag_str(x[0]) {
            Tag::Plain => x[0],
            Tag::Datatype(Core::UNDEFINED) => vocab::ABSENT,
            Tag::Datatype(Core::PLAIN_LITERAL) => terms.bare(x[0]).to_literal(),
            _ => x[0].to_literal(),
        }))
    })
    .giving(Kind::E),
];

fn equal(
    evaluator: &mut BuiltInEvaluator,
    x: &[Id],
    terms: &Terms,
    limits: &Limits,
) -> Result<bool> {
    let is_typed = |&it: &Id| it.is_literal() && matches!(terms.tag(it), Tag::Datatype(_));
    if !x.iter().all(is_typed) {
        return Ok(x[0] == x[1]);
    }
    let expression = match evaluator.expressions.entry(Id::NONE) {
        Entry::Occupied(known) => known.into_mut(),
        Entry::Vacant(slot) => slot.insert(Expression::parse("(= ?1 ?2)")?),
    };
    expression.holds(x, &mut evaluator.readings, terms, limits)
}

impl BuiltInEvaluator {
    #[inline]
    fn expression(&mut self, text: Id, terms: &Terms) -> Result<(&Expression, &mut Readings)> {
        let expression = match self.expressions.entry(text) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(slot) if text.is_text() => {
                slot.insert(Expression::parse(terms.lexical(text))?)
            }
            Entry::Vacant(_) => return Err(Error::description("an expression must be a string")),
        };
        Ok((expression, &mut self.readings))
    }
}
