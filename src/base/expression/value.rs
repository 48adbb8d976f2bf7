//! What an expression computes with.

use std::borrow::Cow;

use crate::base::error::Result;
use crate::base::limits::{Limit, Limits};
use crate::base::term::{Id, Tag, Terms, iri, name, vocab};
use crate::base::value::{Duration, Moment, Number, Reading};

/// Starts the label of each blank node that a query makes.
pub(crate) const NEW_BLANK: &str = "_:new-";

/// An RDF term. The last four are values, which have the standard spelling.
#[derive(Clone)]
pub(super) enum Value<'t> {
    /// One of the store that has not been looked at.
    Stored(Id),
    Iri(Cow<'t, str>),
    Blank(Cow<'t, str>),
    /// A string and its language, which may be empty.
    Text(Cow<'t, str>, Cow<'t, str>),
    /// A text and its datatype. Once it has been read, it is ill typed or of an unknown type.
    Typed(Cow<'t, str>, Cow<'t, str>),
    Boolean(bool),
    Number(Number),
    Moment(Box<Moment>),
    Duration(Box<Duration>),
}

impl<'t> Value<'t> {
    pub(super) fn plain(text: impl Into<Cow<'t, str>>) -> Self {
        Self::Text(text.into(), "".into())
    }

    pub(super) fn integer(value: i128) -> Self {
        Self::Number(Number::whole(value).typed_if(true))
    }

    pub(super) fn typed(text: Cow<'t, str>, datatype: Cow<'t, str>) -> Self {
        match datatype == vocab::iri(vocab::XSD_STRING) {
            true => Self::plain(text),
            false => Self::Typed(text, datatype),
        }
    }

    /// None for what has no value that we compute with.
    pub(super) fn of_reading(reading: Reading) -> Option<Self> {
        match reading {
            Reading::Number(number) => Some(Self::Number(number)),
            Reading::Moment(moment) => Some(Self::Moment(moment)),
            Reading::Duration(duration) => Some(Self::Duration(duration)),
            Reading::Text => None,
        }
    }

    pub(super) fn into_reading(self) -> Reading {
        match self {
            Self::Number(number) => Reading::Number(number),
            Self::Moment(moment) => Reading::Moment(moment),
            Self::Duration(duration) => Reading::Duration(duration),
            _ => Reading::Text,
        }
    }

    #[inline]
    pub(super) fn of_stored(id: Id, terms: &'t Terms) -> Self {
        let text = terms.lexical(id);
        if id.is_text() {
            return match name::is_blank(text) {
                true => Self::Blank(text.into()),
                false => Self::Iri(iri::of_resource(text)),
            };
        }
        match terms.tag_str(id) {
            Tag::Plain => Self::plain(text),
            Tag::Language(language) => Self::Text(text.into(), language.into()),
            Tag::Datatype(datatype) => Self::Typed(text.into(), iri::of_resource(datatype)),
        }
    }

    /// A value as a text with its datatype; any other term as it is.
    pub(super) fn spelled(self) -> Self {
        let xsd = |local| Cow::from([vocab::XSD, local].concat());
        match self {
            Self::Boolean(truth) => {
                Self::Typed(truth.to_string().into(), vocab::iri(vocab::XSD_BOOLEAN).into())
            }
            Self::Number(number) => match number.tag() {
                Tag::Datatype(datatype) => {
                    Self::Typed(number.to_string().into(), vocab::iri(datatype).into())
                }
                _ => Self::Number(number.typed_if(true)).spelled(),
            },
            Self::Moment(it) => Self::Typed(it.to_string().into(), xsd(it.kind.datatype())),
            Self::Duration(it) => Self::Typed(it.to_string().into(), xsd(it.datatype())),
            other => other,
        }
    }

    /// A text with its datatype as its value, if it has one; any other term as it is.
    pub(super) fn read(self) -> Self {
        let Self::Typed(text, datatype) = &self else { return self };
        let value = match &**text {
            _ if datatype != vocab::iri(vocab::XSD_BOOLEAN) => {
                Self::of_reading(Reading::of(text, Tag::Datatype(datatype)))
            }
            "true" | "1" => Some(Self::Boolean(true)),
            "false" | "0" => Some(Self::Boolean(false)),
            _ => None,
        };
        value.unwrap_or(self)
    }

    /// The same without copying its characters.
    #[inline]
    pub(super) fn borrowed(&self) -> Value<'_> {
        match self {
            Self::Iri(iri) => Value::Iri(Cow::Borrowed(iri)),
            Self::Text(text, language) => Value::Text(Cow::Borrowed(text), Cow::Borrowed(language)),
            Self::Typed(text, datatype) => {
                Value::Typed(Cow::Borrowed(text), Cow::Borrowed(datatype))
            }
            other => other.clone(),
        }
    }

    pub(super) fn into_owned(self) -> Value<'static> {
        let own = |text: Cow<'_, str>| Cow::Owned(text.into_owned());
        match self {
            Self::Stored(id) => Value::Stored(id),
            Self::Iri(iri) => Value::Iri(own(iri)),
            Self::Blank(label) => Value::Blank(own(label)),
            Self::Text(text, language) => Value::Text(own(text), own(language)),
            Self::Typed(text, datatype) => Value::Typed(own(text), own(datatype)),
            Self::Boolean(truth) => Value::Boolean(truth),
            Self::Number(number) => Value::Number(number),
            Self::Moment(moment) => Value::Moment(moment),
            Self::Duration(duration) => Value::Duration(duration),
        }
    }

    /// Its id as the object of a triple.
    pub(super) fn intern(self, terms: &mut Terms, limits: &Limits) -> Result<Id> {
        let (text, tag) = match &self {
            Self::Stored(id) => return Ok(*id),
            Self::Iri(name) | Self::Blank(name) => {
                limits.check(Limit::ValueBytes, name.len())?;
                let known = terms.find(name).or_else(|| terms.find(&iri::bare_name(name)?));
                return Ok(known.unwrap_or_else(|| terms.intern(name)));
            }
            Self::Number(number) => {
                return Ok(number.clone().typed_if(true).intern(terms).to_literal());
            }
            Self::Text(text, language) if language.is_empty() => (text, Tag::Plain),
            Self::Text(text, language) => (text, Tag::Language(&**language)),
            Self::Typed(text, datatype) => (text, Tag::Datatype(&**datatype)),
            _ => return self.spelled().intern(terms, limits),
        };
        limits.check(Limit::ValueBytes, text.len())?;
        Ok(terms.intern_tagged(text, tag).to_literal())
    }
}
