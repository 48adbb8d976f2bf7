//! The values of ground unit clauses.

use crate::base::clause::{Atom, Clause, Node, Object, Term};
use crate::base::error::Result;
use crate::base::limits::{Limit, Limits};
use crate::base::term::{Id, Layout, Terms, vocab};

/// The element of a ground unit clause, if it gives one.
pub(crate) fn ground_element(atom: &Atom, terms: &mut Terms) -> Option<Id> {
    let Atom::Element(node) = atom else { return None };
    ground(node, terms).filter(|id| id.is_element())
}

/// Like [`ground_row`], for a clause whose elements must keep to the limits.
pub(super) fn fact_row(
    clause: &Clause,
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Vec<Id>>> {
    let row = clause.gives().and_then(|atom| ground_row(atom, terms));
    for &element in row.iter().flatten().filter(|it| it.is_element()) {
        let checked = limits.check(Limit::Depth, terms.element(element).depth);
        checked.map_err(|error| error.at(&clause.origin.span, ""))?;
    }
    Ok(row)
}

/// The row of a ground unit clause in its relation.
pub(super) fn ground_row(atom: &Atom, terms: &mut Terms) -> Option<Vec<Id>> {
    match atom {
        Atom::Element(_) => Some(vec![ground_element(atom, terms)?]),
        Atom::Helper(helper) if helper.arguments.is_empty() => Some(vec![vocab::EMPTY]),
        Atom::Helper(helper) => {
            helper.arguments.iter().map(|argument| ground(argument, terms)).collect()
        }
        Atom::Quad(..) => None,
        Atom::Triple(triple) => {
            let object = match &triple.object {
                Object::Resource(name) => bare(name, terms)?,
                Object::Literal(text) => terms.intern_text(text.as_const()?).to_literal(),
                Object::Any(_) => return None,
            };
            Some(vec![bare(&triple.subject, terms)?, object])
        }
    }
}

pub(super) fn bare(name: &Term, terms: &mut Terms) -> Option<Id> {
    Some(terms.intern(&name.as_const()?.lexical))
}

pub(super) fn ground(node: &Node, terms: &mut Terms) -> Option<Id> {
    match node {
        Node::Text(text) => Some(terms.intern_text(text.as_const()?)),
        Node::Element(element) => {
            let attribute = |(name, value): &(Term, Term)| {
                Some([bare(name, terms)?, terms.intern_text(value.as_const()?)])
            };
            let attributes: Vec<_> =
                element.attributes.iter().map(attribute).collect::<Option<_>>()?;
            let children: Vec<_> =
                element.children.iter().map(|child| ground(child, terms)).collect::<Option<_>>()?;
            let name = bare(&element.name, terms)?;
            terms.make_element(
                name,
                &attributes,
                &children,
                if element.view { Layout::Exact } else { Layout::Fact },
            )
        }
        Node::Children(_) | Node::Context(..) => None,
    }
}
