//! Triples as the host reads and builds them.

use std::fmt;

use oxrdf::{LiteralRef, NamedNodeRef};

use super::value::expanded;
use super::{Model, Value};
use crate::base::term::{Id, Name, Tag, Terms, name};

/// One statement of a graph. `Display` shows it in the style of N-Triples.
///
/// A resource is an absolute IRI, a blank node `_:label` or a bare name. Wherever one is passed in,
/// the predeclared prefixes such as `rdf:` may be used. Names are checked when the triple is added to
/// a [`Dataset`](crate::Dataset).
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Triple {
    subject: Name,
    predicate: Name,
    is_literal: bool,
    object: Value,
}

impl Triple {
    /// A triple whose object is a resource.
    pub fn resource(subject: &str, predicate: &str, object: &str) -> Self {
        Self { is_literal: false, ..Self::literal(subject, predicate, &*expanded(object)) }
    }

    /// A triple whose object is a literal.
    pub fn literal(subject: &str, predicate: &str, object: impl Into<Value>) -> Self {
        let [subject, predicate] = [subject, predicate].map(|name| expanded(name).into());
        Self { subject, predicate, is_literal: true, object: object.into() }
    }

    /// One whose names have no prefixes.
    #[cfg(feature = "dataflow")]
    pub(super) fn spelled(subject: Name, predicate: Name, object: Value, is_literal: bool) -> Self {
        Self { subject, predicate, is_literal, object }
    }

    pub(super) fn of([subject, predicate, object]: [Id; 3], terms: &Terms) -> Self {
        Self {
            subject: terms.lexical(subject).into(),
            predicate: terms.lexical(predicate).into(),
            is_literal: object.is_literal(),
            object: Value(terms.text(object)),
        }
    }

    /// What it is about.
    pub fn subject(&self) -> &str {
        &self.subject
    }

    /// The property.
    pub fn predicate(&self) -> &str {
        &self.predicate
    }

    /// The literal, or the name of the resource as a plain value.
    pub fn object(&self) -> &Value {
        &self.object
    }

    /// Whether the object is a literal.
    pub fn is_literal(&self) -> bool {
        self.is_literal
    }
}

impl Model {
    /// The triples of its graph, sorted.
    pub fn triples(&self) -> impl ExactSizeIterator<Item = Triple> {
        let mut triples = Vec::new();
        self.each_triple(|triple| triples.push(triple));
        sorted(triples, self.model.terms())
    }
}

pub(super) fn sorted(
    mut triples: Vec<[Id; 3]>,
    terms: &Terms,
) -> impl ExactSizeIterator<Item = Triple> {
    triples.sort_unstable_by(|a, b| by_spelling(a, b, terms));
    triples.into_iter().map(|triple| Triple::of(triple, terms))
}

pub(super) fn by_spelling(a: &[Id], b: &[Id], terms: &Terms) -> std::cmp::Ordering {
    let key = |id: Id| (id.is_literal(), terms.lexical(id), terms.tag_str(id));
    let differing = a.iter().zip(b).find(|(a, b)| a != b);
    differing.map_or(std::cmp::Ordering::Equal, |(&a, &b)| key(a).cmp(&key(b)))
}

/// The literal as N-Triples spells it.
fn literal(value: &Value) -> LiteralRef<'_> {
    let text = value.as_str();
    match value.0.tag() {
        Tag::Plain => LiteralRef::new_simple_literal(text),
        Tag::Language(it) => LiteralRef::new_language_tagged_literal_unchecked(text, it),
        Tag::Datatype(it) => LiteralRef::new_typed_literal(text, NamedNodeRef::new_unchecked(it)),
    }
}

impl fmt::Display for Triple {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let object = (!self.is_literal).then(|| self.object.as_str());
        for resource in [self.subject(), self.predicate()].into_iter().chain(object) {
            match name::is_blank(resource) {
                true => write!(f, "{resource} ")?,
                false => write!(f, "<{resource}> ")?,
            }
        }
        if self.is_literal {
            write!(f, "{} ", literal(&self.object))?;
        }
        f.write_str(".")
    }
}
