//! The triples that hold whatever the data, or of every term. The model leaves them out.

use std::sync::Arc;

use super::{fact, is_used, user_patterns};
use crate::base::clause::{Clause, Object, Term, Triple};
use crate::base::term::vocab::{self, DAML, OWL, RDF, RDFS, XSD};
use crate::base::term::{Id, Terms};

fn is_vocabulary(name: &str) -> bool {
    name.starts_with("http://www.")
        && [RDF, RDFS, OWL, XSD, DAML].iter().any(|namespace| name.starts_with(namespace))
}

/// A clause that spares the libraries the noise, unless one of `clauses` could read it.
pub(crate) fn without_noise(clauses: &[Arc<Clause>]) -> Option<Clause> {
    let may_be_vocabulary =
        |term: &Term| term.as_const().is_none_or(|it| is_vocabulary(&it.lexical));
    let may_match = |pattern: &Triple| match &pattern.object {
        Object::Literal(_) => false,
        Object::Resource(class) if pattern.predicate.is(vocab::RDF_TYPE) => {
            may_be_vocabulary(class)
        }
        _ => may_be_vocabulary(&pattern.predicate),
    };
    let is_read = clauses.iter().flat_map(|clause| user_patterns(clause)).any(may_match);
    (!is_read && is_used(clauses)).then(|| fact("need-no-noise", []))
}

/// Tells noise among the triples of one predicate.
pub(crate) struct Noise<'a> {
    terms: &'a Terms,
    /// Whether everything has this relation to itself.
    is_reflexive: bool,
    /// The classes that hold everything, if the object is a class.
    tops: [Id; 2],
    /// The class that holds nothing, if the subject is a subclass.
    bottom: Id,
}

impl<'a> Noise<'a> {
    /// None if no triple of the predicate is noise.
    pub(crate) fn of(predicate: Id, terms: &'a Terms) -> Option<Self> {
        let name = terms.lexical(predicate);
        let local = [RDF, RDFS, OWL, DAML].iter().find_map(|it| name.strip_prefix(it))?;
        let (is_reflexive, takes_class) = match local {
            "type" | "domain" | "range" => (false, true),
            "subClassOf" => (true, true),
            "subPropertyOf" | "equivalentClass" | "equivalentProperty" | "sameAs"
            | "equivalentTo" => (true, false),
            _ => return None,
        };
        let find = |namespace: &str, local: &str, counts: bool| {
            terms.find(&[namespace, local].concat()).filter(|_| counts).unwrap_or(Id::NONE)
        };
        Some(Self {
            terms,
            is_reflexive,
            tops: [find(RDFS, "Resource", takes_class), find(OWL, "Thing", takes_class)],
            bottom: find(OWL, "Nothing", local == "subClassOf"),
        })
    }

    /// A test for the subjects and objects of the predicate.
    pub(crate) fn test(&self) -> impl FnMut([Id; 2]) -> bool {
        // The objects are few, so each is looked at about once.
        let mut classes = [(Id::NONE, false); 256];
        move |[subject, object]| {
            let is_built_in = |term: Id| term.is_text() && is_vocabulary(self.terms.lexical(term));
            let known = &mut classes[object.index() % 256];
            if known.0 != object {
                *known = (object, is_built_in(object));
            }
            (known.1 && (self.tops.contains(&object) || is_built_in(subject)))
                || subject == self.bottom
                || (self.is_reflexive && subject == object)
        }
    }
}
