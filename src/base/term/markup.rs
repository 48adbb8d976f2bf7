//! What XML can hold, and how it is spelled there.

use super::name::{is_name_char, is_name_start};
use super::{scan, vocab};

pub(crate) fn is_xml_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// The first character that XML 1.0 cannot hold, even by reference, and where it is.
pub(crate) fn find_non_xml_char(text: &str) -> Option<(usize, char)> {
    // U+FFFE and U+FFFF start with the byte EF.
    let suspect = |byte: u8| (byte < b' ') & (byte != b'\n') & (byte != b'\t') | (byte == 0xEF);
    let mut at = 0;
    loop {
        at += scan::find(&text.as_bytes()[at..], suspect);
        let c = text[at..].chars().next()?;
        if !is_xml_char(c) {
            return Some((at, c));
        }
        at += c.len_utf8();
    }
}

/// Appends text as content. A character that XML cannot hold becomes U+FFFD.
pub(crate) fn push_text(text: &str, out: &mut String) {
    push_escaped(text, false, out);
}

/// Appends a space and `name="value"`.
pub(crate) fn push_attribute(name: &str, value: &str, out: &mut String) {
    out.extend([" ", name, "=\""]);
    push_escaped(value, true, out);
    out.push('"');
}

/// Appends the attribute that declares a prefix, or the default namespace if that is empty.
pub(crate) fn push_declaration(prefix: &str, namespace: &str, out: &mut String) {
    let colon = if prefix.is_empty() { "" } else { ":" };
    push_attribute(&format!("xmlns{colon}{prefix}"), namespace, out);
}

/// Escapes as canonical XML does. False if XML cannot hold one of the characters.
#[inline]
pub(crate) fn push_escaped(mut text: &str, in_attribute: bool, out: &mut String) -> bool {
    let mut is_whole = true;
    let suspect = |b: u8| (b < b' ') | (b == b'&') | (b | 2 == b'>') | (b == b'"') | (b == 0xEF);
    loop {
        let (plain, rest) = text.split_at(scan::find(text.as_bytes(), suspect));
        out.push_str(plain);
        let Some(c) = rest.chars().next() else { return is_whole };
        is_whole &= is_xml_char(c);
        match (c, in_attribute) {
            ('&', _) => out.push_str("&amp;"),
            ('<', _) => out.push_str("&lt;"),
            ('\r', _) => out.push_str("&#xD;"),
            ('>', false) => out.push_str("&gt;"),
            ('"', true) => out.push_str("&quot;"),
            ('\t', true) => out.push_str("&#x9;"),
            ('\n', true) => out.push_str("&#xA;"),
            _ => out.push(if is_xml_char(c) { c } else { char::REPLACEMENT_CHARACTER }),
        }
        text = &rest[c.len_utf8()..];
    }
}

/// A namespace, which may be empty, and the longest local name that ends `name`.
pub(crate) fn split_name(name: &str) -> Option<(&str, &str)> {
    let tail = &name[name.trim_end_matches(is_name_char).len()..];
    let local = tail.trim_start_matches(|c| !is_name_start(c));
    let namespace = &name[..name.len() - local.len()];
    let is_spelled = !local.is_empty() && !super::name::is_blank(name) && is_namespace(namespace);
    is_spelled.then_some((namespace, local))
}

/// Whether a document may declare a prefix for `text`.
pub(crate) fn is_namespace(text: &str) -> bool {
    text != vocab::XML
        && text != "http://www.w3.org/2000/xmlns/"
        && find_non_xml_char(text).is_none()
}

/// The XML name that ends `name`, or else all of it.
pub(crate) fn local_name(name: &str) -> &str {
    // This namespace ends in a letter, so nothing else shows where the local name starts.
    name.strip_prefix(vocab::XML).or_else(|| Some(split_name(name)?.1)).unwrap_or(name)
}
