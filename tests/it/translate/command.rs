use super::{assert_same_graph, sample, translate};
use crate::support::Scratch;

const DATA: &str = "@prefix : <http://example.org/> . :a a :T ; :p [ :q \"é\"@fr, 1 ] .";

#[test]
fn rdf_converts_between_all_syntaxes() {
    let scratch = Scratch::new(&[("data.ttl", DATA)]);
    let expected = translate(&scratch, &["data.ttl", "--to", "nt"]);
    for name in ["out.rdf", "out.ttl", "out.nt", "out.nq", "out.trig", "out.jsonld", "out.maude"] {
        translate(&scratch, &["data.ttl", "-o", name]);
        assert_same_graph(&translate(&scratch, &[name, "--to", "nt"]), &expected);
    }
}

#[test]
fn sapl_goes_to_rdf_and_back() {
    let beliefs = "@prefix : <http://example.org/> . :a :says { :b :p :c } .";
    let scratch = Scratch::new(&[("in.sapl", beliefs)]);
    translate(&scratch, &["in.sapl", "-o", "out.rdf"]);
    translate(&scratch, &["out.rdf", "-o", "back.sapl"]);
    let graph = |name| translate(&scratch, &[name, "--to", "nt"]);
    assert_same_graph(&graph("back.sapl"), &graph("in.sapl"));
}

#[test]
fn from_overrides_the_extension() {
    let scratch = Scratch::new(&[("data.nt", DATA), ("formula.txt", "(p a)")]);
    assert_eq!(translate(&scratch, &["data.nt", "--from", "ttl", "--to", "nt"]).lines().count(), 4);
    scratch.write("query", "SELECT ?s WHERE (?s ?p ?o)");
    assert!(
        translate(&scratch, &["query", "--from", "rdql", "--to", "prolog"])
            .contains("\nquery(query, ")
    );
    assert_eq!(translate(&scratch, &["formula.txt", "--from", "pddl", "--to", "pddl"]), "(p a)\n");
}

#[test]
fn the_order_of_triples_changes_no_output() {
    let scratch = Scratch::new(&[("data.ttl", &sample("awkward.ttl"))]);
    let lines = translate(&scratch, &["data.ttl", "--to", "nt"]);
    scratch.write("forwards.nt", &lines);
    scratch.write("backwards.nt", lines.lines().rev().collect::<Vec<_>>().join("\n"));
    for target in ["prolog", "maude"] {
        let written = |name| translate(&scratch, &[name, "--to", target]);
        assert_eq!(written("forwards.nt"), written("backwards.nt"));
    }
}

#[test]
fn wrong_calls() {
    let scratch = Scratch::new(&[("data.ttl", DATA), ("rules.rdd", "<a/>")]);
    let calls = [
        "data.ttl",
        "data.ttl --to nt --short-names",
        "data.ttl --to nt --module M",
        "data.ttl --to nt --names data.ttl",
        "data.ttl --to maude --module a.b",
        "rules.rdd --to maude",
    ];
    let report = |call: &str| {
        let args: Vec<_> = ["translate"].into_iter().chain(call.split(' ')).collect();
        format!("$ rddc translate {call}\n{}", scratch.rddc(&args).failed(2))
    };
    snapshot!("translate", "wrong_calls", calls.map(report).join("\n"));
}

#[test]
fn plain_xml_is_refused() {
    let scratch = Scratch::new(&[("list.xml", "<list><item/></list>")]);
    let error = scratch.rddc(&["translate", "list.xml", "--to", "prolog"]).failed(1);
    assert!(error.contains("list.xml is plain XML"), "{error}");
}

#[test]
fn a_use_of_what_an_inner_optional_gives_has_no_prolog() {
    let source = r#"query q: <r>$S:d</r>
        <- optional { <a>$S:x</a>, optional { <b>$S:y</b> }, Default($S:y, "0", $S:d) } ."#;
    let said = Scratch::new(&[("q.rdd", source)])
        .rddc(&["translate", "q.rdd", "--to", "prolog"])
        .failed(1);
    assert!(said.contains("a value that may be absent has no translation"), "{said}");
}
