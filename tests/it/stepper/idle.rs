//! The rules that never fire.

use super::call;

const DATA: (&str, &str) =
    ("d.ttl", "@prefix : <http://e/> . :s a :Service ; :cost 1200 ; :vendor \"A\" .");

fn warnings(command: &str, rules: &str, flags: &[&str]) -> String {
    let source = format!("@prefix : <http://e/> .\n{rules}");
    let flags = [&["--data", "d.ttl"], flags].concat();
    let (_, outcome) = call(command, &[("main.rdd", &source), DATA], &flags);
    assert_eq!(outcome.status, 0, "{}", outcome.err);
    outcome.err
}

const CLOSED: &str = "<Dear rdf:about=$S:s/> <- <Service rdf:about=$S:s> <cost>$S:c</cost> </Service>, GT($S:c, 900) .
<Bad rdf:about=$S:s/> <- <Dear rdf:about=$S:s/> .\n";
const FIRES: &str = "<Known rdf:about=$S:s/> <- <Service rdf:about=$S:s> $E:_ </Service> .\n";

#[test]
fn a_model_names_them_only_if_it_derives_nothing() {
    let shown = warnings("model", CLOSED, &["--derived"]);
    assert_eq!(warnings("model", CLOSED, &[]), shown);
    assert_eq!(warnings("model", CLOSED, &["--format", "xml"]), shown);
    assert!(warnings("model", CLOSED, &["--use", "rdfs"]).ends_with(&shown));
    assert_eq!(warnings("model", &format!("{CLOSED}{FIRES}"), &[]), "");
    snapshot!("stepper", "idle_model", shown);
}

#[test]
fn check_names_them_among_rules_that_fire() {
    let shown = warnings("check", &format!("{CLOSED}{FIRES}"), &["--use", "owl-rl"]);
    assert_eq!(shown.matches("never fires").count(), 2, "{shown}");
    assert!(!shown.contains("main.rdd:4") && !shown.contains("library/"), "{shown}");
}

#[test]
fn rules_that_are_called_endless_or_give_nothing_new_are_not_named() {
    let rules = "<double of=$S:n>$S:d</double> <- Mul($S:n, 2, $S:d) .
<n>0</n> <n>$S:m</n> <- <n>$S:n</n>, Add($S:n, 1, $S:m) .
<n>0</n> <- <n>0</n> .
query q: <is>$S:d</is> <- <double of=\"2\">$S:d</double> .";
    assert!(!warnings("check", rules, &[]).contains("never fire"));
}

#[test]
fn of_many_the_first_causes_are_explained_and_the_rest_counted() {
    let chain: String = (0..50).rev().map(|n| format!("<p{}/> <- <p{n}/> .\n", n + 1)).collect();
    let shown = warnings("check", &chain, &[]);
    assert!(shown.starts_with("warning: the rule at main.rdd:51:1 never fires"), "{shown}");
    assert_eq!(shown.matches("warning:").count(), 11, "{shown}");
    assert!(shown.contains("and 20 more"), "{shown}");
}
