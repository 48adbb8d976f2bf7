//! `rddc live`, and `--engine`.

use std::io::{BufRead, BufReader, Write};

use crate::support::{Outcome, Scratch};

const SCHEMA: &str = "@prefix : <urn:x:> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
    :boss rdfs:subPropertyOf :knows . :ann :boss :bob . _:cy :boss :bob .";
const KNOWN: &str = "SELECT ?who { ?s <urn:x:knows> ?who }";

/// The status, and all that it prints and says.
fn transcript(args: &str, patch: &[u8]) -> String {
    let scratch = Scratch::new(&[("data.ttl", SCHEMA), ("known.rq", KNOWN)]);
    let words: Vec<_> = ["live"].into_iter().chain(args.split(' ')).collect();
    let (Outcome { status, out, err }, input) =
        (scratch.rddc_reading(&words, patch), String::from_utf8_lossy(patch));
    let input = input.replace('\r', "<CR>");
    format!("rddc live {args}\n{input}--- {status}\n{out}---\n{err}")
}

const CHANGES: &str = r#"H id <uuid:1> .
TX .
PA "x" "urn:x:" . PD x: . A <urn:x:ann> <urn:x:knows> <urn:x:bob> .
A <_:new> <urn:x:boss> 7 <urn:x:graph> . # a comment
TC .
TX .
D <urn:x:ann> <urn:x:boss> <urn:x:bob> .
TC .
TX .
D <urn:x:ann> <urn:x:knows> <urn:x:bob> .
TA .
TX . TC .
TX
D <urn:x:ann> <urn:x:knows> <urn:x:bob> .
D _:cy <urn:x:boss> <urn:x:bob> .
D _:new <urn:x:boss> "7"^^<http://www.w3.org/2001/XMLSchema#integer> <urn:x:graph> .
A <urn:x:ann> <urn:x:boss> "a \"line\"\nbreak"@EN .
TC
"#;

#[test]
fn a_triple_that_is_stated_and_derived_stays_until_both_are_gone() {
    snapshot!(
        "live",
        "model",
        transcript("--model --use rdfs --data data.ttl", CHANGES.as_bytes())
    );
}

#[test]
fn answers_are_lines_of_json() {
    let all = transcript("known.rq --use rdfs --data data.ttl", CHANGES.as_bytes());
    for line in all.lines().filter(|line| line.starts_with('{')) {
        serde_json::from_str::<serde_json::Value>(line).unwrap();
    }
    snapshot!("live", "answers", all);
}

#[test]
fn a_malformed_transaction_is_reported_with_its_line_and_changes_nothing() {
    let patch = b"TX .\nA <urn:x:a> <urn:x:p> 1 .\nA <urn:x:a> <p> 2 .\nA oops\nTC .\n\
        A <urn:x:a> <urn:x:p> 3 .\nA <urn:x:b> <urn:x:p> 3 .\n\
        TX .\nA <urn:x:a> <urn:x:p> 4 .\n\
        TX .\rA <urn:x:a> <urn:x:p> 5.\r\nTC .\r\n\
        TX .\nA <urn:x:a> <urn:x:p> \"\xff\" .\nTC .\n\
        TX .\nA \"a\" <urn:x:p> 6 .\nTC .\n\
        TX .\nX .\nTC .\nTX .\nA <urn:x:a> <urn:x:p> <<( <urn:x:a> <urn:x:p> 1 )>> .\nTC .\n\
        TX .\nA <urn:x:a> <urn:x:p> 7 .\n";
    snapshot!("live", "malformed", transcript("--model --data data.ttl", patch));
}

#[test]
fn a_label_means_the_node_of_the_file_or_the_one_that_was_printed() {
    let lines =
        ["_:abcdef0123456789", "_:1", "_:b"].map(|node| format!("{node} <urn:p> <urn:o> .\n"));
    let scratch = Scratch::new(&[("data.nt", &lines.concat())]);
    let patch = format!(
        "TX .\nD {}D {}A _:2 <urn:p> <urn:o> .\nTC .\nTX .\nD _:x_2 <urn:p> <urn:o> .\nD _:f1_b <urn:p> <urn:o> .\nTC .\n",
        lines[0], lines[1]
    );
    let out =
        scratch.rddc_reading(&["live", "--model", "--data", "data.nt"], patch.as_bytes()).ok();
    let rows: Vec<_> =
        out.lines().filter_map(|line| line.strip_suffix(" <urn:p> <urn:o> .")).collect();
    assert_eq!(rows[3..], ["D _:f1_1", "D _:f1b1", "A _:x_2", "D _:f1_b", "D _:x_2"]);
}

#[test]
fn n3_compares_an_inserted_list_by_its_members() {
    let rules = "{ ?a <urn:p> ?l ; <urn:q> ?m . ?l <http://www.w3.org/2000/10/swap/log#equalTo> ?m } => { ?a a <urn:Same> } .";
    let scratch = Scratch::new(&[("rules.n3", rules), ("data.ttl", "<urn:a> <urn:p> (1) .")]);
    let rdf = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
    let patch = format!(
        "TX .\nA <urn:a> <urn:q> _:l .\nA _:l <{rdf}first> 1 .\nA _:l <{rdf}rest> <{rdf}nil> .\nTC .\n"
    );
    let out = scratch
        .rddc_reading(
            &["live", "rules.n3", "--model", "--derived", "--data", "data.ttl"],
            patch.as_bytes(),
        )
        .ok();
    assert_eq!(out, format!("TX .\nTC .\nTX .\nA <urn:a> <{rdf}type> <urn:Same> .\nTC .\n"));
}

#[test]
fn each_transaction_is_answered_before_the_next_is_read() {
    let scratch = Scratch::new(&[("known.rq", KNOWN)]);
    let mut child = scratch.start(&["live", "known.rq"]);
    let (mut input, mut lines) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let mut next = || lines.next().unwrap().unwrap();
    assert_eq!(next(), r#"{"transaction":0,"removed":0,"added":0}"#);
    input.write_all(b"TX .\nA <urn:a> <urn:x:knows> <urn:b> .\nTC .\n").unwrap();
    assert!(next().contains("urn:b"));
    assert_eq!(next(), r#"{"transaction":1,"removed":0,"added":1}"#);
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_rewrite_is_refused_before_any_data_is_read() {
    let tidy = crate::support::project().join("examples/tidy.rdd");
    for command in [&["live"][..], &["run", "--engine", "dataflow"]] {
        let args = [command, &[tidy.to_str().unwrap(), "--data", "missing.xml"]].concat();
        assert!(
            Scratch::new(&[])
                .rddc(&args)
                .failed(1)
                .contains("the dataflow engine cannot run `rewrite`")
        );
    }
}

#[test]
fn a_compiled_program_runs_on_both_engines() {
    let scratch = Scratch::new(&[("data.ttl", SCHEMA), ("known.rq", KNOWN)]);
    scratch.rddc(&["compile", "known.rq", "--use", "rdfs", "-o", "known.rddc"]).ok();
    for engine in ["batch", "dataflow"] {
        let out = scratch
            .rddc(&["run", "known.rddc", "--data", "data.ttl", "-f", "tsv", "--engine", engine])
            .ok();
        assert_eq!(out, "?who\n<urn:x:bob>\n<urn:x:bob>\n");
    }
}
