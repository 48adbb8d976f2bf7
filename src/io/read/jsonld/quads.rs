//! From the parser's statements to the steps of a batch.

use oxrdf::{GraphNameRef, QuadRef, TermRef};

use crate::base::error::Result;
use crate::base::term::Tag;
use crate::io::read::batch::{Sink, Step, Word};
use crate::io::read::iri::FILE_BASE;
use crate::io::read::version::rdf_1_2;

pub(super) fn add_quad(quad: QuadRef<'_>, sink: &mut Sink<'_>) -> Result<()> {
    sink.enter(match quad.graph_name {
        GraphNameRef::NamedNode(iri) => iri.as_str(),
        GraphNameRef::BlankNode(node) => node.as_str(),
        GraphNameRef::DefaultGraph => "",
    });
    if let Some(predicate) = sink.predicate(quad.predicate.as_str()) {
        let words = [word(quad.subject.into(), sink)?, predicate, word(quad.object, sink)?];
        sink.push(if quad.object.is_literal() { Step::Value(words) } else { Step::Link(words) });
    }
    sink.settle()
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

/// Whether a name in it seems to be resolved against the base that the file's own name gives.
pub(super) fn has_local_name(quad: QuadRef<'_>) -> bool {
    let is_local =
        |term| matches!(term, TermRef::NamedNode(it) if it.as_str().starts_with(FILE_BASE));
    [quad.subject.into(), quad.predicate.into(), quad.object].into_iter().any(is_local)
}
