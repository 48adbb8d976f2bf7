//! The parts that every answer of a query is sure to have.

use crate::base::clause::{Clause, ElementPattern, Head, Node, Term};
use crate::base::term::{Name, vocab};

/// One part of an answer.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Field {
    /// The names of the elements that lead to it, the answer's own first.
    pub(super) path: Vec<Name>,
    pub(super) part: Part,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    Attribute(Name),
    Text,
    /// A child whose own shape is not fixed.
    Whole,
}

/// The fields of a query's answers, if all its heads have the same ones.
pub(super) fn of_query<'a>(
    name: &str,
    clauses: impl Iterator<Item = &'a Clause>,
) -> Option<Vec<Field>> {
    let mut shapes = clauses.filter_map(|clause| match &clause.head {
        Head::Answer { query, element } if **query == *name => Some(element),
        _ => None,
    });
    let shape = |head: &Node| fields(head.as_element()?, &[]);
    let sorted = |mut fields: Vec<Field>| {
        fields.sort();
        fields
    };
    let first = shape(shapes.next()?)?;
    let wanted = Some(sorted(first.clone()));
    shapes.all(|head| shape(head).map(sorted) == wanted).then_some(first)
}

fn fields(element: &ElementPattern, outer: &[Name]) -> Option<Vec<Field>> {
    if !element.more_attributes.is_empty() {
        return None;
    }
    let path = [outer, &[name_of(element)?]].concat();
    let field = |part| Field { path: path.clone(), part };
    let mut found = Vec::new();
    // These two belong to the text.
    let is_tag = |name: &Term| name.is(vocab::XML_LANG) || name.is(vocab::RDF_DATATYPE);
    for (name, _) in element.attributes.iter().filter(|(name, _)| !is_tag(name)) {
        found.push(field(Part::Attribute(name.as_const()?.lexical.clone())));
    }
    match &element.children[..] {
        [Node::Text(_)] => found.push(field(Part::Text)),
        [] if found.is_empty() && !outer.is_empty() => found.push(field(Part::Text)),
        children => {
            let mut names = Vec::new();
            for child in children {
                let child = child.as_element()?;
                let name = name_of(child).filter(|name| !names.contains(name))?;
                names.push(name.clone());
                let whole = || Field { path: [&path[..], &[name]].concat(), part: Part::Whole };
                found.extend(fields(child, &path).unwrap_or_else(|| vec![whole()]));
            }
        }
    }
    Some(found)
}

fn name_of(element: &ElementPattern) -> Option<Name> {
    Some(element.name.as_const()?.lexical.clone())
}
