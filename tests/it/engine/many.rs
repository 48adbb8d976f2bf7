//! Programs of many rules. Who reads whom must fit a memory that could not hold all pairs of rules.

use rddc::{Compiler, Dataset, Limits};

const RULES: usize = 600;

/// How many answers `start`, a rule for each number, and `end` give.
fn count(name: &str, start: &str, rule: impl Fn(usize) -> String, end: &str) -> usize {
    let source = format!("{start}\n{}{end}", String::from_iter((0..RULES).map(|n| rule(n) + "\n")));
    let mut limits = Limits::default();
    limits.memory_bytes = 4 * RULES * RULES;
    let program = Compiler::new().source(name, &source).limits(limits.clone()).compile().unwrap();
    program.run(&Dataset::new()).limits(limits).answers().unwrap().len()
}

#[test]
fn rules_that_all_read_one_another() {
    let rule = |n| format!("<at n=$S:y/> <- <at n=$S:x/>, <step{n} from=$S:x to=$S:y/> .");
    let start = "<at n='a'/> . <step599 from='a' to='b'/> . <step0 from='b' to='c'/> . <step7 from='x' to='y'/> .";
    let start = &start.replace('\'', "\"");
    assert_eq!(count("a.rdd", start, rule, "query q: <is>$S:n</is> <- <at n=$S:n/> ."), 3);
    assert_eq!(count("a.rdd", start, rule, "query q: <yes/> <- <at n=\"c\"/> ."), 1);
}

#[test]
fn a_ring_of_classes() {
    let start = "@prefix : <urn:> . :x a :C300 . :y a :C1 . :z a :Other .";
    let rule = |n| format!("{{ ?x a :C{n} }} => {{ ?x a :C{} }} .", (n + 1) % RULES);
    assert_eq!(count("a.n3", start, rule, "{ ?x a :C299 } log:query { ?x a :Found } ."), 2);
}

#[test]
fn negations_in_one_relation_are_ordered_by_their_constants() {
    let rule = |n| format!("<on k=\"{}\"/> <- <start/>, not {{ <on k=\"{n}\"/> }} .", n + 1);
    let query = "query q: <is>$S:k</is> <- <on k=$S:k/> .";
    assert_eq!(count("a.rdd", "<start/> .", rule, query), RULES / 2);
}

#[test]
fn called_rules_pass_their_needs_along() {
    let start = "@prefix : <urn:> . :x :is 1 . { ?n :p0 ?m } <= { (?n 1) math:sum ?m } .";
    let rule = |n| format!("{{ ?n :p{} ?m }} <= {{ ?n :p{n} ?m }} .", n + 1);
    let query = format!("{{ ?x :is ?n . ?n :p{RULES} 2 }} log:query {{ ?x a :Found }} .");
    assert_eq!(count("a.n3", start, rule, &query), 1);
}
