//! What a run has derived.

use std::sync::Arc;

use super::cells::{self, Cell};
use super::pattern::Resolved;
use super::relation::Relation;
use super::rules::{Output, Rules};
use crate::base::clause::{Node, Var};
use crate::base::error::{Result, Warning};
use crate::base::limits::{Budget, Limit};
use crate::base::solutions::Rows;
use crate::base::source::Span;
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

    /// The one output of a query that has answers in no other, if each of its rows is one answer.
    fn flat_output(&self, query: &str) -> Option<Filled<'_>> {
        let mut all = self.outputs(Some(query)).filter(|it| it.relation.len() > 0);
        all.next().filter(|only| only.output.is_flat && all.next().is_none())
    }

    pub(crate) fn has_rows(&self, query: &str) -> bool {
        self.outputs(Some(query)).any(|filled| filled.relation.len() > 0)
    }

    /// How many answers a query has, where that is known without building them.
    pub(crate) fn flat_count(&self, query: &str) -> Option<usize> {
        self.flat_output(query).map(|filled| filled.relation.len())
    }

    /// A query's answers as one element of their shape, and a row for each: the values of the
    /// attributes, and then the texts, in written order. None unless they are all of one flat shape.
    pub(crate) fn flat_rows(
        &self,
        query: &str,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Option<(Id, Vec<Id>)>> {
        let Some(filled) = self.flat_output(query) else { return Ok(None) };
        let template = &self.rules.templates[filled.output.template];
        let marks: Vec<_> =
            (0..template.columns).map(|column| terms.intern(&format!("\0{column}"))).collect();
        let built =
            Resolved::new(template, terms).build(&marks, Layout::Answer, terms, &budget.limits)?;
        let Some(shape) = built else { return Ok(None) };
        let element = terms.element(shape);
        let mut cells: Vec<_> = element.attributes.iter().map(|attribute| attribute[1]).collect();
        for &child in element.children {
            let leaf = child.is_element().then(|| terms.element(child));
            match leaf.map(|leaf| (leaf.attributes, leaf.children)) {
                None => cells.push(child),
                Some(([], &[text])) if text.is_text() => cells.push(text),
                Some((&[[vocab::RDF_RESOURCE, resource]], [])) => cells.push(resource),
                Some(_) => return Ok(None),
            }
        }
        let column_of =
            |cell: &Id| marks.iter().position(|mark| mark == cell).map(|at| filled.columns[at]);
        let sources: Vec<_> = cells.iter().map(|cell| column_of(cell).ok_or(*cell)).collect();
        let relation = filled.relation;
        let rows = picked(relation, &sources);
        Ok((!cells.is_empty()).then_some((shape, rows)))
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
        budget: &Budget,
    ) -> Result<Vec<Id>> {
        let is_many = |filled: &Filled<'_>| {
            filled.relation.len() * filled.columns.len()
                > terms.text_count() / TEXTS_PER_RANKED_VALUE
        };
        let Some(filled) = self.flat_output(query).filter(is_many) else {
            let mut answers = self.elements(Some(query), terms, budget)?;
            terms.distinct_sorted(&mut answers);
            terms.show_solutions(&mut answers);
            for list in self.outputs(Some(query)).filter(|it| it.output.is_list) {
                list.relation.rows().for_each(|row| {
                    terms.append_shown_children(row[list.columns[0]], &mut answers)
                });
                answers.retain(|answer| answer.is_element());
            }
            return Ok(answers);
        };
        // A template's columns are in written order, which is the order in which answers are compared.
        let node = &self.rules.templates[filled.output.template].node;
        let mut places = Vec::new();
        node.each_node(&mut |node| match node {
            Node::Text(text) => places.push((text.as_var(), true)),
            _ => places.extend(
                node.as_element()
                    .iter()
                    .flat_map(|it| &it.attributes)
                    .map(|it| (it.1.as_var(), false)),
            ),
        });
        let is_text = |&column: &usize| {
            places.iter().find(|it| it.0 == Some(Var(column as u32))).is_some_and(|it| it.1)
        };
        let (width, sources) =
            (filled.columns.len(), filled.columns.iter().copied().map(Ok).collect::<Vec<_>>());
        let rows = picked(filled.relation, &sources);
        let (values, rows) =
            terms.ranked_rows(rows, width, &(0..width).filter(is_text).collect::<Vec<_>>(), 1);
        let rows = rows.chunks(width).map(|row| row.iter().map(|&rank| values[rank as usize]));
        let mut answers = self.build(filled, rows, terms, budget)?;
        terms.show_solutions(&mut answers);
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
            elements.extend(pattern.build(&values, layout, terms, &budget.limits).map_err(
                |error| match &filled.output.origin {
                    Some(origin) => {
                        error.at(&origin.span, "while building an answer of this clause")
                    }
                    None => error,
                },
            )?);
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

/// The rows of a relation made anew, each from some of its columns and some constants.
fn picked(relation: &Relation, sources: &[Result<usize, Id>]) -> Vec<Id> {
    if sources.iter().copied().eq((0..relation.arity).map(Ok)) {
        return relation.layers().map(|table| table.rows()).collect::<Vec<_>>().concat();
    }
    let mut rows = Vec::with_capacity(relation.len() * sources.len());
    for block in relation.layers().flat_map(|table| table.rows().chunks(1024 * relation.arity)) {
        let start = rows.len();
        rows.resize(start + block.len() / relation.arity * sources.len(), Id::NONE);
        for (position, source) in sources.iter().enumerate() {
            let places = rows[start + position..].iter_mut().step_by(sources.len());
            match *source {
                Ok(column) => places
                    .zip(block[column..].iter().step_by(relation.arity))
                    .for_each(|(to, from)| *to = *from),
                Err(constant) => places.for_each(|to| *to = constant),
            }
        }
    }
    rows
}
