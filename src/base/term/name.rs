//! What kind of name a string is.

use super::vocab;

/// Whether `text` can name an element or attribute: an XML name, an absolute IRI or a blank node.
pub(crate) fn is_valid(text: &str) -> bool {
    is_xml_name(text) || is_absolute_iri(text) || is_blank(text)
}

pub(crate) fn is_blank(text: &str) -> bool {
    text.len() > 2 && text.starts_with("_:")
}

pub(crate) fn is_absolute_iri(text: &str) -> bool {
    oxiri::Iri::parse(text).is_ok()
}

/// Whether `text` is an XML name without a colon.
pub(crate) fn is_xml_name(text: &str) -> bool {
    let mut chars = text.chars();
    chars.next().is_some_and(is_name_start) && chars.all(is_name_char)
}

/// XML's NameStartChar, less the colon.
pub(crate) fn is_name_start(c: char) -> bool {
    matches!(c, 'A'..='Z' | 'a'..='z' | '_' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}'
        | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}'
        | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}'
        | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
}

/// XML's NameChar, less the colon.
pub(crate) fn is_name_char(c: char) -> bool {
    is_name_start(c)
        || matches!(c, '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// Whether a byte is none of the ASCII letters, digits, `_` and `-` that most names are made of.
#[inline(always)]
pub(crate) fn ends_usual_name(byte: u8) -> bool {
    let is_letter = (byte | 0x20).wrapping_sub(b'a') < 26;
    !(is_letter | (byte.wrapping_sub(b'0') < 10) | (byte == b'_') | (byte == b'-'))
}

/// The `n` of a container membership property `rdf:_n`.
pub(crate) fn member_number(text: &str) -> Option<u64> {
    let digits = text.strip_prefix(vocab::RDF)?.strip_prefix('_')?;
    digits.starts_with(|c| matches!(c, '1'..='9')).then(|| digits.parse().ok())?
}

/// The property `rdf:_n`.
pub(crate) fn member_property(n: usize) -> String {
    format!("{}_{n}", vocab::RDF)
}

/// What follows the last `#`, `/` or `:`. Unlike [`local_name`](super::markup::local_name), it may be
/// empty or no XML name.
pub(crate) fn last_segment(iri: &str) -> &str {
    iri.rsplit(['#', '/', ':']).next().unwrap_or(iri)
}

/// The name of the element for a variable of SPARQL, which may start with a digit.
pub(crate) fn of_variable(variable: &str) -> String {
    [if is_xml_name(variable) { "" } else { "_" }, variable].concat()
}

/// Whether a source of this name could be a file, and not just a named graph.
pub(crate) fn may_be_file(source: &str) -> bool {
    // One letter before the colon is a drive.
    let has_scheme = source.find(':').is_some_and(|at| at > 1) && is_absolute_iri(source);
    source.starts_with("file:") || !has_scheme && !is_blank(source)
}

/// Whether `given` is the name of `source`, or the last parts of its path.
pub(crate) fn names_source(given: &str, source: &str) -> bool {
    fn parts(path: &str) -> impl Iterator<Item = &str> {
        path.rsplit(['/', std::path::MAIN_SEPARATOR]).filter(|&part| part != ".")
    }
    let mut own = parts(source);
    given == source
        || parts(given).all(|part| own.next() == Some(part))
            && parts(given).next().is_some()
            && may_be_file(source)
}
