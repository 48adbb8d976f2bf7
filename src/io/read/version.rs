//! Refusing RDF 1.2 by name.

use crate::base::error::Error;

pub(super) fn rdf_1_2(feature: &str) -> Error {
    Error::data(format!("{feature} is part of RDF 1.2, which is not supported"))
}

/// The error for a fault in Turtle or its kin, if what stands at its place is RDF 1.2.
pub(super) fn later_syntax(text: &str, at: usize) -> Option<Error> {
    let (before, _) = text.split_at_checked(at)?;
    // The fault may be at the second bracket.
    let rest = &text[before.strip_suffix('<').map_or(at, str::len)..];
    let starts = |words: &[&str]| {
        words
            .iter()
            .any(|it| rest.get(..it.len()).is_some_and(|start| start.eq_ignore_ascii_case(it)))
    };
    let tag = rest.trim_start_matches(|it: char| it == '@' || it.is_ascii_alphanumeric());
    let tag =
        tag.split(|it: char| it != '-' && !it.is_ascii_alphanumeric()).next().unwrap_or_default();
    Some(rdf_1_2(if starts(&["<<"]) {
        "a triple term"
    } else if starts(&["{|", "~"]) {
        "an annotation"
    } else if starts(&["version ", "@version "]) {
        "a version"
    } else if tag.ends_with("--ltr") || tag.ends_with("--rtl") {
        "a base direction"
    } else {
        return None;
    }))
}
