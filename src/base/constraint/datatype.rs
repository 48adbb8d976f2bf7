//! Literals by their values, for the libraries. Unless a row says otherwise, a literal is given as
//! the object of a triple.

use super::table::{BuiltIn, Takes};
use crate::base::clause::Core;
use crate::base::term::{Id, Tag, Terms};
use crate::base::value::{Canonical, Datatype};

pub(super) const TABLE: &[BuiltIn] = &[
    BuiltIn::test(Core::IsLiteral.name(), 1..=1, |_, x, _| Ok(x[0].is_literal()))
        .taking(Takes::Anything),
    BuiltIn::function("AsResource", 1..=1, |_, x, _, _| Ok(x[0].is_text().then_some(x[0])))
        .taking(Takes::Anything),
    // A text that two objects share exactly if they are known to be one thing.
    BuiltIn::function("DataValue", 1..=1, |_, x, terms, _| Ok(key(x[0], terms)))
        .taking(Takes::Anything)
        .tagging(),
    // Of two texts.
    BuiltIn::test("SameValue", 2..=2, |_, x, terms| {
        let [a, b] = [x[0], x[1]].map(|text| value(text.to_literal(), terms));
        Ok(a.is_some() && a == b)
    }),
    BuiltIn::test("DifferentValues", 2..=2, |_, x, terms| {
        Ok(x[0] != x[1] && value(x[0], terms).zip(value(x[1], terms)).is_some_and(|(a, b)| a != b))
    })
    .taking(Takes::Anything),
    BuiltIn::test("IsIllTyped", 1..=1, |_, x, terms| {
        Ok(x[0].is_object()
            && matches!(terms.tag(x[0]), Tag::Datatype(it) if datatype(it, terms).is_some())
            && value(x[0].to_literal(), terms).is_none())
    })
    .taking(Takes::Anything),
    BuiltIn::test("IsDatatype", 1..=1, |_, x, terms| Ok(datatype(x[0], terms).is_some())),
    BuiltIn::test("IsValueOf", 2..=2, |_, x, terms| Ok(is_in(x[0], x[1], terms) == Some(true)))
        .taking(Takes::Anything),
    BuiltIn::test("IsOutside", 2..=2, |_, x, terms| Ok(is_in(x[0], x[1], terms) == Some(false)))
        .taking(Takes::Anything),
    BuiltIn::test("AreDisjointDatatypes", 2..=2, |_, x, terms| {
        Ok(datatype(x[0], terms)
            .zip(datatype(x[1], terms))
            .is_some_and(|(a, b)| a.is_apart_from(b)))
    }),
];

fn datatype(name: Id, terms: &Terms) -> Option<Datatype<'_>> {
    name.is_text().then(|| Datatype::named(terms.lexical(name)))?
}

/// None for a resource, an ill-typed literal, and a datatype that is not known.
fn value(object: Id, terms: &Terms) -> Option<Canonical<'_>> {
    object.is_literal().then(|| Canonical::of(terms.lexical(object), terms.tag_str(object)))?
}

fn is_in(object: Id, name: Id, terms: &Terms) -> Option<bool> {
    const LITERAL: &str = "http://www.w3.org/2000/01/rdf-schema#Literal";
    match datatype(name, terms) {
        Some(datatype) => Some(datatype.holds(&value(object, terms)?)),
        None => (object.is_literal() && name.is_text() && terms.lexical(name) == LITERAL)
            .then_some(true),
    }
}

fn key(object: Id, terms: &mut Terms) -> Option<Id> {
    let Some(Canonical { space, spelling }) = value(object, terms) else {
        return object.is_object().then(|| object.to_text());
    };
    let spelling = spelling.into_owned();
    Some(terms.intern_tagged(&spelling, Tag::Datatype(space.name())))
}
