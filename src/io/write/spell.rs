//! Values as the terms of N-Triples, from which every RDF format takes them.

use std::fmt::Write;

use crate::base::term::name::{is_blank, is_xml_name};
use crate::base::term::{Id, Tag, Terms, iri, scan, vocab};

/// Starts the label of a blank node whose own label some format cannot hold.
const ESCAPED_LABEL: &str = "x_";

/// Appends a resource or a literal.
pub(crate) fn push_term(value: Id, terms: &Terms, out: &mut String) {
    if !value.is_literal() {
        return push_resource(terms.lexical(value), out);
    }
    push_quoted(terms.lexical(value), out);
    match terms.tag_str(value) {
        Tag::Plain => {}
        Tag::Language(language) => out.extend(["@", language]),
        Tag::Datatype(datatype) => {
            out.push_str("^^");
            push_resource(datatype, out);
        }
    }
}

/// Whether RDF has literals with this tag.
pub(super) fn is_valid_tag(tag: Tag<&str>) -> bool {
    match tag {
        Tag::Plain => true,
        Tag::Language(language) => {
            oxrdf::Literal::new_language_tagged_literal("", language).is_ok()
        }
        Tag::Datatype(datatype) => {
            !is_blank(datatype) && datatype != vocab::iri(vocab::RDF_LANG_STRING)
        }
    }
}

fn push_resource(name: &str, out: &mut String) {
    if is_blank(name) {
        return push_blank(&name[2..], out);
    }
    out.extend(["<", &iri::of_resource(name), ">"]);
}

/// Different labels stay different.
fn push_blank(label: &str, out: &mut String) {
    out.push_str("_:");
    if is_xml_name(label) && !label.ends_with('.') && !label.starts_with(ESCAPED_LABEL) {
        return out.push_str(label);
    }
    out.push_str(ESCAPED_LABEL);
    for c in label.chars() {
        if c.is_ascii_alphanumeric() {
            out.push(c);
        } else {
            let _ = write!(out, "_{:X}_", u32::from(c));
        }
    }
}

/// The name of the blank node that is written with this label, if that is an escaped one.
#[cfg(feature = "dataflow")]
pub(crate) fn unescaped_blank(label: &str) -> Option<String> {
    let mut name = "_:".to_owned();
    for (position, piece) in label.strip_prefix(ESCAPED_LABEL)?.split('_').enumerate() {
        match position % 2 {
            0 => name.push_str(piece),
            _ => name.push(char::from_u32(u32::from_str_radix(piece, 16).ok()?)?),
        }
    }
    let mut written = String::new();
    push_blank(&name[2..], &mut written);
    (written[2..] == *label).then_some(name)
}

/// Appends a string in double quotes, with the escapes that N-Triples, Turtle and JSON share.
pub(super) fn push_quoted(mut text: &str, out: &mut String) {
    let is_special = |byte: u8| (byte < b' ') | (byte == b'"') | (byte == b'\\') | (byte == 0x7F);
    out.push('"');
    loop {
        let (plain, rest) = text.split_at(scan::find(text.as_bytes(), is_special));
        out.push_str(plain);
        match rest.bytes().next() {
            None => return out.push('"'),
            Some(b'"') => out.push_str("\\\""),
            Some(b'\\') => out.push_str("\\\\"),
            Some(b'\n') => out.push_str("\\n"),
            Some(b'\r') => out.push_str("\\r"),
            Some(b'\t') => out.push_str("\\t"),
            Some(control) => {
                let _ = write!(out, "\\u{control:04X}");
            }
        }
        text = &rest[1..];
    }
}

/// A term that has been spelled, taken apart.
#[derive(Clone, Copy)]
pub(super) enum Term<'a> {
    Iri(&'a str),
    Blank { label: &'a str },
    Literal { quoted: &'a str, tag: Tag<&'a str> },
}

impl<'a> Term<'a> {
    pub(super) fn of(spelled: &'a str) -> Self {
        if let Some(label) = spelled.strip_prefix("_:") {
            return Term::Blank { label };
        }
        let Some(end) = spelled.rfind('"') else {
            return Term::Iri(&spelled[1..spelled.len() - 1]);
        };
        let (quoted, tag) = spelled.split_at(end + 1);
        let tag = match tag.strip_prefix("^^") {
            Some(datatype) => Tag::Datatype(datatype.trim_matches(['<', '>'])),
            None => tag.strip_prefix('@').map_or(Tag::Plain, Tag::Language),
        };
        Term::Literal { quoted, tag }
    }
}
