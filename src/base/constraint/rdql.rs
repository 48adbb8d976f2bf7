//! What RDQL needs beyond the constraints of RDD.

use super::BuiltInEvaluator;
use super::table::{BuiltIn, Takes};
use crate::base::term::name::last_segment;
use crate::base::term::{Id, Terms};
use crate::base::value::Number;

pub(super) const TABLE: &[BuiltIn] = &[
    // The text of an object of either kind.
    BuiltIn::function("Value", 1..=1, |_, x, _, _| Ok(x[0].is_object().then(|| x[0].to_text())))
        .taking(Takes::Anything)
        .tagging(),
    BuiltIn::test("IsNumber", 1..=1, |evaluator, x, terms| {
        Ok(evaluator.number(x[0], terms).is_some())
    }),
    BuiltIn::test("HasLocalName", 2..=2, |_, x, terms| {
        let local = last_segment(terms.lexical(x[0]));
        let lower = |text| str::chars(text).flat_map(char::to_lowercase);
        Ok(lower(local).eq(lower(terms.lexical(x[1]))))
    }),
    BuiltIn::function("BitAnd", 2..=2, |evaluator, x, terms, _| {
        Ok(bits(evaluator, x, terms, |a, b| a & b))
    }),
    BuiltIn::function("BitOr", 2..=2, |evaluator, x, terms, _| {
        Ok(bits(evaluator, x, terms, |a, b| a | b))
    }),
    BuiltIn::function("BitXor", 2..=2, |evaluator, x, terms, _| {
        Ok(bits(evaluator, x, terms, |a, b| a ^ b))
    }),
    BuiltIn::function("ShiftLeft", 2..=2, |evaluator, x, terms, _| {
        Ok(bits(evaluator, x, terms, |a, b| a << (b & 63)))
    }),
    BuiltIn::function("ShiftRight", 2..=2, |evaluator, x, terms, _| {
        Ok(bits(evaluator, x, terms, |a, b| a >> (b & 63)))
    }),
    BuiltIn::function("ShiftRightUnsigned", 2..=2, |evaluator, x, terms, _| {
        Ok(bits(evaluator, x, terms, |a, b| (a.cast_unsigned() >> (b & 63)).cast_signed()))
    }),
];

/// An operation on two 64-bit integers, as in Java.
fn bits(
    evaluator: &mut BuiltInEvaluator,
    inputs: &[Id],
    terms: &mut Terms,
    operate: fn(i64, i64) -> i64,
) -> Option<Id> {
    let mut long = |input| i64::try_from(evaluator.number(input, terms)?.to_whole()?).ok();
    let result = operate(long(inputs[0])?, long(inputs[1])?);
    Some(Number::whole(result.into()).intern(terms))
}
