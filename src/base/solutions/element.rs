//! Rows as elements.

use crate::base::clause::Shape;
use crate::base::term::{Id, Terms, name, vocab};

/// Makes a `<result>` with a child for each bound variable, or for a triple its description.
pub(crate) struct ElementMaker {
    /// None for triples.
    result: Option<Id>,
    names: Vec<Id>,
}

impl ElementMaker {
    pub(crate) fn new(shape: &Shape, terms: &mut Terms) -> Self {
        let names = match shape {
            Shape::Table(variables) => {
                variables.iter().map(|it| terms.intern(&name::of_variable(it))).collect()
            }
            _ => Vec::new(),
        };
        Self { result: (*shape != Shape::Graph).then(|| terms.intern("result")), names }
    }

    /// The row has at least the cells that are shown.
    pub(crate) fn element(&self, row: &[Id], terms: &mut Terms) -> Id {
        let Some(result) = self.result else {
            let property = property(row[1], row[2], terms);
            return terms.store_element(
                vocab::RDF_DESCRIPTION,
                &[[vocab::RDF_ABOUT, row[0]]],
                &[property],
                true,
            );
        };
        let bound = self.names.iter().zip(row).filter(|(_, value)| **value != vocab::ABSENT);
        let cells: Vec<_> = bound.map(|(&name, &value)| property(name, value, terms)).collect();
        terms.store_element(result, &[], &cells, true)
    }
}

fn property(name: Id, value: Id, terms: &mut Terms) -> Id {
    match value {
        Id::NO_CHILDREN => terms.store_element(name, &[], &[], true),
        _ if value.is_literal() => terms.store_element(name, &[], &[value.to_text()], true),
        _ => terms.store_element(name, &[[vocab::RDF_RESOURCE, value]], &[], true),
    }
}
