//! The characters of text and quoted strings.

use std::borrow::Cow;
use std::sync::Arc;

use super::ast::Place;
use super::tokens::{is_variable_char, variable_after_dollar};
use crate::base::error::{Error, Result};
use crate::base::escape::{xml_character, xml_entity};
use crate::base::source::Source;

/// Text between two tags. White space at its ends is dropped, unless CDATA or a reference spells it.
#[derive(Default)]
pub(super) struct Run {
    text: String,
    /// The length of `text` without the white space at its end.
    kept: usize,
    at: Option<Place>,
}

impl Run {
    pub(super) fn is_empty(&self) -> bool {
        self.at.is_none()
    }

    pub(super) fn add_space(&mut self, space: &str) {
        if !self.is_empty() {
            self.text.push_str(space);
        }
    }

    pub(super) fn add_text(&mut self, text: &str, at: Place) {
        self.text.push_str(text);
        self.kept = self.text.len();
        self.at.get_or_insert(at.clone()).end = at.end;
    }

    pub(super) fn trimmed(mut self) -> Option<(String, Place)> {
        self.text.truncate(self.kept);
        self.at.filter(|_| self.kept > 0).map(|at| (self.text, at))
    }
}

/// The value of the string at `at`, quotes included. In a tag, line breaks and tabs are spaces.
pub(super) fn quoted(source: &Arc<Source>, at: Place, in_tag: bool) -> Result<Cow<'_, str>> {
    let inside = at.start + 1..at.end - 1;
    let text = &source.text[inside.clone()];
    if text.contains('\n') && text.contains('<') {
        let message = "this string runs into the markup of the next lines";
        return Err(Error::description(message)
            .at(&source.span(at), "is a closing quote missing?")
            .help("in a string of several lines, write `&lt;`"));
    }
    for (dollar, _) in text.match_indices('$') {
        if let Some((_, length)) = variable_after_dollar(&text[dollar + 1..]) {
            let start = inside.start + dollar;
            let error = misplaced(source, start..start + 1 + length, "inside quotes");
            let is_alone = length + 1 == text.len();
            return Err(if is_alone {
                error.help("for its value, drop the quotes")
            } else {
                error
            });
        }
    }
    decode(source, inside, in_tag)
}

/// The error for the variable at `at`, which shares a run with text.
pub(super) fn touching(source: &Arc<Source>, at: Place) -> Error {
    hyphenated(source, at.end).unwrap_or_else(|| misplaced(source, at, "touching text"))
}

/// The error for a `-` at `offset`, if it joins a variable and a word as in `$S:first-name`.
pub(super) fn hyphenated(source: &Arc<Source>, offset: usize) -> Option<Error> {
    let (before, after) = source.text.split_at_checked(offset)?;
    let start = before.rfind('$')?;
    let (_, length) = variable_after_dollar(&before[start + 1..])?;
    let rest = after.strip_prefix('-').filter(|it| it.starts_with(char::is_alphabetic))?;
    let end =
        source.text.len() - rest.trim_start_matches(|c| is_variable_char(c) || c == '-').len();
    (start + 1 + length == offset).then(|| {
        Error::description("a variable's name cannot hold `-`")
            .at(&source.span(start..end), "")
            .help(format!("write `{}`", source.text[start..end].replace('-', "_")))
    })
}

fn misplaced(source: &Arc<Source>, at: Place, how: &str) -> Error {
    let variable = &source.text[at.clone()];
    Error::description(format!("the variable `{variable}` is {how}"))
        .at(&source.span(at), "a variable stands for a whole value")
        .help(format!("to build a text, use a constraint: `Concat(\"…\", {variable}, $S:text)`"))
        .help("for a dollar sign, write `&#36;`")
}

/// The text at `at`, with XML's entities and character references replaced.
pub(super) fn unescape(source: &Arc<Source>, at: Place) -> Result<Cow<'_, str>> {
    decode(source, at, false)
}

fn decode(source: &Arc<Source>, at: Place, flatten: bool) -> Result<Cow<'_, str>> {
    let is_special = |c| c == '&' || flatten && matches!(c, '\t' | '\r' | '\n');
    let mut rest = &source.text[at.clone()];
    if !rest.contains(is_special) {
        return Ok(rest.into());
    }
    let mut out = String::with_capacity(rest.len());
    while let Some(special) = rest.find(is_special) {
        out.push_str(&rest[..special]);
        rest = &rest[special..];
        let (character, length) = match rest.starts_with('&') {
            true => reference(source, at.end - rest.len()..at.end)?,
            false => (' ', 1),
        };
        out.push(character);
        rest = &rest[length..];
    }
    Ok((out + rest).into())
}

/// The character and the length of the reference with which `at` starts.
fn reference(source: &Arc<Source>, at: Place) -> Result<(char, usize)> {
    let rest = &source.text[at.start + 1..at.end];
    let end = rest.find(|c: char| !c.is_alphanumeric() && c != '#');
    let Some(name) = end.filter(|&end| end > 0 && rest[end..].starts_with(';')).map(|n| &rest[..n])
    else {
        return Err(Error::description("`&` starts no entity or character reference")
            .at(&source.span(at.start..at.start + 1), "")
            .help("for the sign itself, write `&amp;`"));
    };
    let character = name.strip_prefix('#').map_or_else(|| xml_entity(name), xml_character);
    character.map(|character| (character, name.len() + 2)).ok_or_else(|| {
        Error::description(format!("`&{name};` stands for no character"))
            .at(&source.span(at.start..at.start + name.len() + 2), "")
            .note("the entities are `&lt;`, `&gt;`, `&amp;`, `&quot;` and `&apos;`")
            .help("write the character itself, or its number, as in `&#160;`")
    })
}
