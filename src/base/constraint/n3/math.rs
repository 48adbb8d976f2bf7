//! `math:`. Unlike in RDD, a text may spell a double, results always have a datatype, and doubles
//! follow IEEE 754 to infinity.

use std::cmp::Ordering;

use super::dates;
use crate::base::constraint::BuiltInEvaluator;
use crate::base::constraint::table::BuiltIn;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::base::term::{Id, Tag, Terms, vocab};
use crate::base::value::{Number, Operator, Rounding};

macro_rules! comparison {
    ($name:literal, $holds:expr) => {
        BuiltIn::test($name, 2..=2, |evaluator, x, terms| {
            Ok(order(evaluator, x, terms).is_some_and($holds))
        })
    };
}

macro_rules! function {
    ($name:literal, $inputs:expr, $compute:expr) => {
        BuiltIn::function($name, $inputs, |evaluator, x, terms, limits| {
            apply(evaluator, x, terms, limits, $compute)
        })
        .tagging()
    };
    ($name:literal, $inputs:expr, $compute:expr, $of_dates:path) => {
        BuiltIn::function($name, $inputs, |evaluator, x, terms, limits| {
            let number = apply(evaluator, x, terms, limits, $compute)?;
            Ok(number.or_else(|| $of_dates(evaluator, x, terms)))
        })
        .tagging()
    };
}

macro_rules! real {
    ($name:literal, $compute:expr) => {
        function!($name, 1..=1, |x, _| Ok(real(&x[0], $compute)))
    };
}

pub(in crate::base::constraint) const TABLE: &[BuiltIn] = &[
    comparison!("math:equalTo", |order| order == Some(Ordering::Equal)),
    comparison!("math:notEqualTo", |order| order != Some(Ordering::Equal)),
    comparison!("math:greaterThan", |order| order == Some(Ordering::Greater)),
    comparison!("math:notGreaterThan", |order| order != Some(Ordering::Greater)),
    comparison!("math:lessThan", |order| order == Some(Ordering::Less)),
    comparison!("math:notLessThan", |order| order != Some(Ordering::Less)),
    function!(
        "math:sum",
        0..=usize::MAX,
        |x, limits| fold(0, Operator::Add, x, limits),
        dates::sum
    ),
    function!(
        "math:difference",
        2..=2,
        |x, limits| combine(&x[0], Operator::Sub, &x[1], limits),
        dates::difference
    ),
    function!(
        "math:product",
        0..=usize::MAX,
        |x, limits| fold(1, Operator::Mul, x, limits),
        dates::product
    ),
    function!("math:max", 1..=usize::MAX, |x, _| Ok(extreme(x, Ordering::Greater)), dates::latest),
    function!("math:min", 1..=usize::MAX, |x, _| Ok(extreme(x, Ordering::Less)), dates::earliest),
    function!("math:quotient", 2..=2, |x, limits| quotient(&x[0], &x[1], limits), dates::quotient),
    function!("math:integerQuotient", 2..=2, |x, limits| integer_quotient(&x[0], &x[1], limits)),
    function!("math:remainder", 2..=2, |x, limits| remainder(&x[0], &x[1], limits)),
    function!("math:exponentiation", 2..=2, |x, limits| power(&x[0], &x[1], limits)),
    function!("math:negation", 1..=1, |x, limits| combine(
        &integer(0),
        Operator::Sub,
        &x[0],
        limits
    )),
    function!("math:absoluteValue", 1..=1, |x, _| Ok(Some(x[0].absolute()))),
    function!("math:floor", 1..=1, |x, limits| x[0].to_integer(Rounding::Down, limits)),
    function!("math:ceiling", 1..=1, |x, limits| x[0].to_integer(Rounding::Up, limits)),
    function!("math:rounded", 1..=1, |x, limits| rounded(&x[0], limits)),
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

fn is(number: &Number, datatype: Id) -> bool {
    number.tag() == Tag::Datatype(datatype)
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

fn extreme(numbers: &[Number], beats: Ordering) -> Option<Number> {
    let (first, others) = numbers.split_first()?;
    let better = |best, next| Some(if Number::compare(next, best)? == beats { next } else { best });
    others.iter().try_fold(first, better).cloned()
}

/// None outside the function's domain.
fn real(number: &Number, compute: impl Fn(f64) -> f64) -> Option<Number> {
    let (input, result) = (number.to_f64(), compute(number.to_f64()));
    (!result.is_nan() || input.is_nan()).then(|| Number::double(result))
}

fn integer(value: i128) -> Number {
    Number::whole(value).typed_if(true)
}

type Computed = Result<Option<Number>>;

fn apply(
    evaluator: &mut BuiltInEvaluator,
    inputs: &[Id],
    terms: &mut Terms,
    limits: &Limits,
    compute: fn(&[Number], &Limits) -> Computed,
) -> Result<Option<Id>> {
    let numbers: Option<Vec<_>> =
        inputs.iter().map(|&input| read(evaluator, input, terms)).collect();
    let result = numbers.map_or(Ok(None), |numbers| compute(&numbers, limits))?;
    Ok(result.map(|result| terms.intern_with(&spelling(&result), result.tag())))
}

/// Exact where the inputs are.
fn combine(a: &Number, operator: Operator, b: &Number, limits: &Limits) -> Computed {
    match a.combine(operator, b, limits) {
        Ok(None) | Err(_) if a.is_binary() || b.is_binary() => {
            Ok(Some(Number::double(operator.on_doubles(a.to_f64(), b.to_f64()))))
        }
        result => result,
    }
}

fn fold(unit: i128, operator: Operator, numbers: &[Number], limits: &Limits) -> Computed {
    numbers.iter().try_fold(Some(integer(unit)), |so_far, next| {
        so_far.map_or(Ok(None), |so_far| combine(&so_far, operator, next, limits))
    })
}

fn are_integers(a: &Number, b: &Number) -> bool {
    is(a, vocab::XSD_INTEGER) && is(b, vocab::XSD_INTEGER)
}

/// Of two integers, an integer if it comes out even.
fn quotient(a: &Number, b: &Number, limits: &Limits) -> Computed {
    match combine(a, Operator::Div, b, limits)? {
        Some(it) if are_integers(a, b) && it.to_decimal().is_some_and(|it| it.is_whole()) => {
            it.to_integer(Rounding::Down, limits)
        }
        result => Ok(result),
    }
}

fn integer_quotient(a: &Number, b: &Number, limits: &Limits) -> Computed {
    // Without the remainder, long integers are not rounded up to the next one.
    let rest = remainder(a, b, limits)?.unwrap_or_else(|| integer(0));
    let Some(even) = combine(a, Operator::Sub, &rest, limits)? else { return Ok(None) };
    quotient(&even, b, limits)?.map_or(Ok(None), |it| it.to_integer(Rounding::Down, limits))
}

/// Of integers only, with the sign of the divisor.
fn remainder(a: &Number, b: &Number, limits: &Limits) -> Computed {
    let sign = |number: &Number| number.compare(&integer(0));
    match are_integers(a, b).then(|| combine(a, Operator::Mod, b, limits)).transpose()?.flatten() {
        Some(rest) if sign(&rest) != Some(Ordering::Equal) && sign(&rest) != sign(b) => {
            combine(&rest, Operator::Add, b, limits)
        }
        rest => Ok(rest),
    }
}

/// Exact for a whole exponent, unless a fraction would get too many digits.
fn power(base: &Number, exponent: &Number, limits: &Limits) -> Computed {
    let roughly = || Ok(real(base, |base| base.powf(exponent.to_f64())));
    let count =
        exponent.to_whole().filter(|_| is(exponent, vocab::XSD_INTEGER) && !base.is_binary());
    let Some(count) = count.and_then(|count| u128::try_from(count).ok()) else { return roughly() };
    let exactly =
        (0..u128::BITS - count.leading_zeros()).rev().try_fold(Some(integer(1)), |so_far, bit| {
            let Some(so_far) = so_far else { return Ok(None) };
            let factor = if count >> bit & 1 == 1 { base.clone() } else { integer(1) };
            fold(1, Operator::Mul, &[so_far.clone(), so_far, factor], limits)
        });
    exactly.or_else(|error| if is(base, vocab::XSD_INTEGER) { Err(error) } else { roughly() })
}

/// A half goes up, and the type stays.
fn rounded(number: &Number, limits: &Limits) -> Computed {
    let nearest = number.to_integer(Rounding::Nearest, limits)?;
    Ok(nearest.and_then(|it| Number::parse(&it.to_string(), number.tag().map(vocab::iri))))
}
