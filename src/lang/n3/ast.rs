//! N3 as it is written, with brackets and paths spelled out as triples.

use std::collections::VecDeque;
use std::rc::Rc;

use super::rule::SWAP;
use crate::base::term::{Name, Text, vocab};
use crate::lang::Place;

#[derive(Clone)]
pub(super) enum Term {
    Iri(Name),
    Literal(Text),
    Variable(Name, Place),
    /// A blank node with its label.
    Labelled(Name),
    /// One without, by its number in the file.
    Anonymous(usize),
    /// The members, and how deeply lists nest in it. The empty list is `rdf:nil`.
    List(Rc<VecDeque<Term>>, usize),
    /// Its triples, and its number in the file.
    Formula(Rc<[Triple]>, usize),
}

pub(super) struct Verb {
    pub(super) predicate: Term,
    /// Whether the object is written first.
    pub(super) is_inverse: bool,
}

pub(super) struct Triple {
    pub(super) subject: Term,
    pub(super) predicate: Term,
    pub(super) object: Term,
    pub(super) is_inverse: bool,
    /// What it does not share with the triple before it.
    pub(super) at: Place,
    pub(super) verb: Place,
}

impl Term {
    pub(super) fn rdf(local: &str) -> Self {
        Term::Iri([vocab::RDF, local].concat().into())
    }

    pub(super) fn log(local: &str) -> Self {
        Term::Iri([SWAP, "log#", local].concat().into())
    }

    pub(super) fn same_as() -> Self {
        Term::Iri("http://www.w3.org/2002/07/owl#sameAs".into())
    }

    pub(super) fn iri(&self) -> &str {
        if let Term::Iri(iri) = self { iri } else { "" }
    }

    /// The local name, if it is one of RDF's own.
    pub(super) fn in_rdf(&self) -> Option<&str> {
        self.iri().strip_prefix(vocab::RDF)
    }

    pub(super) fn depth(&self) -> usize {
        if let Term::List(_, depth) = self { *depth } else { 0 }
    }

    /// What a literal that stands for a formula says.
    pub(super) fn truth(&self) -> Option<bool> {
        if let Term::Literal(text) = self { text.lexical.parse().ok() } else { None }
    }
}

impl Verb {
    pub(super) fn forward(predicate: Term) -> Self {
        Self { predicate, is_inverse: false }
    }

    pub(super) fn inverse(predicate: Term) -> Self {
        Self { predicate, is_inverse: true }
    }

    pub(super) fn link(&self, first: Term, last: Term, at: Place, verb: Place) -> Triple {
        let (subject, object) = if self.is_inverse { (last, first) } else { (first, last) };
        let (predicate, is_inverse) = (self.predicate.clone(), self.is_inverse);
        Triple { subject, predicate, object, is_inverse, at, verb }
    }
}
