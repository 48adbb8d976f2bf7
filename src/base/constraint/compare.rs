//! Order and equality.

use std::cmp::Ordering;

use super::BuiltInEvaluator;
use super::evaluator::Fault;
use super::table::{BuiltIn, Takes};
use crate::base::clause::Core;
use crate::base::term::{Id, Tag, Terms};
use crate::base::value::{Canonical, JoinKeys, Reading, Side, spelled_key};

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

/// A test that, of two values on one [scale](crate::base::value::Scale) with different sizes, holds
/// exactly if one of its inputs is the lesser.
#[derive(Clone, Copy)]
pub(crate) struct Comparison {
    /// The positions of the input that is to be the lesser, and of the other.
    pub(crate) inputs: [usize; 2],
    /// Whether only a datatype makes a text a number or a date.
    pub(crate) needs_datatype: bool,
}

impl Comparison {
    /// That of a built-in constraint. `first` is its first input, if that is a constant.
    pub(crate) fn of(name: &str, first: Option<&str>) -> Option<Self> {
        let (inputs, needs_datatype) = match name {
            "LT" | "LE" => ([0, 1], false),
            "GT" | "GE" => ([1, 0], false),
            "math:lessThan" | "math:notGreaterThan" => ([0, 1], true),
            "math:greaterThan" | "math:notLessThan" => ([1, 0], true),
            _ if name != Core::Filter.name() => return None,
            _ => match first? {
                "(< ?1 ?2)" | "(<= ?1 ?2)" | "(> ?2 ?1)" | "(>= ?2 ?1)" => ([1, 2], true),
                "(> ?1 ?2)" | "(>= ?1 ?2)" | "(< ?2 ?1)" | "(<= ?2 ?1)" => ([2, 1], true),
                _ => return None,
            },
        };
        Some(Self { inputs, needs_datatype })
    }
}

/// The keys on which a text joins with those that are `EQ`.
pub(crate) fn value_keys(value: Id, side: Side, terms: &Terms) -> JoinKeys {
    let read = || Reading::of(terms.lexical(value), terms.tag_str(value));
    match may_be_number(value, terms).then(read) {
        Some(Reading::Number(number)) => number.join_keys(side),
        _ => JoinKeys::from_slice(&[value]),
    }
}

/// The same for a term and SPARQL's `=`.
pub(crate) fn term_keys(term: Id, side: Side, terms: &Terms) -> JoinKeys {
    let itself = JoinKeys::from_slice(&[term]);
    if !term.is_literal() || !matches!(terms.tag(term), Tag::Datatype(_)) {
        return itself;
    }
    let (text, tag) = (terms.lexical(term), terms.tag_str(term));
    match Reading::of(text, tag) {
        Reading::Number(number) => number.join_keys(side),
        Reading::Moment(moment) => spelled_key(&moment.instant().to_string()),
        Reading::Duration(duration) => spelled_key(&duration.length().to_string()),
        Reading::Text => Canonical::of(text, tag).map_or(itself, |it| spelled_key(&it.spelling)),
    }
}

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
