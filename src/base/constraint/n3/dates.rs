//! What `math:` makes of dates, times and durations. Each function is tried where numbers fail.

use std::cmp::Ordering;

use crate::base::constraint::BuiltInEvaluator;
use crate::base::term::{Id, Tag, Terms, vocab};
use crate::base::value::{Decimal, Duration, Operator, Reading};

fn readings(inputs: &[Id], terms: &Terms) -> Vec<Reading> {
    inputs.iter().map(|&text| Reading::of(terms.lexical(text), terms.tag_str(text))).collect()
}

fn give(reading: &Reading, terms: &mut Terms) -> Option<Id> {
    Some(terms.intern_text(&reading.to_text(true)?))
}

fn give_seconds(seconds: Decimal, terms: &mut Terms) -> Option<Id> {
    give(&Reading::Duration(Box::new(Duration::try_of_seconds(seconds)?)), terms)
}

fn shifted(operator: Operator, inputs: &[Id], terms: &mut Terms) -> Option<Id> {
    let mut readings = readings(inputs, terms).into_iter();
    let first = readings.next()?;
    give(&readings.try_fold(first, |so_far, next| so_far.shifted(operator, &next))?, terms)
}

pub(super) fn sum(_: &mut BuiltInEvaluator, inputs: &[Id], terms: &mut Terms) -> Option<Id> {
    shifted(Operator::Add, inputs, terms)
}

pub(super) fn difference(_: &mut BuiltInEvaluator, inputs: &[Id], terms: &mut Terms) -> Option<Id> {
    shifted(Operator::Sub, inputs, terms)
}

/// Of a duration without months, and a number.
pub(super) fn product(_: &mut BuiltInEvaluator, inputs: &[Id], terms: &mut Terms) -> Option<Id> {
    match &readings(inputs, terms)[..] {
        [Reading::Duration(length), Reading::Number(factor)]
        | [Reading::Number(factor), Reading::Duration(length)] => {
            give_seconds(length.in_seconds()?.times(&factor.to_decimal()?), terms)
        }
        _ => None,
    }
}

/// Of a duration without months, and a number or another such duration.
pub(super) fn quotient(_: &mut BuiltInEvaluator, inputs: &[Id], terms: &mut Terms) -> Option<Id> {
    let over = |length: &Duration, divisor: &Decimal| {
        length.in_seconds().filter(|_| *divisor != Decimal::ZERO).map(|it| it.over(divisor))
    };
    match &readings(inputs, terms)[..] {
        [Reading::Duration(length), Reading::Number(divisor)] => {
            give_seconds(over(length, &divisor.to_decimal()?)?, terms)
        }
        [Reading::Duration(length), Reading::Duration(unit)] => {
            let ratio = over(length, unit.in_seconds()?)?;
            let datatype = if ratio.is_whole() { vocab::XSD_INTEGER } else { vocab::XSD_DECIMAL };
            Some(terms.intern_with(&ratio.to_string(), Tag::Datatype(datatype)))
        }
        _ => None,
    }
}

fn extreme(
    beats: Ordering,
    evaluator: &mut BuiltInEvaluator,
    inputs: &[Id],
    terms: &Terms,
) -> Option<Id> {
    let is_timely = |it: &Reading| matches!(it, Reading::Moment(_) | Reading::Duration(_));
    let (&first, others) =
        inputs.split_first().filter(|_| readings(inputs, terms).iter().all(is_timely))?;
    others.iter().try_fold(first, |best, &next| {
        Some(if evaluator.order(next, best, terms)? == beats { next } else { best })
    })
}

pub(super) fn latest(
    evaluator: &mut BuiltInEvaluator,
    inputs: &[Id],
    terms: &mut Terms,
) -> Option<Id> {
    extreme(Ordering::Greater, evaluator, inputs, terms)
}

pub(super) fn earliest(
    evaluator: &mut BuiltInEvaluator,
    inputs: &[Id],
    terms: &mut Terms,
) -> Option<Id> {
    extreme(Ordering::Less, evaluator, inputs, terms)
}
