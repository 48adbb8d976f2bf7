//! The datatypes of RDF and OWL 2: which texts are valid, and which value each stands for.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use oxsdatatypes::TimezoneOffset;
use oxsdatatypes::{Date, DateTime, Duration, GDay, GMonth, GMonthDay, GYear, GYearMonth, Time};
use quick_xml::events::Event;

use crate::base::term::name::{is_name_char, is_name_start, is_xml_name};
use crate::base::term::{Tag, vocab};

/// Values of different spaces are never equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Space {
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
pub(super) struct Value<'a> {
    pub(super) space: Space,
    pub(super) spelling: Cow<'a, str>,
}

/// A datatype that is known.
#[derive(Clone, Copy)]
pub(super) struct Datatype {
    space: Space,
    /// The standard spelling of a valid text.
    read: fn(&str) -> Option<Cow<'_, str>>,
    /// For `rdf:PlainLiteral`, which has the values of two spaces.
    with_strings: bool,
}

impl Space {
    pub(super) fn name(self) -> &'static str {
        [
            "decimal", "float", "double", "boolean", "string", "language", "hex", "base64", "uri",
            "xml", "dateTime", "date", "time", "calendar", "duration",
        ][self as usize]
    }
}

impl<'a> Value<'a> {
    pub(super) fn of(text: &'a str, tag: Tag<&str>) -> Option<Self> {
        let (space, spelling) = match tag {
            Tag::Plain => (Space::String, text.into()),
            Tag::Language(language) => (Space::Language, format!("{text}@{language}").into()),
            Tag::Datatype(name) => match (Datatype::named(name)?, text.strip_suffix('@')) {
                (Datatype { with_strings: true, .. }, Some(text)) => (Space::String, text.into()),
                (datatype, _) => (datatype.space, (datatype.read)(text)?),
            },
        };
        Some(Self { space, spelling })
    }
}

impl Datatype {
    pub(super) fn named(name: &str) -> Option<Self> {
        let of = |space, read| Some(Self { space, read, with_strings: false });
        macro_rules! whole {
            ($range:expr) => {
                of(Space::Decimal, |text| integer(text, $range))
            };
        }
        macro_rules! kept {
            ($space:ident, $test:expr) => {
                of(Space::$space, |text| $test(text).then_some(text.into()))
            };
        }
        macro_rules! parsed {
            ($space:ident, $type:ty) => {
                of(Space::$space, |text| Some(text.parse::<$type>().ok()?.to_string().into()))
            };
        }
        const MOST: i128 = i128::MAX;
        let Some(local) = name.strip_prefix(vocab::XSD) else {
            return match name.strip_prefix(vocab::RDF)? {
                "langString" => of(Space::Language, tagged),
                "PlainLiteral" => Some(Self { with_strings: true, ..of(Space::Language, tagged)? }),
                "XMLLiteral" => kept!(Xml, is_balanced),
                _ => None,
            };
        };
        match local {
            "decimal" => of(Space::Decimal, decimal),
            "integer" => whole!(-MOST..=MOST),
            "nonNegativeInteger" => whole!(0..=MOST),
            "positiveInteger" => whole!(1..=MOST),
            "nonPositiveInteger" => whole!(-MOST..=0),
            "negativeInteger" => whole!(-MOST..=-1),
            "long" => whole!(signed(64)),
            "int" => whole!(signed(32)),
            "short" => whole!(signed(16)),
            "byte" => whole!(signed(8)),
            "unsignedLong" => whole!(0..=u64::MAX.into()),
            "unsignedInt" => whole!(0..=u32::MAX.into()),
            "unsignedShort" => whole!(0..=u16::MAX.into()),
            "unsignedByte" => whole!(0..=u8::MAX.into()),
            "float" => of(Space::Float, binary::<f32>),
            "double" => of(Space::Double, binary::<f64>),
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
            "dateTime" => of(Space::DateTime, instant),
            "dateTimeStamp" => {
                of(Space::DateTime, |text| instant(text).filter(|it| it.ends_with('Z')))
            }
            "date" => parsed!(Date, Date),
            "time" => parsed!(Time, Time),
            "gYear" => parsed!(Calendar, GYear),
            "gYearMonth" => parsed!(Calendar, GYearMonth),
            "gMonth" => parsed!(Calendar, GMonth),
            "gMonthDay" => parsed!(Calendar, GMonthDay),
            "gDay" => parsed!(Calendar, GDay),
            "duration" => parsed!(Duration, Duration),
            _ => None,
        }
    }

    pub(super) fn holds(&self, value: &Value<'_>) -> bool {
        (self.with_strings && value.space == Space::String)
            || (value.space == self.space && (self.read)(&value.spelling).is_some())
    }

    /// Whether the two are sure to share no value.
    pub(super) fn is_apart_from(self, other: Self) -> bool {
        let takes_strings = |it: Self| it.with_strings || it.space == Space::String;
        self.space != other.space && !(takes_strings(self) && takes_strings(other))
    }
}

fn signed(bits: u32) -> RangeInclusive<i128> {
    -(1 << (bits - 1))..=(1 << (bits - 1)) - 1
}

fn decimal(text: &str) -> Option<Cow<'_, str>> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let mut digits = whole.bytes().chain(fraction.bytes()).peekable();
    if digits.peek().is_none() || !digits.all(|digit| digit.is_ascii_digit()) {
        return None;
    }
    let (whole, fraction) = (whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
    let sign = if text.starts_with('-') { "-" } else { "" };
    Some(match (whole, fraction) {
        ("", "") => "0".into(),
        _ if whole.len() == text.len() => text.into(),
        (_, "") => format!("{sign}{whole}").into(),
        _ => format!("{sign}{whole}.{fraction}").into(),
    })
}

fn integer(text: &str, range: RangeInclusive<i128>) -> Option<Cow<'_, str>> {
    let spelling = decimal(text).filter(|_| !text.contains('.'))?;
    let beyond = if spelling.starts_with('-') { -i128::MAX } else { i128::MAX };
    range.contains(&spelling.parse().unwrap_or(beyond).max(-i128::MAX)).then_some(spelling)
}

fn binary<T: std::str::FromStr + std::fmt::LowerExp>(text: &str) -> Option<Cow<'_, str>> {
    // Rust also reads "inf", "infinity" and "nan", in any case.
    if text.contains(['n', 'N']) && !matches!(text, "INF" | "+INF" | "-INF" | "NaN") {
        return None;
    }
    Some(format!("{:e}", text.parse::<T>().ok()?).replace("inf", "INF").into())
}

/// In UTC, if it has a time zone.
fn instant(text: &str) -> Option<Cow<'_, str>> {
    let instant: DateTime = text.parse().ok()?;
    Some(instant.adjust(instant.timezone_offset().map(|_| TimezoneOffset::UTC))?.to_string().into())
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
