//! The parts of RDF terms. The graph view is lowered to these.

use super::table::{BuiltIn, Takes};
use crate::base::term::{Tag, name};

pub(super) const TABLE: &[BuiltIn] = &[
    BuiltIn::function("Lang", 1..=1, |_, x, terms, _| match terms.tag(x[0]) {
        Tag::Language(language) => Ok(Some(language)),
        _ => Ok(None),
    }),
    BuiltIn::function("Datatype", 1..=1, |_, x, terms, _| match terms.tag(x[0]) {
        Tag::Datatype(datatype) => Ok(Some(datatype)),
        _ => Ok(None),
    }),
    BuiltIn::function("WithLang", 2..=2, |_, x, terms, _| {
        Ok(Some(terms.retag(x[0], Tag::Language(x[1]))))
    })
    .tagging(),
    BuiltIn::function("WithDatatype", 2..=2, |_, x, terms, _| {
        Ok(Some(terms.retag(x[0], Tag::Datatype(x[1]))))
    })
    .tagging(),
    BuiltIn::test("Member", 1..=1, |_, x, terms| {
        Ok(name::member_number(terms.lexical(x[0])).is_some())
    }),
    BuiltIn::test("IsName", 1..=1, |_, x, terms| Ok(name::is_valid(terms.lexical(x[0])))),
    BuiltIn::function("BlankNode", 0..=usize::MAX, |_, x, terms, _| {
        Ok(Some(terms.blank_node_for(x)))
    })
    .taking(Takes::Anything),
];
