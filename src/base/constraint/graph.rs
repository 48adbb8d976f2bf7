//! The parts of RDF terms. The graph view is lowered to these.

use super::table::{BuiltIn, Takes};
use crate::base::clause::{Core, Kind};
use crate::base::term::{Tag, name, vocab};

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
    .taking(Takes::Anything)
    .seeing_absent(),
];

/// The constraints on sources and on absent values.
pub(super) const ADDED: &[BuiltIn] = &[
    BuiltIn::test(Core::NamesSource.name(), 2..=2, |_, x, terms| {
        Ok(name::names_source(terms.lexical(x[1]), terms.lexical(x[0])))
    }),
    BuiltIn::function(Core::Default.name(), 2..=2, |_, x, _, _| {
        Ok(x.iter().copied().find(|&value| value != vocab::ABSENT))
    })
    .tagging()
    .seeing_absent(),
    BuiltIn::function(Core::OptionalAttribute.name(), 2..=2, |_, x, terms, _| {
        if x.contains(&vocab::ABSENT) {
            return Ok(Some(terms.attributes_value(&[])));
        }
        let name = terms.bare(x[0]);
        Ok(terms.is_valid_name(name).then(|| terms.attributes_value(&[[name, x[1]]])))
    })
    .giving(Kind::P)
    .seeing_absent(),
];
