//! How the rows of a table are disguised as triples.

use spargebra::algebra::GraphPattern;
use spargebra::term::{NamedNode, TermPattern, TriplePattern};

/// The pattern that reads one cell.
pub(super) fn cell(
    row: &TermPattern,
    table: usize,
    column: usize,
    value: &TermPattern,
) -> GraphPattern {
    // No query can spell this name, since it is no IRI.
    let predicate = NamedNode::new_unchecked(format!(" {table} {column}")).into();
    let triple = TriplePattern { subject: row.clone(), predicate, object: value.clone() };
    GraphPattern::Bgp { patterns: vec![triple] }
}

/// Evaluates `right` on each solution of `left`.
pub(super) fn then(left: GraphPattern, right: GraphPattern) -> GraphPattern {
    GraphPattern::Lateral { left: Box::new(left), right: Box::new(right) }
}

/// The table and the column that a name stands for.
pub(super) fn named_column(name: &str) -> Option<(usize, usize)> {
    let (table, column) = name.strip_prefix(' ')?.split_once(' ')?;
    Some((table.parse().ok()?, column.parse().ok()?))
}
