//! A list from the nodes that `log:collectAllIn` has joined into one text.

use crate::base::constraint::table::BuiltIn;
use crate::base::term::{Id, Terms, vocab};

/// What a cell is named by, beside its content.
pub(crate) const CELL: &str = "list";

/// No node holds it.
pub(crate) const NODE_SEPARATOR: &str = "\n";

pub(in crate::base::constraint) const TABLE: &[BuiltIn] = &[
    BuiltIn::function("NodesAsList", 1..=1, |_, x, terms, _| {
        Ok(Some(cells(x[0], terms).last().map_or(vocab::RDF_NIL, |cell| cell[0])))
    }),
    // Three nodes for each cell: itself, its member and its rest. An empty line divides the cells.
    BuiltIn::function("NodesAsCells", 1..=1, |_, x, terms, _| {
        let cells = cells(x[0], terms).into_iter();
        let rows: Vec<_> =
            cells.map(|cell| cell.map(|it| terms.lexical(it)).join(NODE_SEPARATOR)).collect();
        Ok(Some(terms.intern(&rows.join(&NODE_SEPARATOR.repeat(2)))))
    }),
    // The node at a position, from 0.
    BuiltIn::function("NodeAt", 2..=2, |_, x, terms, _| {
        let position = terms.lexical(x[1]).parse().ok();
        let node = position.and_then(|at| terms.lexical(x[0]).split(NODE_SEPARATOR).nth(at));
        Ok(node.map(str::to_owned).map(|node| terms.intern(&node)))
    }),
];

/// From the last to the first.
fn cells(nodes: Id, terms: &mut Terms) -> Vec<[Id; 3]> {
    let (nodes, kind, mut rest) = (terms.text(nodes).lexical, terms.intern(CELL), vocab::RDF_NIL);
    let cell = |node: &str| {
        let first = terms.intern(node);
        let cell = terms.blank_node_for(&[kind, first, rest]);
        [cell, first, std::mem::replace(&mut rest, cell)]
    };
    nodes.rsplit_terminator(NODE_SEPARATOR).map(cell).collect()
}
