//! The parts that the answers of a query have.

use crate::base::clause::meet::tags_text;
use crate::base::clause::{Clause, ElementPattern, Head, Node, VarSet};
use crate::base::term::Name;

/// One part of an answer.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Field {
    /// The names of the elements that lead to it, the answer's own first.
    pub(super) path: Vec<Name>,
    pub(super) part: Part,
    /// Whether an answer may lack it.
    pub(super) is_optional: bool,
}

#[derive(Clone, PartialEq, Eq)]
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
    let own = clauses
        .filter(|clause| matches!(&clause.head, Head::Answer { query, .. } if **query == *name));
    let mut shapes = own.map(|clause| {
        let Head::Answer { element, .. } = clause.unlisted().head else { return None };
        fields(element.as_element()?, &[], false, &clause.maybe_absent())
    });
    let first = shapes.next()??;
    shapes.try_fold(first, |mut all, other| {
        let other = other.filter(|other| other.len() == all.len())?;
        for field in &mut all {
            field.is_optional |= other
                .iter()
                .find(|it| (&it.path, &it.part) == (&field.path, &field.part))?
                .is_optional;
        }
        Some(all)
    })
}

/// `is_optional` says whether the element may be left out, and `unsure` which variables may be absent.
fn fields(
    element: &ElementPattern,
    outer: &[Name],
    is_optional: bool,
    unsure: &VarSet,
) -> Option<Vec<Field>> {
    if !element.more_attributes.is_empty() {
        return None;
    }
    let path = [outer, &[name_of(element)?]].concat();
    let field = |part| Field { path: path.clone(), part, is_optional };
    let mut found = Vec::new();
    for (name, value) in element.attributes.iter().filter(|(name, _)| !tags_text(name)) {
        let is_optional = is_optional || value.as_var().is_some_and(|var| unsure.contains(&var));
        found.push(Field {
            is_optional,
            ..field(Part::Attribute(name.as_const()?.lexical.clone()))
        });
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
                let is_optional = is_optional || child.vital().any(|var| unsure.contains(&var));
                let whole = || Field {
                    path: [&path[..], &[name]].concat(),
                    part: Part::Whole,
                    is_optional,
                };
                found.extend(
                    fields(child, &path, is_optional, unsure).unwrap_or_else(|| vec![whole()]),
                );
            }
        }
    }
    Some(found)
}

fn name_of(element: &ElementPattern) -> Option<Name> {
    Some(element.name.as_const()?.lexical.clone())
}
