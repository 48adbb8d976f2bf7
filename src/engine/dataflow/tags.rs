//! The numbers that say which relation a row is of.

use crate::engine::rules::{Content, RelationId, Rules};

pub(super) type Tag = u32;

/// Subjects, predicates and objects: all tables of triples in one.
pub(super) const GRAPH: Tag = 0;
/// One row of no values, from which a body without atoms starts.
pub(super) const UNIT: Tag = 1;
/// Subjects, predicates, objects and named graphs, on their way into the model.
pub(super) const QUADS: Tag = 2;
/// The roots of documents, likewise.
pub(super) const ROOTS: Tag = 3;
const FIRST: Tag = 4;

/// The reducers that gather the triples of a resource: in the default graph, and in each source.
pub(super) const RESOURCES: Tag = 0;
pub(super) const SOURCED_RESOURCES: Tag = 1;

/// What a value in a reducer's group is: the sign that the group is asked for, or a solution of its body.
pub(super) const QUESTION: Tag = 0;
pub(super) const SOLUTION: Tag = 1;
/// And those that [`founded`](super::founded) adds.
pub(super) const FINAL_SOLUTION: Tag = 2;
pub(super) const WITHHELD: Tag = 3;
pub(super) const OVERDUE: Tag = 4;

/// Under which the rows of a relation are given, unless it is a table of triples.
pub(super) fn given(relation: RelationId) -> Tag {
    FIRST + relation as Tag
}

/// Under which they are read. Of the rows that are given, `@least` and `@greatest` pass on only some.
pub(super) fn read(rules: &Rules, relation: RelationId) -> Tag {
    match rules.relations[relation].content {
        Content::Best(_) => given(rules.relations.len() + relation),
        _ => given(relation),
    }
}

/// The first that a plan may use for its own relations.
pub(super) fn first_free(rules: &Rules) -> Tag {
    given(2 * rules.relations.len())
}
