//! From the parsers' statements to the steps of a batch.

use oxjsonld::JsonLdPrefixesIter;
use oxrdf::{GraphNameRef, QuadRef, TermRef};

use crate::base::error::Result;
use crate::base::term::Tag;
use crate::io::read::batch::{Sink, Step, Word};
use crate::io::read::iri::FILE_BASE;
use crate::io::read::reading::{Notes, add_prefix};
use crate::io::read::version::rdf_1_2;

pub(super) fn add_quad(quad: QuadRef<'_>, sink: &mut Sink<'_>, notes: &mut Notes) -> Result<()> {
    let graph = match quad.graph_name {
        GraphNameRef::NamedNode(iri) => iri.as_str(),
        GraphNameRef::BlankNode(node) => node.as_str(),
        GraphNameRef::DefaultGraph => "",
    };
    add_statement([quad.subject.into(), quad.predicate.into(), quad.object], graph, sink, notes)
}

pub(super) fn add_statement(
    triple @ [subject, predicate, object]: [TermRef<'_>; 3],
    graph: &str,
    sink: &mut Sink<'_>,
    notes: &mut Notes,
) -> Result<()> {
    notes.has_relative_names |= triple.into_iter().any(is_local);
    sink.enter(graph);
    if let TermRef::NamedNode(predicate) = predicate
        && let Some(predicate) = sink.predicate(predicate.as_str())
    {
        let words = [word(subject, sink)?, predicate, word(object, sink)?];
        sink.push(if object.is_literal() { Step::Value(words) } else { Step::Link(words) });
    }
    sink.settle()
}

pub(super) fn add_prefixes(prefixes: JsonLdPrefixesIter<'_>, notes: &mut Notes) {
    let mut prefixes: Vec<_> = prefixes.collect();
    prefixes.sort_unstable();
    for (prefix, namespace) in prefixes {
        add_prefix(&mut notes.prefixes, prefix, namespace);
    }
}

fn word(term: TermRef<'_>, sink: &mut Sink<'_>) -> Result<Word> {
    Ok(match term {
        TermRef::NamedNode(iri) => sink.word(iri.as_str()),
        TermRef::BlankNode(node) => sink.blank(node.as_str()),
        TermRef::Literal(literal) => {
            let tag = match (literal.language(), literal.datatype()) {
                (Some(language), _) => Tag::Language(language),
                (None, oxrdf::vocab::xsd::STRING) => Tag::Plain,
                (None, datatype) => Tag::Datatype(datatype.as_str()),
            };
            sink.literal(literal.value(), tag)
        }
        #[allow(unreachable_patterns, reason = "a dependent may turn on oxrdf's `rdf-12`")]
        _ => return Err(rdf_1_2("a triple term")),
    })
}

/// Whether it seems to be resolved against the base that the file's own name gives.
fn is_local(term: TermRef<'_>) -> bool {
    matches!(term, TermRef::NamedNode(it) if it.as_str().starts_with(FILE_BASE))
}
