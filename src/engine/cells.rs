//! Where the terms of a SPARQL query's row are found.

use crate::base::clause::{Form, Node, Term};
use crate::base::term::{Id, Terms, vocab};

#[derive(Clone, Copy)]
pub(super) enum Cell {
    Constant(Id),
    /// A column that holds an object or a resource.
    Term(usize),
    /// A column that holds the text of a literal.
    Text(usize),
}

impl Cell {
    #[inline]
    pub(super) fn value(self, row: &[Id]) -> Id {
        match self {
            Cell::Constant(value) => value,
            Cell::Text(column) if row[column] != vocab::ABSENT => row[column].to_literal(),
            Cell::Term(column) | Cell::Text(column) => row[column],
        }
    }
}

/// Those of a template, whose variables are in these `columns`.
pub(super) fn of(template: &Node, columns: &[usize], terms: &mut Terms) -> Vec<Cell> {
    let mut cells = Vec::new();
    for element in template.inside().iter().filter_map(Node::as_element) {
        if element.name.as_const().is_some_and(|name| &*name.lexical == Form::REST) {
            cells.extend(of(&element.clone().into(), columns, terms));
            continue;
        }
        cells.push(match (element.attribute(vocab::RDF_RESOURCE), &element.children[..]) {
            (Some(Term::Var(var)), _) | (_, [Node::Children(var)]) => {
                Cell::Term(columns[var.index()])
            }
            (Some(Term::Const(name)), _) => Cell::Constant(terms.intern_text(name)),
            (_, [Node::Text(Term::Var(var))]) => Cell::Text(columns[var.index()]),
            (_, [Node::Text(Term::Const(text))]) => {
                Cell::Constant(terms.intern_text(text).to_literal())
            }
            _ => Cell::Constant(vocab::ABSENT),
        });
    }
    cells
}
