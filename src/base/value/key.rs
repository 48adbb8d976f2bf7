//! The one total order of values: that of `order by`.

use std::borrow::Cow;

use super::decimal::Decimal;
use super::moment::MomentKind;
use super::number::Value;
use super::reading::Reading;
use crate::base::term::{Id, Tag, Terms, name, vocab};

/// Sorts as SPARQL's `ORDER BY` does, with plain numbers and dates by value. Equal values have equal
/// keys, however they are spelled.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Key<'t> {
    Absent,
    Blank(Cow<'t, str>),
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
            // Plain text such as `P10D` may as well be a product's code.
            Reading::Duration(duration) if tag != Tag::Plain => {
                Key::Duration(duration.lengths().next().unwrap_or(Decimal::ZERO))
            }
            _ => match (terms.tag(text), lexical) {
                (Tag::Plain, _) if name::is_blank(lexical) => Key::Blank(lexical.into()),
                (Tag::Datatype(vocab::XSD_BOOLEAN), "0") => Key::Text("false".into()),
                (Tag::Datatype(vocab::XSD_BOOLEAN), "1") => Key::Text("true".into()),
                _ => Key::Text(lexical.into()),
            },
        }
    }

    /// The same, apart from the store.
    pub(crate) fn into_owned(self) -> Key<'static> {
        match self {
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
