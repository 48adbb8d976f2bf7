//! `math:`. Unlike in RDD, a text may spell a double, results always have a datatype, and doubles
//! follow IEEE 754 to infinity.

use std::cmp::Ordering;

use crate::base::constraint::table::BuiltIn;
use crate::base::constraint::{BuiltInEvaluator, Number, Operator};
use crate::base::term::{Id, Tag, Terms, vocab};

macro_rules! comparison {
    ($name:literal, $holds:expr) => {
        BuiltIn::test($name, 2..=2, |evaluator, x, terms| {
            Ok(order(evaluator, x, terms).is_some_and($holds))
        })
    };
}

macro_rules! function {
    ($name:literal, $inputs:expr, $compute:expr) => {
        BuiltIn::function($name, $inputs, |evaluator, x, terms, _| {
            Ok(apply(evaluator, x, terms, $compute))
        })
        .tagging()
    };
}

macro_rules! real {
    ($name:literal, $compute:expr) => {
        function!($name, 1..=1, |x| real(&x[0], $compute))
    };
}

pub(in crate::base::constraint) const TABLE: &[BuiltIn] = &[
    comparison!("math:equalTo", |order| order == Some(Ordering::Equal)),
    comparison!("math:notEqualTo", |order| order != Some(Ordering::Equal)),
    comparison!("math:greaterThan", |order| order == Some(Ordering::Greater)),
    comparison!("math:notGreaterThan", |order| order != Some(Ordering::Greater)),
    comparison!("math:lessThan", |order| order == Some(Ordering::Less)),
    comparison!("math:notLessThan", |order| order != Some(Ordering::Less)),
    function!("math:sum", 0..=usize::MAX, |x| fold(0, Operator::Add, x)),
    function!("math:product", 0..=usize::MAX, |x| fold(1, Operator::Mul, x)),
    function!("math:max", 1..=usize::MAX, |x| extreme(x, Ordering::Greater)),
    function!("math:min", 1..=usize::MAX, |x| extreme(x, Ordering::Less)),
    function!("math:difference", 2..=2, |x| combine(&x[0], Operator::Sub, &x[1])),
    function!("math:quotient", 2..=2, |x| quotient(&x[0], &x[1])),
    function!("math:integerQuotient", 2..=2, |x| floor(&quotient(&x[0], &x[1])?)),
    function!("math:remainder", 2..=2, |x| remainder(&x[0], &x[1])),
    function!("math:exponentiation", 2..=2, |x| power(&x[0], &x[1])),
    function!("math:negation", 1..=1, |x| negation(&x[0])),
    function!("math:absoluteValue", 1..=1, |x| {
        if x[0].to_f64() < 0.0 { negation(&x[0]) } else { Some(x[0].clone()) }
    }),
    function!("math:floor", 1..=1, |x| floor(&x[0])),
    function!("math:ceiling", 1..=1, |x| negation(&floor(&negation(&x[0])?)?)),
    function!("math:rounded", 1..=1, |x| rounded(&x[0])),
    real!("math:sin", f64::sin),
    real!("math:cos", f64::cos),
    real!("math:tan", f64::tan),
    real!("math:asin", f64::asin),
    real!("math:acos", f64::acos),
    real!("math:atan", f64::atan),
    real!("math:sinh", f64::sinh),
    real!("math:cosh", f64::cosh),
    real!("math:tanh", f64::tanh),
    real!("math:asinh", f64::asinh),
    real!("math:acosh", f64::acosh),
    real!("math:atanh", f64::atanh),
    real!("math:degrees", f64::to_degrees),
    real!("math:radians", f64::to_radians),
];

fn typed(text: &str, datatype: Id) -> Option<Number> {
    Number::parse(text, Tag::Datatype(vocab::iri(datatype)))
}

fn integer(value: i128) -> Option<Number> {
    typed(&value.to_string(), vocab::XSD_INTEGER)
}

fn is(number: &Number, datatype: Id) -> bool {
    number.tag() == Tag::Datatype(datatype)
}

fn is_binary(number: &Number) -> bool {
    is(number, vocab::XSD_DOUBLE) || is(number, vocab::XSD_FLOAT)
}

/// A numeric literal, or a plain text as the narrowest type that it spells.
fn read(evaluator: &mut BuiltInEvaluator, text: Id, terms: &Terms) -> Option<Number> {
    if terms.tag(text) != Tag::Plain {
        return evaluator.number(text, terms);
    }
    let types = [vocab::XSD_INTEGER, vocab::XSD_DECIMAL, vocab::XSD_DOUBLE];
    types.into_iter().find_map(|datatype| typed(terms.lexical(text), datatype))
}

/// None if the two cannot be compared at all; none inside if one is NaN. Dates compare too.
fn order(evaluator: &mut BuiltInEvaluator, pair: &[Id], terms: &Terms) -> Option<Option<Ordering>> {
    let has_datatype = |&text: &Id| matches!(terms.tag(text), Tag::Datatype(_));
    match (read(evaluator, pair[0], terms), read(evaluator, pair[1], terms)) {
        (Some(a), Some(b)) => Some(a.compare(&b)),
        _ if pair.iter().all(has_datatype) => evaluator.order(pair[0], pair[1], terms).map(Some),
        _ => None,
    }
}

fn apply(
    evaluator: &mut BuiltInEvaluator,
    inputs: &[Id],
    terms: &mut Terms,
    compute: fn(&[Number]) -> Option<Number>,
) -> Option<Id> {
    let numbers: Option<Vec<_>> =
        inputs.iter().map(|&input| read(evaluator, input, terms)).collect();
    let result = compute(&numbers?)?;
    Some(terms.intern_with(&spelling(&result), result.tag()))
}

/// As N3 would write a number of this type: `2`, `2.0` or `2.0e0`.
fn spelling(number: &Number) -> String {
    let is_scientific = is(number, vocab::XSD_DOUBLE) && number.to_f64().is_finite();
    let mut text =
        if is_scientific { format!("{:e}", number.to_f64()) } else { number.to_string() };
    if (is_scientific || is(number, vocab::XSD_DECIMAL)) && !text.contains('.') {
        text.insert_str(text.find('e').unwrap_or(text.len()), ".0");
    }
    text
}

/// Exact where the inputs are and the result has room, and else a double.
fn combine(a: &Number, operator: Operator, b: &Number) -> Option<Number> {
    match a.combine(operator, b) {
        Ok(Some(result)) => return Some(result),
        Ok(None) if !is_binary(a) && !is_binary(b) => return None,
        _ => {}
    }
    let (a, b) = (a.to_f64(), b.to_f64());
    Some(Number::double(match operator {
        Operator::Add => a + b,
        Operator::Sub => a - b,
        Operator::Mul => a * b,
        Operator::Div => a / b,
        Operator::Mod => a % b,
    }))
}

fn fold(unit: i128, operator: Operator, numbers: &[Number]) -> Option<Number> {
    numbers.iter().try_fold(integer(unit)?, |so_far, next| combine(&so_far, operator, next))
}

fn extreme(numbers: &[Number], beats: Ordering) -> Option<Number> {
    let (first, others) = numbers.split_first()?;
    let better = |best, next| Some(if Number::compare(next, best)? == beats { next } else { best });
    others.iter().try_fold(first, better).cloned()
}

fn negation(number: &Number) -> Option<Number> {
    combine(&integer(0)?, Operator::Sub, number)
}

/// Of two integers, an integer if it comes out even.
fn quotient(a: &Number, b: &Number) -> Option<Number> {
    let result = combine(a, Operator::Div, b)?;
    match result.to_whole() {
        Some(whole) if is(a, vocab::XSD_INTEGER) && is(b, vocab::XSD_INTEGER) => integer(whole),
        _ => Some(result),
    }
}

/// Of integers only, with the sign of the divisor.
fn remainder(a: &Number, b: &Number) -> Option<Number> {
    let whole = |number: &Number| number.to_whole().filter(|_| is(number, vocab::XSD_INTEGER));
    let (a, b) = (whole(a)?, whole(b)?);
    let rest = a.checked_rem(b)?;
    integer(if rest != 0 && (rest < 0) != (b < 0) { rest + b } else { rest })
}

fn power(base: &Number, exponent: &Number) -> Option<Number> {
    let count =
        exponent.to_whole().filter(|_| is(exponent, vocab::XSD_INTEGER) && !is_binary(base));
    let Some(count) = count.and_then(|count| u128::try_from(count).ok()) else {
        return real(base, |base| base.powf(exponent.to_f64()));
    };
    (0..u128::BITS - count.leading_zeros()).rev().try_fold(integer(1)?, |so_far, bit| {
        let square = combine(&so_far, Operator::Mul, &so_far)?;
        if count >> bit & 1 == 1 { combine(&square, Operator::Mul, base) } else { Some(square) }
    })
}

/// Always an integer.
fn floor(number: &Number) -> Option<Number> {
    let fraction = combine(number, Operator::Mod, &integer(1)?)?;
    let truncated = combine(number, Operator::Sub, &fraction)?.to_whole()?;
    integer(truncated.checked_sub((fraction.to_f64() < 0.0).into())?)
}

/// A half goes up, and the type stays.
fn rounded(number: &Number) -> Option<Number> {
    let nearest = floor(&combine(number, Operator::Add, &typed("0.5", vocab::XSD_DECIMAL)?)?)?;
    Number::parse(&nearest.to_string(), number.tag().map(vocab::iri))
}

/// None outside the function's domain.
fn real(number: &Number, compute: impl Fn(f64) -> f64) -> Option<Number> {
    let (input, result) = (number.to_f64(), compute(number.to_f64()));
    (!result.is_nan() || input.is_nan()).then(|| Number::double(result))
}
