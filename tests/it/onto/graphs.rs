//! Named graphs, from the command.

use super::{PREFIXES, shortened};
use crate::support::Scratch;

const SHOPS: &str = "
:tea a :Drink .
:north { :tea :price 3 . :rye :price 5 . :tea a :Drink }
:south { :tea :price 3, 4 }
";

fn shops() -> Scratch {
    Scratch::new(&[
        ("shops.trig", &[PREFIXES, SHOPS].concat()),
        ("market.ttl", &[PREFIXES, ":tea :price 2 ."].concat()),
        ("rules.n3", &[PREFIXES, "{ ?x :price ?p } => { ?x a :Good } ."].concat()),
    ])
}

const DATA: [&str; 4] = ["--data", "shops.trig", "--named-data", "market.ttl"];

#[test]
fn queries_see_the_union_or_the_graphs_that_they_name() {
    let scratch = shops();
    let run = |query: &str| {
        scratch.write("q.rq", [PREFIXES, query].concat());
        let outcome =
            scratch.rddc(&[&["run", "q.rq", "rules.n3", "-f", "tsv"], &DATA[..]].concat());
        format!("# {query}\n{}{}\n", shortened(&outcome.out), outcome.err)
    };
    let queries = [
        "SELECT ?p { :tea :price ?p }",
        "SELECT * { GRAPH ?g { :tea :price ?p } }",
        "SELECT * { GRAPH ?g {} }",
        "SELECT * { ?x a :Good OPTIONAL { GRAPH ?g { ?x a ?class } } }",
        "SELECT * { GRAPH ?g { SELECT (SUM(?p) AS ?all) { ?x :price ?p } } }",
        "SELECT ?p FROM :north FROM :south { :tea :price ?p }",
        "SELECT * FROM :south FROM NAMED :north { :tea :price ?p GRAPH ?g { ?x :price ?p } }",
        "SELECT * FROM NAMED <market.ttl> { GRAPH ?g { ?x :price ?p } }",
        "SELECT * FROM :nort { ?x :price ?p }",
        "SELECT * FROM <file:///market.ttl> { ?x :price ?p }",
    ];
    snapshot!("onto", "graphs_sparql", queries.map(run).concat());
}

#[test]
fn in_confines_patterns_to_a_graph() {
    let scratch = shops();
    let run = |body: &str| {
        let head = "@prefix : <http://example.org/> . @graph .\nquery q: <is g=$S:g>$S:p</is> <-\n";
        scratch.write("q.rdd", format!("{head}{body} ."));
        let outcome = scratch.rddc(&[&["run", "q.rdd", "-f", "csv"], &DATA[..]].concat());
        format!("# {body}\n{}{}\n", outcome.out, outcome.err)
    };
    let price = "<rdf:Description rdf:about=$S:x> <price>$S:p</price> </>";
    let bodies = [
        format!("in $S:g {{ {price}, not {{ <Drink rdf:about=$S:x/> }} }}"),
        format!("in $S:g {{ $S:p = count {{ {} }} }}", price.replace("$S:p", "$S:_")),
        format!("in \"http://example.org/south\" {{ {price} }}, Concat($S:x, \"!\", $S:g)"),
        "in $S:g { <rdf:Description rdf:about=$S:_> <$I:_> <price>$S:p</price> </> </> }"
            .to_owned(),
    ];
    snapshot!("onto", "graphs_in", bodies.map(|body| run(&body)).concat());
}

#[test]
fn formats_with_graphs_keep_them() {
    let scratch = shops();
    let model =
        |format| scratch.rddc(&[&["model", "rules.n3", "-f", format], &DATA[..]].concat()).ok();
    snapshot!(
        "onto",
        "graphs_model",
        ["trig", "nq", "nt"].map(|it| shortened(&model(it))).join("\n")
    );
    let quads = scratch.rddc(&["translate", "shops.trig", "--to", "nq"]).ok();
    assert_eq!(quads.lines().count(), 6);
    for file in ["copy.nq", "copy.trig", "copy.jsonld"] {
        scratch.rddc(&["translate", "shops.trig", "-o", file]).ok();
        assert_eq!(scratch.rddc(&["translate", file, "--to", "nq"]).ok(), quads, "{file}");
        assert_eq!(scratch.rddc(&["model", "--data", file, "-f", "nq"]).ok(), quads, "{file}");
    }
}

#[test]
fn blank_graph_names_of_two_files_stay_apart() {
    let line = "<urn:s> <urn:p> <urn:o> _:g .\n";
    let scratch =
        Scratch::new(&[("a.nq", line), ("b.nq", line), ("q.rq", "SELECT * { GRAPH ?g {} }")]);
    let call = ["run", "q.rq", "--data", "a.nq", "--data", "b.nq", "-f", "count"];
    assert_eq!(scratch.rddc(&call).ok(), "2\n");
}

#[test]
fn a_named_file_is_one_graph_and_says_if_it_shares_it() {
    let line = "[] <urn:p> 1 .\n";
    let query = "SELECT * FROM NAMED <x.ttl> { GRAPH ?g { ?s ?p ?o } }";
    let scratch = Scratch::new(&[("x.ttl", line), ("old/x.ttl", line), ("q.rq", query)]);
    let call = ["run", "q.rq", "-f", "count", "--named-data", "x.ttl"];
    assert_eq!(scratch.rddc(&call).ok(), "1\n");
    scratch.write("suite/x.ttl", line);
    scratch.write("suite/q.rq", format!("# @test --named-data x.ttl\n{query}"));
    scratch.rddc(&["test", "suite", "--update"]).ok();
    let recorded = std::fs::read_to_string(scratch.path().join("suite/q.rq.snap")).unwrap();
    assert_eq!(recorded.matches("<result>").count(), 1, "{recorded}");
    let both = scratch.rddc(&[&call[..], &["--named-data", "old/x.ttl"]].concat());
    assert!(both.err.contains("x.ttl and old/x.ttl are one graph"), "{}", both.err);
}
