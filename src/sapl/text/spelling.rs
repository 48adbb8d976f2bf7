//! Strings, IRIs and bare words, in both directions.

use std::borrow::Cow;
use std::fmt::Write;

use crate::base::escape::{Backslashes, Numbers};
use crate::base::term::{Tag, name, vocab};

/// The tag of a literal without quotes: numbers and truth values are typed as in N3.
pub(crate) fn word_tag(word: &str) -> Tag<&'static str> {
    let are_digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    let is_integer = |text: &str| are_digits(text.strip_prefix(['+', '-']).unwrap_or(text));
    let is_decimal = |text: &str| {
        text.split_once('.').is_some_and(|(whole, part)| is_integer(whole) && are_digits(part))
    };
    let is_double = word.split_once(['e', 'E']).is_some_and(|(mantissa, exponent)| {
        (is_integer(mantissa) || is_decimal(mantissa)) && is_integer(exponent)
    });
    Tag::Datatype(vocab::iri(match word {
        "true" | "false" => vocab::XSD_BOOLEAN,
        _ if is_integer(word) => vocab::XSD_INTEGER,
        _ if is_decimal(word) => vocab::XSD_DECIMAL,
        _ if is_double => vocab::XSD_DOUBLE,
        _ => return Tag::Plain,
    }))
}

/// Whether this can stand before or after the colon of a prefixed name or a blank node.
pub(crate) fn is_name_part(text: &str) -> bool {
    text.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-'))
}

/// A literal in quotes, with its datatype as `name` spells it.
pub(crate) fn tagged(text: &str, tag: Tag<&str>, name: impl FnOnce(&str) -> String) -> String {
    let mut out = String::with_capacity(text.len() + 2);
    out.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            _ => push(&mut out, c, c.is_control()),
        }
    }
    out.push('"');
    match tag {
        Tag::Plain => {}
        Tag::Language(language) => out.extend(["@", language]),
        Tag::Datatype(datatype) => out.extend(["^^", &name(datatype)]),
    }
    out
}

pub(crate) fn iri(iri: &str) -> String {
    let mut out = String::from("<");
    for c in iri.chars() {
        push(&mut out, c, c.is_control() || matches!(c, ' ' | '<' | '>' | '"' | '{' | '}' | '\\'));
    }
    out + ">"
}

fn push(out: &mut String, c: char, is_escaped: bool) {
    if is_escaped {
        let _ = write!(out, "\\u{:04X}", u32::from(c));
    } else {
        out.push(c);
    }
}

/// A name as RDF has it: one without a scheme is appended to `urn:local:`.
pub(crate) fn absolute(name: &str) -> Cow<'_, str> {
    let has_scheme = name.split_once(':').is_some_and(|(scheme, _)| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '+' | '-' | '.'))
    });
    if has_scheme || name::is_blank(name) {
        name.into()
    } else {
        format!("{}{name}", vocab::LOCAL).into()
    }
}

/// Undoes Java's escapes, and Turtle's `\U`. The error is a message.
pub(crate) fn unescape(text: &str) -> Result<Cow<'_, str>, String> {
    if !text.contains('\\') {
        return Ok(text.into());
    }
    let escapes =
        Backslashes { signs: Backslashes::USUAL_SIGNS, numbers: Numbers::CodePointsOrUtf16 };
    escapes.undo(text).map(Cow::from).map_err(|rest| {
        let shown: String =
            rest.chars().take(if rest.starts_with("\\u") { 6 } else { 2 }).collect();
        format!("`{shown}` is no valid escape; a backslash itself is written `\\\\`")
    })
}
