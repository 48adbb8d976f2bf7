//! Warnings, `why`, `explain` and `trace` for SPARQL.

use super::{ask, shortened, with_data};
use crate::support::Scratch;

const PEOPLE: &str = r#"
:ann :age 41; :name "Ann"@en; :knows :bob, :cy .
:bob :age 17; :name "Bob"; :knows :cy .
:tea :price 3 .
"#;

/// What a command prints for a query, on both streams.
fn said(scratch: &Scratch, query: &str, call: &[&str]) -> String {
    scratch.write("q.rq", format!("PREFIX : <http://example.org/>\n{query}"));
    let outcome = scratch.rddc(&[call, &["q.rq", "--data", "data.ttl"]].concat());
    assert_eq!(outcome.status, 0, "{}", outcome.err);
    format!("# {query}\n{}{}\n", shortened(&outcome.out), outcome.err)
}

#[test]
fn an_empty_result_is_explained_in_the_query_s_words() {
    let scratch = with_data(PEOPLE);
    let queries = [
        "SELECT * { ?x :agee ?a }",
        "SELECT * { ?x :name 'Ann' }",
        "SELECT * { ?x :age ?a OPTIONAL { ?x :none ?y } FILTER (?a > 100) }",
        "SELECT * { ?x :age ?a; :price ?p }",
        "SELECT * { ?x :age ?a MINUS { ?x :name ?n } }",
        "SELECT * { GRAPH ?g { ?x :age ?a } }",
        "SELECT * { VALUES ?x { :dee } ?x :age ?a } LIMIT 3",
        "SELECT ?x { ?x :knows ?y } GROUP BY ?x HAVING (COUNT(*) > 5)",
        "SELECT * { ?x :age ?a } OFFSET 10",
        "ASK { ?x :agee ?a }",
        "SELECT * { :ann :name ?n FILTER (?n = 'Ann') }",
        "SELECT * { :ann :name ?n FILTER (LANG(?n) = 'EN') }",
        "SELECT * { ?x :age [] FILTER REGEX(?x, 'ann') }",
    ];
    let all = queries.map(|query| said(&scratch, query, &["run", "-f", "count"]));
    snapshot!("onto", "sparql_empty", all.concat());
}

#[test]
fn what_cannot_be_evaluated_is_a_warning_and_then_unbound() {
    let scratch = with_data(PEOPLE);
    let queries = [
        "SELECT ?x ?y { ?x :age ?a BIND (:near(?x) AS ?y) }",
        "SELECT ?x { ?x :name ?n FILTER (REGEX(?n, '(') || ?n = 'Bob') }",
        "SELECT (xsd:integer(1, 2) AS ?n) {}",
        "SELECT (REPLACE('a/b', '[^/]*$', '') AS ?folder) {}",
        "SELECT ?nmae (COALESCE(?none, 1) AS ?one) { :bob :name ?name }",
        "SELECT ?x (COUNT(*) AS ?count) { ?x :knows ?y } GROUP BY ?x HAVING (?count > 1)",
    ];
    let all = queries.map(|query| said(&scratch, query, &["run", "-f", "tsv"]));
    snapshot!("onto", "sparql_warnings", all.concat());
}

#[test]
fn habits_from_other_languages_get_a_mend() {
    let scratch = with_data(PEOPLE);
    for (query, mend) in [
        ("SELECT * { ?x :age ?a FILTER (?a > 1 AND ?a < 50) }", "write `&&`"),
        ("SELECT * { ?x :age ?a FILTER (?a IS NULL) }", "`BOUND(?x)`"),
        ("SELECT * { ?x :name ?n FILTER (LOWER(?n) = 'bob') }", "`LCASE`"),
        ("SELECT * { ?x :name “Bob” }", "straight quotes"),
        ("SELECT * { ?x :age ?a } ORDER BY ?a DESC", "`ORDER BY DESC(?x)`"),
        ("SELECT * { ?x :age ?a } ORDER BY ?a DESC LIMIT 1", "`ORDER BY DESC(?x)`"),
        ("SELECT COUNT(*) AS ?n { ?x :age ?a }", "`(COUNT(…) AS ?name)`"),
        ("SELECT * { ?x :age ?a SERVICE wikibase:label { bd:a bd:b 'en' } }", "`SERVICE`"),
        ("SELECT * { ?x :age ?a FILTER (?a <> 1) }", "`!=`"),
        ("SELECT * { ?x :age ?a FILTER (?a<50&&?a>10) }", "a space after `<`"),
        ("SELECT * { ?x :age ?a FILTER ?a > 1 }", "`FILTER (…)`"),
        ("SELECT * { ?x :age ?a NOT EXISTS { ?x :name ?n } }", "`FILTER` before it"),
        ("SELECT * { ?x :age ?a SELECT * { ?x :name ?n } }", "`{ SELECT … }`"),
        (". SELECT * {}", "no `.` follows `PREFIX`"),
    ] {
        let outcome = ask(&scratch, query, &[]);
        assert!(outcome.status != 0 && outcome.err.contains(mend), "{query}\n{}", outcome.err);
    }
}

#[test]
fn a_row_and_a_constructed_triple_have_derivations() {
    let scratch = with_data(PEOPLE);
    let construct =
        "CONSTRUCT { ?y :knownBy ?x; :next ?n } { ?x :knows ?y; :age ?a BIND (?a + 1 AS ?n) }";
    let cases = [
        (
            "SELECT * { ?x :knows+ ?y OPTIONAL { ?y :age ?a } FILTER (?x != :bob) }",
            "<result> <y rdf:resource=:cy/> $E:_ </result>",
        ),
        ("SELECT ?x (COUNT(*) AS ?n) { ?x :knows ?y } GROUP BY ?x", "<result>$E:_</result>"),
        (construct, ":bob :knownBy :ann"),
        (construct, ":cy :next 18"),
        (construct, ":cy ?p ?o"),
        (construct, ":tea :price ?o"),
    ];
    let all = cases.map(|(query, fact)| said(&scratch, query, &["why", "--fact", fact]));
    snapshot!("onto", "sparql_why", all.concat());
}

#[test]
fn explain_and_trace_show_the_clauses() {
    let (scratch, query) = (with_data(PEOPLE), "SELECT ?x { ?x :age ?a FILTER (?a > 20) } LIMIT 1");
    let all = ["explain", "trace"].map(|command| said(&scratch, query, &[command]));
    snapshot!("onto", "sparql_explain", all.concat());
}
