//! Order and equality.

use std::cmp::Ordering;

use super::BuiltInEvaluator;
use super::evaluator::Fault;
use super::table::{BuiltIn, Takes};
use crate::base::clause::Core;
use crate::base::term::{Id, Tag, Terms};
use crate::base::value::Reading;

pub(super) const TABLE: &[BuiltIn] = &[
    BuiltIn::test("GT", 2..=2, |evaluator, x, terms| {
        Ok(evaluator.stands(x, terms, Ordering::is_gt))
    }),
    BuiltIn::test("GE", 2..=2, |evaluator, x, terms| {
        Ok(evaluator.stands(x, terms, Ordering::is_ge))
    }),
    BuiltIn::test("LT", 2..=2, |evaluator, x, terms| {
        Ok(evaluator.stands(x, terms, Ordering::is_lt))
    }),
    BuiltIn::test("LE", 2..=2, |evaluator, x, terms| {
        Ok(evaluator.stands(x, terms, Ordering::is_le))
    }),
    BuiltIn::test(Core::Equal.name(), 2..=2, |evaluator, x, terms| {
        Ok(evaluator.equal(x[0], x[1], terms))
    })
    .taking(Takes::Anything),
    BuiltIn::test(Core::NotEqual.name(), 2..=2, |evaluator, x, terms| {
        Ok(!evaluator.equal(x[0], x[1], terms))
    })
    .taking(Takes::Anything),
    BuiltIn::test(Core::Same.name(), 2..=2, |_, x, _| Ok(x[0] == x[1])).taking(Takes::Anything),
    BuiltIn::test(Core::Different.name(), 2..=2, |_, x, _| Ok(x[0] != x[1]))
        .taking(Takes::Anything),
];

impl BuiltInEvaluator {
    /// `EQ`.
    #[inline]
    pub(crate) fn equal(&mut self, a: Id, b: Id, terms: &Terms) -> bool {
        if a == b {
            return true;
        }
        if !may_be_number(a, terms) || !may_be_number(b, terms) {
            return false;
        }
        match self.read_both(a, b, terms) {
            (Reading::Number(a), Reading::Number(b)) => a.compare(b) == Some(Ordering::Equal),
            _ => false,
        }
    }

    /// The order of `GT` and its kin; none for texts of different kinds.
    #[inline]
    pub(crate) fn order(&mut self, a: Id, b: Id, terms: &Terms) -> Option<Ordering> {
        let by_code_point = || Some(terms.lexical(a).cmp(terms.lexical(b)));
        let is_plain = |text| terms.tag(text) == Tag::Plain;
        let may_have_value = |text| {
            may_be_number(text, terms)
                || matches!(terms.lexical(text).as_bytes(), [b'P', b'0'..=b'9' | b'T', ..])
        };
        if !may_have_value(a) && !may_have_value(b) {
            return by_code_point();
        }
        let (odd, fault) = match self.read_both(a, b, terms) {
            (Reading::Number(a), Reading::Number(b)) => return a.compare(b),
            (Reading::Number(_), _) => (b, Fault::NoNumber),
            (_, Reading::Number(_)) => (a, Fault::NoNumber),
            (Reading::Text, Reading::Text) => return by_code_point(),
            (Reading::Moment(x), Reading::Moment(y)) if let Some(order) = x.compare(y) => {
                return Some(order);
            }
            (Reading::Duration(x), Reading::Duration(y)) if let Some(order) = x.compare(y) => {
                return Some(order);
            }
            // A plain text that spells a date or a duration is still a text.
            (Reading::Moment(_), _) if is_plain(a) && is_plain(b) => (b, Fault::ComparedAsText),
            (_, Reading::Moment(_)) if is_plain(a) && is_plain(b) => (a, Fault::ComparedAsText),
            _ if is_plain(a) && is_plain(b) => return by_code_point(),
            (Reading::Duration(_), Reading::Text) if is_plain(a) => return by_code_point(),
            (Reading::Text, Reading::Duration(_)) if is_plain(b) => return by_code_point(),
            (Reading::Duration(_), Reading::Duration(_)) => return None,
            (_, Reading::Text) => (b, Fault::Incomparable),
            _ => (a, Fault::Incomparable),
        };
        self.refuse(odd, fault)
            .or_else(|| by_code_point().filter(|_| fault == Fault::ComparedAsText))
    }

    #[inline]
    fn stands(&mut self, pair: &[Id], terms: &Terms, wanted: impl Fn(Ordering) -> bool) -> bool {
        self.order(pair[0], pair[1], terms).is_some_and(wanted)
    }
}

/// False for nearly all that is no number, date or time, at the cost of one byte.
#[inline]
fn may_be_number(value: Id, terms: &Terms) -> bool {
    value.is_object()
        && matches!(
            terms.lexical(value).as_bytes(),
            [b'0'..=b'9' | b'+' | b'-' | b'.', ..] | b"INF" | b"NaN"
        )
}
