//! Terms as Turtle shortens them.

use super::namespaces::Namespaces;
use super::spell::{Term, push_term};
use crate::base::term::name::{is_absolute_iri, is_name_char, is_name_start};
use crate::base::term::{Id, Prefixes, Tag, Terms, vocab};

/// One triple as a line of Turtle, for messages.
pub(crate) fn triple_line(triple: [Id; 3], terms: &Terms, prefixes: &Prefixes) -> String {
    let [subject, predicate, object] = triple.map(|term| short_term(term, terms, prefixes));
    format!("{subject} {} {object} .", if triple[1] == vocab::RDF_TYPE { "a" } else { &predicate })
}

/// One term as Turtle has it, for messages.
pub(crate) fn short_term(term: Id, terms: &Terms, prefixes: &Prefixes) -> String {
    let (mut spelled, mut short) = (String::new(), String::new());
    push_term(term, terms, &mut spelled);
    push_short(&spelled, &mut Namespaces::new(prefixes), &mut short);
    short
}

/// Appends a term of N-Triples as briefly as Turtle can say the same.
pub(super) fn push_short(spelled: &str, namespaces: &mut Namespaces<'_>, out: &mut String) {
    match Term::of(spelled) {
        Term::Iri(iri) => push_iri(iri, namespaces, out),
        Term::Literal { quoted, tag: Tag::Datatype(datatype) } => {
            let text = &quoted[1..quoted.len() - 1];
            if stands_alone(text, datatype) {
                out.push_str(text);
            } else {
                out.extend([quoted, "^^"]);
                push_iri(datatype, namespaces, out);
            }
        }
        _ => out.push_str(spelled),
    }
}

fn push_iri(iri: &str, namespaces: &mut Namespaces<'_>, out: &mut String) {
    let fits = |prefix: &str, local: &str| {
        let starts_well =
            local.is_empty() || local.starts_with(|c: char| is_name_start(c) || c.is_ascii_digit());
        (starts_well && local.chars().all(is_name_char) && !local.ends_with('.'))
            && (!prefix.starts_with('_') && !prefix.ends_with('.'))
            && is_namespace(&iri[..iri.len() - local.len()])
    };
    match namespaces.offer(iri, fits) {
        Some((prefix, local)) => out.extend([prefix, ":", local]),
        None => out.extend(["<", iri, ">"]),
    }
}

/// Whether the start of a valid IRI is one too.
pub(super) fn is_namespace(start: &str) -> bool {
    start.ends_with(['/', '#']) || is_absolute_iri(start)
}

/// Whether Turtle reads `text`, unquoted, as a literal of this type.
pub(super) fn stands_alone(text: &str, datatype: &str) -> bool {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    match datatype.strip_prefix(vocab::XSD) {
        Some("boolean") => matches!(text, "true" | "false"),
        Some("integer") => is_digits(unsigned),
        Some("decimal") => {
            unsigned.split_once('.').is_some_and(|(a, b)| is_digits(a) && is_digits(b))
        }
        _ => false,
    }
}
