//! `/sparql` and `/query/NAME`.

use super::client::{PEOPLE, RULES, Server, escaped};
use crate::support::Scratch;

const FORM: &str = "Content-Type: application/x-www-form-urlencoded";
const TSV: &str = "text/tab-separated-values";

#[test]
fn sparql_gives_what_the_command_gives_whether_or_not_the_graph_is_derived_ahead() {
    let unbound = format!(
        "{RULES} xdd:any($S:anything) . <Known rdf:about=$S:x/> <- <Staff rdf:about=$S:x/>, xdd:any($S:x) ."
    );
    for rules in [RULES, &unbound] {
        let files = [("rules.rdd", rules), ("people.ttl", PEOPLE)];
        let sources = ["rules.rdd", "--data", "people.ttl", "--use", "rdfs"];
        let server = Server::start(&files, &sources);
        let is_ahead = server.get("/page/status", "*/*").ok().contains("derived");
        assert_eq!(is_ahead, rules == RULES);
        for query in [
            "SELECT * { ?a :under ?b }",
            "SELECT ?c { :cy a ?c }",
            "SELECT ?n { ?x a :Person ; :name ?n OPTIONAL { ?x :boss ?b } FILTER (!BOUND(?b)) }",
            "SELECT (COUNT(*) AS ?n) { ?x :boss+ :ann ; :desk/:floor 2 }",
        ] {
            server.scratch.write("q.rq", format!("PREFIX : <http://example.org/> {query}"));
            let printed = server
                .scratch
                .rddc(&[&["run", "q.rq", "-q", "q", "-f", "tsv"], &sources[..]].concat())
                .ok();
            assert!(printed.lines().count() > 1);
            assert_eq!(server.sparql(query, TSV).ok(), printed);
        }
    }
}

#[test]
fn the_accept_header_chooses_the_format() {
    let server = Server::usual(&[]);
    let (select, construct) = ("SELECT * { :cy :name ?n }", "CONSTRUCT WHERE { :cy :under ?b }");
    let browser = "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8";
    let mut shown = String::new();
    for (query, accept) in [
        (select, ""),
        (select, "*/*"),
        (select, "text/*"),
        (select, "*/*, application/sparql-results+xml"),
        (select, "text/csv;q=0.2, text/tab-separated-values;q=0.3"),
        (select, "text/csv;q=0, text/*"),
        (select, browser),
        (select, "text/turtle"),
        ("ASK { :cy :under :ann }", "application/json"),
        (construct, "*/*"),
        (construct, "application/sparql-results+xml, application/rdf+xml"),
        ("DESCRIBE :ann", "application/n-triples"),
    ] {
        let response = server.sparql(query, accept);
        let media_type = response.header("content-type").unwrap();
        shown += &format!(
            "> {query}\n> {accept}\n{} {media_type}\n{}\n",
            response.status,
            response.body.replace('\r', "")
        );
    }
    snapshot!("http", "formats", shown);
}

#[test]
fn a_request_may_name_its_graphs() {
    let graphs = "<urn:a> { <urn:s> <urn:p> 1 } <urn:b> { <urn:s> <urn:p> 2 }";
    let server = Server::start(&[("g.trig", graphs)], &["--data", "g.trig"]);
    let ask = |from: &str, more: &str| {
        let query =
            format!("SELECT ?o ?g {from} {{ {{ ?s ?p ?o }} UNION {{ GRAPH ?g {{ ?s ?p ?o }} }} }}");
        server
            .get(&format!("/sparql?query={}{more}", escaped(&query)), TSV)
            .ok()
            .replace("?o\t?g\n", "")
    };
    assert_eq!(ask("", ""), "1\t\n1\t<urn:a>\n2\t\n2\t<urn:b>\n");
    assert_eq!(ask("FROM <urn:a>", ""), "1\t\n");
    assert_eq!(ask("FROM <urn:a>", "&default-graph-uri=urn:b"), "2\t\n");
    assert_eq!(ask("FROM <urn:a>", "&named-graph-uri=urn:b"), "2\t<urn:b>\n");
}

#[test]
fn requests_outside_the_protocol_are_refused() {
    let server = Server::usual(&[]);
    let post = |headers: &[&str], body: &[u8]| server.request("POST /sparql", headers, body);
    assert!(post(&[FORM], b"query=ASK+%7B%7D").ok().contains("true"));
    assert!(
        post(&["Content-Type: Application/SPARQL-Query; charset=\"UTF-8\""], b"ASK {}")
            .ok()
            .contains("true")
    );
    post(&[], b"ASK {}").refused(415, "Content-Type");
    post(&["Content-Type: application/sparql-query; charset=UTF-16"], b"ASK {}")
        .refused(415, "UTF-8");
    post(&["Content-Type: application/sparql-query"], b"ASK { ?s ?p '\xE9' }")
        .refused(400, "UTF-8");
    post(&[FORM], b"query=ASK+%7B%3Fs+%3Fp+'%E9'%7D").refused(400, "UTF-8");
    post(&[FORM], b"query=ASK+%7B%7D&query=ASK+%7B%7D").refused(400, "has 2");
    post(&[FORM], b"update=CLEAR+ALL").refused(400, "no updates");
    server.get("/sparql", "*/*").refused(400, "has 0");
    server.sparql("SELECT * { ?s ?p }", "*/*").refused(400, "query.rq:2:18");
    server.sparql(&format!("ASK {}", "{".repeat(500)), "*/*").refused(400, "nest");
    server.request("PUT /sparql", &[], b"").refused(405, "GET");
    server.get("/people.ttl", "*/*").refused(404, "/sparql");
}

#[test]
fn a_query_of_the_program_takes_its_parameters_from_the_request() {
    let scratch = Scratch::new(&[("rules.rdd", RULES), ("people.ttl", PEOPLE)]);
    scratch.rddc(&["compile", "rules.rdd", "-o", "rules.rddc"]).ok();
    let server = Server::start_in(scratch, &["rules.rddc", "--data", "people.ttl"]);
    let team = "/query/team?who=http://example.org/ann";
    assert_eq!(server.get(team, "text/csv").ok(), "name\n'=Cy\nBob\n");
    assert_eq!(server.get(&format!("{team}&format=tsv"), "text/html").ok(), "name\n'=Cy\nBob\n");
    assert_eq!(server.get(team, "*/*").json()[1]["attributes"]["name"], "Bob");
    let posted = server.request(
        "POST /query/team",
        &[FORM, "Accept: text/csv"],
        b"who=http://example.org/bob",
    );
    assert_eq!(posted.ok(), "name\n'=Cy\n");
    server.get("/query/team", "*/*").refused(400, "?who=VALUE");
    server.get(&format!("{team}&who=x"), "*/*").refused(400, "more than once");
    server.get(&format!("{team}&woh=x"), "*/*").refused(400, "did you mean `who`");
    server.get("/query/teem", "*/*").refused(404, "did you mean `team`");
    assert_eq!(Server::usual(&["--raw"]).get(team, "text/csv").ok(), "name\n=Cy\nBob\n");
}

#[test]
fn it_does_not_start_on_bad_files_or_a_port_that_is_taken() {
    let server = Server::usual(&[]);
    let serve = |args: &[&str]| server.scratch.rddc(&[&["serve"], args].concat());
    let port = server.address.rsplit(':').next().unwrap();
    assert!(serve(&["rules.rdd", "--port", port]).failed(1).contains("cannot listen"));
    assert!(serve(&["--data", "none.ttl", "--port", "0"]).failed(1).contains("none.ttl"));
    assert!(serve(&["--data", "-", "--port", "0"]).failed(2).contains("standard input"));
}

#[test]
fn a_header_says_what_the_format_has_left_out() {
    let server = Server::usual(&[]);
    let warning = |format: &str| {
        let path = format!("/query/team?who=http://example.org/ann&format={format}");
        server.get(&path, "*/*").header("rddc-warning").map(str::to_owned)
    };
    assert_eq!(warning("ttl").unwrap(), "left out 2 answers without `rdf:about`");
    assert_eq!(warning("csv"), None);
}
