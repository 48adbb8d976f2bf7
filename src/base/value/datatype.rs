//! The datatypes of RDF and OWL 2: which texts are valid, and which value each stands for.

use std::borrow::Cow;

use quick_xml::events::Event;

use super::duration::{Duration, DurationKind};
use super::moment::{Moment, MomentKind};
use super::number::{Number, integer_bounds};
use crate::base::term::name::{is_name_char, is_name_start, is_xml_name};
use crate::base::term::{Tag, vocab};

/// Values of different spaces are never equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Space {
    Decimal,
    Float,
    Double,
    Boolean,
    String,
    Language,
    Hex,
    Base64,
    Uri,
    Xml,
    DateTime,
    Date,
    Time,
    Calendar,
    Duration,
}

/// A value, in the one spelling that stands for it in its space.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Canonical<'a> {
    pub(crate) space: Space,
    pub(crate) spelling: Cow<'a, str>,
}

/// A datatype that is known.
#[derive(Clone, Copy)]
pub(crate) struct Datatype<'n> {
    space: Space,
    syntax: Syntax<'n>,
    /// For `rdf:PlainLiteral`, which has the values of two spaces.
    with_strings: bool,
}

/// How to get the standard spelling of a valid text.
#[derive(Clone, Copy)]
enum Syntax<'n> {
    /// As a number of the XSD type with this local name.
    Number(&'n str),
    /// With whether it must have a time zone.
    Moment(MomentKind, bool),
    Duration(DurationKind),
    Other(fn(&str) -> Option<Cow<'_, str>>),
}

impl Space {
    pub(crate) fn name(self) -> &'static str {
        [
            "decimal", "float", "double", "boolean", "string", "language", "hex", "base64", "uri",
            "xml", "dateTime", "date", "time", "calendar", "duration",
        ][self as usize]
    }
}

impl<'a> Canonical<'a> {
    pub(crate) fn of(text: &'a str, tag: Tag<&str>) -> Option<Self> {
        let (space, spelling) = match tag {
            Tag::Plain => (Space::String, text.into()),
            Tag::Language(language) => (Space::Language, format!("{text}@{language}").into()),
            Tag::Datatype(name) => match (Datatype::named(name)?, text.strip_suffix('@')) {
                (Datatype { with_strings: true, .. }, Some(text)) => (Space::String, text.into()),
                (datatype, _) => (datatype.space, datatype.read(text)?),
            },
        };
        Some(Self { space, spelling })
    }
}

impl<'n> Datatype<'n> {
    pub(crate) fn named(name: &'n str) -> Option<Self> {
        let with = |space, syntax| Some(Self { space, syntax, with_strings: false });
        let of = |space, read| with(space, Syntax::Other(read));
        macro_rules! kept {
            ($space:ident, $test:expr) => {
                of(Space::$space, |text| $test(text).then_some(text.into()))
            };
        }

        let Some(local) = name.strip_prefix(vocab::XSD) else {
            return match name.strip_prefix(vocab::RDF)? {
                "langString" => of(Space::Language, tagged),
                "PlainLiteral" => Some(Self { with_strings: true, ..of(Space::Language, tagged)? }),
                "XMLLiteral" => kept!(Xml, is_balanced),
                _ => None,
            };
        };
        if let Some(kind) = MomentKind::named(local) {
            let space = match kind {
                MomentKind::DateTime => Space::DateTime,
                MomentKind::Date => Space::Date,
                MomentKind::Time => Space::Time,
                _ => Space::Calendar,
            };
            return with(space, Syntax::Moment(kind, local == "dateTimeStamp"));
        }
        match local {
            "decimal" => with(Space::Decimal, Syntax::Number(local)),
            _ if integer_bounds(local).is_some() => with(Space::Decimal, Syntax::Number(local)),
            "float" => with(Space::Float, Syntax::Number(local)),
            "double" => with(Space::Double, Syntax::Number(local)),
            "boolean" => of(Space::Boolean, |text| match text {
                "true" | "1" => Some("true".into()),
                "false" | "0" => Some("false".into()),
                _ => None,
            }),
            "string" => kept!(String, |_| true),
            "normalizedString" => kept!(String, is_one_line),
            "token" => kept!(String, is_token),
            "language" => kept!(String, is_language),
            "Name" => kept!(String, is_name),
            "NCName" => kept!(String, is_xml_name),
            "NMTOKEN" => kept!(String, is_name_token),
            "anyURI" => kept!(Uri, |text: &str| !text.starts_with(':')),
            "hexBinary" => of(Space::Hex, hex),
            "base64Binary" => of(Space::Base64, base64),
            _ => with(Space::Duration, Syntax::Duration(DurationKind::named(local)?)),
        }
    }

    /// The standard spelling of a valid text.
    pub(super) fn read<'t>(&self, text: &'t str) -> Option<Cow<'t, str>> {
        Some(Cow::Owned(match self.syntax {
            Syntax::Other(read) => return read(text),
            Syntax::Number(local) => Number::parse_as(text, local)?.to_string(),
            Syntax::Duration(kind) => {
                Duration::parse(text, kind)?.to_kind(DurationKind::Any).to_string()
            }
            Syntax::Moment(kind, needs_zone) => {
                let moment =
                    Moment::parse(text, kind).filter(|it| !needs_zone || it.zone.is_some())?;
                if kind.has('h') { moment.in_utc()? } else { moment }.to_string()
            }
        }))
    }

    /// Whether a text is valid.
    pub(crate) fn accepts(&self, text: &str) -> bool {
        self.read(text).is_some()
    }

    /// Whether the value of its space that has this standard spelling is one of its own.
    fn has(&self, spelling: &str) -> bool {
        self.read(spelling).is_some() || (self.space == Space::Duration && spelling == "PT0S")
    }

    pub(crate) fn holds(&self, value: &Canonical<'_>) -> bool {
        (self.with_strings && value.space == Space::String)
            || (value.space == self.space && self.has(&value.spelling))
    }

    /// Whether it is a boolean or a number, of which SPARQL takes an ill-typed one for false.
    pub(crate) fn has_truth(self) -> bool {
        matches!(self.space, Space::Boolean | Space::Decimal | Space::Float | Space::Double)
    }

    /// Whether the two are sure to share no value.
    pub(crate) fn is_apart_from(self, other: Self) -> bool {
        let takes_strings = |it: Self| it.with_strings || it.space == Space::String;
        self.space != other.space && !(takes_strings(self) && takes_strings(other))
    }
}

fn tagged(text: &str) -> Option<Cow<'_, str>> {
    let (text, language) = text.rsplit_once('@').filter(|(_, language)| is_language(language))?;
    Some(format!("{text}@{}", language.to_ascii_lowercase()).into())
}

fn hex(text: &str) -> Option<Cow<'_, str>> {
    let is_valid = text.len().is_multiple_of(2) && text.bytes().all(|it| it.is_ascii_hexdigit());
    is_valid.then(|| text.to_ascii_uppercase().into())
}

fn base64(text: &str) -> Option<Cow<'_, str>> {
    let packed = text.replace([' ', '\t', '\r', '\n'], "");
    let digits = packed.trim_end_matches('=');
    let is_digit = |it: u8| it.is_ascii_alphanumeric() || it == b'+' || it == b'/';
    let is_valid = packed.len().is_multiple_of(4)
        && packed.len() - digits.len() <= 2
        && digits.bytes().all(is_digit);
    is_valid.then(|| packed.into())
}

fn is_one_line(text: &str) -> bool {
    !text.contains(['\t', '\r', '\n'])
}

fn is_token(text: &str) -> bool {
    is_one_line(text) && (text.is_empty() || text.split(' ').all(|word| !word.is_empty()))
}

fn is_language(text: &str) -> bool {
    text.split('-').enumerate().all(|(position, part)| {
        let fits = |it: u8| it.is_ascii_alphabetic() || (position > 0 && it.is_ascii_digit());
        (1..=8).contains(&part.len()) && part.bytes().all(fits)
    })
}

fn is_name_token(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c == ':' || is_name_char(c))
}

fn is_name(text: &str) -> bool {
    text.starts_with(|c| c == ':' || is_name_start(c)) && is_name_token(text)
}

/// Whether the text could be the content of an XML element.
fn is_balanced(text: &str) -> bool {
    let (mut reader, mut depth) = (quick_xml::Reader::from_str(text), 0_usize);
    loop {
        match reader.read_event() {
            Ok(Event::Start(_)) => depth += 1,
            Ok(Event::End(_)) => depth = depth.saturating_sub(1),
            Ok(Event::Eof) => return depth == 0,
            Ok(_) => {}
            Err(_) => return false,
        }
    }
}
