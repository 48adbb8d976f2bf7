//! The IRIs by which RDF knows our resources.

use std::borrow::Cow;

use super::name::is_absolute_iri;
use super::{scan, vocab};
use crate::base::escape::push_percent_encoded;

/// The IRI of a resource that is no blank node. A bare name goes under `urn:local:`.
#[inline]
pub(crate) fn of_resource(name: &str) -> Cow<'_, str> {
    if is_everyday_iri(name) || is_absolute_iri(name) {
        return name.into();
    }
    let local = || {
        let mut iri = vocab::LOCAL.to_owned();
        push_percent_encoded(name, is_path_char, &mut iri);
        iri
    };
    repaired(name).unwrap_or_else(local).into()
}

/// The bare name that an IRI under `urn:local:` also stands for.
pub(crate) fn bare_name(iri: &str) -> Option<String> {
    let name = crate::base::escape::percent_decoded(iri.strip_prefix(vocab::LOCAL)?)?;
    (of_resource(&name) == iri).then_some(name)
}

/// A quick test that most absolute IRIs pass, and only valid ones.
#[inline]
pub(crate) fn is_everyday_iri(text: &str) -> bool {
    let rest = match text.strip_prefix("http://").or_else(|| text.strip_prefix("https://")) {
        Some(rest) => rest,
        None => match text.split_once(':').filter(|_| has_scheme(text)) {
            Some((_, rest)) if rest.starts_with("//") => &rest[2..],
            other => return other.is_some_and(|(_, rest)| is_everyday_path(rest)),
        },
    };
    let ends_host = |byte: u8| {
        let is_letter = (byte | 0x20).wrapping_sub(b'a') < 26;
        !(is_letter | (byte.wrapping_sub(b'0') < 10) | (byte.wrapping_sub(b'-') < 2))
    };
    let mut after = &rest[scan::find_in_token(rest.as_bytes(), ends_host)..];
    if let Some(port) = after.strip_prefix(':') {
        after = port.trim_start_matches(|c: char| c.is_ascii_digit());
    }
    matches!(after.as_bytes(), [] | [b'/' | b'?' | b'#', ..]) && is_everyday_path(rest)
}

/// A quick test that most paths pass with their query and fragment, and only valid ones.
#[inline]
pub(crate) fn is_everyday_path(mut text: &str) -> bool {
    let is_unusual = |byte: u8| {
        (byte.wrapping_sub(b'!') >= b'{' - b'!')
            | (byte | 1 == b'#')
            | (byte == b'%')
            | (byte | 2 == b'>')
            | (byte.wrapping_sub(b'[') < 4)
            | (byte == b'`')
    };
    let mut in_fragment = false;
    loop {
        let mut rest = text[scan::find_in_token(text.as_bytes(), is_unusual)..].chars();
        let is_valid = match rest.next() {
            None => return true,
            Some('#') => !std::mem::replace(&mut in_fragment, true),
            Some('%') => (0..2).all(|_| rest.next().is_some_and(|it| it.is_ascii_hexdigit())),
            Some(other) => is_path_char(other),
        };
        if !is_valid {
            return false;
        }
        text = rest.as_str();
    }
}

/// The IRI that a browser would make of a name that has a scheme.
fn repaired(name: &str) -> Option<String> {
    if !has_scheme(name) {
        return None;
    }
    let mut iri = String::new();
    let mut in_fragment = false;
    for (at, c) in name.char_indices() {
        let stays = match c {
            '%' => name
                .as_bytes()
                .get(at + 1..at + 3)
                .is_some_and(|it| it.iter().all(u8::is_ascii_hexdigit)),
            '#' => !std::mem::replace(&mut in_fragment, true),
            _ => c == '?' || is_path_char(c),
        };
        push_percent_encoded(&name[at..at + c.len_utf8()], |_| stays, &mut iri);
    }
    is_absolute_iri(&iri).then_some(iri)
}

#[inline]
pub(crate) fn has_scheme(text: &str) -> bool {
    let in_scheme = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.');
    text.starts_with("http:")
        || text.starts_with(|c: char| c.is_ascii_alphabetic())
            && text.bytes().find(|byte| !in_scheme(byte)) == Some(b':')
}

/// Whether `c` may stand for itself in the path of an IRI.
pub(crate) fn is_path_char(c: char) -> bool {
    match c {
        '\u{A0}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFEF}' => true,
        '\u{10000}'..='\u{DFFFD}' => u32::from(c) & 0xFFFF < 0xFFFE,
        _ => c.is_ascii_alphanumeric() || "-._~!$&'()*+,;=:@/".contains(c),
    }
}
