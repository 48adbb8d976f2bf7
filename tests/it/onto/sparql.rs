//! SPARQL, on samples of our own.

use super::{ask, shortened, with_data};
use crate::support::Scratch;

const PEOPLE: &str = r#"
:ann :age "041"^^xsd:int; :name "Ann"@en; :knows :bob, :cy; :rate 2.50; :likes (:tea :rye) .
:bob :age 17; :name "Bob", "=1+1"; :knows :cy, [ :name "" ] .
:cy :age "unknown" .
"#;

fn transcript(scratch: &Scratch, queries: &[&str], flags: &[&str]) -> String {
    let run = |query: &&str| {
        let outcome = ask(scratch, query, flags);
        let said = if outcome.status == 0 {
            shortened(&outcome.out)
        } else {
            format!("{}status {}\n", outcome.err, outcome.status)
        };
        format!("# {query}\n{said}\n")
    };
    queries.iter().map(run).collect()
}

#[test]
fn the_algebra() {
    let queries = [
        "SELECT ?x { ?x :knows [] }",
        "SELECT DISTINCT ?x ?none { ?x :knows [] }",
        "SELECT * { ?x :age ?a OPTIONAL { ?x :name ?n FILTER (?a > 20) } }",
        "SELECT * { :ann :knows ?y OPTIONAL { ?y :knows ?z } }",
        "SELECT * { { ?x :rate ?v } UNION { ?x :age ?v } MINUS { ?x :name 'Bob' } }",
        "SELECT ?y { ?x :knows ?y FILTER NOT EXISTS { ?y :knows ?z . ?x :knows ?z } }",
        "SELECT ?x (COUNT(*) AS ?n) { ?x :knows ?y } GROUP BY ?x HAVING (COUNT(*) > 1)",
        "SELECT ?a { ?x :age ?a FILTER isNumeric(?a) } ORDER BY DESC(?a)",
        "SELECT ?y { ?x :knows ?y } ORDER BY ?y LIMIT 2 OFFSET 1",
        "SELECT * { VALUES ?x { :cy :dee } { SELECT ?x { ?x :age [] } } }",
        "SELECT ?v (STR(?v) AS ?s) (DATATYPE(?v) AS ?d) (?v + 1 AS ?next) { :ann :age|:rate|:name ?v }",
        "SELECT ?x { ?x :age [] OPTIONAL { ?x :rate ?r } FILTER (COALESCE(STR(?r), '2.50') = '2.50') }",
        "SELECT ?y { :ann :knows+ ?y }",
        "SELECT ?y { :nobody :knows* ?y }",
        "SELECT ?food { :ann :likes/rdf:rest*/rdf:first ?food }",
        "SELECT (COUNT(*) AS ?n) { ?x :knows? ?y }",
        "SELECT ?v { :bob !(:knows|:name) ?v }",
        "SELECT ?x { ?x :name '' }",
        "SELECT * { 'Bob' ?p ?o }",
        "SELECT * { :ann :knows :bob }",
        "SELECT ('2001-01-02'^^xsd:date > '2001-01-01'^^xsd:date AS ?later) {}",
        "SELECT (BNODE() AS ?b) (10 - 2 - 3 AS ?five) {}",
    ];
    snapshot!("onto", "sparql_algebra", transcript(&with_data(PEOPLE), &queries, &["-f", "tsv"]));
}

#[test]
fn each_form_in_each_format() {
    let scratch = with_data(PEOPLE);
    let queries = [
        "SELECT * { ?x :name ?n OPTIONAL { ?x :age ?a } }",
        "ASK { :cy :knows [] }",
        "CONSTRUCT { ?y :knownBy [ :is ?x ] } { ?x :knows ?y; :rate [] }",
        "DESCRIBE :bob",
    ];
    let formats = ["xml", "json", "csv", "tsv", "nt", "count"];
    let all = formats.map(|it| format!("## {it}\n{}", transcript(&scratch, &queries, &["-f", it])));
    snapshot!("onto", "sparql_formats", all.concat());
    let raw = ask(&scratch, "SELECT ?n { :bob :name ?n }", &["-f", "csv", "--raw"]).ok();
    assert_eq!(raw, "n\r\n=1+1\r\nBob\r\n");
}

#[test]
fn errors() {
    let queries = [
        "",
        "SELECT ?x { ?x :knows ?y ?z }",
        "SELECT ?x {\n  ?x :knows ?y\n  FILTR(?x)\n}",
        "SELECT ?x { ?x :knows ?y FILTER(?x = ) }",
        "SELECT ?x, ?y { ?x :knows ?y }",
        "SELECT * { ?x :name ?n, ?m FILTER(STRLENGTH(?n) > 1) }",
        "SELECT * { ?x :knows ?y ?x :knows ?z }",
        "SELECT * { ?x :knows }",
        "SELECT ?x { ?x :knows ?y",
        "SELECT ?x { ?x rdsf:label 'é' }",
        "SELECT ?x (COUNT(*) AS ?n) { ?x :knows ?y }",
        "SELECT * { ?x :knows ?y BIND(1 AS ?x) }",
        "SELECT * { ?x :service 'SERVICE' FILTER EXISTS { SERVICE SILENT :there { ?x ?p ?o } } }",
        "SELECT * FROM NAMED <none.ttl> { ?x ?p ?o }",
        "INSERT DATA { :a :b :c }",
        "SELECT ('\\u0001' AS ?control) {}",
    ];
    snapshot!("onto", "sparql_errors", transcript(&with_data(PEOPLE), &queries, &[]));
}

#[test]
fn deep_queries_run_or_are_refused() {
    let scratch = with_data(PEOPLE);
    type Shape = fn(usize) -> String;
    let shapes: [(Shape, usize); 5] = [
        (|n| format!("{} ?x :age 17 {}", "{".repeat(n), "}".repeat(n)), 190),
        (|n| format!("?x :age 17 FILTER {}true{}", "(".repeat(n), ")".repeat(n)), 190),
        (|n| format!("?x :age 17 FILTER (1{} > 0)", " + 1".repeat(n)), 500),
        (|n| format!("?x :age 17 {}", "OPTIONAL { ?x :none ?y }".repeat(n)), 100),
        (|n| format!(":ann :rate{} ?v", "|:none".repeat(n)), 1900),
    ];
    for (shape, depth) in shapes {
        let run =
            |depth| ask(&scratch, &format!("SELECT * {{ {} }}", shape(depth)), &["-f", "count"]);
        assert_eq!(run(depth).ok(), "1\n", "{}", shape(1));
        assert!(run(20_000).failed(3).contains("a query cannot"), "{}", shape(1));
    }
}

#[test]
fn limits_hold_in_the_algebra_too() {
    let ring: String =
        (0..2000).map(|node| format!(":n{node} :to :n{} .\n", (node + 1) % 2000)).collect();
    let scratch = with_data(&ring);
    let many = ask(&scratch, "SELECT * { ?a :to+ ?b }", &["--max-facts", "10000"]);
    assert!(many.failed(3).contains("--max-facts"));
    let long =
        ask(&scratch, "SELECT (COUNT(*) AS ?n) { ?a :to+/:to+/:to+ ?b }", &["--timeout", "0.5"]);
    assert!(long.failed(3).contains("--timeout"));
}

#[test]
fn literals_of_mixed_kinds_have_an_order() {
    let numbers = ["-1e1", "-2", "0.5", "9", "10", "9007199254740992", "9007199254740993"];
    let dates = [
        "'2001-01-01T23:00:00+05:00'^^xsd:dateTime",
        "'2001-01-01T20:00:00'^^xsd:dateTime",
        "'2001-01-02'^^xsd:date",
    ];
    let ordered =
        [&["[]", ":a"], &numbers[..], &dates, &["'10'", "'5'^^:other", "'9'@en", "true"]].concat();
    let rows = ordered.iter().enumerate().flat_map(|(rank, value)| {
        (0..40)
            .map(move |copy| format!(":s{}-{rank} :value {value}; :rank {rank} .\n", copy * 7 % 40))
    });
    let scratch = with_data(&rows.collect::<String>());
    let found = ask(
        &scratch,
        "SELECT DISTINCT ?r { ?s :value ?v; :rank ?r } ORDER BY ?v RAND()",
        &["-f", "tsv"],
    )
    .ok();
    assert!(found.lines().skip(1).eq((0..ordered.len()).map(|rank| rank.to_string())), "{found}");
}

#[test]
fn the_order_of_the_data_does_not_show() {
    let lines: Vec<_> =
        (0..60).map(|it| format!(":s{it} :p :o{}, {} .\n", it % 7, it % 5)).collect();
    let query = "SELECT ?o (GROUP_CONCAT(STR(?s)) AS ?all) (SAMPLE(?s) AS ?one) { ?s :p ?o } GROUP BY ?o LIMIT 5";
    let reversed: String = lines.iter().rev().map(String::as_str).collect();
    let [a, b] =
        [lines.concat(), reversed].map(|data| ask(&with_data(&data), query, &["-f", "tsv"]).ok());
    assert_eq!((a.lines().count(), a), (6, b));
}

#[test]
fn a_query_runs_beside_rules_and_from_a_compiled_program() {
    let scratch = Scratch::new(&[
        ("data.ttl", "<urn:a> <urn:parent> <urn:b> . <urn:b> <urn:parent> <urn:c> ."),
        (
            "rules.rdd",
            r#"@prefix : <urn:> . @graph .
            <rdf:Description rdf:about=$S:x> <grandparent rdf:resource=$S:z/> <kind rdf:resource="young"/> </>
              <- <rdf:Description rdf:about=$S:x> <parent> <rdf:Description> <parent rdf:resource=$S:z/> </> </> </> ."#,
        ),
        (
            "old.rq",
            "SELECT ?z FROM <data.ttl> { ?x <urn:grandparent> ?z; <urn:kind> <urn:local:young> }",
        ),
        ("any.rq", "ASK { ?s ?p ?o }"),
    ]);
    assert_eq!(scratch.rddc(&["run", "rules.rdd", "old.rq", "-f", "tsv"]).ok(), "?z\n<urn:c>\n");
    assert_eq!(scratch.rddc(&["model", "rules.rdd", "old.rq", "-f", "count"]).ok(), "4\n");
    scratch.rddc(&["check", "rules.rdd", "old.rq"]).ok();
    scratch.rddc(&["compile", "rules.rdd", "old.rq", "any.rq", "-o", "p.rddc"]).ok();
    assert_eq!(
        scratch.rddc(&["run", "p.rddc", "--query", "old", "-f", "tsv"]).ok(),
        "?z\n<urn:c>\n"
    );
    snapshot!("onto", "sparql_two_queries", scratch.rddc(&["run", "p.rddc"]).ok());
}

#[test]
fn an_aggregate_chooses_a_term_as_it_is_spelled() {
    let scratch = with_data(
        ":x :v 1.50 . :y :v '010'^^xsd:int . :z :v 2.250 . :x :n 'b'@en, 'a'@en; :r :y, :z;
         :d 'PT9H'^^xsd:dayTimeDuration, 'PT600M'^^xsd:dayTimeDuration .",
    );
    let run = |query: &str| shortened(&ask(&scratch, query, &["-f", "tsv"]).ok());
    let holder = |aggregate: &str| {
        run(&format!("SELECT ?s {{ {{ SELECT ({aggregate} AS ?m) {{ ?x :v ?v }} }} ?s :v ?m }}"))
    };
    let only = |name: &str| run(&format!("SELECT ?s {{ VALUES ?s {{ {name} }} }}"));
    assert_eq!(holder("MIN(?v)"), only(":x"));
    assert_eq!(holder("MAX(DISTINCT ?v)"), only(":y"));
    assert_eq!(holder("SAMPLE(?v)").lines().count(), 2);
    let each = "SELECT ?p (MIN(?v) AS ?min) (MAX(?v) AS ?max) (MIN(?v) + 1 AS ?next) { ?x ?p ?v } GROUP BY ?p";
    snapshot!("onto", "sparql_extremes", run(each));
}

#[test]
fn what_is_known_outside_an_optional_part_loses_no_row_inside_it() {
    let data = "PREFIX : <urn:> :n2 :q true; :r :n3 . :n4 :r :n3 . :g1 { :n3 :q :n3 }";
    for (query, expected) in [
        (
            "?a { OPTIONAL { { ?b :q+ ?d } OPTIONAL { VALUES (?a ?b) { (:n2 UNDEF) } } } }",
            "urn:n2 urn:n2",
        ),
        ("?b { :n2 :r ?b OPTIONAL { :n4 :r ?b GRAPH :g1 { ?b :q ?b } } }", "urn:n3"),
        ("?c { :n2 :r ?c GRAPH :g1 { OPTIONAL { ?c :q+ ?c } } }", "urn:n3"),
    ] {
        let scratch =
            Scratch::new(&[("d.trig", data), ("q.rq", &format!("PREFIX : <urn:> SELECT {query}"))]);
        let rows = scratch.rddc(&["run", "q.rq", "--data", "d.trig", "-f", "csv"]).ok();
        assert_eq!(rows.lines().skip(1).collect::<Vec<_>>().join(" "), expected, "{query}");
    }
}

#[test]
fn what_the_standard_leaves_open_follows_the_solutions() {
    let scratch = with_data(PEOPLE);
    let run = |query, format| shortened(&ask(&scratch, query, &["-f", format]).ok());
    let passed_on =
        "SELECT * { { SELECT ?y { [] :knows ?y FILTER isIRI(?y) } ORDER BY DESC(?y) } }";
    assert_eq!(run(passed_on, "tsv"), "?y\n:cy\n:cy\n:bob\n");
    assert_eq!(run("SELECT REDUCED ?x { ?x :knows [] }", "tsv"), "?x\n:ann\n:bob\n");
    let nodes = run("CONSTRUCT { [] :from ?x; :to ?y } { ?x :knows ?y FILTER isIRI(?y) }", "nt");
    let ends =
        ["1 :from :ann", "1 :to :bob", "2 :from :ann", "2 :to :cy", "3 :from :bob", "3 :to :cy"];
    assert_eq!(nodes, ends.map(|it| format!("_:new{it} .\n")).concat());
}
