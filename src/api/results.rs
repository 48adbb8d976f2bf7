//! The results of a SPARQL query.

use std::io::Write;

use crate::base::clause::{Form, Shape};
use crate::base::error::{Result, Warning};
use crate::base::expression::NEW_BLANK;
use crate::base::limits::Budget;
use crate::base::solutions::{ElementMaker, Rows, arrange};
use crate::base::term::{Id, IdMap, Terms};
use crate::engine::Model;
use crate::io::write::columns::Columns;
use crate::io::write::{self, Format, Style};

/// Rows in no order: they are sorted when they are shown.
pub(super) struct Results {
    form: Form,
    rows: Rows,
}

impl Results {
    pub(super) fn new(
        query: &str,
        form: &Form,
        model: &Model,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Self> {
        let width =
            form.criteria.iter().map(|it| it.column + 1).fold(form.shape.width(), usize::max);
        Ok(Self { form: form.clone(), rows: model.solutions(query, width, terms, budget)? })
    }

    /// How many rows or triples there are. A yes is one row.
    pub(super) fn len(&self) -> usize {
        self.rows.len
    }

    /// The cells that are shown, in order.
    fn shown(&self, terms: &mut Terms, budget: &Budget) -> Result<Rows> {
        let width = self.form.shape.width();
        let mut sorted = arrange(&self.rows, &self.form.criteria, terms, budget)?;
        if self.form.shape != Shape::Graph || sorted.width == width {
            let mut shown = sorted.picked(0..sorted.len, width);
            number_new_blanks(shown.cells.iter_mut(), terms);
            return Ok(shown);
        }
        // The cells behind a triple are those of its solution, and give the new nodes their order.
        let rows = sorted.cells.chunks_mut(sorted.width).map(|row| row.split_at_mut(width));
        number_new_blanks(rows.flat_map(|(triple, rest)| rest.iter_mut().chain(triple)), terms);
        let criteria: Vec<_> =
            self.form.criteria.iter().copied().filter(|it| it.column < width).collect();
        arrange(&sorted.picked(0..sorted.len, width), &criteria, terms, budget)
    }

    /// One for each row.
    pub(super) fn elements(&self, terms: &mut Terms, budget: &Budget) -> Result<Vec<Id>> {
        let (rows, maker) =
            (self.shown(terms, budget)?, ElementMaker::new(&self.form.shape, terms));
        Ok(rows.iter().map(|row| maker.element(row, terms)).collect())
    }

    /// One for each variable, or for each part of a triple.
    pub(super) fn columns(&self, terms: &mut Terms, budget: &Budget) -> Result<Columns> {
        let rows = self.shown(terms, budget)?;
        let headings = match &self.form.shape {
            Shape::Table(variables) => variables.iter().map(|it| it.to_string()).collect(),
            Shape::Graph => ["subject", "predicate", "object"].map(String::from).to_vec(),
            Shape::Truth => Vec::new(),
        };
        let column = |at: usize| rows.iter().map(|row| row[at]).collect();
        Ok(headings.into_iter().zip((0..).map(column)).collect())
    }

    pub(super) fn write(
        &self,
        out: &mut dyn Write,
        terms: &mut Terms,
        style: Style<'_>,
        budget: &Budget,
    ) -> Result<Vec<Warning>> {
        match &self.form.shape {
            Shape::Graph => {
                // The writer sorts by itself, so this sorts only to number new nodes.
                let has_new = self.rows.cells.iter().any(|&it| is_new_blank(it, terms));
                let rows = if has_new {
                    self.shown(terms, budget)?
                } else {
                    self.rows.picked(0..self.len(), 3)
                };
                return write::graph(out, rows.cells.as_chunks().0.to_vec(), terms, style);
            }
            Shape::Table(_) if style.format == Format::JsonLines => {
                return write::elements(out, &self.elements(terms, budget)?, terms, style);
            }
            Shape::Table(variables) => {
                write::solutions(out, variables, &self.shown(terms, budget)?, terms, style)?
            }
            Shape::Truth => write::truth(out, self.len() > 0, style.format)?,
        }
        Ok(Vec::new())
    }
}

fn is_new_blank(value: Id, terms: &Terms) -> bool {
    value.is_text() && terms.lexical(value).starts_with(NEW_BLANK)
}

/// The blank nodes that a query makes are named by a hash, which is no pleasure to read.
fn number_new_blanks<'c>(cells: impl Iterator<Item = &'c mut Id>, terms: &mut Terms) {
    let (mut labels, mut renamed) =
        ((1..).map(|number: u64| format!("_:new{number}")), IdMap::new());
    for cell in cells {
        if is_new_blank(*cell, terms) {
            *cell = *renamed.entry(*cell).or_insert_with(|| {
                let free = labels.find(|label| terms.find(label).is_none()).unwrap_or_default();
                terms.intern(&free)
            });
        }
    }
}
