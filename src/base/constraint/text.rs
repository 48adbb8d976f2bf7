//! Tests and functions of texts.

use regex::{Captures, Regex};

use super::BuiltInEvaluator;
use super::table::{BuiltIn, give};
use crate::base::clause::Core;
use crate::base::error::{Error, Result};
use crate::base::escape::percent_encoded;
use crate::base::limits::{Limit, Limits};
use crate::base::term::{Id, Tag, Terms, Text};

pub(super) const TABLE: &[BuiltIn] = &[
    BuiltIn::test("Contains", 2..=2, |_, x, terms| {
        Ok(terms.lexical(x[0]).contains(terms.lexical(x[1])))
    }),
    BuiltIn::test("StartsWith", 2..=2, |_, x, terms| {
        Ok(terms.lexical(x[0]).starts_with(terms.lexical(x[1])))
    }),
    BuiltIn::test("EndsWith", 2..=2, |_, x, terms| {
        Ok(terms.lexical(x[0]).ends_with(terms.lexical(x[1])))
    }),
    BuiltIn::test("Regex", 2..=2, |evaluator, x, terms| {
        Ok(evaluator.pattern(x[1], terms).is_some_and(|regex| regex.is_match(terms.lexical(x[0]))))
    })
    .checking(check_pattern),
    BuiltIn::function("Concat", 1..=usize::MAX, concat).tagging(),
    BuiltIn::function("Length", 1..=1, |_, x, terms, limits| {
        give(&terms.lexical(x[0]).chars().count().to_string(), Tag::Plain, terms, limits)
    }),
    BuiltIn::function("Upper", 1..=1, |_, x, terms, limits| {
        limits.check(Limit::ValueBytes, recased_size(terms.lexical(x[0]), char::to_uppercase))?;
        give(&terms.lexical(x[0]).to_uppercase(), language(x[0], terms), terms, limits)
    })
    .tagging(),
    BuiltIn::function("Lower", 1..=1, |_, x, terms, limits| {
        limits.check(Limit::ValueBytes, recased_size(terms.lexical(x[0]), char::to_lowercase))?;
        give(&terms.lexical(x[0]).to_lowercase(), language(x[0], terms), terms, limits)
    })
    .tagging(),
    BuiltIn::function(Core::Str.name(), 1..=1, |_, x, terms, _| {
        Ok(Some(terms.bare(x[0].to_text())))
    }),
    BuiltIn::function("Substring", 3..=3, substring).tagging(),
    BuiltIn::function("Replace", 3..=3, replace).tagging().checking(check_pattern),
    BuiltIn::function("EncodeForUri", 1..=1, encode_for_uri),
];

/// A changed text is still in its language, but no longer of its datatype.
fn language(text: Id, terms: &Terms) -> Tag<Id> {
    match terms.tag(text) {
        Tag::Datatype(_) => Tag::Plain,
        tag => tag,
    }
}

pub(super) fn check_pattern(inputs: &[Option<&Text>]) -> Result<()> {
    let Some(Some(pattern)) = inputs.get(1) else { return Ok(()) };
    Regex::new(&pattern.lexical).map(drop).map_err(|error| {
        // The last line of a syntax error is its cause; the others draw the pattern.
        let report = error.to_string();
        let cause = report.lines().last().unwrap_or_default().trim_start_matches("error: ");
        Error::description(format!("invalid regular expression: {cause}"))
    })
}

fn recased_size<I: Iterator<Item = char>>(text: &str, recase: fn(char) -> I) -> usize {
    if text.is_ascii() {
        text.len()
    } else {
        text.chars().flat_map(recase).map(char::len_utf8).sum()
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
    let mut whole = |input| evaluator.number(input, terms)?.to_whole();
    let (Some(from), Some(length)) = (whole(inputs[1]), whole(inputs[2])) else { return Ok(None) };
    let before = |position: i128| usize::try_from(position.max(1) - 1).unwrap_or(usize::MAX);
    let characters = terms.lexical(inputs[0]).chars();
    let part: String =
        characters.take(before(from.saturating_add(length))).skip(before(from)).collect();
    give(&part, language(inputs[0], terms), terms, limits)
}

fn replace(
    evaluator: &mut BuiltInEvaluator,
    inputs: &[Id],
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Id>> {
    let Some(regex) = evaluator.pattern(inputs[1], terms) else { return Ok(None) };
    let (text, template) = (terms.lexical(inputs[0]), terms.lexical(inputs[2]));
    let mut result = String::new();
    let mut append = |part: &str| {
        limits.check(Limit::ValueBytes, result.len() + part.len())?;
        result.push_str(part);
        Ok(())
    };
    let mut copied = 0;
    for groups in regex.captures_iter(text) {
        let found = groups.get_match();
        append(&text[copied..found.start()])?;
        expand(template, &groups, &mut append)?;
        copied = found.end();
    }
    append(&text[copied..])?;
    give(&result, language(inputs[0], terms), terms, limits)
}

/// As in XPath, `$1` is a group whatever follows it, and `\$` and `\\` are the signs themselves.
fn expand(
    mut template: &str,
    groups: &Captures<'_>,
    append: &mut impl FnMut(&str) -> Result<()>,
) -> Result<()> {
    while let Some(at) = template.find(['$', '\\']) {
        append(&template[..at])?;
        template = &template[at..];
        let (part, taken) = match *template.as_bytes() {
            [b'\\', b'$' | b'\\', ..] => (&template[1..2], 2),
            [b'$', first @ b'0'..=b'9', ref more @ ..] => {
                let (mut group, mut taken) = (usize::from(first - b'0'), 2);
                for digit in more.iter().take_while(|byte| byte.is_ascii_digit()) {
                    let longer = 10 * group + usize::from(digit - b'0');
                    if longer >= groups.len() {
                        break;
                    }
                    (group, taken) = (longer, taken + 1);
                }
                (groups.get(group).map_or("", |found| found.as_str()), taken)
            }
            _ => (&template[..1], 1),
        };
        append(part)?;
        template = &template[taken..];
    }
    append(template)
}

fn encode_for_uri(
    _: &mut BuiltInEvaluator,
    inputs: &[Id],
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Id>> {
    const UNRESERVED: &str = "-_.~";
    let text = terms.lexical(inputs[0]);
    let stays = |byte: u8| byte.is_ascii_alphanumeric() || UNRESERVED.as_bytes().contains(&byte);
    limits
        .check(Limit::ValueBytes, text.bytes().map(|byte| if stays(byte) { 1 } else { 3 }).sum())?;
    give(&percent_encoded(text, UNRESERVED), Tag::Plain, terms, limits)
}
