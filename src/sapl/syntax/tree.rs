//! A document as it is written.

use std::ops::Range;

/// All the terms of a text. They refer to each other by index, so that dropping them never recurses.
#[derive(Default)]
pub(crate) struct Tree<'a> {
    terms: Vec<(Spelling<'a>, Range<usize>)>,
}

#[derive(Clone, Copy)]
pub(crate) struct Term(usize);

pub(crate) enum Spelling<'a> {
    Word(&'a str),
    Iri(&'a str),
    Sign(&'a str),
    Variable(&'a str),
    Any,
    Literal(&'a str, Suffix<'a>),
    Container(Vec<Sentence>),
    Anonymous(Vec<Property>),
    List(Vec<Term>),
}

#[derive(Clone, Copy)]
pub(crate) enum Suffix<'a> {
    None,
    Language(&'a str),
    Datatype(Term),
}

/// What stands at the top of a text.
pub(crate) enum Item {
    Prefix {
        name: Term,
        namespace: Term,
    },
    Sentence(Sentence),
    /// A container by itself, as a query may be written.
    Braced(Term),
}

pub(crate) struct Sentence {
    pub(crate) subject: Term,
    pub(crate) properties: Vec<Property>,
}

pub(crate) struct Property {
    pub(crate) predicate: Term,
    pub(crate) objects: Vec<Term>,
}

impl<'a> Tree<'a> {
    pub(crate) fn add(&mut self, form: Spelling<'a>, at: Range<usize>) -> Term {
        self.terms.push((form, at));
        Term(self.terms.len() - 1)
    }

    pub(super) fn form(&self, term: Term) -> &Spelling<'a> {
        &self.terms[term.0].0
    }

    pub(super) fn bytes(&self, term: Term) -> Range<usize> {
        self.terms[term.0].1.clone()
    }

    pub(super) fn forms(&self) -> impl Iterator<Item = &Spelling<'a>> {
        self.terms.iter().map(|term| &term.0)
    }
}
