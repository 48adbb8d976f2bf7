//! A query's rows from rddc and from spareval, in one spelling.

use oxrdf::{GraphName, Quad};
use sparesults::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput};
use spareval::{QueryEvaluator, QueryResults};

use crate::{Dataset, Format, Program};

/// Sorted lines: one for each solution or triple, and an empty one for a yes.
pub(super) type Rows = Vec<String>;

fn sorted(mut rows: Rows) -> Rows {
    rows.sort();
    rows
}

fn line(solution: &sparesults::QuerySolution) -> String {
    sorted(solution.iter().map(|(name, term)| format!("{name}={term}")).collect()).join(" ")
}

pub(super) fn ours(program: &Program, dataset: &Dataset, is_graph: bool) -> crate::Result<Rows> {
    let (mut out, format) = (Vec::new(), if is_graph { Format::NTriples } else { Format::Json });
    program.run(dataset).threads(1).answers()?.write(&mut out, format)?;
    if is_graph {
        let triples = oxttl::NTriplesParser::new().for_slice(&out);
        return Ok(sorted(triples.map(|it| it.unwrap().to_string()).collect()));
    }
    let parser = QueryResultsParser::from_format(QueryResultsFormat::Json);
    Ok(sorted(match parser.for_slice(&out).unwrap() {
        SliceQueryResultsParserOutput::Boolean(truth) => vec![String::new(); usize::from(truth)],
        SliceQueryResultsParserOutput::Solutions(rows) => {
            rows.map(|it| line(&it.unwrap())).collect()
        }
    }))
}

/// None if it refuses the query. The default graph is the union of all.
pub(super) fn theirs(query: &str, trig: &str) -> Option<Rows> {
    let quads = oxttl::TriGParser::new().for_slice(trig).map(Result::unwrap);
    let merged = |quad: Quad| [Quad { graph_name: GraphName::DefaultGraph, ..quad.clone() }, quad];
    let dataset: oxrdf::Dataset = quads.flat_map(merged).collect();
    let query = spargebra::SparqlParser::new().parse_query(query).ok()?;
    let evaluator = QueryEvaluator::new().without_optimizations();
    Some(match evaluator.prepare(&query).execute(&dataset).unwrap() {
        QueryResults::Boolean(truth) => vec![String::new(); usize::from(truth)],
        QueryResults::Solutions(rows) => sorted(rows.map(|it| line(&it.unwrap())).collect()),
        QueryResults::Graph(triples) => {
            let mut rows = sorted(triples.map(|it| it.unwrap().to_string()).collect());
            rows.dedup();
            rows
        }
    })
}
