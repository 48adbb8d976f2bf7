//! The requests that the page makes.

use serde_json::{Value, json};

use super::client::Server;
use crate::support::project;

/// The facts of the derivation of each answer, the answer first.
fn derivations(server: &Server, question: &Value) -> Vec<Vec<String>> {
    let result: Value = serde_json::from_str(&server.page("run", question).ok()).unwrap();
    assert_eq!(result["warnings"], json!([]), "{question}");
    let explain = |position| {
        let mut question = question.clone();
        question["answer"] = json!([result["version"], position]);
        let found: Value = serde_json::from_str(&server.page("why", &question).ok()).unwrap();
        let facts = found["steps"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["fact"].as_str().unwrap().to_owned());
        facts.rev().collect()
    };
    (0..result["count"].as_u64().unwrap()).map(explain).collect()
}

#[test]
fn each_answer_has_its_own_derivation() {
    let server = Server::usual(&["--use", "rdfs"]);
    let sparql = |text: &str| json!({ "language": "sparql", "text": format!("PREFIX : <http://example.org/> {text}") });
    let rdd = |text: &str| json!({ "language": "rdd", "text": format!("@prefix : <http://example.org/> . @graph . {text}") });
    let mut shown = String::new();
    for question in [
        sparql("SELECT ?a ?b { ?a :under ?b } ORDER BY DESC(?a) LIMIT 2"),
        sparql(
            "SELECT ?n ?p ?d { ?x a :Person ; :name ?n OPTIONAL { ?x :pay ?p } OPTIONAL { ?x :desk ?d } }",
        ),
        sparql("SELECT ?b (COUNT(*) AS ?n) { ?a :boss ?b } GROUP BY ?b"),
        sparql("CONSTRUCT { ?b :over :cy } { :cy :under ?b }"),
        sparql("ASK { :bob :under :ann }"),
        rdd(
            "@use rdfs . query q: <a> <b n=$S:n> <c/> </b> </a> <- <Person rdf:about=$S:_> <pay>$S:n</pay> </> .",
        ),
        rdd(
            "xdd:paid($S:x) <- <Staff rdf:about=$S:x> <pay>$S:_</> </> . query team: list <is>$S:x</is> <- xdd:paid($S:x) .",
        ),
        json!({ "language": "served", "text": "team", "parameters": { "who": "http://example.org/bob" } }),
    ] {
        shown += &format!("> {}\n", question["text"].as_str().unwrap());
        derivations(&server, &question)
            .iter()
            .for_each(|facts| shown += &(facts.join("\n  ") + "\n"));
    }
    snapshot!("http", "derivations", shown);
    let mut stale = sparql("ASK {}");
    stale["answer"] = json!([0, 0]);
    server.page("why", &stale).refused(409, "run the query again");
    server
        .page("run", &rdd("@use owl-rl . query q: <a/> <- <a/> ."))
        .refused(400, "cannot be added");
}

#[test]
fn an_error_has_its_place_only_if_that_is_in_the_editor() {
    let server = Server::usual(&["--max-facts", "1000"]);
    let place = |language, text| {
        server.page("run", &json!({ "language": language, "text": text })).json()["error"]["place"]
            .take()
    };
    assert_eq!(place("sparql", "SELECT *\n{ ?é ?p }"), json!([2, 9]));
    assert_eq!(place("served", "endless"), Value::Null);
    let asked = server.page("run", &json!({ "language": "served", "text": "team" }));
    assert_eq!(asked.json(), json!({ "parameters": ["who"] }));
}

#[test]
fn the_examples_run_on_each_kind_of_data() {
    let example = |name: &str| project().join("examples").join(name).display().to_string();
    let mut shown = String::new();
    for args in [
        vec![example("packages.rdd")],
        vec!["--data".into(), example("orders.xml")],
        vec!["--data".into(), example("article.xml"), "--data".into(), example("building.ttl")],
        vec!["--data".into(), example("repairs.csv")],
    ] {
        let server = Server::start(&[], &Vec::from_iter(args.iter().map(String::as_str)));
        for example in server.get("/page/examples", "*/*").json()["examples"].as_array().unwrap() {
            let count = derivations(&server, example).len();
            assert!(count > 0, "{example}");
            shown += &format!(
                "> {}: {count}\n{}\n",
                example["title"],
                example["text"].as_str().unwrap()
            );
        }
    }
    snapshot!("http", "examples", shown);
}
