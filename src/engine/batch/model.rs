//! What a run has derived.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use hashbrown::HashMap;

use super::database::{Database, Relation};
use super::pattern::Resolved;
use super::{Data, Profile, Run};
use crate::base::clause::{Node, Var};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::term::{Id, Layout, Terms, resources, vocab};
use crate::engine::rules::{Output, RelationId, Rules};

/// Ranking takes room for every text of the store, which a few answers do not repay.
const TEXTS_PER_RANKED_VALUE: usize = 64;

pub(crate) struct Model {
    pub(crate) rules: Arc<Rules>,
    pub(crate) profile: Profile,
    pub(super) terms: Arc<Terms>,
    pub(super) database: Database,
    documents: Vec<Id>,
    /// For each table that an output reads only the resources of: those rows, unless they are all.
    without_literals: HashMap<RelationId, Relation>,
}

/// The triples of one predicate, as subjects and objects in turn.
pub(crate) struct Triples<'a> {
    pub(crate) predicate: Id,
    pub(crate) given: &'a [Id],
    /// Those that the data does not have.
    pub(crate) derived: &'a [Id],
}

impl Model {
    pub(super) fn new(rules: Arc<Rules>, data: &Data, run: Run<'_>) -> Self {
        let Run { profile, terms, database, .. } = run;
        let mut without_literals = HashMap::new();
        for output in rules.outputs.iter().filter(|output| output.only_resources) {
            let table = &database.relations[output.relation];
            let has_literal = |ids: &[Id]| ids.iter().fold(false, |any, id| any | id.is_literal());
            if table.layers().any(|layer| has_literal(layer.rows())) {
                let mut kept = Relation::new(2, None);
                kept.derived.append_new(|rows| {
                    rows.extend(table.rows().filter(|row| !has_literal(row)).flatten())
                });
                without_literals.insert(output.relation, kept);
            }
        }
        Self {
            rules,
            profile,
            terms,
            database,
            documents: data.documents().to_vec(),
            without_literals,
        }
    }

    fn rows_of(&self, output: &Output) -> &Relation {
        let filtered =
            self.without_literals.get(&output.relation).filter(|_| output.only_resources);
        filtered.unwrap_or(&self.database.relations[output.relation])
    }

    /// A store with the model's values, in which more can be made.
    pub(crate) fn store(&self) -> Terms {
        Terms::over(self.terms.clone())
    }

    pub(crate) fn terms(&self) -> &Arc<Terms> {
        &self.terms
    }

    /// How many rows were derived, those of private relations included.
    pub(crate) fn derived_rows(&self) -> usize {
        self.database.derived.load(Ordering::Relaxed)
    }

    /// The outputs of one query, or with none those of the model's elements.
    pub(super) fn outputs(&self, query: Option<&str>) -> impl Iterator<Item = &Output> {
        self.rules.outputs.iter().filter(move |output| output.query.as_deref() == query)
    }

    /// The one output of a query that has answers in no other, if each of its rows is one answer.
    fn flat_output(&self, query: &str) -> Option<&Output> {
        let mut filled = self.outputs(Some(query)).filter(|it| self.rows_of(it).len() > 0);
        filled.next().filter(|output| output.is_flat && filled.next().is_none())
    }

    pub(crate) fn has_rows(&self, query: &str) -> bool {
        self.outputs(Some(query)).any(|output| self.rows_of(output).len() > 0)
    }

    /// How many answers a query has, where that is known without building them.
    pub(crate) fn flat_count(&self, query: &str) -> Option<usize> {
        self.flat_output(query).map(|output| self.rows_of(output).len())
    }

    /// A query's answers as one element of their shape, and a row for each: the values of the
    /// attributes, and then the texts, in written order. None unless they are all of one flat shape.
    pub(crate) fn flat_rows(
        &self,
        query: &str,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Option<(Id, Vec<Id>)>> {
        let Some(output) = self.flat_output(query) else { return Ok(None) };
        let template = &self.rules.templates[output.template];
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
            |cell: &Id| marks.iter().position(|mark| mark == cell).map(|at| output.columns[at]);
        let sources: Vec<_> = cells.iter().map(|cell| column_of(cell).ok_or(*cell)).collect();
        let relation = self.rows_of(output);
        let rows = picked(relation, &sources);
        Ok((!cells.is_empty()).then_some((shape, rows)))
    }

    /// The distinct answers of a query, sorted.
    pub(crate) fn answers(
        &self,
        query: &str,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Vec<Id>> {
        let is_many = |output: &&Output| {
            self.rows_of(output).len() * output.columns.len()
                > terms.text_count() / TEXTS_PER_RANKED_VALUE
        };
        let Some(output) = self.flat_output(query).filter(is_many) else {
            let mut answers = self.elements(Some(query), terms, budget)?;
            terms.distinct_sorted(&mut answers);
            terms.show_solutions(&mut answers);
            return Ok(answers);
        };
        // A template's columns are in written order, which is the order in which answers are compared.
        let node = &self.rules.templates[output.template].node;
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
            (output.columns.len(), output.columns.iter().copied().map(Ok).collect::<Vec<_>>());
        let rows = picked(self.rows_of(output), &sources);
        let (values, rows) =
            terms.ranked_rows(rows, width, &(0..width).filter(is_text).collect::<Vec<_>>(), 1);
        let rows = rows.chunks(width).map(|row| row.iter().map(|&rank| values[rank as usize]));
        let mut answers = self.build(output, rows, terms, budget)?;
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
        for output in self.outputs(query) {
            let relation = self.rows_of(output);
            // The data's own elements are shown as they were read.
            let given =
                relation.given.as_ref().filter(|_| query.is_none()).map_or(0, |table| table.len());
            let rows = relation
                .rows()
                .skip(given)
                .map(|row| output.columns.iter().map(|&column| row[column]));
            elements.extend(self.build(output, rows, terms, budget)?);
        }
        Ok(elements)
    }

    /// The elements that the template of an output gives for these values of its columns.
    fn build(
        &self,
        output: &Output,
        rows: impl Iterator<Item = impl Iterator<Item = Id>>,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Vec<Id>> {
        let layout = if output.query.is_some() { Layout::Answer } else { Layout::Fact };
        let pattern = Resolved::new(&self.rules.templates[output.template], terms);
        let (mut elements, mut values) = (Vec::new(), Vec::new());
        for (number, row) in rows.enumerate() {
            if number % 4096 == 4095 {
                budget.check_time()?;
            }
            values.clear();
            values.extend(row);
            elements.extend(pattern.build(&values, layout, terms, &budget.limits).map_err(
                |error| match &output.origin {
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
            self.graph().map(|triples| (triples.predicate, triples.given)).collect();
        [&self.documents[..], &resources::elements(&graph, &Default::default(), terms)].concat()
    }

    /// All of the graph, if the rules use the whole of it.
    pub(crate) fn graph(&self) -> impl Iterator<Item = Triples<'_>> {
        self.database.graph.iter().map(|&(predicate, relation)| {
            let relation = &self.database.relations[relation];
            let given = relation.given.as_ref().map_or(&[][..], |table| table.rows());
            Triples { predicate, given, derived: relation.derived.rows() }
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
