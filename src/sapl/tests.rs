//! A step costs what it changes. Work is counted, not timed.

use super::{Document, Outcome};

/// A counter, and `size` beliefs and rules of each kind that have nothing to do after the first steps.
fn document(size: usize, more: &str) -> Document {
    let mut text = format!(
        "@prefix : <http://example.org/> . :clock :at 0 . {more}
        {{ {{ :clock :at ?n . ?m sapl:expression '?n + 1' }}
            => {{ {{}} sapl:remove {{ :clock :at ?n }} . :clock :at ?m }} }} sapl:is sapl:Rule ."
    );
    for n in 0..size {
        text += &format!(
            ":item{n} a :Item ; :number {n} . :stock :holds {{ :item{n} :number {n} }} .
            {{ :item{n} :is :sold }} => {{ :item{n} :is :gone }} .
            {{ {{ :item{n} a :Item }} -> {{ :item{n} :is :seen . __R{n} sapl:is sapl:true }} }} sapl:ID __R{n} .
            __R{n} sapl:is sapl:true ."
        );
    }
    Document::parse(&text).unwrap()
}

/// The work of ten steps, once the rules have seen the document.
fn work(size: usize, rules: &str, evidence: &str) -> u64 {
    let mut document = document(size, rules);
    document.run(3).unwrap();
    let before = document.work();
    assert_eq!(document.run(10).unwrap(), Outcome::Unfinished { steps: 10 });
    let work = document.work() - before;
    assert_eq!(document.query(evidence).unwrap().len(), 1, "{evidence}");
    work
}

#[test]
fn a_step_costs_the_same_in_a_large_document() {
    for (rules, evidence) in [
        ("", ":clock :at 13"),
        // A join with the data.
        ("{ :clock :at ?n . ?x :number ?n ; a :Item } ==> { ?x a :Visited } .", ":item12 a :Visited"),
        // A rule with many answers gets one more in each step.
        (
            "{ :clock :at ?n } ==> { :log :number ?n } . { ?x :number ?n } ==> { ?x :had ?n } .",
            ":log :had 11",
        ),
        // So does a negation, and a rule that renews itself.
        (
            "{ { :clock :at ?n . ?x :number ?n } => { {} sapl:remove { ?x a :Item } } } sapl:is sapl:Rule .
            { { ?x :number * . sapl:I sapl:doNotBelieve { ?x a :Item } } -> { ?x a :Lost . __L sapl:is sapl:true } ;
              sapl:else { __L sapl:is sapl:true } } sapl:ID __L . __L sapl:is sapl:true .",
            ":item11 a :Lost",
        ),
        // A large container is searched, and grows.
        (
            "{ :clock :at ?n . :stock :holds { ?x :number ?n } } ==> { :stock :holds { ?x a :Found } } .",
            ":stock :holds { :item12 a :Found }",
        ),
        // Rules look into a container that grows.
        (
            "{ :clock :at ?n } ==> { :stock :holds { :log :number ?n } } .
            { { :stock :holds { ?x :number ?n } } => { ?x :had ?n } } sapl:is sapl:Rule .
            { ?who :holds { ?x :number ?n } } ==> { ?who :knows ?x } .
            { :stock :holds * . ?x a :Item } ==> { ?x a :Stocked } .",
            ":log :had 10",
        ),
        // One container is copied into another, which lies deeper and loses what is copied.
        (
            "{ :stock :holds { ?x :number ?n } } ==> { :shop :has { :shelf :holds { ?x :number ?n } } } .
            { :shop :has { :shelf :holds { ?x :number ?n } } } ==> { ?x :shown ?n } .
            { { :clock :at ?n } => { {} sapl:remove { :shop :has { :shelf :holds { ?x :number ?n } } } } } sapl:is sapl:Rule .",
            ":shop :has { :shelf :holds { :item11 :number 11 } }",
        ),
        // A container shrinks under a negation and under a removal that has nothing to do.
        (
            "{ { :clock :at ?n } => { {} sapl:remove { :stock :holds { ?x :number ?n } } } } sapl:is sapl:Rule .
            { ?x a :Item . sapl:I sapl:doNotBelieve { :stock :holds { ?x :number * } } } ==> { ?x a :Lost } .
            { { ?x a :Item } => { {} sapl:remove { :stock :holds { ?x :junk * } } } } sapl:is sapl:Rule .",
            ":item11 a :Lost",
        ),
        // Removals that have been done are not done again.
        (
            "{ :clock :at ?n . ?x :number ?n } ==> { ?x :flag ?n } .
            { { ?x a :Item } => { {} sapl:remove { ?x :junk * } } } sapl:is sapl:Rule .",
            ":item12 :flag 12",
        ),
    ] {
        let (small, large) = (work(20, rules, evidence), work(400, rules, evidence));
        // A scan of a short list may stand in for an index, so the counts are close but not equal.
        assert!(large <= 2 * small, "{small} and {large} for {rules}");
    }
}

#[test]
fn a_stable_document_costs_nothing() {
    let mut document = document(50, "{ ?x :number ?n } ==> { ?x :had ?n } .");
    document.add("{} sapl:remove { :clock :at * }").unwrap();
    assert!(matches!(document.run(9).unwrap(), Outcome::Converged { .. }));
    let before = document.work();
    assert!(!document.step().unwrap());
    assert_eq!(document.work(), before);
}

#[test]
fn a_container_that_comes_back_is_the_same_value() {
    let mut document = document(50, "");
    document.add("{} sapl:remove { :clock :at * }").unwrap();
    document.run(9).unwrap();
    let rules = "{ { :stock :holds { :item7 :number 7 } } => { {} sapl:remove { :stock :holds { :item7 :number 7 } } } .
        { sapl:I sapl:doNotBelieve { :stock :holds { :item7 :number 7 } } } => { :stock :holds { :item7 :number 7 } }
    } sapl:is sapl:Rule";
    document.add(rules).unwrap();
    assert_eq!(document.run(9).unwrap(), Outcome::Revolves { period: 2, after: 0 });
}
