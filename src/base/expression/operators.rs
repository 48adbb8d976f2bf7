//! Logic, comparison and arithmetic.

use std::cmp::Ordering;

use super::scope::{Call, Function, Node, Outcome, Scope, Stop};
use super::value::Value;
use crate::base::term::Tag;
use crate::base::value::{Canonical, Decimal, Moment, MomentKind, Operator};

const ANY: usize = usize::MAX;

pub(super) const TABLE: &[Function] = &[
    Function::new("||", 0..=ANY, |it, x| settled_by(true, x.arguments.iter().map(|x| it.truth(x)))),
    Function::new("&&", 0..=ANY, |it, x| {
        settled_by(false, x.arguments.iter().map(|x| it.truth(x)))
    }),
    Function::new("!", 1..=1, |it, x| Ok(Value::Boolean(!it.truth(&x[0])?))),
    Function::new("=", 2..=2, |it, x| equal(it, &x[0], &x[1]).map(Value::Boolean)),
    Function::new("!=", 2..=2, |it, x| Ok(Value::Boolean(!equal(it, &x[0], &x[1])?))),
    Function::new("IN", 1..=ANY, |it, x| {
        settled_by(true, x.arguments[1..].iter().map(|member| equal(it, &x[0], member)))
    }),
    Function::new("<", 2..=2, |it, x| stands(it, x, Ordering::is_lt)),
    Function::new("<=", 2..=2, |it, x| stands(it, x, Ordering::is_le)),
    Function::new(">", 2..=2, |it, x| stands(it, x, Ordering::is_gt)),
    Function::new(">=", 2..=2, |it, x| stands(it, x, Ordering::is_ge)),
    Function::new("+", 1..=2, |it, x| match x.arguments.len() {
        1 => it.number(&x[0]).map(Value::Number),
        _ => combine(it, x, Operator::Add),
    }),
    Function::new("-", 1..=2, |it, x| match x.arguments.len() {
        1 => negated(it.value(&x[0])?),
        _ => combine(it, x, Operator::Sub),
    }),
    Function::new("*", 2..=2, |it, x| combine(it, x, Operator::Mul)),
    Function::new("/", 2..=2, |it, x| combine(it, x, Operator::Div)),
    Function::new("BOUND", 1..=1, |it, x| {
        Ok(Value::Boolean(Stop::caught(it.term(&x[0]))?.is_some()))
    }),
    Function::new("IF", 3..=3, |it, x| {
        let chosen = if it.truth(&x[0])? { &x[1] } else { &x[2] };
        it.term(chosen)
    }),
    Function::new("COALESCE", 0..=ANY, |it, x| {
        let mut outcomes = x.arguments.iter().map(|argument| it.term(argument));
        outcomes.find(|outcome| !matches!(outcome, Err(Stop::Type))).unwrap_or(Err(Stop::Type))
    }),
    Function::new("SAMETERM", 2..=2, |it, x| {
        Ok(Value::Boolean(is_same(&it.spelled(&x[0])?, &it.spelled(&x[1])?)))
    }),
];

/// One `decisive` truth settles it, even beside errors.
fn settled_by<'t>(
    decisive: bool,
    truths: impl Iterator<Item = Outcome<bool>>,
) -> Outcome<Value<'t>> {
    let mut otherwise = Ok(Value::Boolean(!decisive));
    for truth in truths {
        match Stop::caught(truth)? {
            Some(truth) if truth == decisive => return Ok(Value::Boolean(decisive)),
            Some(_) => {}
            None => otherwise = Err(Stop::Type),
        }
    }
    otherwise
}

fn is_same(a: &Value<'_>, b: &Value<'_>) -> bool {
    match (a, b) {
        (Value::Iri(a), Value::Iri(b)) | (Value::Blank(a), Value::Blank(b)) => a == b,
        (Value::Text(a, x), Value::Text(b, y)) | (Value::Typed(a, x), Value::Typed(b, y)) => {
            a == b && x == y
        }
        _ => false,
    }
}

/// Two literals that might be one value, for all we know, are neither equal nor different.
fn equal<'t>(scope: &mut Scope<'t, '_>, a: &'t Node, b: &'t Node) -> Outcome<bool> {
    if let (Node::Input(_), Node::Input(_)) = (a, b)
        && let (Value::Stored(a), Value::Stored(b)) = (scope.term(a)?, scope.term(b)?)
        && (a.is_text() || b.is_text())
    {
        return Ok(a == b);
    }
    let is_apart = |it: &Value<'_>| match it {
        Value::Text(_, language) => !language.is_empty(),
        _ => matches!(it, Value::Iri(_) | Value::Blank(_)),
    };
    match (&scope.value(a)?, &scope.value(b)?) {
        (Value::Number(a), Value::Number(b)) => Ok(a.compare(b) == Some(Ordering::Equal)),
        (Value::Boolean(a), Value::Boolean(b)) => Ok(a == b),
        (Value::Moment(a), Value::Moment(b)) if may_be_one_day(a, b) => Err(Stop::Type),
        (Value::Moment(a), Value::Moment(b)) => Ok(a.kind == b.kind && a.instant() == b.instant()),
        (Value::Duration(a), Value::Duration(b)) => Ok(a.compare(b) == Some(Ordering::Equal)),
        (a, b) if is_same(a, b) => Ok(true),
        (a, b) if is_apart(a) || is_apart(b) => Ok(false),
        (Value::Typed(a, x), Value::Typed(b, y)) if x == y => {
            let [a, b] = [a, b].map(|text| Canonical::of(text, Tag::Datatype(x)));
            a.zip(b).map(|(a, b)| a == b).ok_or(Stop::Type)
        }
        (Value::Typed(..), _) | (_, Value::Typed(..)) => Err(Stop::Type),
        _ => Ok(false),
    }
}

/// Whether two dates are one in some time zone that one of them leaves open.
fn may_be_one_day(a: &Moment, b: &Moment) -> bool {
    const WIDEST_ZONE: i128 = 14 * 3600;
    let window = Decimal::whole(-WIDEST_ZONE)..=Decimal::whole(WIDEST_ZONE);
    [a.kind, b.kind] == [MomentKind::Date; 2]
        && a.zone.is_some() != b.zone.is_some()
        && window.contains(&a.instant().minus(&b.instant()))
}

#[inline]
fn stands<'t>(
    scope: &mut Scope<'t, '_>,
    call: &'t Call,
    wanted: fn(Ordering) -> bool,
) -> Outcome<Value<'t>> {
    let order = match (scope.value(&call[0])?, scope.value(&call[1])?) {
        (Value::Number(a), Value::Number(b)) => {
            return Ok(Value::Boolean(a.compare(&b).is_some_and(wanted)));
        }
        (Value::Text(a, x), Value::Text(b, y)) if x == y => Some(a.cmp(&b)),
        (Value::Boolean(a), Value::Boolean(b)) => Some(a.cmp(&b)),
        (Value::Moment(a), Value::Moment(b)) if a.kind == b.kind => a.compare(&b),
        (Value::Duration(a), Value::Duration(b)) => a.compare(&b),
        _ => None,
    };
    order.map(wanted).map(Value::Boolean).ok_or(Stop::Type)
}

fn combine<'t>(
    scope: &mut Scope<'t, '_>,
    call: &'t Call,
    operator: Operator,
) -> Outcome<Value<'t>> {
    match (scope.value(&call[0])?, scope.value(&call[1])?) {
        (Value::Number(a), Value::Number(b)) => {
            a.combine_by_ieee(operator, &b, scope.limits)?.map(Value::Number)
        }
        (a, b) => a.into_reading().shifted(operator, &b.into_reading()).and_then(Value::of_reading),
    }
    .ok_or(Stop::Type)
}

fn negated(value: Value<'_>) -> Outcome<Value<'_>> {
    match value {
        Value::Number(number) => Ok(Value::Number(number.negated())),
        Value::Duration(duration) => Ok(Value::Duration(Box::new(duration.negated()))),
        _ => Err(Stop::Type),
    }
}
