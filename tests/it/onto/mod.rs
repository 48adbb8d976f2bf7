//! The libraries, SPARQL and named graphs.

mod demand;
mod entailment;
mod graphs;
mod libraries;
mod real;
mod sparql;
mod sparql_help;
mod sparql_suites;
mod sparql_work;

use crate::support::{Outcome, Scratch};

const PREFIXES: &str = "PREFIX : <http://example.org/>
PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
PREFIX daml: <http://www.daml.org/2001/03/daml+oil#>
";

/// A folder with `data.ttl`, in which [`PREFIXES`] hold.
fn with_data(turtle: &str) -> Scratch {
    Scratch::new(&[("data.ttl", &[PREFIXES, turtle].concat())])
}

/// Runs a SPARQL query over `data.ttl`, with `:` declared on its first line.
fn ask(scratch: &Scratch, query: &str, flags: &[&str]) -> Outcome {
    scratch.write("q.rq", format!("PREFIX : <http://example.org/>\n{query}"));
    scratch.rddc(&[&["run", "q.rq", "--data", "data.ttl"], flags].concat())
}

/// With a prefixed name for each IRI that [`PREFIXES`] can spell.
fn shortened(text: &str) -> String {
    let declarations = PREFIXES.lines().map(|line| line.split(' ').collect::<Vec<_>>());
    declarations.fold(text.to_owned(), |text, words| {
        let iri = format!("{}([^>]*)>", regex::escape(words[2].trim_end_matches('>')));
        regex::Regex::new(&iri).unwrap().replace_all(&text, format!("{}$1", words[1])).into_owned()
    })
}
