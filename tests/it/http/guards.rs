//! What a request cannot do.

use serde_json::json;

use super::client::{Response, Server, eventually};

const ASK: &str = "GET /sparql?query=ASK%7B%7D";

#[test]
fn it_answers_only_to_its_own_names() {
    let server = Server::usual(&["--allow-host", "data.example"]);
    assert!(server.address.starts_with("127.0.0.1:"));
    let status = |host: &str| server.request(ASK, &[&format!("Host: {host}")], b"").status;
    assert_eq!(["localhost", "LocalHost:80", "[::1]:1", "data.example:8"].map(status), [200; 4]);
    assert_eq!(["other.example", "localhost.other.example", "192.0.2.1"].map(status), [403; 3]);
    assert_eq!(["", "other.example@localhost"].map(status), [400; 2]);
    server.request("GET http://other.example/", &[], b"").refused(403, "other.example");
}

#[test]
fn only_the_origins_that_are_given_get_cors_headers() {
    let allowed = |flags: &[&str], line: &str| {
        let response = Server::usual(flags).request(line, &["Origin: https://a.example"], b"");
        assert!(response.status < 300);
        response.header("access-control-allow-origin").map(str::to_owned)
    };
    for line in [ASK, "OPTIONS /sparql"] {
        assert_eq!(allowed(&[], line), None);
        assert_eq!(allowed(&["--cors", "https://b.example"], line), None);
        assert_eq!(allowed(&["--cors", "https://A.example/"], line).unwrap(), "https://a.example");
        assert_eq!(allowed(&["--cors", "*"], line).unwrap(), "*");
    }
}

#[test]
fn no_request_reads_a_file() {
    let server = Server::usual(&[]);
    server.scratch.write("secret.ttl", "<urn:s> <urn:p> 'hidden' .");
    server.scratch.write("secret.rdd", "<hidden/>");
    let absolute = format!("file://{}/secret.ttl", server.scratch.path().display());
    for iri in ["secret.ttl", &absolute] {
        for query in [
            format!("SELECT ?o FROM <{iri}> {{ ?s ?p ?o }}"),
            format!("SELECT ?o FROM NAMED <{iri}> {{ GRAPH ?g {{ ?s ?p ?o }} }}"),
        ] {
            assert_eq!(server.sparql(&query, "text/csv").ok(), "o\r\n");
        }
    }
    server.sparql("SELECT * { SERVICE <urn:other> { ?s ?p ?o } }", "*/*").refused(400, "SERVICE");
    for directive in
        [r#"@import "secret.rdd" ."#, r#"@data "secret.ttl" ."#, r#"@import "missing.rdd" ."#]
    {
        let text = format!("{directive} query q: <a/> <- <hidden/> .");
        server
            .page("run", &json!({ "language": "rdd", "text": text }))
            .refused(400, "no file can be read");
    }
    let fact = r#"<a/> . @import "secret.rdd""#;
    assert!(
        server
            .scratch
            .rddc(&["why", "rules.rdd", "--fact", fact])
            .failed(2)
            .contains("no file can be read")
    );
}

#[test]
fn a_browser_runs_nothing_in_an_answer() {
    let response = Server::usual(&[]).get("/query/team?who=x", "application/xml");
    assert!(response.header("content-security-policy").unwrap().starts_with("sandbox;"));
    assert_eq!(response.header("x-content-type-options"), Some("nosniff"));
}

#[test]
fn each_limit_ends_its_request_and_no_other() {
    let product = format!(
        "SELECT * {{ {} }}",
        String::from_iter((0..9).map(|n| format!("?s{n} ?p{n} ?o{n} . ")))
    );
    let large = vec![b' '; 3 << 20];
    type Request<'r> = &'r dyn Fn(&Server) -> Response;
    let cases: [(&[&str], u16, Request<'_>); 6] = [
        (&["--timeout", "1.5"], 503, &|it| it.get("/query/endless", "*/*")),
        (&["--max-facts", "1000"], 503, &|it| it.get("/query/endless", "*/*")),
        (&["--max-response-bytes", "100"], 503, &|it| it.sparql("SELECT * { ?s ?p ?o }", "*/*")),
        (&["--max-request-bytes", "1K"], 413, &|it| it.request("POST /sparql", &[], &large)),
        (&["--max-memory", "100M"], 503, &|it| it.sparql(&product, "*/*")),
        (&["--max-request-memory", "1M"], 503, &|it| it.sparql(&product, "*/*")),
    ];
    for (flags, status, request) in &cases[..if cfg!(target_os = "linux") { 6 } else { 5 }] {
        let server = Server::usual(flags);
        request(&server).refused(*status, flags[0]);
        assert!(server.request(ASK, &[], b"").ok().contains("true"));
    }
}

#[test]
fn too_many_are_refused_until_a_client_leaves() {
    let server = Server::usual(&["--max-requests", "2", "--timeout", "1000"]);
    let first = server.send("GET /query/endless", &[], b"");
    server.request(ASK, &[], b"").ok();
    let _second = server.send("GET /query/endless", &[], b"");
    eventually(|| server.request(ASK, &[], b"").header("retry-after").is_some());
    server.request(ASK, &[], b"").refused(503, "--max-requests");
    server.get("/", "*/*").ok();
    drop(first);
    eventually(|| server.request(ASK, &[], b"").status == 200);
}
