//! From a query to clauses.
//!
//! ```text
//! SELECT ?n { ?x :name ?n OPTIONAL { ?x :age ?a } FILTER (!BOUND(?a)) }
//!
//! query q: <result> <n>$E:n</n> <xdd:Rest> <cell rdf:resource=$S:x/> <cell>$E:a</cell> </xdd:Rest> </result>
//!   <- xdd:Triple($S:x, :name, $E:n), optional { xdd:Triple($S:x, :age, $E:a) }, sparql:filter("(! (BOUND ?1))", $E:a) .
//! ```

mod answers;
mod dataset;
mod expressions;
mod filters;
mod group;
mod join;
mod lowering;
mod paths;
mod select;
mod solutions;
mod trim;
mod triples;
mod values;

use std::sync::Arc;

use self::lowering::Lowering;
use self::solutions::{Context, Graph};
use super::ast::{self, Term};
use crate::base::clause::{Form, Query};
use crate::base::constraint::Registry;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::base::term::Name;
use crate::lang::Parsed;

/// Adds a query with its clauses and its files.
pub(super) fn query(
    parsed: &mut Parsed,
    name: Name,
    query: &ast::Query,
    source: &Arc<Source>,
    constraints: &Registry,
) -> Result<()> {
    let (dataset, span) =
        (dataset::of(&query.dataset, source, parsed), source.span(query.select.head.at.clone()));
    let context = Context::new(dataset.default.as_deref().map_or(Graph::Default, Graph::Named));
    let mut lowering = Lowering {
        parsed,
        source,
        constraints,
        query: name.clone(),
        named: dataset.named,
        variables: Vec::new(),
        clauses: Vec::new(),
        span: span.clone(),
        labels: Default::default(),
        hidden: 0,
    };
    let (all, names) = lowering.select(&query.select, context, None)?;
    lowering.span = span.clone();
    let form = match &query.form {
        ast::Form::Select => lowering.rows(all, names, query.select.is_ordered()),
        ast::Form::Ask => lowering.ask(all),
        ast::Form::Construct(template) => lowering.construct(all, template),
        ast::Form::Describe(Some(terms)) => lowering.describe(all, terms, context),
        ast::Form::Describe(None) => {
            lowering.describe(all, &Vec::from_iter(names.into_iter().map(Term::Variable)), context)
        }
    };
    let clauses = trim::trim(lowering.clauses);
    let (description, form) =
        (&mut parsed.description, Some(Form { graphs: dataset.expected, ..form }));
    description.clauses.extend(clauses);
    description.data.extend(dataset.files);
    description.queries.push(Query { name, parameters: Vec::new(), form, span });
    Ok(())
}
