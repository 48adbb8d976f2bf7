//! The one total order of values: that of `order by`.

use std::borrow::Cow;
use std::cmp::Reverse;

use super::decimal::Decimal;
use super::moment::MomentKind;
use super::number::{Number, Value};
use super::reading::Reading;
use crate::base::clause::Best;
use crate::base::error::{Error, Result};
use crate::base::term::{Id, Tag, Terms, Text, iri, name, vocab};

/// Sorts as SPARQL's `ORDER BY` does, with plain numbers, dates and durations by value. Equal values
/// have equal keys, however they are spelled.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Key<'t> {
    Absent,
    Blank(Cow<'t, str>),
    /// Only SPARQL tells an IRI from a text.
    Iri(Cow<'t, str>),
    MinusInfinity,
    Number(Decimal),
    Infinity,
    NotANumber,
    Moment(MomentKind, Decimal),
    Duration(Decimal),
    /// Other text, by code point.
    Text(Cow<'t, str>),
}

impl<'t> Key<'t> {
    /// That of a text.
    pub(crate) fn of(text: Id, terms: &'t Terms) -> Self {
        if text == vocab::ABSENT {
            return Key::Absent;
        }
        let (lexical, tag) = (terms.lexical(text), terms.tag_str(text));
        match Reading::of(lexical, tag) {
            Reading::Number(number) => match number.value {
                Value::Exact(decimal) => Key::Number(decimal),
                Value::Binary(f64::INFINITY) => Key::Infinity,
                Value::Binary(f64::NEG_INFINITY) => Key::MinusInfinity,
                Value::Binary(_) => number.to_decimal().map_or(Key::NotANumber, Key::Number),
            },
            Reading::Moment(moment) => Key::Moment(moment.kind.scale(), moment.instant()),
            Reading::Duration(duration) => Key::Duration(duration.length()),
            _ => match (terms.tag(text), lexical) {
                (Tag::Plain, _) if name::is_blank(lexical) => Key::Blank(lexical.into()),
                (Tag::Datatype(vocab::XSD_BOOLEAN), "0") => Key::Text("false".into()),
                (Tag::Datatype(vocab::XSD_BOOLEAN), "1") => Key::Text("true".into()),
                _ => Key::Text(lexical.into()),
            },
        }
    }

    /// That of an RDF term, in which only a datatype makes a number or a date.
    pub(crate) fn of_term(term: Id, terms: &'t Terms) -> Self {
        match terms.lexical(term) {
            _ if term == vocab::ABSENT => Key::Absent,
            label if term.is_text() && name::is_blank(label) => Key::Blank(label.into()),
            resource if term.is_text() => Key::Iri(iri::of_resource(resource)),
            _ if matches!(terms.tag(term), Tag::Datatype(_)) => Key::of(term.to_text(), terms),
            text => Key::Text(text.into()),
        }
    }

    /// The same, apart from the store.
    pub(crate) fn into_owned(self) -> Key<'static> {
        match self {
            Key::Iri(text) => Key::Iri(text.into_owned().into()),
            Key::Absent => Key::Absent,
            Key::Blank(text) => Key::Blank(text.into_owned().into()),
            Key::MinusInfinity => Key::MinusInfinity,
            Key::Number(value) => Key::Number(value),
            Key::Infinity => Key::Infinity,
            Key::NotANumber => Key::NotANumber,
            Key::Moment(scale, instant) => Key::Moment(scale, instant),
            Key::Duration(length) => Key::Duration(length),
            Key::Text(text) => Key::Text(text.into_owned().into()),
        }
    }
}

/// Orders values for `@least` and `@greatest`, the best first. Of equal values, the least spelling is best.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing<'t> {
    Least(Key<'t>, Spelling<'t>),
    Greatest(Reverse<Key<'t>>, Spelling<'t>),
}

type Spelling<'t> = (Cow<'t, str>, Tag<Cow<'t, str>>);

impl<'t> Standing<'t> {
    pub(crate) fn of(text: Id, best: Best, terms: &'t Terms) -> Self {
        let spelling = (terms.lexical(text).into(), terms.tag_str(text).map(Cow::from));
        match best {
            Best::Least => Self::Least(Key::of(text, terms), spelling),
            Best::Greatest => Self::Greatest(Reverse(Key::of(text, terms)), spelling),
        }
    }

    /// The same, apart from the store.
    pub(crate) fn into_owned(self) -> Standing<'static> {
        let text = |text: Cow<'_, str>| Cow::Owned(text.into_owned());
        let owned = |(lexical, tag): Spelling<'_>| (text(lexical), tag.map(text));
        match self {
            Self::Least(key, spelling) => Standing::Least(key.into_owned(), owned(spelling)),
            Self::Greatest(Reverse(key), spelling) => {
                Standing::Greatest(Reverse(key.into_owned()), owned(spelling))
            }
        }
    }
}

/// The number that a `limit` or an `offset` gives. The error has no place.
pub(crate) fn row_count(text: &Text) -> Result<usize> {
    let number = Number::parse(&text.lexical, text.tag()).and_then(|it| it.to_decimal());
    match number.filter(|it| it.is_whole() && !it.is_negative()) {
        Some(count) => Ok(count.to_whole().and_then(|it| it.try_into().ok()).unwrap_or(usize::MAX)),
        None => Err(Error::description(format!(
            "a limit or an offset must be a whole number from 0 up, not {:?}",
            text.lexical
        ))),
    }
}
