//! From the rows of a query's clauses to its results.

use spareval::{QueryEvaluationError, QueryEvaluator, QueryResults};
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::{TermPattern, Variable};

use super::parse::{FORMS, parse};
use super::results::{Outcome, Results};
use super::split::{Split, split};
use super::tables::{self, Rows, Tables};
use super::terms::ranked;
use super::{choice, order, tokens, with_room};
use crate::base::error::{Error, Result};
use crate::base::limits::{Budget, Limit};
use crate::base::program::SparqlText;
use crate::base::term::{Id, Terms};
use crate::engine;

/// The results of a query whose clauses `model` has run. Their values are added to `terms`.
pub(crate) fn evaluate(
    text: &SparqlText,
    model: &engine::Model,
    terms: &mut Terms,
    budget: &Budget,
) -> Result<Results> {
    with_room(&text.source.text, || {
        let split = split(parse(&text.source, &text.base)?, &text.source)?;
        let answers = model.elements(Some(&text.query), terms, budget)?;
        let rows = tables::read(&answers, &split, terms)?;
        drop(answers);
        if let Some((variables, distinct)) = as_plain_selection(&split) {
            let rows = select(&rows[0], &split.tables[0].columns, variables);
            return Ok(Results(Outcome::Rows(variables.to_vec(), sorted(&rows, distinct, terms))));
        }
        let tables = Tables::new(rows, &split, std::mem::take(terms), budget);
        let form = run(&split.query, &tables, budget);
        *terms = tables.dictionary.into_inner().terms;
        // An expression takes a failure for an unbound value.
        budget.check_time()?;
        let place = || tokens::place_of(&FORMS, &text.source);
        Ok(Results(match form.map_err(|error| error.at(&place(), "in this query"))? {
            Outcome::Rows(variables, rows) if !is_ordered(&split.query) => {
                Outcome::Rows(variables, sorted(&rows, false, terms))
            }
            Outcome::Graph(triples) => Outcome::Graph(sorted(&triples, true, terms)),
            form => form,
        }))
    })
}

/// For `SELECT [DISTINCT] variables { one basic pattern }`, which needs no more than its table.
fn as_plain_selection(split: &Split) -> Option<(&[Variable], bool)> {
    let Query::Select { pattern, .. } = &split.query else { return None };
    let (pattern, distinct) = match pattern {
        GraphPattern::Distinct { inner } => (&**inner, true),
        other => (other, false),
    };
    let GraphPattern::Project { inner, variables } = pattern else { return None };
    let is_table = matches!(&**inner, GraphPattern::Project { inner, .. } if matches!(**inner, GraphPattern::Lateral { .. } | GraphPattern::Bgp { .. }));
    (is_table && split.tables.len() == 1).then_some((variables, distinct))
}

fn select(table: &Rows<Id>, columns: &[TermPattern], variables: &[Variable]) -> Rows<Id> {
    let position =
        |variable: &Variable| columns.iter().position(|it| *it == variable.clone().into());
    let positions: Vec<_> = variables.iter().map(position).collect();
    let mut rows = Rows::new(variables.len());
    for row in table.sorted(true).iter() {
        rows.push(positions.iter().map(|at| at.map_or(Id::NONE, |at| row[at])));
    }
    rows
}

fn is_ordered(query: &Query) -> bool {
    let Query::Select { pattern, .. } = query else { return false };
    let mut pattern = pattern;
    while let GraphPattern::Slice { inner, .. }
    | GraphPattern::Distinct { inner }
    | GraphPattern::Reduced { inner }
    | GraphPattern::Project { inner, .. } = pattern
    {
        pattern = inner;
    }
    matches!(pattern, GraphPattern::OrderBy { .. })
}

/// By value, with unbound cells first.
fn sorted(rows: &Rows<Id>, distinct: bool, terms: &Terms) -> Rows<Id> {
    let (values, ranks) = ranked(rows.cells.iter().copied(), terms);
    let rows = rows.map(|value| ranks.get(&value).map_or(0, |rank| rank + 1)).sorted(distinct);
    rows.map(|rank| rank.checked_sub(1).map_or(Id::NONE, |rank| values[rank as usize]))
}

fn run(query: &Query, tables: &Tables<'_>, budget: &Budget) -> Result<Outcome> {
    let intern = |term: &oxrdf::Term| tables.dictionary.borrow_mut().intern(term);
    let check = |rows: &Rows<Id>| {
        budget.limits.check(Limit::Facts, rows.len)?;
        budget.limits.check(Limit::Memory, size_of_val(&rows.cells[..]))?;
        tables.step()
    };
    let evaluator = choice::register(QueryEvaluator::new())
        .with_custom_function(order::function(), order::call);
    Ok(match evaluator.prepare(query).execute(tables).map_err(failure)? {
        QueryResults::Boolean(truth) => Outcome::Truth(truth),
        QueryResults::Solutions(solutions) => {
            let variables = solutions.variables().to_vec();
            let mut rows = Rows::new(variables.len());
            for solution in solutions {
                let solution = solution.map_err(failure)?;
                rows.push(
                    (0..rows.width).map(|column| solution.get(column).map_or(Id::NONE, intern)),
                );
                check(&rows)?;
            }
            Outcome::Rows(variables, rows)
        }
        QueryResults::Graph(triples) => {
            let mut rows = Rows::new(3);
            for triple in triples {
                let oxrdf::Triple { subject, predicate, object } = triple.map_err(failure)?;
                rows.push([subject.into(), predicate.into(), object].iter().map(intern));
                check(&rows)?;
            }
            Outcome::Graph(rows)
        }
    })
}

fn failure(error: QueryEvaluationError) -> Error {
    match error {
        QueryEvaluationError::Dataset(cause) => {
            cause.downcast().map_or_else(|cause| Error::data(cause.to_string()), |ours| *ours)
        }
        other => Error::description(other.to_string()),
    }
}
