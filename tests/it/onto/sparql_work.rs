//! SPARQL derives no more than it must.

use std::collections::BTreeSet;

use super::{PREFIXES, ask, with_data};
use crate::support::Scratch;

/// 2,001 nodes in a row, which makes two million paths.
fn chain() -> Scratch {
    let links: String =
        (0..2000).map(|it| format!(":n{it} :to :n{}; a :Node .\n", it + 1)).collect();
    let scratch = with_data(&links);
    let rules = "{ ?a :to ?b } => { ?a :reaches ?b } . { ?a :reaches ?b . ?b :reaches ?c } => { ?a :reaches ?c } .";
    scratch.write("rules.n3", [PREFIXES, rules].concat());
    scratch
}

#[test]
fn a_constant_narrows_what_is_derived_wherever_it_stands() {
    let chain: String = (0..400).map(|it| format!(":n{it} :to :n{} .\n", it + 1)).collect();
    let scratch = with_data(&chain);
    let rules = "{ ?a :to ?b } => { ?a :reaches ?b } . { ?a :reaches ?b . ?b :to ?c } => { ?a :reaches ?c } .";
    scratch.write("rules.n3", [PREFIXES, rules].concat());
    let run = |pattern: &str| {
        let flags = ["rules.n3", "--max-facts", "2000", "-f", "count"];
        ask(&scratch, &format!("SELECT * {{ {pattern} }}"), &flags)
    };
    for predicate in [":reaches", ":to+"] {
        for (before, after) in [
            ("VALUES ?a { :n390 }", ""),
            ("", "VALUES ?a { :n390 }"),
            ("BIND (:n390 AS ?a)", ""),
            ("", "FILTER (?a = :n390)"),
            ("", "FILTER (?b IN (:n4, :n6))"),
        ] {
            let pattern = format!("{before} ?a {predicate} ?b {after}");
            assert_eq!(run(&pattern).ok(), "10\n", "{pattern}");
        }
        assert!(run(&format!("?a {predicate} ?b")).failed(3).contains("--max-facts"));
    }
}

#[test]
fn a_recursion_or_a_union_is_derived_only_as_far_as_needed() {
    let scratch = chain();
    let count = |query, facts| {
        ask(&scratch, query, &["rules.n3", "--max-facts", facts, "-f", "count"]).ok()
    };
    for (query, rows) in [
        ("ASK { ?a :to+ ?b FILTER (?a != ?b) }", "1\n"),
        ("ASK { ?a :reaches ?b }", "1\n"),
        ("SELECT * { ?a :to+ ?b } LIMIT 7", "7\n"),
        ("SELECT DISTINCT ?a { ?a :to+ ?b }", "2000\n"),
        ("SELECT DISTINCT ?b { ?a :to+ ?b }", "2000\n"),
        ("SELECT ?a { ?a a :Node FILTER EXISTS { ?a :to+ ?b } }", "2000\n"),
        ("SELECT * { ?a :reaches ?b . ?b :to ?c } LIMIT 7", "7\n"),
        ("SELECT * { { ?a :to ?b . ?c :to ?d } UNION { ?a a ?b } } LIMIT 7", "7\n"),
    ] {
        assert_eq!(count(query, "400000"), rows, "{query}");
    }
    // The first rows do not settle these.
    for (query, rows) in [
        ("ASK { ?a :to+ ?b FILTER (STRLEN(STR(?a)) + STRLEN(STR(?b)) > 99) }", "0\n"),
        (
            "ASK { ?a :to+ ?b FILTER (STRENDS(STR(?a), 'n1998') && STRENDS(STR(?b), 'n2000')) }",
            "1\n",
        ),
        ("SELECT * { ?a :reaches ?b } LIMIT 600000", "600000\n"),
        ("ASK { { SELECT (COUNT(*) AS ?n) { ?a :to+ ?b } } FILTER (?n = 2001000) }", "1\n"),
    ] {
        assert_eq!(count(query, "3000000"), rows, "{query}");
    }
}

#[test]
fn pages_without_an_order_do_not_overlap() {
    let scratch = chain();
    let mut rows = BTreeSet::new();
    for offset in [0, 20_000, 40_000] {
        let query =
            format!("SELECT ?a ?b {{ ?a a ?class . ?b a ?class }} LIMIT 20000 OFFSET {offset}");
        rows.extend(ask(&scratch, &query, &["-f", "csv"]).ok().lines().skip(1).map(str::to_owned));
    }
    assert_eq!(rows.len(), 60_000);
}

#[test]
fn only_the_groups_and_descriptions_that_are_asked_for_are_made() {
    let scratch = chain();
    let run = |query| {
        let outcome = ask(&scratch, query, &["--stats", "-f", "csv"]);
        let before = outcome.err.split_once(" facts derived").unwrap().0;
        assert!(
            before.rsplit(' ').next().unwrap().parse::<usize>().unwrap() < 50,
            "{}",
            outcome.err
        );
        outcome.out
    };
    let groups =
        "SELECT ?n { :n7 :to ?a { SELECT ?a (COUNT(*) AS ?n) { ?a a ?c . ?b a ?c } GROUP BY ?a } }";
    assert_eq!(run(groups).lines().collect::<Vec<_>>(), ["n", "2000"]);
    assert_eq!(run("DESCRIBE :n7").lines().count(), 3);
}
