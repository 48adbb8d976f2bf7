//! XPath's casts between the datatypes of XSD.

use super::datatype::Datatype;
use super::decimal::Rounding;
use super::duration::{Duration, DurationKind};
use super::moment::{Moment, MomentKind};
use super::number::{Number, integer_bounds};
use super::reading::Reading;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::base::term::{Tag, Text, vocab};

/// The value of `text` in the XSD datatype `target`; none if it has none there. A plain text must be
/// valid for the target, unless it spells a number or a date that can be converted.
pub(crate) fn cast(text: &Text, target: &str, limits: &Limits) -> Result<Option<Text>> {
    let (Some(datatype), Some(local)) = (Datatype::named(target), target.strip_prefix(vocab::XSD))
    else {
        return Ok(None);
    };
    let source = match text.tag() {
        Tag::Datatype(source) => Datatype::named(source).map(|it| (source, it.read(&text.lexical))),
        _ => None,
    };
    let is_numeric =
        matches!(local, "decimal" | "float" | "double") || integer_bounds(local).is_some();
    let converted = match source {
        Some((_, None)) => return Ok(None),
        Some((source, Some(truth))) if source == vocab::iri(vocab::XSD_BOOLEAN) => {
            Some(if is_numeric {
                u8::from(truth == "true").to_string()
            } else {
                truth.into_owned()
            })
        }
        _ if text.is_plain() && local == "string" => return Ok(Some(text.clone())),
        _ if text.is_plain() && datatype.read(text.lexical.trim_ascii()).is_some() => {
            Some(text.lexical.trim_ascii().to_owned())
        }
        _ => convert(text, local, limits)?,
    };
    let spelling =
        converted.filter(|it| datatype.read(it).is_some()).and_then(|it| standard(it, local));
    Ok(spelling.map(|spelling| Text::tagged(spelling, Tag::Datatype(target))))
}

/// A spelling of the value for the type of this local name, which may still refuse it.
fn convert(text: &Text, local: &str, limits: &Limits) -> Result<Option<String>> {
    let reading = Reading::of(&text.lexical, text.tag());
    Ok(match (&reading, local) {
        (Reading::Text, _) => Some(text.lexical.to_string()),
        (_, "string") => reading.to_text(false).map(|it| it.lexical.to_string()),
        (Reading::Number(number), "boolean") => {
            Some((number.to_f64() != 0.0 && !number.is_nan()).to_string())
        }
        (Reading::Number(number), "float" | "double") => Some(number.to_string()),
        (Reading::Number(number), "decimal") => number.to_decimal().map(|it| it.to_string()),
        (Reading::Number(number), _) if integer_bounds(local).is_some() => {
            number.to_integer(Rounding::TowardZero, limits)?.map(|it| it.to_string())
        }
        (Reading::Number(_), _) => None,
        (Reading::Moment(it), _) => {
            MomentKind::named(local).and_then(|kind| Some(it.to_kind(kind)?.to_string()))
        }
        (Reading::Duration(it), _) => {
            DurationKind::named(local).map(|kind| it.to_kind(kind).to_string())
        }
    })
}

/// The shortest spelling of a valid text. A date keeps its time zone.
fn standard(text: String, local: &str) -> Option<String> {
    Some(match (MomentKind::named(local), DurationKind::named(local), local) {
        (Some(kind), ..) => Moment::parse(&text, kind)?.to_string(),
        (_, Some(kind), _) => Duration::parse(&text, kind)?.to_string(),
        (.., "boolean") => matches!(&*text, "true" | "1").to_string(),
        _ => Number::parse_as(&text, local).map_or(text, |number| number.to_string()),
    })
}
