//! Prolog terms and clauses, and their text.

use crate::base::term::{Id, Name, Terms, Text};

#[derive(Clone)]
pub(super) enum Term {
    Atom(Name),
    /// An IRI, a blank node or a bare name: an atom that `--short-names` may shorten.
    Name(Name),
    /// A name in the place of a predicate.
    Property(Name),
    Literal(Text),
    Variable(Name),
    Compound(Name, Vec<Term>),
    List(Vec<Term>),
    /// `name = value`
    Pair(Box<[Term; 2]>),
    /// Goals in parentheses, after a prefix operator or nothing.
    Goals(&'static str, Vec<Term>),
}

#[derive(Clone)]
pub(super) struct Rule {
    pub(super) head: Term,
    pub(super) body: Vec<Term>,
}

pub(super) fn call(name: &str, arguments: impl Into<Vec<Term>>) -> Term {
    Term::Compound(name.into(), arguments.into())
}

impl Term {
    /// The subject or object of a triple.
    pub(super) fn of(id: Id, terms: &Terms) -> Self {
        if id.is_literal() {
            Term::Literal(terms.text(id))
        } else {
            Term::Name(terms.lexical(id).into())
        }
    }

    /// Visits this term and all that are in it.
    pub(super) fn each<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        visit(self);
        let parts = match self {
            Term::Compound(_, parts) | Term::List(parts) | Term::Goals(_, parts) => &parts[..],
            Term::Pair(pair) => &pair[..],
            _ => &[],
        };
        parts.iter().for_each(|part| part.each(visit));
    }
}

impl Rule {
    pub(super) fn fact(head: Term) -> Self {
        Self { head, body: Vec::new() }
    }

    pub(super) fn each<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        std::iter::once(&self.head).chain(&self.body).for_each(|term| term.each(visit));
    }
}
