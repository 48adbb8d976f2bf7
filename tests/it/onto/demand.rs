//! The libraries derive only part of the model for a query. It must be the part that the query reads.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use rddc::{Compiler, Dataset, ErrorKind, Format, Limits, Program};

use super::{PREFIXES, ask, shortened, with_data};

/// In these, `C` is any class, `P` any property and `I` any individual. The commonest stand twice.
const RDFS: &[&str] = &[
    "I a C",
    "I a C",
    "I P I",
    "I P I",
    "I P 1",
    "I P 01",
    "C rdfs:subClassOf C",
    "C rdfs:subClassOf C",
    "P rdfs:subPropertyOf P",
    "P rdfs:domain C",
    "P rdfs:range C",
    "C P C",
    "C a C",
];
const OWL: &[&str] = &[
    "I a C",
    "I P I",
    "C a owl:Class",
    "P a owl:ObjectProperty",
    "I owl:sameAs I",
    "C owl:sameAs C",
    "P owl:sameAs P",
    "C owl:equivalentClass C",
    "P owl:equivalentProperty P",
    "P owl:inverseOf P",
    "P a owl:TransitiveProperty",
    "P a owl:TransitiveProperty",
    "P a owl:SymmetricProperty",
    "P a owl:FunctionalProperty",
    "P a owl:InverseFunctionalProperty",
    "P a owl:AsymmetricProperty",
    "P owl:propertyChainAxiom (P P)",
    "P owl:propertyChainAxiom (P P P)",
    "C owl:hasKey (P)",
    "C owl:hasKey (P P)",
    "C owl:intersectionOf (C C)",
    "C owl:intersectionOf (C C C)",
    "C owl:unionOf (C C)",
    "C owl:oneOf (I I)",
    "C owl:disjointWith C",
    "C owl:onProperty P; owl:someValuesFrom C",
    "C owl:onProperty P; owl:allValuesFrom C",
    "C owl:onProperty P; owl:hasValue I",
    "C owl:onProperty P; owl:maxCardinality 1",
    "C owl:onProperty P; owl:maxQualifiedCardinality 1; owl:onClass C",
    "C rdfs:subClassOf owl:TransitiveProperty",
];
const DAML: &[&str] = &[
    "C daml:subClassOf C",
    "P daml:subPropertyOf P",
    "P daml:domain C",
    "P daml:range C",
    "P daml:inverseOf P",
    "P a daml:TransitiveProperty",
    "C daml:intersectionOf (C C)",
    "I daml:equivalentTo I",
    "C daml:equivalentTo C",
];

/// Each pattern is one way to ask. `?v` is bound by a triple that each case has, so it is known but not named.
const PATTERNS: &[&str] = &[
    "?s a :c0",
    ":i0 a ?o",
    "?s a ?o",
    "?s :p0 ?o",
    ":i0 :p0 ?o",
    "?s :p0 :i0",
    ":i0 ?p ?o",
    ":c0 ?p ?o",
    ":p0 ?p ?o",
    ":c0 rdfs:subClassOf ?o",
    "?s rdfs:subClassOf :c0",
    "?s rdfs:subClassOf ?o",
    ":p0 rdfs:subPropertyOf ?o",
    "?s rdfs:domain :c0",
    ":p0 rdfs:range ?o",
    ":c0 owl:equivalentClass ?o",
    "?s owl:equivalentProperty ?o",
    ":i0 owl:sameAs ?o",
    "?s a owl:Thing",
    "?s a rdfs:Class",
    "?s a rdf:Property",
    ":pick :class ?v . ?s a ?v",
    ":pick :one ?v . ?v :p0 ?o",
    ":pick :one ?v . ?v a :c0",
    "?s ?p ?o",
];

fn statement(shapes: Vec<&'static str>) -> impl Strategy<Value = String> {
    let class = prop_oneof![
        16 => select(&[":c0", ":c1", ":c2", ":c3"][..]),
        1 => select(&["owl:Thing", "rdfs:Resource", "owl:Nothing", "rdfs:Class"][..]),
    ];
    let property = prop_oneof![
        16 => select(&[":p0", ":p1", ":p2"][..]),
        1 => select(&["rdf:type", "rdfs:subClassOf", "rdfs:subPropertyOf", "rdfs:domain", "owl:equivalentClass"][..]),
    ];
    let names =
        [class.boxed(), property.boxed(), select(&[":i0", ":i1", ":i2", ":i3"][..]).boxed()];
    (select(shapes), proptest::collection::vec(names, 4)).prop_map(|(shape, names)| {
        let mut names = names.into_iter().cycle();
        let holes = regex::Regex::new(r"\b[CPI]\b").unwrap();
        let filled = holes.replace_all(shape, |hole: &regex::Captures<'_>| {
            names.next().unwrap()["CPI".find(&hole[0]).unwrap()]
        });
        format!("{filled} .\n")
    })
}

fn dataset(name: &str, text: &[u8]) -> Dataset {
    let mut dataset = Dataset::new();
    dataset.load_reader(name, text).unwrap();
    dataset
}

/// The rows, less those that have a blank node or are only about the vocabulary, and whether there is a contradiction.
fn rows(program: &Program, dataset: &Dataset) -> (BTreeSet<String>, bool) {
    let (answers, mut table) = (program.run(dataset).answers().unwrap(), Vec::new());
    answers.write(&mut table, Format::Tsv).unwrap();
    let table = String::from_utf8(table).unwrap();
    let rows = table.lines().filter(|row| row.contains("example.org") && !row.contains("_:"));
    (rows.map(str::to_owned).collect(), !answers.warnings().is_empty())
}

fn is_noise(triple: &str) -> bool {
    let [s, _, o] = [0, 1, 2].map(|at| triple.split(' ').nth(at).unwrap());
    s == o || s.starts_with("<http://www.") || o.ends_with("#Thing>") || o.ends_with("#Resource>")
}

fn check(libraries: &[&str], shapes: &[&[&'static str]]) {
    let with_libraries =
        libraries.iter().fold(Compiler::new(), |compiler, name| compiler.library(name));
    let programs = PATTERNS.iter().map(|pattern| {
        let query = format!("{PREFIXES} SELECT * {{ {pattern} }}");
        [with_libraries.clone(), Compiler::new()]
            .map(|it| it.source("q.rq", &query).compile().unwrap())
    });
    let (programs, whole): (Vec<_>, _) = (programs.collect(), with_libraries.compile().unwrap());
    let cases = std::env::var("PROPTEST_CASES").map_or(12, |cases| cases.parse().unwrap());
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let skipped = std::cell::Cell::new(0);
    let outcome =
        runner.run(&proptest::collection::vec(statement(shapes.concat()), 0..16), |statements| {
            let turtle =
                [PREFIXES, ":pick :class :c1; :one :i1 .\n", &statements.concat()].concat();
            let (data, mut limits) = (dataset("data.ttl", turtle.as_bytes()), Limits::default());
            // A few make every name the same as every other, which is slow and shows nothing.
            limits.facts = 5000;
            let run = whole.run(&data).limits(limits);
            let model = match run.with_noise(true).model() {
                Err(error) if error.kind() == ErrorKind::Limit => {
                    skipped.set(skipped.get() + 1);
                    return Ok(());
                }
                model => model.unwrap(),
            };
            let quiet = whole.run(&data).model().unwrap();
            let [all, shown] = [&model, &quiet].map(|model| {
                let mut triples = Vec::new();
                model.write(&mut triples, Format::NTriples).unwrap();
                String::from_utf8(triples).unwrap()
            });
            let shown: BTreeSet<_> = shown.lines().collect();
            prop_assert_eq!(all.lines().find(|it| !shown.contains(it) && !is_noise(it)), None);
            let closed = dataset("model.nt", all.as_bytes());
            for (pattern, [reasoning, plain]) in PATTERNS.iter().zip(&programs) {
                let ((found, is_inconsistent), (expected, _)) =
                    (rows(reasoning, &data), rows(plain, &closed));
                prop_assert_eq!(found.symmetric_difference(&expected).next(), None, "{}", pattern);
                prop_assert_eq!(is_inconsistent, !model.warnings().is_empty(), "{}", pattern);
            }
            Ok(())
        });
    outcome.unwrap();
    assert!(skipped.get() * 6 <= cases, "{} of {cases} cases were skipped", skipped.get());
}

#[test]
fn queries_agree_with_the_model_under_rdfs() {
    check(&["rdfs"], &[RDFS]);
}

#[test]
fn queries_agree_with_the_model_under_owl_rl() {
    check(&["owl-rl"], &[RDFS, OWL]);
}

#[test]
fn queries_agree_with_the_model_under_all_libraries() {
    check(&["rdfs", "owl-rl", "daml"], &[RDFS, RDFS, OWL, DAML]);
}

/// The limit on facts stands in for a clock: the closure has 2 million triples, and the types 200,000.
#[test]
fn a_deep_hierarchy_costs_only_what_is_asked() {
    let classes = (0..2000).map(|class| format!(":c{class} rdfs:subClassOf :c{} .\n", class + 1));
    let individuals = (0..100).map(|individual| format!(":i{individual} a :c0 .\n"));
    let scratch = with_data(&classes.chain(individuals).collect::<String>());
    let cases = [
        (":i0 a ?c FILTER STRSTARTS(STR(?c), STR(:))", "2001"),
        ("?x a :c5", "100"),
        ("?x a :c2000", "100"),
        (":c0 rdfs:subClassOf ?c FILTER (STRSTARTS(STR(?c), STR(:)) && ?c != :c0)", "2000"),
        ("?c rdfs:subClassOf :c2000 FILTER (?c != :c2000)", "2000"),
    ];
    for library in ["rdfs", "owl-rl", "daml"] {
        for (pattern, count) in cases {
            let flags = ["--use", library, "--max-facts", "50000", "--format", "count"];
            let found = ask(&scratch, &format!("SELECT * {{ {pattern} }}"), &flags).ok();
            assert_eq!(found.trim(), count, "{library}: {pattern}");
        }
    }
}

#[test]
fn a_transitive_property_is_followed_from_a_named_node_alone() {
    let links = (0..2000).map(|node| format!(":n{node} :next :n{} .\n", node + 1));
    let scratch = with_data(&(links.collect::<String>() + ":next a owl:TransitiveProperty ."));
    let flags = ["--use", "owl-rl", "--max-facts", "20000", "--format", "tsv"];
    let found = ask(&scratch, "SELECT ?x { :n1997 :next ?x }", &flags).ok();
    assert_eq!(shortened(&found), "?x\n:n1998\n:n1999\n:n2000\n");
}
