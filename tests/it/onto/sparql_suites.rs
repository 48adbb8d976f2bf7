//! The W3C's SPARQL suite for entailment. `.ci/run` checks the others with a script.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use oxttl::n3::N3Term;
use sparesults::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput};

use super::entailment::{entries, members, name};
use crate::languages::{Document, score, text};
use crate::support::{rddc_in, shared};

/// Variables and their values, as in N-Triples.
type Row = BTreeMap<String, String>;

/// A yes is one empty row.
fn xml_rows(xml: &str) -> Vec<Row> {
    match QueryResultsParser::from_format(QueryResultsFormat::Xml).for_slice(xml).unwrap() {
        SliceQueryResultsParserOutput::Boolean(truth) => vec![Row::new(); usize::from(truth)],
        SliceQueryResultsParserOutput::Solutions(solutions) => solutions
            .map(|row| {
                row.unwrap()
                    .iter()
                    .map(|(name, it)| (name.as_str().into(), it.to_string()))
                    .collect()
            })
            .collect(),
    }
}

/// The rows in order and without the labels of blank nodes, and how many labels there were.
fn unlabelled(mut rows: Vec<Row>) -> (Vec<Row>, usize) {
    let nodes = rows.iter_mut().flat_map(Row::values_mut).filter(|it| it.starts_with("_:"));
    let labels: BTreeSet<_> = nodes.map(|node| node.split_off(2)).collect();
    rows.sort();
    (rows, labels.len())
}

fn faults(
    folder: &Path,
    flags: &[&str],
    applies: impl Fn(&Document, &N3Term) -> bool,
) -> BTreeMap<String, Option<String>> {
    let manifest = Document::read(&folder.join("manifest.ttl"), "file:///");
    let file = |subject, local| {
        text(manifest.value(subject, local).unwrap()).strip_prefix("file:///").unwrap()
    };
    let case = |entry| {
        let action = manifest.value(entry, "action").filter(|action| applies(&manifest, action))?;
        let call =
            [&["run", file(action, "query"), "--data", file(action, "data")], flags].concat();
        let (outcome, result) = (rddc_in(folder, &call), folder.join(file(entry, "result")));
        let expected = xml_rows(&std::fs::read_to_string(result).unwrap());
        let (found, expected) = (unlabelled(xml_rows(&outcome.ok())), unlabelled(expected));
        Some((name(entry), (found != expected).then(|| format!("{found:?} is not {expected:?}"))))
    };
    entries(&manifest).into_iter().filter_map(case).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn sparql_rdfs_entailment_suite() {
    let is_for_rdfs = |manifest: &Document, action: &N3Term| {
        let regimes = manifest.value(action, "entailmentRegime").unwrap();
        members(manifest, regimes)
            .into_iter()
            .chain([regimes])
            .any(|it| text(it).ends_with("/RDFS"))
    };
    let faults = faults(&shared("suites/w3c/sparql11/entailment"), &["--use", "rdfs"], is_for_rdfs);
    score("SPARQL under RDFS entailment", &faults, &[]);
}
