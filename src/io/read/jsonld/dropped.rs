//! What JSON-LD drops without a word.
//!
//! The parser does not tell, so it reads the document once more: leniently, and with a vocabulary for all other keys.

use std::io::Read;

use oxjsonld::JsonLdParser;
use oxrdf::{BlankNode, GraphNameRef, NamedNode, QuadRef, TermRef};

use super::contexts::Contexts;
use crate::base::error::Error;
use crate::base::limits::Budget;
use crate::base::term::name::last_segment;
use crate::io::read::language;
use crate::io::read::window::Window;
use crate::io::write::counted;

const UNMAPPED: &str = "urn:rddc:unmapped:";
const MOST_KEYS: usize = 8;

#[derive(Default)]
pub(super) struct Dropped {
    /// How many triples have a term that is not valid.
    invalid: usize,
    /// The first such term, and what it should have been.
    first: Option<(String, &'static str)>,
    /// The first few keys that no context maps to IRIs.
    keys: Vec<String>,
}

impl Dropped {
    /// It stops at a fault, which the first reading reports.
    pub(super) fn find(
        json: &str,
        parser: JsonLdParser,
        contexts: &Contexts,
        budget: &Budget,
    ) -> Self {
        // A vocabulary of its own may be relative, and would then be resolved against ours.
        let has_vocabulary = contexts.texts().chain([json]).any(|it| it.contains("\"@vocab\""));
        let (start, end) = match has_vocabulary {
            true => (String::new(), ""),
            false => (format!(r#"{{"@context": {{"@vocab": "{UNMAPPED}"}}, "@graph": ["#), "]}"),
        };
        let wrapped = start.as_bytes().chain(json.as_bytes()).chain(end.as_bytes());
        let quads =
            parser.lenient().for_reader(wrapped).with_load_document_callback(contexts.loader());
        let mut dropped = Self::default();
        for (number, quad) in quads.map_while(Result::ok).enumerate() {
            if number.is_multiple_of(1 << 12) && budget.check_time().is_err() {
                break;
            }
            dropped.add(quad.as_ref());
        }
        dropped
    }

    fn add(&mut self, quad: QuadRef<'_>) {
        if let Some(key) = quad.predicate.as_str().strip_prefix(UNMAPPED) {
            // Such as `$schema` and `_comment`, which are not meant as data.
            let is_aside = !key.starts_with(char::is_alphanumeric);
            if !is_aside && self.keys.len() < MOST_KEYS && self.keys.iter().all(|it| it != key) {
                self.keys.push(key.to_owned());
            }
            return;
        }
        let graph = match quad.graph_name {
            GraphNameRef::NamedNode(iri) => Some(iri.into()),
            _ => None,
        };
        let mut terms =
            [quad.subject.into(), quad.predicate.into(), quad.object].into_iter().chain(graph);
        if let Some((term, what)) = terms.find_map(invalid) {
            self.invalid += 1;
            self.first.get_or_insert_with(|| (term.trim_start_matches(UNMAPPED).to_owned(), what));
        }
    }

    /// The report on triples with a term that is not valid.
    pub(super) fn invalid(&self, window: &Window<'_>) -> Option<Error> {
        let (term, what) = self.first.as_ref()?;
        let message =
            format!("JSON-LD drops {} of {}", counted(self.invalid, "triple"), window.name);
        let error =
            Error::data(message).note(format!("in the first, `{term}` is not a valid {what}"));
        Some(place(error, term, window))
    }

    pub(super) fn unmapped(&self, window: &Window<'_>) -> Option<Error> {
        let first = self.keys.first()?;
        let error = Error::data(format!(
            "JSON-LD drops the keys of {} that no `@context` maps to IRIs",
            window.name
        ))
        .note(format!("among them are `{}`", self.keys.join("`, `")))
        .help("give each an IRI in the context, or `null` if it is not data");
        Some(place(error, first, window))
    }
}

fn invalid(term: TermRef<'_>) -> Option<(&str, &'static str)> {
    match term {
        TermRef::NamedNode(iri) => {
            NamedNode::new(iri.as_str()).is_err().then_some((iri.as_str(), "IRI"))
        }
        TermRef::BlankNode(node) => BlankNode::new(node.as_str())
            .is_err()
            .then_some((node.as_str(), "label of a blank node")),
        TermRef::Literal(literal) => literal
            .language()
            .filter(|it| language::check(it).is_err())
            .map(|it| (it, "language tag")),
        #[allow(unreachable_patterns, reason = "a dependent may turn on oxrdf's `rdf-12`")]
        _ => None,
    }
}

/// Marks the first string that is `text`, or else that ends as it does.
pub(super) fn place(error: Error, text: &str, window: &Window<'_>) -> Error {
    let spellings = [format!("\"{text}\""), format!("{}\"", last_segment(text))];
    match spellings.iter().filter(|it| it.len() > 2).find_map(|it| window.text.find(it)) {
        Some(at) => window.place(error, at),
        None if error.message().contains(window.name) => error,
        None => window.in_file(error),
    }
}
