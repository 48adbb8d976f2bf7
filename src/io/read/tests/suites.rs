//! The W3C syntax suites, and files from the wild.

use std::path::{Path, PathBuf};

use oxrdf::vocab::rdf;
use oxrdf::{Graph, NamedNodeRef, NamedOrBlankNodeRef, TermRef};

use super::{Setup, load, parsed_by_oxigraph};
use crate::io::write::Format;

const PUBLISHED: &str = "https://w3c.github.io/rdf-tests/rdf/rdf11/";
const MANIFEST: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#";

fn suites() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/suites")
}

fn fetch(iri: &str) -> Vec<u8> {
    std::fs::read(suites().join("w3c").join(iri.strip_prefix(PUBLISHED).unwrap())).unwrap()
}

struct Case {
    is_negative: bool,
    action: String,
    result: Option<String>,
}

fn cases(suite: &str) -> Vec<Case> {
    let iri = format!("{PUBLISHED}{suite}/manifest.ttl");
    let (text, parser) = (fetch(&iri), oxttl::TurtleParser::new().with_base_iri(&iri).unwrap());
    let graph: Graph = parser.for_slice(&text).map(Result::unwrap).collect();
    let get = |subject: TermRef<'_>, predicate: &str| {
        let subject: NamedOrBlankNodeRef<'_> = match subject {
            TermRef::NamedNode(node) => node.into(),
            TermRef::BlankNode(node) => node.into(),
            TermRef::Literal(_) => return None,
        };
        graph.object_for_subject_predicate(subject, NamedNodeRef::new_unchecked(predicate))
    };
    let address = |term: TermRef<'_>| term.to_string().trim_matches(['<', '>']).to_owned();
    let entries = format!("{MANIFEST}entries");
    let list = graph.triples_for_predicate(NamedNodeRef::new_unchecked(&entries)).next();
    std::iter::successors(list.map(|it| it.object), |&cell| get(cell, rdf::REST.as_str()))
        .filter_map(|cell| get(cell, rdf::FIRST.as_str()))
        .map(|entry| Case {
            is_negative: address(get(entry, rdf::TYPE.as_str()).unwrap()).contains("Negative"),
            action: address(get(entry, &format!("{MANIFEST}action")).unwrap()),
            result: get(entry, &format!("{MANIFEST}result")).map(address),
        })
        .collect()
}

/// What is wrong with a case. One that is valid must be read alike with and without `strict`.
fn fault(case: &Case, strict: bool) -> Option<String> {
    let mut setup = if strict { Setup::strict() } else { Setup::default() };
    setup.options.base = Some(case.action.clone());
    match (setup.load(&case.action, fetch(&case.action)), &case.result) {
        (Ok(_), _) if case.is_negative => strict.then(|| "accepted".to_owned()),
        (Err(error), _) => (!case.is_negative).then(|| error.to_string()),
        (Ok(_), None) => None,
        (Ok(mut loaded), Some(result)) => {
            let expected = fetch(result);
            let quads = oxttl::NQuadsParser::new().for_slice(&expected).map(Result::unwrap);
            let merged: Graph = quads.map(oxrdf::Triple::from).collect();
            let merged = parsed_by_oxigraph(&merged.to_string(), Format::NTriples);
            (loaded.graph() != merged)
                .then(|| format!("read\n{}", loaded.written(Format::NTriples)))
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn w3c_syntax_suites_pass() {
    let sizes = [
        ("rdf-xml", 166),
        ("rdf-turtle", 313),
        ("rdf-n-triples", 70),
        ("rdf-n-quads", 87),
        ("rdf-trig", 356),
    ];
    let mut faults = Vec::new();
    for (suite, size) in sizes {
        let cases = cases(suite);
        assert_eq!(cases.len(), size, "{suite}");
        for case in &cases {
            let fault = fault(case, true).or_else(|| fault(case, false));
            faults.extend(fault.map(|fault| format!("{}: {fault}", case.action)));
        }
    }
    assert!(faults.is_empty(), "{} failed:\n{}", faults.len(), faults.join("\n"));
}

#[test]
#[ignore = "needs ../shared"]
fn real_files_load_and_survive_each_format() {
    let index = std::fs::read_to_string(suites().join("real/index.tsv")).unwrap();
    let rows: Vec<Vec<&str>> =
        index.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    assert_eq!(rows.len(), 12);
    for row in rows {
        let (name, count) = (row[0], row[2].parse().ok());
        let mut loaded = load(name, std::fs::read(suites().join("real").join(name)).unwrap());
        let graph = loaded.graph();
        assert!(
            count.map_or(!graph.is_empty(), |count: usize| count == graph.len()),
            "{name}: {}",
            graph.len()
        );
        for (format, copy) in
            [(Format::NTriples, "a.nt"), (Format::Turtle, "a.ttl"), (Format::RdfXml, "a.rdf")]
        {
            let text = loaded.written(format);
            assert!(
                Setup::strict().load(copy, &text).unwrap().graph() == graph,
                "{name} as {copy}"
            );
            assert!(parsed_by_oxigraph(&text, format) == graph, "{name} as {copy}, by Oxigraph");
        }
        assert!(loaded.warnings.is_empty(), "{name}: {:?}", loaded.warnings);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn daml_keeps_its_collections() {
    let text = std::fs::read_to_string(suites().join("real/daml+oil-ex.daml")).unwrap();
    let lines = load("example.daml", &text).written(Format::NTriples);
    assert_eq!(
        lines.matches("daml+oil#nil>").count(),
        text.matches("=\"daml:collection\"").count()
    );
    for member in ["short", "medium", "tall"] {
        assert!(
            lines.contains(&format!("#first> <http://www.daml.org/2001/03/daml+oil-ex#{member}>"))
        );
    }
}
