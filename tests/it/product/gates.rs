//! Failing a pipeline on bad data.

use crate::support::Scratch;

const CHECKS: &str = r#"@graph .
query negative: <bad who=$S:x/> <- <rdf:Description rdf:about=$S:x> <"urn:age">$S:a</> </>, LT($S:a, 0) .
query nameless: <bad who=$S:x/> <- <"urn:Nameless" rdf:about=$S:x/> ."#;

#[test]
fn answers_fail_the_run_and_none_pass_in_silence() {
    let scratch = Scratch::new(&[
        ("checks.rdd", CHECKS),
        ("good.ttl", "<urn:a> <urn:age> 3 ."),
        ("bad.ttl", "<urn:a> <urn:age> -3 . <urn:b> <urn:age> -1 ."),
        ("any.rq", "ASK { ?s ?p -3 }"),
    ]);
    for engine in ["batch", "dataflow"] {
        let run = |words: &[&str]| {
            scratch.rddc(&[&["run", "--fail-if-any", "--engine", engine], words].concat())
        };
        let good = run(&["checks.rdd", "--data", "good.ttl", "-f", "csv"]);
        assert_eq!((good.status, &*good.out, &*good.err), (0, "", ""));
        let bad = run(&["checks.rdd", "--data", "bad.ttl", "-o", "bad.csv"]).failed(1);
        assert_eq!(bad, "error: found 2 answers, where --fail-if-any allows none\n");
        assert_eq!(scratch.read("bad.csv").replace('\r', ""), "who\nurn:a\nurn:b\n");
        assert!(run(&["checks.rdd"]).err.contains("there is no data to check"));
        let asked = ["good.ttl", "bad.ttl"].map(|data| run(&["any.rq", "--data", data]).status);
        assert_eq!(asked, [0, 1]);
    }
}

#[test]
fn a_reader_that_leaves_does_not_make_it_pass() {
    let many = String::from_iter((0..20_000).map(|n| format!("<urn:{n}> <urn:age> -1 .\n")));
    let scratch = Scratch::new(&[("checks.rdd", CHECKS), ("bad.ttl", &many)]);
    let mut child = scratch.start(&["run", "checks.rdd", "--data", "bad.ttl", "--fail-if-any"]);
    drop(child.stdout.take());
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn check_says_that_it_does_not_validate_shapes() {
    let prefix = "@prefix sh: <http://www.w3.org/ns/shacl#> .";
    let scratch = Scratch::new(&[
        ("typed.ttl", &format!("{prefix} <urn:S> a sh:NodeShape ; sh:targetClass <urn:C> .")),
        ("untyped.ttl", &format!("{prefix} [] sh:targetNode <urn:a> . <urn:T> sh:property [] .")),
        ("plain.ttl", &format!("{prefix} <urn:a> a <urn:C> .")),
    ]);
    let said = |flag, file| {
        let outcome = scratch.rddc(&["check", "--use", "rdfs", flag, file]);
        assert_eq!(outcome.status, 0, "{}", outcome.err);
        outcome.err
    };
    assert!(
        said("--data", "typed.ttl").contains("holds 1 SHACL shape, which rddc does not validate")
    );
    assert!(said("--data", "untyped.ttl").contains("holds 2 SHACL shapes"));
    assert!(said("--named-data", "untyped.ttl").contains("holds 2 SHACL shapes"));
    assert!(!said("--data", "plain.ttl").contains("SHACL"));
}
