//! The names and strings that SPARQL and N3 both spell as Turtle does.

use crate::base::error::{Error, Result};
use crate::base::escape::{Backslashes, Numbers};
use crate::base::term::name::is_name_char;

/// What may be escaped in a local name.
const LOCAL_SIGNS: &str = "_~.-!$&'()*+,;=/?#@%";

/// The name that starts `text`. It cannot end in a dot.
pub(super) fn name_at(text: &str) -> &str {
    text[..text.find(|c| !is_name_char(c)).unwrap_or(text.len())].trim_end_matches('.')
}

/// The local name that starts `text`, and how many bytes spell it.
pub(super) fn local_at(text: &str) -> (String, usize) {
    let mut local = String::new();
    // How much is read, and how much of that and of the name is left without its last dots.
    let (mut at, mut whole) = (0, (0, 0));
    while let Some(c) = text[at..].chars().next() {
        let is_hex = |it: &[u8]| it.iter().all(u8::is_ascii_hexdigit);
        let (taken, length) = match (c, text[at + c.len_utf8()..].chars().next()) {
            ('\\', Some(sign)) if LOCAL_SIGNS.contains(sign) => (sign, 2),
            ('%', _) if text.as_bytes().get(at + 1..at + 3).is_some_and(is_hex) => (c, 1),
            ('-' | '.', _) if at == 0 => break,
            _ if c == ':' || is_name_char(c) => (c, c.len_utf8()),
            _ => break,
        };
        local.push(taken);
        at += length;
        if c != '.' {
            whole = (at, local.len());
        }
    }
    local.truncate(whole.1);
    (local, whole.0)
}

/// What stands in `text` before the closing `quote`. Here and below, errors have no place yet.
pub(super) fn until_quote<'s>(text: &'s str, quote: &str) -> Result<&'s str> {
    let mut is_escaped = false;
    for (at, c) in text.char_indices() {
        if !is_escaped && text[at..].starts_with(quote) {
            return Ok(&text[..at]);
        } else if quote.len() == 1 && matches!(c, '\n' | '\r') {
            break;
        }
        is_escaped = !is_escaped && c == '\\';
    }
    Err(Error::description("this string is not closed")
        .help("a string of several lines takes three quotes"))
}

/// A text in which code points and these signs may be escaped.
pub(super) fn unescaped(text: &str, signs: &'static str) -> Result<String> {
    Backslashes { signs, numbers: Numbers::CodePoints }.undo(text).map_err(|escape| {
        Error::description(format!("`{escape}` is not a valid escape"))
            .help("a backslash itself is written `\\\\`, also in a regular expression")
    })
}
