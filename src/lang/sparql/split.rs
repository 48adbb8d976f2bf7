//! Takes out of a query all that reads the graph.
//!
//! The compiler and the run both do this, and must get the same tables in the same order.

use std::sync::Arc;

use hashbrown::HashMap;
use spargebra::Query;
use spargebra::algebra::{
    AggregateExpression, Expression, GraphPattern, OrderExpression, PropertyPathExpression as Path,
};
use spargebra::term::{
    BlankNode, NamedNode, NamedNodePattern, TermPattern, TriplePattern, Variable,
};

use super::around::{Around, is_open, places};
use super::choice;
use super::columns::{cell, then};
use super::order::compute_ahead;
use super::parse::FORMS;
use super::spelling::{Lookup, look_up, prefer_lookup};
use super::tokens::place_of;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::source::Source;
use crate::base::term::name::last_segment;

/// How deep the algebra may be. Each `UNION`, `OPTIONAL` or operator in a row is a level.
const MAX_DEPTH: usize = 2000;

/// Rows that one query clause gives.
pub(super) struct Table {
    /// Without blank nodes.
    #[cfg_attr(not(feature = "compiler"), expect(dead_code))]
    pub(super) triples: Vec<TriplePattern>,
    pub(super) columns: Vec<TermPattern>,
    /// Whether the rows are triples for paths and `DESCRIBE` to read, and not a pattern's solutions.
    pub(super) is_graph: bool,
}

pub(super) struct Split {
    /// It reads the cell of a row as the triple `row column value`.
    pub(super) query: Query,
    pub(super) tables: Vec<Table>,
    /// Whether one of the tables is the whole graph.
    pub(super) has_whole_graph: bool,
}

pub(super) fn split(mut query: Query, source: &Arc<Source>) -> Result<Split> {
    let has_whole_graph = matches!(query, Query::Describe { .. });
    let mut splitter = Splitter {
        source,
        tables: Vec::new(),
        blank_nodes: HashMap::new(),
        path_predicates: Vec::new(),
        has_whole_graph,
        depth: 0,
    };
    let (Query::Select { dataset, pattern, .. }
    | Query::Construct { dataset, pattern, .. }
    | Query::Describe { dataset, pattern, .. }
    | Query::Ask { dataset, pattern, .. }) = &mut query;
    // The compiler turns `FROM` into data files.
    if dataset.take().and_then(|it| it.named).is_some_and(|named| !named.is_empty()) {
        return Err(splitter.no_named_graphs("NAMED"));
    }
    splitter.pattern(pattern, &Around::default())?;
    let Splitter { mut tables, path_predicates, has_whole_graph, .. } = splitter;
    let [subject, predicate, object] = ["s", "p", "o"].map(Variable::new_unchecked);
    let predicates: Vec<NamedNodePattern> = match has_whole_graph {
        true => vec![predicate.into()],
        false => path_predicates.into_iter().map(Into::into).collect(),
    };
    for predicate in predicates {
        let (subject, object) = (subject.clone().into(), object.clone().into());
        let triple = TriplePattern { subject, predicate, object };
        tables.push(Table {
            columns: places(&triple).into(),
            triples: vec![triple],
            is_graph: true,
        });
    }
    Ok(Split { query, tables, has_whole_graph })
}

struct Splitter<'s> {
    source: &'s Arc<Source>,
    tables: Vec<Table>,
    /// The parser names those that it makes at random.
    blank_nodes: HashMap<BlankNode, Variable>,
    path_predicates: Vec<NamedNode>,
    has_whole_graph: bool,
    depth: usize,
}

impl Splitter<'_> {
    fn no_named_graphs(&self, keyword: &str) -> Error {
        Error::description("named graphs are not supported")
            .at(&place_of(&[keyword], self.source), "")
            .note("all data, quads included, is loaded into the one default graph")
    }

    fn descend(&mut self, levels: usize) -> Result<()> {
        self.depth += levels;
        if self.depth <= MAX_DEPTH {
            return Ok(());
        }
        let message = format!("a query cannot chain more than {MAX_DEPTH} operators or variables");
        Err(Error::new(ErrorKind::Limit, message)
            .at(&place_of(&FORMS, self.source), "")
            .help("`VALUES` and `IN` take lists of any length"))
    }

    fn pattern(&mut self, pattern: &mut GraphPattern, around: &Around) -> Result<()> {
        self.descend(1)?;
        let apart = around.apart();
        let mut lookups = Vec::new();
        match pattern {
            GraphPattern::Bgp { patterns } if patterns.is_empty() => {}
            GraphPattern::Bgp { patterns } => {
                *pattern = self.table(std::mem::take(patterns), around)?
            }
            GraphPattern::Values { .. } => {}
            GraphPattern::Path { subject, path, object } => {
                // A path of no steps joins every node to itself, unless something else lists the nodes.
                let is_listed = around.lists_either([subject, object]);
                self.has_whole_graph |=
                    self.path(path)? && is_open(subject) && is_open(object) && !is_listed;
                self.name_blank_node(subject);
                self.name_blank_node(object);
            }
            GraphPattern::Join { left, right } => {
                let (for_left, for_right) = (around.with(right), around.with(left));
                self.pattern(left, &for_left)?;
                self.pattern(right, &for_right)?;
            }
            GraphPattern::LeftJoin { left, right, expression } => {
                if let Some(expression) = expression {
                    self.expression(expression, &around.over(right).over(left), &mut lookups)?;
                }
                self.pattern(right, &around.after(left))?;
                self.pattern(left, around)?;
                look_up(&lookups, left);
                look_up(&lookups, right);
            }
            GraphPattern::Minus { left, right } => {
                self.pattern(right, &around.after(left))?;
                self.pattern(left, around)?;
            }
            GraphPattern::Union { left, right } => {
                self.pattern(left, around)?;
                self.pattern(right, around)?;
            }
            GraphPattern::Filter { inner, expr: expression }
            | GraphPattern::Extend { inner, expression, .. } => {
                self.expression(expression, &around.over(inner), &mut lookups)?;
                self.pattern(inner, around)?;
                look_up(&lookups, inner);
            }
            GraphPattern::OrderBy { inner, expression } => {
                let levels = expression.len();
                self.descend(levels)?;
                let keys = expression.iter_mut();
                let mut keys: Vec<_> =
                    keys.map(|(OrderExpression::Asc(it) | OrderExpression::Desc(it))| it).collect();
                for key in &mut keys {
                    self.expression(key, &around.over(inner), &mut lookups)?;
                }
                self.pattern(inner, &apart)?;
                look_up(&lookups, inner);
                (0..).zip(keys).for_each(|(number, key)| compute_ahead(key, number, inner));
                self.depth -= levels;
            }
            GraphPattern::Group { inner, aggregates, .. } => {
                for (_, aggregate) in aggregates {
                    if let AggregateExpression::FunctionCall { name, expr, .. } = aggregate {
                        choice::keep_spelling(name, expr);
                        self.expression(expr, &around.over(inner), &mut lookups)?;
                    }
                }
                self.pattern(inner, &apart)?;
                look_up(&lookups, inner);
            }
            GraphPattern::Project { inner, .. }
            | GraphPattern::Distinct { inner }
            | GraphPattern::Reduced { inner }
            | GraphPattern::Slice { inner, .. } => self.pattern(inner, &apart)?,
            GraphPattern::Graph { .. } => return Err(self.no_named_graphs("GRAPH")),
            GraphPattern::Lateral { .. } => {
                return Err(Error::description("`LATERAL` is not part of SPARQL 1.1")
                    .at(&place_of(&["LATERAL"], self.source), ""));
            }
            GraphPattern::Service { .. } => {
                return Err(Error::description("`SERVICE` is not supported")
                    .at(&place_of(&["SERVICE"], self.source), "")
                    .note("rddc never opens a network connection")
                    .help("download the data, and load it with `--data`"));
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn expression(
        &mut self,
        expression: &mut Expression,
        around: &Around,
        lookups: &mut Vec<Lookup>,
    ) -> Result<()> {
        use Expression as E;
        if let Some(lookup) = prefer_lookup(expression) {
            lookups.extend(Some(lookup).filter(|it| !lookups.contains(it)));
            return Ok(());
        }
        self.descend(1)?;
        let mut parts: Vec<&mut Expression> = Vec::new();
        match expression {
            E::NamedNode(_) | E::Literal(_) | E::Variable(_) | E::Bound(_) => {}
            E::Exists(pattern) => self.pattern(pattern, around)?,
            E::UnaryPlus(a) | E::UnaryMinus(a) | E::Not(a) => parts.push(a),
            E::Or(a, b)
            | E::And(a, b)
            | E::Equal(a, b)
            | E::SameTerm(a, b)
            | E::Greater(a, b)
            | E::GreaterOrEqual(a, b)
            | E::Less(a, b)
            | E::LessOrEqual(a, b)
            | E::Add(a, b)
            | E::Subtract(a, b)
            | E::Multiply(a, b)
            | E::Divide(a, b) => parts.extend([&mut **a, b]),
            E::If(a, b, c) => parts.extend([&mut **a, b, c]),
            E::In(a, list) => parts.extend([&mut **a].into_iter().chain(list)),
            E::FunctionCall(function, list) => {
                self.check_function(function)?;
                parts.extend(list);
            }
            E::Coalesce(list) => parts.extend(list),
        }
        parts.into_iter().try_for_each(|part| self.expression(part, around, lookups))?;
        self.depth -= 1;
        Ok(())
    }

    fn check_function(&self, function: &spargebra::algebra::Function) -> Result<()> {
        const CASTS: [&str; 10] = [
            "string", "boolean", "integer", "decimal", "float", "double", "dateTime", "date",
            "time", "duration",
        ];
        let spargebra::algebra::Function::Custom(name) = function else { return Ok(()) };
        if choice::is_own(name)
            || name
                .as_str()
                .strip_prefix(crate::base::term::vocab::XSD)
                .is_some_and(|it| CASTS.contains(&it))
        {
            return Ok(());
        }
        let local = last_segment(name.as_str());
        let mut tokens = super::tokens::tokens(&self.source.text);
        let call = tokens
            .find(|it| it.iri() == Some(name.as_str()) || it.text.ends_with(&format!(":{local}")));
        Err(Error::description(format!("the function {name} is not supported"))
            .at(&self.source.span(call.map_or(0..0, |it| it.range())), "")
            .note(format!(
                "beside the built-in functions there are the casts to xsd:{}",
                CASTS.join(", xsd:")
            )))
    }

    /// Notes what the path reads, and says whether it may have no steps.
    fn path(&mut self, path: &Path) -> Result<bool> {
        self.descend(1)?;
        let may_be_empty = match path {
            Path::NamedNode(predicate) => {
                if !self.path_predicates.contains(predicate) {
                    self.path_predicates.push(predicate.clone());
                }
                false
            }
            Path::NegatedPropertySet(_) => {
                self.has_whole_graph = true;
                false
            }
            Path::Reverse(inner) | Path::OneOrMore(inner) => self.path(inner)?,
            Path::ZeroOrMore(inner) | Path::ZeroOrOne(inner) => self.path(inner)? | true,
            Path::Sequence(a, b) => self.path(a)? & self.path(b)?,
            Path::Alternative(a, b) => self.path(a)? | self.path(b)?,
        };
        self.depth -= 1;
        Ok(may_be_empty)
    }

    fn name_blank_node(&mut self, term: &mut TermPattern) {
        if let TermPattern::BlankNode(node) = term {
            let next = Variable::new_unchecked(format!("_:{}", self.blank_nodes.len()));
            *term = self.blank_nodes.entry(node.clone()).or_insert(next).clone().into();
        }
    }

    /// Adds a table, and gives the pattern that reads it.
    pub(super) fn table(
        &mut self,
        mut triples: Vec<TriplePattern>,
        around: &Around,
    ) -> Result<GraphPattern> {
        let mut columns = Vec::new();
        for term in triples.iter().flat_map(places).filter(is_open) {
            if !columns.contains(&term) {
                self.descend(1)?;
                columns.push(term);
            }
        }
        self.depth -= columns.len();
        triples.extend(around.narrowing(&columns));
        // The first column finds the rows, so it should be one whose value is given.
        columns.sort_by_key(|column| !around.given.contains(column));
        let ends = triples.iter_mut().flat_map(|triple| [&mut triple.subject, &mut triple.object]);
        ends.chain(&mut columns).for_each(|term| self.name_blank_node(term));

        let (table, row) = (self.tables.len(), TermPattern::from(Variable::new_unchecked("_:row")));
        let cells =
            columns.iter().enumerate().map(|(column, value)| cell(&row, table, column, value));
        let inner = Box::new(cells.reduce(then).unwrap_or_else(|| cell(&row, table, 0, &row)));
        let variables = columns.iter().filter_map(|column| match column {
            TermPattern::Variable(variable) => Some(variable.clone()),
            _ => None,
        });
        let variables = variables.collect();
        self.tables.push(Table { triples, columns, is_graph: false });
        Ok(GraphPattern::Project { inner, variables })
    }
}
