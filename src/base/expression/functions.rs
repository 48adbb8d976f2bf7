//! The functions on terms, numbers and dates.

use xxhash_rust::xxh3::Xxh3;

use super::scope::{Call, Function, Outcome, Scope, Stop};
use super::value::{NEW_BLANK, Value};
use crate::base::term::{Tag, Text, name, vocab};
use crate::base::value::{Datatype, Decimal, Duration, Moment, Number, Rounding, cast};

const ANY: usize = usize::MAX;

pub(super) const TABLE: &[Function] = &[
    Function::new("STR", 1..=1, |it, x| match it.spelled(&x[0])? {
        Value::Iri(text) | Value::Text(text, _) | Value::Typed(text, _) => Ok(Value::plain(text)),
        _ => Err(Stop::Type),
    }),
    Function::new("LANG", 1..=1, |it, x| match it.spelled(&x[0])? {
        Value::Text(_, language) => Ok(Value::plain(language)),
        Value::Typed(..) => Ok(Value::plain("")),
        _ => Err(Stop::Type),
    }),
    Function::new("DATATYPE", 1..=1, |it, x| match it.spelled(&x[0])? {
        Value::Text(_, language) if language.is_empty() => {
            Ok(Value::Iri(vocab::iri(vocab::XSD_STRING).into()))
        }
        Value::Text(..) => Ok(Value::Iri(vocab::iri(vocab::RDF_LANG_STRING).into())),
        Value::Typed(_, datatype) => Ok(Value::Iri(datatype)),
        _ => Err(Stop::Type),
    }),
    Function::new("ISIRI", 1..=1, |it, x| Ok(Value::Boolean(sort(it, x)? == Sort::Iri))),
    Function::new("ISBLANK", 1..=1, |it, x| Ok(Value::Boolean(sort(it, x)? == Sort::Blank))),
    Function::new("ISLITERAL", 1..=1, |it, x| Ok(Value::Boolean(sort(it, x)? == Sort::Literal))),
    Function::new("ISNUMERIC", 1..=1, |it, x| {
        Ok(Value::Boolean(matches!(it.value(&x[0])?, Value::Number(_))))
    }),
    // The second argument is the base.
    Function::new("IRI", 2..=2, |it, x| match it.spelled(&x[0])? {
        Value::Text(text, language) if language.is_empty() => {
            let base = oxiri::Iri::parse_unchecked(it.plain(&x[1])?);
            Ok(Value::Iri(base.resolve(&text).map_err(|_| Stop::Type)?.into_inner().into()))
        }
        iri @ Value::Iri(_) => Ok(iri),
        _ => Err(Stop::Type),
    }),
    Function::new("STRLANG", 2..=2, |it, x| {
        let (text, language) = (it.plain(&x[0])?, it.plain(&x[1])?.to_ascii_lowercase());
        oxrdf::Literal::new_language_tagged_literal("", &language).map_err(|_| Stop::Type)?;
        Ok(Value::Text(text, language.into()))
    }),
    Function::new("STRDT", 2..=2, |it, x| match (it.plain(&x[0])?, it.spelled(&x[1])?) {
        (text, Value::Iri(datatype)) if datatype != vocab::iri(vocab::RDF_LANG_STRING) => {
            Ok(Value::typed(text, datatype))
        }
        _ => Err(Stop::Type),
    }),
    Function::new("cast", 2..=2, converted),
    // An input that is a string of the clause, which would otherwise be taken for a resource.
    Function::new("literal", 1..=1, |it, x| match it.term(&x[0])? {
        Value::Stored(text) => Ok(Value::Stored(text.to_literal())),
        other => Ok(other),
    }),
    // These follow from their arguments, which tell the run, the call and the solution. So a solution
    // that is derived twice is the same.
    Function::new("blank", 0..=ANY, blank),
    Function::new("labelled", 1..=ANY, |it, x| it.plain(&x[0]).and_then(|_| blank(it, x))),
    Function::new("random", 0..=ANY, |it, x| {
        Ok(Value::Number(Number::double(
            (digest(it, x)? as u64 >> 11) as f64 / (1u64 << 53) as f64,
        )))
    }),
    Function::new("uuid", 0..=ANY, |it, x| {
        // Version 4, in the variant of RFC 9562.
        let digits =
            format!("{:032x}", digest(it, x)? & !(0xF << 76 | 0x3 << 62) | 0x4 << 76 | 0x2 << 62);
        Ok(Value::plain([0..8, 8..12, 12..16, 16..20, 20..32].map(|part| &digits[part]).join("-")))
    }),
    Function::new("ABS", 1..=1, |it, x| Ok(Value::Number(it.number(&x[0])?.absolute()))),
    Function::new("CEIL", 1..=1, |it, x| rounded(it, x, Rounding::Up)),
    Function::new("FLOOR", 1..=1, |it, x| rounded(it, x, Rounding::Down)),
    Function::new("ROUND", 1..=1, |it, x| rounded(it, x, Rounding::Nearest)),
    Function::new("YEAR", 1..=1, |it, x| Ok(Value::integer(having(it, x, 'Y')?.year.into()))),
    Function::new("MONTH", 1..=1, |it, x| Ok(Value::integer(having(it, x, 'M')?.month.into()))),
    Function::new("DAY", 1..=1, |it, x| Ok(Value::integer(having(it, x, 'D')?.day.into()))),
    Function::new("HOURS", 1..=1, |it, x| Ok(Value::integer(having(it, x, 'h')?.hour.into()))),
    Function::new("MINUTES", 1..=1, |it, x| Ok(Value::integer(having(it, x, 'm')?.minute.into()))),
    Function::new("SECONDS", 1..=1, |it, x| {
        Ok(Value::Number(Number::decimal(having(it, x, 's')?.second)))
    }),
    Function::new("TIMEZONE", 1..=1, |it, x| {
        let minutes = it.moment(&x[0])?.zone.ok_or(Stop::Type)?;
        Ok(Value::Duration(Box::new(Duration::of_seconds(Decimal::whole(
            i128::from(minutes) * 60,
        )))))
    }),
    Function::new("TZ", 1..=1, |it, x| Ok(Value::plain(it.moment(&x[0])?.zone_text()))),
    Function::new("ADJUST", 2..=2, |it, x| {
        let (moment, Value::Duration(offset)) = (it.moment(&x[0])?, it.value(&x[1])?) else {
            return Err(Stop::Type);
        };
        let adjusted = offset.as_zone().and_then(|zone| moment.adjusted(zone));
        adjusted.map(|it| Value::Moment(Box::new(it))).ok_or(Stop::Type)
    }),
];

#[derive(PartialEq, Eq)]
enum Sort {
    Iri,
    Blank,
    Literal,
}

fn sort<'t>(scope: &mut Scope<'t, '_>, call: &'t Call) -> Outcome<Sort> {
    Ok(match scope.term(&call[0])? {
        Value::Stored(id) if id.is_literal() => Sort::Literal,
        Value::Stored(id) if name::is_blank(scope.terms.lexical(id)) => Sort::Blank,
        Value::Stored(_) | Value::Iri(_) => Sort::Iri,
        Value::Blank(_) => Sort::Blank,
        _ => Sort::Literal,
    })
}

fn rounded<'t>(scope: &mut Scope<'t, '_>, call: &'t Call, how: Rounding) -> Outcome<Value<'t>> {
    Ok(Value::Number(scope.number(&call[0])?.rounded(how, scope.limits)?))
}

fn having<'t>(scope: &mut Scope<'t, '_>, call: &'t Call, field: char) -> Outcome<Box<Moment>> {
    Some(scope.moment(&call[0])?).filter(|it| it.kind.has(field)).ok_or(Stop::Type)
}

fn blank<'t>(scope: &mut Scope<'t, '_>, call: &'t Call) -> Outcome<Value<'t>> {
    Ok(Value::Blank(format!("{NEW_BLANK}{:024x}", digest(scope, call)? >> 32).into()))
}

/// A hash of all arguments, unbound ones included.
fn digest<'t>(scope: &mut Scope<'t, '_>, call: &'t Call) -> Outcome<u128> {
    let mut hasher = Xxh3::new();
    for argument in &call.arguments {
        let (sort, text, tag) = match Stop::caught(scope.spelled(argument))? {
            Some(Value::Iri(name) | Value::Blank(name)) => (b'r', name, "".into()),
            Some(Value::Text(text, language)) => (b's', text, language),
            Some(Value::Typed(text, datatype)) => (b't', text, datatype),
            _ => (b'u', "".into(), "".into()),
        };
        // No UTF-8 holds this byte.
        [&[sort], text.as_bytes(), &[0xFF], tag.as_bytes(), &[0xFF]]
            .iter()
            .for_each(|part| hasher.update(part));
    }
    Ok(hasher.digest128())
}

/// A string must be valid for the target, and a literal of an unknown type converts only to a string.
fn converted<'t>(scope: &mut Scope<'t, '_>, call: &'t Call) -> Outcome<Value<'t>> {
    let Value::Iri(target) = scope.spelled(&call[1])? else { return Err(Stop::Type) };
    let is_string = target == vocab::iri(vocab::XSD_STRING);
    let is_valid =
        |text: &str| Datatype::named(&target).is_some_and(|it| it.accepts(text.trim_ascii()));
    let source = match scope.spelled(&call[0])? {
        Value::Iri(text) | Value::Text(text, _) if is_string => return Ok(Value::plain(text)),
        Value::Iri(text) if target.strip_prefix(vocab::XSD) == Some("anyURI") => Text::plain(text),
        Value::Text(text, language) if language.is_empty() && is_valid(&text) => Text::plain(text),
        Value::Typed(text, datatype) => match Datatype::named(&datatype) {
            Some(known) if known.accepts(&text) => Text::tagged(text, Tag::Datatype(&datatype)),
            _ if is_string => return Ok(Value::plain(text)),
            _ => return Err(Stop::Type),
        },
        _ => return Err(Stop::Type),
    };
    let result = cast(&source, &target, scope.limits)?.ok_or(Stop::Type)?;
    Ok(Value::typed(result.lexical.to_string().into(), target))
}
