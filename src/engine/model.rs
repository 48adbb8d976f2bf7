//! What a run has derived.

use std::sync::Arc;

use super::cells::{self, Cell};
use super::named::NamedGraphs;
use super::pattern::Resolved;
use super::relation::Relation;
use super::rules::{Output, Rules};
use super::shaped::Head;
use crate::base::error::{Error, Result, Warning};
use crate::base::limits::{Budget, Limit};
use crate::base::solutions::Rows;
use crate::base::source::Span;
use crate::base::term::rows::ShapedRows;
use crate::base::term::{Id, Layout, Terms, resources, vocab};

/// Ranking takes room for every text of the store, which a few answers do not repay.
const TEXTS_PER_RANKED_VALUE: usize = 64;

/// What a back end gives.
pub(crate) struct Model {
    pub(crate) rules: Arc<Rules>,
    pub(super) terms: Arc<Terms>,
    pub(super) relations: Vec<Relation>,
    /// The position in `relations` of each predicate's table.
    pub(super) graph: Vec<(Id, usize)>,
    /// One for each output of the rules.
    pub(super) outputs: Vec<OutputRows>,
    /// Those of the data.
    pub(super) documents: Vec<Id>,
    /// Those of the data, if the graph is shown.
    pub(crate) named: NamedGraphs,
    /// How many rows were derived, those of private relations included.
    pub(crate) derived_rows: usize,
    /// Whether a rule that is no library's has given a new element or triple.
    pub(crate) has_derived: bool,
    /// The values of the wrong kind that constraints met.
    pub(crate) warnings: Vec<Warning>,
    /// A `SetOf` that is added up, and takes equal siblings of a document for one.
    pub(crate) merged_in_sum: Option<Span>,
}

/// Where the rows of an output are.
pub(super) struct OutputRows {
    /// A position in the model's relations.
    pub(super) relation: usize,
    /// For each column of the template, the relation's.
    pub(super) columns: Vec<usize>,
}

/// An output with its rows.
#[derive(Clone, Copy)]
struct Filled<'m> {
    output: &'m Output,
    relation: &'m Relation,
    columns: &'m [usize],
}

/// The triples of one predicate, as subjects and objects in turn.
pub(crate) struct Triples<'a> {
    pub(crate) predicate: Id,
    pub(crate) stated: &'a [Id],
    /// Those that the data does not have.
    pub(crate) derived: &'a [Id],
}

impl Model {
    /// A store with the model's values, in which more can be made.
    pub(crate) fn store(&self) -> Terms {
        Terms::over(self.terms.clone())
    }

    pub(crate) fn terms(&self) -> &Arc<Terms> {
        &self.terms
    }

    /// The outputs of one query, or with none those of the model's elements.
    fn outputs(&self, query: Option<&str>) -> impl Iterator<Item = Filled<'_>> {
        let all = self.rules.outputs.iter().zip(&self.outputs);
        all.filter(move |it| it.0.query.as_deref() == query).map(|(output, rows)| Filled {
            output,
            relation: &self.relations[rows.relation],
            columns: &rows.columns,
        })
    }

    pub(crate) fn has_rows(&self, query: &str) -> bool {
        self.outputs(Some(query)).any(|filled| filled.relation.len() > 0)
    }

    /// How many answers a query has, if they are the rows of one flat head.
    pub(crate) fn flat_count(&self, query: &str) -> Option<usize> {
        let mut all = self.outputs(Some(query)).filter(|it| it.relation.len() > 0);
        all.next()
            .filter(|only| only.output.is_flat && all.next().is_none())
            .map(|it| it.relation.len())
    }

    /// The answers of some queries, a group for each. None unless they can stay rows, and are many.
    pub(crate) fn rows(
        &self,
        queries: &[impl AsRef<str>],
        terms: &mut Terms,
        budget: &Budget,
    ) -> Option<ShapedRows> {
        let filled = queries.iter().enumerate().flat_map(|(group, query)| {
            self.outputs(Some(query.as_ref())).map(move |filled| (group, filled))
        });
        let filled: Vec<_> = filled.filter(|it| it.1.relation.len() > 0).collect();
        let values: usize = filled.iter().map(|it| it.1.relation.len() * it.1.columns.len()).sum();
        if !(terms.text_count() / TEXTS_PER_RANKED_VALUE + 1..u32::MAX as usize).contains(&values) {
            return None;
        }
        let mut rows = ShapedRows::default();
        for (group, Filled { output, relation, columns }) in filled {
            let head = Head { template: &self.rules.templates[output.template], relation, columns };
            head.add_to(&mut rows, group, terms, &budget.limits)?;
        }
        Some(rows)
    }

    /// The rows of a SPARQL query, unsorted: see [`Form`](crate::base::clause::Form). Those with fewer than `width` cells get absent ones.
    pub(crate) fn solutions(
        &self,
        query: &str,
        width: usize,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Rows> {
        let (mut parts, mut width) = (Vec::new(), width);
        for filled in self.outputs(Some(query)).filter(|it| it.relation.len() > 0) {
            let cells = cells::of(
                &self.rules.templates[filled.output.template].node,
                filled.columns,
                terms,
            );
            width = width.max(cells.len());
            parts.push((filled.relation, cells));
        }
        let mut rows = Rows::new(width);
        for (relation, cells) in &mut parts {
            cells.resize(width, Cell::Constant(vocab::ABSENT));
            budget
                .limits
                .check(Limit::Memory, size_of::<Id>() * width * (rows.len + relation.len()))?;
            relation.rows().for_each(|row| rows.push(cells.iter().map(|cell| cell.value(row))));
        }
        // Unfolding may have left one solution to several clauses.
        Ok(if parts.len() > 1 { rows.distinct(width) } else { rows })
    }

    /// The answers of a query: in its own order, or else distinct and sorted.
    pub(crate) fn answers(
        &self,
        query: &str,
        terms: &mut Terms,
        threads: usize,
        budget: &Budget,
    ) -> Result<Vec<Id>> {
        let mut answers;
        if let Some(rows) = self.rows(&[query], terms, budget) {
            let rows = rows.sorted(terms, threads);
            let first = self.outputs(Some(query)).find(|it| it.relation.len() > 0);
            answers = rows
                .elements(0..rows.len(), terms, budget)
                .map_err(|error| while_building(error, first.map(|it| it.output)))?;
        } else {
            answers = self.elements(Some(query), terms, budget)?;
            terms.distinct_sorted(&mut answers);
        }
        terms.show_solutions(&mut answers);
        for list in self.outputs(Some(query)).filter(|it| it.output.is_list) {
            let rows = list.relation.rows();
            rows.for_each(|row| terms.append_shown_children(row[list.columns[0]], &mut answers));
            answers.retain(|answer| answer.is_element());
        }
        Ok(answers)
    }

    /// The answers of a query, or with none the elements that clauses give; unsorted, in all their spellings.
    pub(crate) fn elements(
        &self,
        query: Option<&str>,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Vec<Id>> {
        let mut elements = Vec::new();
        for filled in self.outputs(query).filter(|it| !it.output.is_list) {
            let relation = filled.relation;
            // The data's own elements are shown as they were read.
            let stated =
                relation.stated.as_ref().filter(|_| query.is_none()).map_or(0, |table| table.len());
            let rows = relation
                .rows()
                .skip(stated)
                .map(|row| filled.columns.iter().map(|&column| row[column]));
            elements.extend(self.build(filled, rows, terms, budget)?);
        }
        Ok(elements)
    }

    /// The elements that the template of an output gives for these values of its columns.
    fn build(
        &self,
        filled: Filled<'_>,
        rows: impl Iterator<Item = impl Iterator<Item = Id>>,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Vec<Id>> {
        let layout = if filled.output.query.is_some() { Layout::Answer } else { Layout::Fact };
        let pattern = Resolved::new(&self.rules.templates[filled.output.template], terms);
        let (mut elements, mut values) = (Vec::new(), Vec::new());
        for (number, row) in rows.enumerate() {
            if number % 4096 == 4095 {
                budget.check_time()?;
            }
            values.clear();
            values.extend(row);
            let built = pattern.build(&values, layout, terms, &budget.limits);
            elements.extend(built.map_err(|error| while_building(error, Some(filled.output)))?);
        }
        Ok(elements)
    }

    /// The elements of the data, if the rules use the whole graph.
    pub(crate) fn data_elements(&self, terms: &mut Terms) -> Vec<Id> {
        let graph: Vec<_> =
            self.graph().map(|triples| (triples.predicate, triples.stated)).collect();
        [&self.documents[..], &resources::elements(&graph, &Default::default(), terms)].concat()
    }

    /// All of the graph, if the rules use the whole of it.
    pub(crate) fn graph(&self) -> impl Iterator<Item = Triples<'_>> {
        self.graph.iter().map(|&(predicate, relation)| {
            let relation = &self.relations[relation];
            let stated = relation.stated.as_ref().map_or(&[][..], |table| table.rows());
            Triples { predicate, stated, derived: relation.derived.rows() }
        })
    }
}

pub(super) fn while_building(error: Error, output: Option<&Output>) -> Error {
    match output.and_then(|it| it.origin.as_ref()) {
        Some(origin) => error.at(&origin.span, "while building an answer of this clause"),
        None => error,
    }
}
