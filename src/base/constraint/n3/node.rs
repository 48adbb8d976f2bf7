//! N3 lets a literal be a subject, and a subject here is a name. So each literal has a name too.
//!
//! A *node* is the name of a resource or of a literal.

use crate::base::constraint::table::{BuiltIn, Takes, give};
use crate::base::error::Result;
use crate::base::escape::{percent_decoded, percent_encoded};
use crate::base::limits::Limits;
use crate::base::term::{Id, Tag, Terms, Text, name, vocab};

const LITERAL: &str = "urn:xdd:literal:";

pub(in crate::base::constraint) const TABLE: &[BuiltIn] = &[
    // The node of an object of either kind.
    BuiltIn::function("Node", 1..=1, |_, x, terms, limits| match x[0] {
        literal if literal.is_literal() => name_literal(literal, terms, limits),
        other => Ok(other.is_text().then_some(other)),
    })
    .taking(Takes::Anything),
    BuiltIn::function("LiteralNode", 1..=1, |_, x, terms, limits| {
        name_literal(x[0], terms, limits)
    }),
    BuiltIn::function("NodeLiteral", 1..=1, |_, x, terms, _| Ok(named_literal(x[0], terms)))
        .tagging(),
    // The literal of a node, or else the name of its resource.
    BuiltIn::function("NodeText", 1..=1, |_, x, terms, _| {
        Ok(named_literal(x[0], terms).or(Some(x[0])))
    })
    .tagging(),
    BuiltIn::test("IsResource", 1..=1, |_, x, terms| Ok(!terms.lexical(x[0]).starts_with(LITERAL))),
    BuiltIn::function("Iri", 1..=1, |_, x, terms, _| {
        let text = terms.lexical(x[0]);
        Ok((name::is_absolute_iri(text) && !text.starts_with(LITERAL)).then(|| terms.bare(x[0])))
    }),
    BuiltIn::function("LiteralType", 1..=1, |_, x, terms, _| match terms.tag(x[0]) {
        Tag::Plain => Ok(Some(vocab::XSD_STRING)),
        Tag::Language(_) => Ok(None),
        Tag::Datatype(datatype) => Ok(Some(datatype)),
    }),
];

/// The name that stands for a literal where only a name can.
pub(crate) fn literal_node(lexical: &str, tag: Tag<&str>) -> String {
    let (mark, tag) = match tag {
        Tag::Plain => ("", ""),
        Tag::Language(language) => ("@", language),
        Tag::Datatype(datatype) => (";", datatype),
    };
    [LITERAL, &percent_encoded(lexical, "-._"), mark, &percent_encoded(tag, "-._:/")].concat()
}

/// The literal that a name stands for, if it is one that [`literal_node`] gives.
pub(crate) fn node_literal(name: &str) -> Option<Text> {
    let encoded = name.strip_prefix(LITERAL)?;
    let (lexical, tag) = encoded.split_at(encoded.find(['@', ';']).unwrap_or(encoded.len()));
    let name = percent_decoded(tag.get(1..).unwrap_or_default())?;
    let tag = if tag.starts_with(';') { Tag::Datatype(&*name) } else { Tag::Language(&*name) };
    Some(Text::tagged(percent_decoded(lexical)?, tag))
}

fn name_literal(literal: Id, terms: &mut Terms, limits: &Limits) -> Result<Option<Id>> {
    give(&literal_node(terms.lexical(literal), terms.tag_str(literal)), Tag::Plain, terms, limits)
}

fn named_literal(node: Id, terms: &mut Terms) -> Option<Id> {
    node_literal(terms.lexical(node)).map(|literal| terms.intern_text(&literal))
}
