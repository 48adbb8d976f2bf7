//! Tests and functions of texts.

use md5::Digest;

use super::BuiltInEvaluator;
use super::table::{BuiltIn, give};
use crate::base::clause::Core;
use crate::base::error::Result;

use crate::base::limits::{Limit, Limits};
use crate::base::term::{Id, Tag, Terms, Text, vocab};
use crate::base::value::{Pattern, strings};

pub(super) const TABLE: &[BuiltIn] = &[
    BuiltIn::test("Contains", 2..=2, |_, x, terms| {
        Ok(terms.lexical(x[0]).contains(terms.lexical(x[1])))
    }),
    BuiltIn::test("StartsWith", 2..=2, starts_with),
    BuiltIn::test("EndsWith", 2..=2, ends_with),
    BuiltIn::test("Regex", 2..=3, |evaluator, x, terms| {
        evaluator
            .pattern(x[1], x.get(2).copied(), terms)
            .map_or(Ok(false), |it| it.is_match(terms.lexical(x[0])))
    })
    .checking(check_pattern),
    BuiltIn::function("Concat", 1..=usize::MAX, concat).tagging(),
    BuiltIn::function("Length", 1..=1, length),
    BuiltIn::function("Upper", 1..=1, upper).tagging(),
    BuiltIn::function("Lower", 1..=1, lower).tagging(),
    BuiltIn::function(Core::Str.name(), 1..=1, |_, x, terms, _| {
        Ok(Some(terms.bare(x[0].to_text())))
    }),
    BuiltIn::function("Substring", 3..=3, substring).tagging(),
    BuiltIn::function("Replace", 3..=4, replace)
        .tagging()
        .checking(|inputs| check_with_flags(inputs[1], inputs.get(3))),
    BuiltIn::function("EncodeForUri", 1..=1, encode_for_uri),
];

/// The functions that came after the first release. Those of SPARQL go by its names too.
pub(super) const ADDED: &[BuiltIn] = &[
    BuiltIn::test("StrStarts", 2..=2, starts_with),
    BuiltIn::test("StrEnds", 2..=2, ends_with),
    BuiltIn::function("StrLen", 1..=1, length),
    BuiltIn::function("UCase", 1..=1, upper).tagging(),
    BuiltIn::function("LCase", 1..=1, lower).tagging(),
    BuiltIn::function("SubStr", 2..=3, rounded_substring).tagging(),
    BuiltIn::function("StrBefore", 2..=2, |_, x, terms, limits| {
        beside(x, |parts| parts.0, terms, limits)
    })
    .tagging(),
    BuiltIn::function("StrAfter", 2..=2, |_, x, terms, limits| {
        beside(x, |parts| parts.1, terms, limits)
    })
    .tagging(),
    BuiltIn::function("Trim", 1..=1, |_, x, terms, limits| {
        let text = terms.text(x[0]);
        give(text.lexical.trim(), language(x[0], terms), terms, limits)
    })
    .tagging(),
    BuiltIn::relation(Core::Split.name(), 2..=2, split).tagging(),
    BuiltIn::test("LangMatches", 2..=2, |_, x, terms| {
        Ok(strings::language_matches(terms.lexical(x[0]), terms.lexical(x[1])))
    }),
    BuiltIn::function("Md5", 1..=1, hash::<md5::Md5>),
    BuiltIn::function("Sha1", 1..=1, hash::<sha1::Sha1>),
    BuiltIn::function("Sha256", 1..=1, hash::<sha2::Sha256>),
    BuiltIn::function("Sha384", 1..=1, hash::<sha2::Sha384>),
    BuiltIn::function("Sha512", 1..=1, hash::<sha2::Sha512>),
];

fn starts_with(_: &mut BuiltInEvaluator, x: &[Id], terms: &Terms) -> Result<bool> {
    Ok(terms.lexical(x[0]).starts_with(terms.lexical(x[1])))
}

fn ends_with(_: &mut BuiltInEvaluator, x: &[Id], terms: &Terms) -> Result<bool> {
    Ok(terms.lexical(x[0]).ends_with(terms.lexical(x[1])))
}

fn length(
    _: &mut BuiltInEvaluator,
    x: &[Id],
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Id>> {
    give(&terms.lexical(x[0]).chars().count().to_string(), Tag::Plain, terms, limits)
}

fn upper(
    _: &mut BuiltInEvaluator,
    x: &[Id],
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Id>> {
    give(&strings::upper(terms.lexical(x[0]), limits)?, language(x[0], terms), terms, limits)
}

fn lower(
    _: &mut BuiltInEvaluator,
    x: &[Id],
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Id>> {
    give(&strings::lower(terms.lexical(x[0]), limits)?, language(x[0], terms), terms, limits)
}

/// One side of the first occurrence of a part; without one, the empty text.
fn beside(
    x: &[Id],
    side: for<'t> fn((&'t str, &'t str)) -> &'t str,
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Id>> {
    match terms.lexical(x[0]).split_once(terms.lexical(x[1])).map(|parts| side(parts).to_owned()) {
        Some(part) => give(&part, language(x[0], terms), terms, limits),
        None => Ok(Some(vocab::EMPTY)),
    }
}

/// The empty text has no parts, and the empty separator stands between any two characters.
fn split(x: &[Id], terms: &mut Terms) -> Vec<Id> {
    let (text, separator, tag) =
        (terms.text(x[0]).lexical, terms.text(x[1]).lexical, language(x[0], terms));
    let parts = text
        .split(&*separator)
        .filter(|part| !(text.is_empty() || part.is_empty() && separator.is_empty()));
    parts.map(|part| terms.intern_with(part, tag)).collect()
}

fn hash<H: Digest>(
    _: &mut BuiltInEvaluator,
    x: &[Id],
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Id>> {
    give(&strings::hash::<H>(terms.lexical(x[0])), Tag::Plain, terms, limits)
}

/// As in SPARQL: positions are rounded, and without a length it goes to the end.
fn rounded_substring(
    evaluator: &mut BuiltInEvaluator,
    inputs: &[Id],
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Id>> {
    let mut bounds = [0, i128::MAX];
    for (bound, &input) in bounds.iter_mut().zip(&inputs[1..]) {
        let Some(number) = evaluator.needed_number(input, terms) else { return Ok(None) };
        let Some(position) = strings::position(&number, limits)? else { return Ok(None) };
        *bound = position;
    }
    characters(inputs[0], bounds, terms, limits)
}

/// A changed text is still in its language, but no longer of its datatype.
fn language(text: Id, terms: &Terms) -> Tag<Id> {
    match terms.tag(text) {
        Tag::Datatype(_) => Tag::Plain,
        tag => tag,
    }
}

pub(super) fn check_pattern(inputs: &[Option<&Text>]) -> Result<()> {
    check_with_flags(inputs[1], inputs.get(2))
}

/// `flags` is the input that has them, if there is one.
fn check_with_flags(pattern: Option<&Text>, flags: Option<&Option<&Text>>) -> Result<()> {
    match (pattern, flags) {
        (None, _) | (_, Some(None)) => Ok(()),
        (Some(pattern), _) => {
            Pattern::new(&pattern.lexical, flags.and_then(|it| Some(&*(*it)?.lexical))).map(drop)
        }
    }
}

fn concat(
    _: &mut BuiltInEvaluator,
    parts: &[Id],
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Id>> {
    let size = parts.iter().map(|&part| terms.lexical(part).len()).fold(0, usize::saturating_add);
    limits.check(Limit::ValueBytes, size)?;
    let mut whole = String::with_capacity(size);
    whole.extend(parts.iter().map(|&part| terms.lexical(part)));
    let tag = language(parts[0], terms);
    let is_shared = parts.iter().all(|&part| terms.tag(part) == tag);
    give(&whole, if is_shared { tag } else { Tag::Plain }, terms, limits)
}

/// As in XPath: the characters whose position, counted from 1, is in the range.
fn substring(
    evaluator: &mut BuiltInEvaluator,
    inputs: &[Id],
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Id>> {
    let mut whole = |input| evaluator.needed_number(input, terms)?.to_whole();
    let (Some(from), Some(length)) = (whole(inputs[1]), whole(inputs[2])) else { return Ok(None) };
    characters(inputs[0], [from, length], terms, limits)
}

fn characters(
    text: Id,
    [from, length]: [i128; 2],
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Id>> {
    let part = strings::characters(terms.lexical(text), from, length);
    give(&part, language(text, terms), terms, limits)
}

fn replace(
    evaluator: &mut BuiltInEvaluator,
    inputs: &[Id],
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Id>> {
    let Some(pattern) = evaluator.pattern(inputs[1], inputs.get(3).copied(), terms) else {
        return Ok(None);
    };
    let result = pattern.replace(terms.lexical(inputs[0]), terms.lexical(inputs[2]), limits)?;
    result.map_or(Ok(None), |result| give(&result, language(inputs[0], terms), terms, limits))
}

fn encode_for_uri(
    _: &mut BuiltInEvaluator,
    inputs: &[Id],
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Id>> {
    give(&strings::encode_for_uri(terms.lexical(inputs[0]), limits)?, Tag::Plain, terms, limits)
}
