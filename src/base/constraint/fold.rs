//! Sums, means and extremes, one value at a time. The order of the values never matters.

use std::cmp::Ordering;

use super::arithmetic::give_number;
use super::evaluator::{BuiltInEvaluator, Fault};
use crate::base::clause::Fold;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::base::term::{Id, IdSet, Terms};
use crate::base::value::{Number, Reading, Sum};

/// A fold over the values so far.
#[derive(Clone)]
pub(crate) enum Accumulator {
    /// With whether the mean is wanted.
    Sum(Sum, bool),
    /// The best of the numbers, and all else, whose order is only partial.
    Extreme { wanted: Ordering, best: Option<(Id, Number)>, others: IdSet },
    /// A value was of the wrong kind.
    Failed,
}

impl Accumulator {
    pub(crate) fn new(fold: Fold) -> Self {
        let extreme = |wanted| Self::Extreme { wanted, best: None, others: IdSet::new() };
        match fold {
            Fold::Sum | Fold::Avg => Self::Sum(Sum::default(), fold == Fold::Avg),
            Fold::Min => extreme(Ordering::Less),
            Fold::Max => extreme(Ordering::Greater),
        }
    }

    #[inline]
    pub(crate) fn add(
        &mut self,
        text: Id,
        evaluator: &mut BuiltInEvaluator,
        terms: &Terms,
        limits: &Limits,
    ) -> Result<()> {
        match self {
            Self::Sum(sum, _) => match evaluator.reading(text, terms) {
                Reading::Number(number) => sum.add(number, limits)?,
                _ => *self = evaluator.refuse(text, Fault::NoNumber).unwrap_or(Self::Failed),
            },
            Self::Extreme { wanted, best, others } => match evaluator.reading(text, terms) {
                Reading::Number(number) if !number.is_nan() => {
                    // Ties must not be broken by the order of arrival.
                    let beats = |(id, known): &(Id, Number)| match number.compare(known) {
                        Some(Ordering::Equal) => terms.compare(text, *id).is_lt(),
                        order => order == Some(*wanted),
                    };
                    if best.as_ref().is_none_or(beats) {
                        *best = Some((text, number.clone()));
                    }
                }
                _ => _ = others.insert(text),
            },
            Self::Failed => _ = evaluator.needed_number(text, terms),
        }
        Ok(())
    }

    /// None where the fold is false. An extreme is given as it is spelled, so that it joins with the
    /// element that it came from. With `typed_zero`, the sum of nothing is an `xsd:integer`.
    pub(crate) fn finish(
        self,
        typed_zero: bool,
        evaluator: &mut BuiltInEvaluator,
        terms: &mut Terms,
        limits: &Limits,
    ) -> Result<Option<Id>> {
        match self {
            Self::Failed => Ok(None),
            Self::Sum(sum, true) => give_number(sum.mean()?, terms, limits),
            Self::Sum(sum, false) if sum.is_empty() => {
                give_number(Some(Number::whole(0).typed_if(typed_zero)), terms, limits)
            }
            Self::Sum(sum, false) => give_number(Some(sum.total()?), terms, limits),
            Self::Extreme { best, others, .. } if others.is_empty() => Ok(best.map(|it| it.0)),
            Self::Extreme { wanted, best, others } => {
                let mut texts: Vec<_> = best.map(|it| it.0).into_iter().chain(others).collect();
                terms.sort(&mut texts);
                let better = |best, &text| {
                    Some(if evaluator.order(text, best, terms)? == wanted { text } else { best })
                };
                Ok(texts.first().and_then(|&first| texts.iter().try_fold(first, better)))
            }
        }
    }
}
