//! `string:`, where no constraint of RDD does the same.

use std::borrow::Cow;

use crate::base::constraint::BuiltInEvaluator;
use crate::base::constraint::table::{BuiltIn, give};
use crate::base::constraint::text::check_pattern;
use crate::base::error::{Error, Result};
use crate::base::escape::percent_encoded;
use crate::base::limits::{Limit, Limits};
use crate::base::term::{Id, Tag, Terms, Text, vocab};

macro_rules! relation {
    ($name:literal, $holds:expr) => {
        BuiltIn::test($name, 2..=2, |_, x, terms| {
            let holds: fn(&str, &str) -> bool = $holds;
            Ok(holds(terms.lexical(x[0]), terms.lexical(x[1])))
        })
    };
}

pub(in crate::base::constraint) const TABLE: &[BuiltIn] = &[
    relation!("string:greaterThan", |a, b| a > b),
    relation!("string:notGreaterThan", |a, b| a <= b),
    relation!("string:lessThan", |a, b| a < b),
    relation!("string:notLessThan", |a, b| a >= b),
    relation!("string:equalIgnoringCase", |a, b| a.to_lowercase() == b.to_lowercase()),
    relation!("string:notEqualIgnoringCase", |a, b| a.to_lowercase() != b.to_lowercase()),
    relation!("string:containsIgnoringCase", |a, b| a.to_lowercase().contains(&b.to_lowercase())),
    relation!("string:containsRoughly", |a, b| rough(a).contains(&rough(b))),
    BuiltIn::function("string:concatenation", 0..=usize::MAX, concatenation),
    BuiltIn::function("string:format", 1..=usize::MAX, format).checking(check_format),
    BuiltIn::function("string:length", 1..=1, |_, x, terms, limits| {
        let length = terms.lexical(x[0]).chars().count().to_string();
        give(&length, Tag::Datatype(vocab::XSD_INTEGER), terms, limits)
    })
    .tagging(),
    BuiltIn::function("string:scrape", 2..=2, |evaluator, x, terms, _| {
        let found = evaluator
            .pattern(x[1], None, terms)
            .and_then(|it| it.matches(terms.lexical(x[0])).next());
        let first = found.transpose()?.and_then(|(_, groups)| Some((*groups.get(1)?)?.to_owned()));
        Ok(first.map(|first| terms.intern(&first)))
    })
    .checking(check_pattern),
    BuiltIn::function("string:encodeForURI", 1..=1, |_, x, terms, limits| {
        give(&percent_encoded(terms.lexical(x[0]), "-._~!*'()#"), Tag::Plain, terms, limits)
    }),
    BuiltIn::function("string:encodeForFragID", 1..=1, |_, x, terms, limits| {
        give(&percent_encoded(terms.lexical(x[0]), "-._/"), Tag::Plain, terms, limits)
    }),
];

/// In lower case, with one space between words.
fn rough(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

/// XPath's cast to a string: typed numbers and booleans take their shortest spelling.
fn cast<'a>(evaluator: &mut BuiltInEvaluator, text: Id, terms: &'a Terms) -> Cow<'a, str> {
    match (terms.tag(text), terms.lexical(text)) {
        (Tag::Datatype(vocab::XSD_BOOLEAN), "0") => "false".into(),
        (Tag::Datatype(vocab::XSD_BOOLEAN), "1") => "true".into(),
        (Tag::Datatype(_), lexical) => {
            evaluator.number(text, terms).map_or(lexical.into(), |number| number.to_string().into())
        }
        (_, lexical) => lexical.into(),
    }
}

fn concatenation(
    evaluator: &mut BuiltInEvaluator,
    parts: &[Id],
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Id>> {
    let mut whole = String::new();
    for &part in parts {
        whole += &cast(evaluator, part, terms);
        limits.check(Limit::ValueBytes, whole.len())?;
    }
    Ok(Some(terms.intern(&whole)))
}

/// What follows a `%` in a format.
enum Conversion {
    Percent,
    Text,
    Fixed { places: u8 },
}

/// The texts of a format, each with the conversion after it; none if one is unknown.
fn conversions(mut format: &str) -> Option<Vec<(&str, Option<Conversion>)>> {
    let mut parts = Vec::new();
    while let Some((before, after)) = format.split_once('%') {
        let (written, rest) = after.split_at(after.find(['%', 's', 'd', 'f'])? + 1);
        let conversion = match written {
            "%" => Conversion::Percent,
            "s" => Conversion::Text,
            "d" => Conversion::Fixed { places: 0 },
            "f" => Conversion::Fixed { places: 6 },
            _ => Conversion::Fixed {
                places: written.strip_prefix('.')?.strip_suffix('f')?.parse().ok()?,
            },
        };
        parts.push((before, Some(conversion)));
        format = rest;
    }
    parts.push((format, None));
    Some(parts)
}

fn check_format(inputs: &[Option<&Text>]) -> Result<()> {
    match inputs.first() {
        Some(Some(format)) if conversions(&format.lexical).is_none() => {
            Err(Error::description("this format has an unknown conversion")
                .note("the conversions are %s, %d, %f, %.2f and the like, and %%"))
        }
        _ => Ok(()),
    }
}

fn format(
    evaluator: &mut BuiltInEvaluator,
    inputs: &[Id],
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Id>> {
    let Some(parts) = conversions(terms.lexical(inputs[0])) else { return Ok(None) };
    let (mut values, mut whole) = (inputs[1..].iter().copied(), String::new());
    for (text, conversion) in parts {
        let converted = match conversion {
            None => Some("".into()),
            Some(Conversion::Percent) => Some("%".into()),
            Some(Conversion::Text) => values.next().map(|value| cast(evaluator, value, terms)),
            Some(Conversion::Fixed { places }) => {
                values.next().and_then(|value| evaluator.number(value, terms)).map(|number| {
                    match number.to_decimal().filter(|it| it.is_whole() && places == 0) {
                        Some(whole) => whole.to_string().into(),
                        None => format!("{:.*}", places.into(), number.to_f64()).into(),
                    }
                })
            }
        };
        let Some(converted) = converted else { return Ok(None) };
        whole.extend([text, &converted]);
        limits.check(Limit::ValueBytes, whole.len())?;
    }
    Ok(values.next().is_none().then(|| terms.intern(&whole)))
}
