//! The functions on strings.

use std::borrow::Cow;
use std::sync::Arc;

use md5::Digest;

use super::scope::{Call, Function, Outcome, Scope, Stop};
use super::value::Value;
use crate::base::limits::Limit;
use crate::base::value::{Pattern, strings};

pub(super) const TABLE: &[Function] = &[
    Function::new("STRLEN", 1..=1, |it, x| {
        Ok(Value::integer(it.text(&x[0])?.0.chars().count() as i128))
    }),
    Function::new("SUBSTR", 2..=3, |it, x| {
        let ((text, language), mut bounds) = (it.text(&x[0])?, [0, i128::MAX]);
        for (bound, argument) in bounds.iter_mut().zip(&x.arguments[1..]) {
            *bound = strings::position(&it.number(argument)?, it.limits)?.ok_or(Stop::Type)?;
        }
        Ok(Value::Text(strings::characters(&text, bounds[0], bounds[1]).into(), language))
    }),
    Function::new("UCASE", 1..=1, |it, x| {
        let (text, language) = it.text(&x[0])?;
        Ok(Value::Text(strings::upper(&text, it.limits)?.into(), language))
    }),
    Function::new("LCASE", 1..=1, |it, x| {
        let (text, language) = it.text(&x[0])?;
        Ok(Value::Text(strings::lower(&text, it.limits)?.into(), language))
    }),
    Function::new("STRSTARTS", 2..=2, |it, x| {
        pair(it, x).map(|[a, b, _]| Value::Boolean(a.starts_with(&*b)))
    }),
    Function::new("STRENDS", 2..=2, |it, x| {
        pair(it, x).map(|[a, b, _]| Value::Boolean(a.ends_with(&*b)))
    }),
    Function::new("CONTAINS", 2..=2, |it, x| {
        pair(it, x).map(|[a, b, _]| Value::Boolean(a.contains(&*b)))
    }),
    Function::new("STRBEFORE", 2..=2, |it, x| beside(it, x, |parts| parts.0)),
    Function::new("STRAFTER", 2..=2, |it, x| beside(it, x, |parts| parts.1)),
    Function::new("ENCODE_FOR_URI", 1..=1, |it, x| {
        Ok(Value::plain(strings::encode_for_uri(&it.text(&x[0])?.0, it.limits)?))
    }),
    Function::new("CONCAT", 0..=usize::MAX, concat),
    Function::new("LANGMATCHES", 2..=2, |it, x| {
        Ok(Value::Boolean(strings::language_matches(&it.plain(&x[0])?, &it.plain(&x[1])?)))
    }),
    Function::new("REGEX", 2..=3, |it, x| {
        let text = it.text(&x[0])?.0;
        Ok(Value::Boolean(pattern(it, x, 2)?.is_match(&text)?))
    }),
    Function::new("REPLACE", 3..=4, |it, x| {
        let ((text, language), with) = (it.text(&x[0])?, it.plain(&x[2])?);
        let replaced = pattern(it, x, 3)?.replace(&text, &with, it.limits)?;
        Ok(Value::Text(replaced.ok_or(Stop::Type)?.into(), language))
    }),
    Function::new("MD5", 1..=1, hash::<md5::Md5>),
    Function::new("SHA1", 1..=1, hash::<sha1::Sha1>),
    Function::new("SHA256", 1..=1, hash::<sha2::Sha256>),
    Function::new("SHA384", 1..=1, hash::<sha2::Sha384>),
    Function::new("SHA512", 1..=1, hash::<sha2::Sha512>),
];

/// Two strings and the language of the first, if the second has that or none.
fn pair<'t>(scope: &mut Scope<'t, '_>, call: &'t Call) -> Outcome<[Cow<'t, str>; 3]> {
    let ((whole, language), (part, other)) = (scope.text(&call[0])?, scope.text(&call[1])?);
    (other.is_empty() || other == language).then_some([whole, part, language]).ok_or(Stop::Type)
}

/// One side of the first occurrence of a part; without one, the empty string.
fn beside<'t>(
    scope: &mut Scope<'t, '_>,
    call: &'t Call,
    side: for<'s> fn((&'s str, &'s str)) -> &'s str,
) -> Outcome<Value<'t>> {
    let [whole, part, language] = pair(scope, call)?;
    Ok(match whole.split_once(&*part) {
        Some(parts) => Value::Text(side(parts).to_owned().into(), language),
        None => Value::plain(""),
    })
}

fn concat<'t>(scope: &mut Scope<'t, '_>, call: &'t Call) -> Outcome<Value<'t>> {
    let (mut whole, mut shared) = (String::new(), None);
    for argument in &call.arguments {
        let (part, language) = scope.text(argument)?;
        scope.limits.check(Limit::ValueBytes, whole.len() + part.len())?;
        whole.push_str(&part);
        shared = Some(if shared.is_none_or(|it| it == language) { language } else { "".into() });
    }
    Ok(Value::Text(whole.into(), shared.unwrap_or_default()))
}

/// The pattern of the second argument, with the flags at this position.
fn pattern<'t>(scope: &mut Scope<'t, '_>, call: &'t Call, flags: usize) -> Outcome<Arc<Pattern>> {
    let flags = call.arguments.get(flags).map(|it| scope.plain(it)).transpose()?;
    call.patterns.get(&scope.plain(&call[1])?, &flags.unwrap_or_default())
}

fn hash<'t, H: Digest>(scope: &mut Scope<'t, '_>, call: &'t Call) -> Outcome<Value<'t>> {
    Ok(Value::plain(strings::hash::<H>(&scope.plain(&call[0])?)))
}
