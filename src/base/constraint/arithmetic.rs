//! `Add`, `Sub`, `Mul`, `Div` and `Mod`.

use super::Operator::{Add, Div, Mod, Mul, Sub};
use super::table::{BuiltIn, give};
use super::{BuiltInEvaluator, Number, Operator};
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::base::term::{Id, Terms};

pub(super) const TABLE: &[BuiltIn] = &[
    BuiltIn::function("Add", 2..=2, |s, x, terms, limits| run(Add, s, x, terms, limits)).tagging(),
    BuiltIn::function("Sub", 2..=2, |s, x, terms, limits| run(Sub, s, x, terms, limits)).tagging(),
    BuiltIn::function("Mul", 2..=2, |s, x, terms, limits| run(Mul, s, x, terms, limits)).tagging(),
    BuiltIn::function("Div", 2..=2, |s, x, terms, limits| run(Div, s, x, terms, limits)).tagging(),
    BuiltIn::function("Mod", 2..=2, |s, x, terms, limits| run(Mod, s, x, terms, limits)).tagging(),
];

fn run(
    operator: Operator,
    evaluator: &mut BuiltInEvaluator,
    inputs: &[Id],
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Id>> {
    match (evaluator.number(inputs[0], terms), evaluator.number(inputs[1], terms)) {
        (Some(a), Some(b)) => give_number(a.combine(operator, &b)?, terms, limits),
        _ => Ok(None),
    }
}

pub(super) fn give_number(
    number: Option<Number>,
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Id>> {
    number.map_or(Ok(None), |number| give(&number.to_string(), number.tag(), terms, limits))
}
