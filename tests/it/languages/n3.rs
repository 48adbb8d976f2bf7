use std::collections::{BTreeMap, BTreeSet, HashMap};

use oxrdf::dataset::CanonicalizationAlgorithm;
use oxrdf::{Graph, NamedNode, NamedOrBlankNode, Triple};
use oxttl::n3::N3Term;

use super::{Document, score, text};
use crate::support::{Scratch, rddc_in, shared};

const BASE: &str = "https://w3c.github.io/N3/tests/N3Tests/";

/// They quote formulas as data.
const NEED_FORMULAS: &[&str] = &[
    "cwm_includes_conclusion_simple",
    "cwm_includes_conjunction",
    "cwm_includes_quantifiers_limited",
    "cwm_includes_t4",
    "cwm_supports_simple",
    "cwm_unify_unify1",
    "cwm_unify_unify2",
    "log_parsedAsN3",
];

/// Their rules read other files.
const NEED_FILES: &[&str] =
    &["cwm_includes_conclusion", "cwm_includes_t10", "cwm_includes_t11", "log_content"];

/// The plain triples of some documents, in a form that is equal for equal graphs.
/// Literals and lists become IRIs that spell them, so that they can be subjects.
fn canonical(documents: &[&Document]) -> BTreeSet<String> {
    let quads = documents.iter().flat_map(|document| &document.0);
    let quads = quads.filter(|quad| {
        quad.graph_name.is_default_graph() && !text(&quad.predicate).ends_with("#implies")
    });
    let (cells, others): (Vec<_>, Vec<_>) = quads.partition(|quad| {
        text(&quad.predicate).ends_with("-ns#first") || text(&quad.predicate).ends_with("-ns#rest")
    });
    let mut parts = HashMap::<_, BTreeMap<_, _>>::new();
    for quad in cells {
        parts.entry(&quad.subject).or_default().insert(text(&quad.predicate), &quad.object);
    }
    fn spell(term: &N3Term, parts: &HashMap<&N3Term, BTreeMap<&str, &N3Term>>) -> String {
        match (parts.get(term), term) {
            (Some(cell), _) => format!(
                "({})",
                cell.values().map(|it| spell(it, parts)).collect::<Vec<_>>().join(" ")
            ),
            (None, N3Term::BlankNode(_)) => "[]".to_owned(),
            _ => term.to_string(),
        }
    }
    let name = |term: &N3Term| NamedNode::new_unchecked(spell(term, &parts));
    let node = |term: &N3Term| match term {
        N3Term::BlankNode(blank) if !parts.contains_key(term) => {
            NamedOrBlankNode::from(blank.clone())
        }
        _ => name(term).into(),
    };
    let triples = others
        .iter()
        .map(|it| Triple::new(node(&it.subject), name(&it.predicate), node(&it.object)));
    let mut graph: Graph = triples.collect();
    graph.canonicalize(CanonicalizationAlgorithm::Unstable);
    graph.iter().map(|triple| triple.to_string()).collect()
}

/// Fails unless the model of `facts` and `rules` is the facts and `follows`.
#[track_caller]
fn concludes(facts: &str, rules: &str, follows: &str) {
    let scratch = Scratch::new(&[("facts.ttl", &format!("@prefix : <urn:x:> . {facts}"))]);
    scratch.write("rules.n3", format!("@prefix : <urn:x:> . {rules}"));
    let printed =
        scratch.rddc(&["model", "rules.n3", "--data", "facts.ttl", "--format", "nt", "--raw"]).ok();
    let graph = |text: &str| canonical(&[&Document::parse(text, BASE).unwrap()]);
    assert_eq!(graph(&printed), graph(&format!("@prefix : <urn:x:> . {facts} {follows}")));
}

#[test]
fn rules_run_in_both_spellings() {
    concludes(
        ":a :next :b . :b :next :c .",
        "{ ?x :next ?y } => { ?x :before ?y } . { ?x :before ?z } <= { ?x :before ?y . ?y :before ?z } .",
        ":a :before :b, :c . :b :before :c .",
    );
}

#[test]
fn a_new_node_for_each_instance_of_the_conclusion() {
    concludes(
        ":a :likes 1, 2 . :b :likes 3 .",
        "{ ?x :likes ?n } => { ?x :has [ a :Taste ] } .",
        ":a :has [ a :Taste ] . :b :has [ a :Taste ] .",
    );
}

#[test]
fn literals_join_as_subjects() {
    concludes(
        ":a :name 'Ann'@en . :b :name :anon . :c :calls 'Ann'@en, 'Ann', :anon .",
        "{ ?x :name ?n } => { ?n :of ?x } . { ?c :calls ?n . ?n :of ?x } => { ?c :means (?x ?n) } .",
        "'Ann'@en :of :a . :anon :of :b . :c :means (:a 'Ann'@en), (:b :anon) .",
    );
}

#[test]
fn built_ins_read_the_lists_of_turtle() {
    concludes(
        ":a :marks (3 1.5 3) .",
        "{ :a :marks ?l . ?l math:sum ?s; math:product ?p; math:max ?hi; math:min ?lo; list:length ?n;
             string:concatenation ?t; list:last ?z; list:rest ?r . (?l 1) list:memberAt ?m .
           (?l 3) list:remove ?less . (?less ?l (:end)) list:append ?more }
         => { :a :gives (?s ?p ?hi ?lo ?n ?t ?z ?m); :rest ?r; :more ?more } .",
        ":a :gives (7.5 13.5 3 1.5 3 '31.53' 3 1.5); :rest (1.5 3); :more (1.5 3 1.5 3 :end) .",
    );
}

#[test]
fn replace_takes_a_list_of_three_from_the_data() {
    concludes(
        ":a :edit ('green tea' 'green' 'black') . :b :edit ('green tea' 'GREEN' 'black' 'i') .",
        "{ ?x :edit ?l . ?l string:replace ?t } => { ?x :gives ?t } .",
        ":a :gives 'black tea' .",
    );
}

#[test]
fn a_list_in_a_circle_has_members_and_no_length() {
    concludes(
        "@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . :l rdf:first 1; rdf:rest :l .",
        "{ :l list:member ?x } => { :a :has ?x } . { :l list:length ?n } => { :a :counts ?n } .",
        ":a :has 1 .",
    );
}

#[test]
fn log_built_ins_work_both_ways() {
    concludes(
        ":a :says 'hi'@en, 'ho', 5, :b .",
        "{ :a :says ?x . (?t ?l) log:langlit ?x } => { :language :is (?t ?l) } .
         { :a :says ?x . (?t xsd:integer) log:dtlit ?x } => { :digits :are ?t } .
         { :a :says ?x . ?x log:uri ?u . (?u 'c') string:concatenation ?v . ?y log:uri ?v } => { ?y :is ?u } .
         { :a :says ?x . ?x log:notEqualTo 5, :b, 'hi'@en . (?y 1) log:equalTo (?x 1) } => { :plain :is ?y } .
         { ('%.2f%% of %s' 1.5 :b) string:format ?s } => { :text :is ?s } .",
        ":language :is ('hi' 'en') . :digits :are '5' . :bc :is 'urn:x:b' . :plain :is 'ho' .
         :text :is '1.50% of urn:x:b' .",
    );
}

#[test]
fn negation_over_the_graph() {
    concludes(
        ":a a :Cook; :boss :b . :b a :Cook .",
        "{ ?scope log:notIncludes { ?x :boss [] } . ?x a :Cook } => { ?x a :Chef } .",
        ":b a :Chef .",
    );
}

#[test]
fn backward_rules_run_for_the_subjects_that_others_ask_about() {
    let rules = "@prefix : <urn:x:> . 0 :factorial 1 .
        { ?n :factorial ?f } <= {
            ?m :factorial ?g . ?n math:greaterThan 0 . (?n 1) math:difference ?m . (?n ?g) math:product ?f } .
        { (?a 0) :gcd ?a } <= true .
        { (?a ?b) :gcd ?c } <= { (?a ?b) math:remainder ?r . (?b ?r) :gcd ?c } .
        { ?pair :shares ?c } <= { ?pair :gcd ?c } .
        { 10 :factorial ?f . (?f 143) :shares ?one . (?f 66) :shares ?six } => { :it :is ?f, ?one, ?six } .";
    let scratch =
        Scratch::new(&[("a.n3", rules), ("q.rdql", "SELECT ?f WHERE (<urn:x:it> <urn:x:is> ?f)")]);
    let table = scratch.rddc(&["run", "a.n3", "q.rdql", "--format", "csv"]).ok();
    assert_eq!(table.lines().collect::<Vec<_>>(), ["f", "1", "6", "3628800"]);
    assert!(
        scratch.rddc(&["model", "a.n3", "--format", "nt"]).ok().contains("<urn:x:is> \"3628800\"")
    );
}

#[test]
fn all_the_ways_to_write_a_triple() {
    concludes(
        "",
        "PREFIX p: <urn:p:> BASE <http://b/> @base <c/> .
         :a is :p of :b; has :q :c;; <- :r :d; = :e; .
         [ id :f :p <g>, p:h\\.i ] :q -1, .5, 1.e3, true, '\'\'x'y\n'\'\'@EN, \"\\u00e9\"^^p:t .
         :j!:k^:l :m [] . [ :n :o ] . :lone . 5 .
         { @prefix q: <urn:q:> . ?s-1 <-:r ?o . }=>{ PREFIX r: <urn:r:> ?s-1 q:a r:b }.",
        ":b :p :a . :a :q :c; <http://www.w3.org/2002/07/owl#sameAs> :e; <urn:q:a> <urn:r:b> . :d :r :a .
         :f :p <http://b/c/g>, <urn:p:h.i>; :q -1, .5, 1.e3, true, \"x'y\\n\"@en, 'é'^^<urn:p:t> .
         :j :k _:k . [] :l _:k; :m [] . [] :n :o .",
    );
}

#[test]
fn a_lone_term_says_what_is_inside_it() {
    concludes(
        ":m :p :v .",
        "{ :door :is :open } => { :alarm :is :on . [ a :Alert ] } .
         { :a :q ?v } <= { [ :p ?v ] } . { ?m :p ?v . :x } => { [ :r ?v ] . ?m } . { :a :b :c } <= { true } .
         { [ rdf:first 1; rdf:rest (2) ] math:sum ?s } => { :a :sum ?s } .",
        ":a :q :v; :b :c; :sum 3 . [] :r :v .",
    );
}

/// What `:it :is`, in the model and to a query alike.
#[track_caller]
fn it_is(facts: &str, rules: &str, values: &str) {
    let prefixes = "@prefix : <urn:x:> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .";
    let scratch = Scratch::new(&[
        ("facts.ttl", &format!("{prefixes} {facts}")),
        ("rules.n3", &format!("{prefixes} {rules}")),
        ("ask.n3", "{ <urn:x:it> <urn:x:is> ?x } log:query { <urn:x:it> <urn:x:is> ?x } ."),
    ]);
    let graph = |text: &str| {
        let mut triples = canonical(&[&Document::parse(text, BASE).unwrap()]);
        triples.retain(|triple| triple.starts_with("<<urn:x:it>> <<urn:x:is>>"));
        triples
    };
    let expected = graph(&format!("{prefixes} :it :is {values} ."));
    assert!(!expected.is_empty());
    for command in [&["model", "rules.n3"][..], &["run", "rules.n3", "ask.n3"]] {
        let options = ["--data", "facts.ttl", "--format", "nt", "--raw", "--max-facts", "100000"];
        assert_eq!(
            graph(&scratch.rddc(&[command, &options].concat()).ok()),
            expected,
            "{command:?}"
        );
    }
}

#[test]
fn first_and_rest_take_any_list_apart() {
    it_is(
        ":a :has (1 2) .",
        "{ (:a :b) rdf:first ?f } => { :it :is ?f } .
         { ?l rdf:rest ?r . ?r rdf:first ?x . ((:c) (:d)) list:append ?l } => { :it :is ?x } .
         { () :len 0 } <= true .
         { ?l :len ?n } <= { ?l rdf:rest ?r . ?r :len ?m . (?m 1) math:sum ?n } .
         { () :twice () } <= true .
         { ?l :twice ?m } <= {
             ?l rdf:first ?x; rdf:rest ?r . (?x 2) math:product ?y . ?r :twice ?s . ?m list:firstRest (?y ?s) } .
         { (:a :b :c) :len ?n } => { :it :is ?n } .
         { :a :has ?l . ?l :len ?n; :twice ?m; list:firstRest (?x ?r) } => { :it :is ?n, ?m, (?x ?r) } .",
        ":a, :d, 3, 2, (2 4), (1 (2))",
    );
}

#[test]
fn a_rule_over_lists_still_runs_for_those_of_the_graph() {
    concludes(
        ":a :has (7) .",
        "{ ?x :heads :list } <= { ?l rdf:first ?x } . { ?l :starts ?x } <= { ?l rdf:first ?x } .",
        "7 :heads :list . (7) :starts 7 .",
    );
}

#[test]
fn lists_of_data_files_are_equal_by_content() {
    it_is(
        ":a :route (1 (2)) . :b :route (1 (2)) . :c :route (1 2) . :d :all ((1) (2)) .",
        "(1 2) :cost 5 . :f :route _:l . _:l rdf:first 1; rdf:rest (2) .
         { :a :route ?x . ?who :route ?y . ?x log:equalTo ?y } => { :it :is (:equal ?who) } .
         { ?who :route ?x . ?x log:notEqualTo (1 (2)) } => { :it :is (:other ?who) } .
         { :c :route ?x . ?who :route ?x } => { :it :is (:joined ?who) } .
         { ?who :route ?x . ?x :cost ?c } => { :it :is (?who ?c) } .
         { ?who :route ?x . ?s log:notIncludes { :b :route ?x } } => { :it :is (:apart ?who) } .
         { :c :route ?x . ?x list:in (0 (1 2)) . :d :all ?l . (?l (1)) list:remove ?m } => { :it :is ?m } .
         { :a :route ?x . ?x log:skolem ?i . (1 (2)) log:skolem ?i } => { :it :is :named } .",
        "(:equal :a), (:equal :b), (:other :c), (:other :f), (:joined :c), (:joined :f),
         (:c 5), (:f 5), (:apart :c), (:apart :f), ((2)), :named",
    );
}

#[test]
fn a_list_that_forks_into_a_circle_is_equal_only_to_itself() {
    let rules =
        "@prefix : <urn:x:> . :a :route _:l . _:l rdf:first 1; rdf:rest (), _:l . :b :route (1) .
        { ?x :route ?l . ?y :route ?l } => { ?x :meets ?y } .";
    let scratch = Scratch::new(&[("a.n3", rules)]);
    assert_eq!(scratch.rddc(&["model", "a.n3", "--derived", "--format", "count"]).ok(), "2\n");
}

#[test]
fn rules_are_called_with_their_object() {
    it_is(
        ":tea :price 4 . :jam :price 9 .",
        "{ ?x :above ?y } <= { ?x math:greaterThan ?y } .
         { ?x :under ?limit } <= { ?x :price ?p . ?limit :above ?p } .
         { ?x :opposes ?y } <= { ?x math:negation ?y } .
         { ?sum :totals (?a ?b) } <= { (?a ?b) math:sum ?sum } .
         { 5 :above 3 } => { :it :is :yes } . { 3 :above 5 } => { :it :is :no } .
         { ?x :under 5 } => { :it :is ?x } .
         { ?x :opposes 1 . 2 :opposes ?y . ?z :totals (?x ?y) } => { :it :is ?z } .",
        ":yes, :tea, -3",
    );
}

#[test]
fn a_guard_before_a_call_ends_a_recursion() {
    for guard in [
        "?seen list:notMember ?m",
        "[] log:notIncludes { ?m list:in ?seen }",
        "({ ?seen list:member ?x } { ?x log:notEqualTo ?m }) log:forAllIn []",
        "(1 { ?seen list:member ?m } ()) log:collectAllIn []",
    ] {
        let rules = format!(
            "{{ (:d ?seen) :walk (:d) }} <= true .
             {{ (?n ?seen) :walk ?path }} <= {{ ?n :next ?m . {guard} . ?more list:firstRest (?n ?seen) .
                 (?m ?more) :walk ?rest . ?path list:firstRest (?n ?rest) }} .
             {{ (:a ()) :walk ?path }} => {{ :it :is ?path }} ."
        );
        it_is(
            ":a :next :b, :c . :b :next :a, :c . :c :next :a, :d .",
            &rules,
            "(:a :b :c :d), (:a :c :d)",
        );
    }
}

#[test]
fn a_rule_collects_what_it_concludes_of_other_things() {
    it_is(
        ":spoke :price 2 . :frame :price 90 . :wheel :uses (:spoke 30) . :bike :uses (:wheel 2), (:frame 1) .",
        "{ ?w :uses [] . (?c { ?w :uses (?p ?n) . ?p :price ?e . (?n ?e) math:product ?c } ?l) log:collectAllIn [] .
           ?l math:sum ?t } => { ?w :price ?t } .
         { :bike :price ?t } => { :it :is ?t } .",
        "210",
    );
}

#[test]
fn a_query_still_binds_the_object_of_a_rule() {
    let rules = "@prefix : <urn:x:> . :tea :price 4 . :jam :price 9 .
        { ?x :under ?limit } <= { ?x :price ?p . ?p math:lessThan ?limit } . { ?x :under 1 } => { ?x a :Gift } .";
    let scratch = Scratch::new(&[("a.n3", rules), ("q.rq", "SELECT ?x { ?x <urn:x:under> 5 }")]);
    let table = scratch.rddc(&["run", "a.n3", "q.rq", "--format", "csv"]).ok();
    assert_eq!(table.lines().collect::<Vec<_>>(), ["x", "urn:x:tea"]);
}

#[test]
fn collecting_keeps_each_match_in_the_order_of_values() {
    it_is(
        ":a a :Shelf; :holds :x, :y, :z . :b a :Shelf . :x :grams 10 . :y :grams 9 . :z :grams 10 .",
        "{ (?g { ?s :holds [ :grams ?g ] } ?all) log:collectAllIn ?scope . ?s a :Shelf . ?all math:sum ?sum }
           => { :it :is (?s ?all ?sum) } .
         { ((?g ?j) { ?j :grams ?g . ?g math:greaterThan 9 } ?all) log:collectAllIn [] } => { :it :is ?all } .
         { ?s a :Shelf . (1 { ?s :holds [] } ()) log:collectAllIn 1 } => { :it :is ?s } .
         { (?n { ?s a :Shelf . (?j { ?s :holds ?j } ?l) log:collectAllIn _:s . ?l list:length ?n } (?least ?most))
             log:collectAllIn _:s } => { :it :is ?least, ?most } .",
        "(:a (9 10 10) 29), (:b () 0), ((10 :x) (10 :z)), :b, 0, 3",
    );
}

#[test]
fn for_all_and_includes_over_the_graph() {
    it_is(
        ":a a :Job; :step :x, :y . :b a :Job; :step :x . :c a :Job . :x a :Done .",
        "{ ?j a :Job . ({ ?j :step ?s } { ?s a :Done }) log:forAllIn ?scope } => { :it :is ?j } .
         { ?scope log:includes { :a :step ?s } . ?scope log:notIncludes { ?s a :Done } } => { :it :is ?s } .
         { [] log:notIncludes {} } => { :it :is :wrong } .",
        ":b, :c, :y",
    );
}

#[test]
fn if_then_else_binds_from_one_branch() {
    it_is(
        ":a :mark 3 . :b :mark 7 . :c :mark 12 .",
        "{ ?x :mark ?m . ({ ?m math:lessThan 5 } { ?size log:equalTo 'low' }
             { ({ ?m math:lessThan 10 } { ?size log:equalTo :middle } { (?m 2) math:product ?size })
                 log:ifThenElseIn ?s }) log:ifThenElseIn ?s } => { :it :is (?x ?size) } .
         { ?n :factorial ?f } <= { ({ ?n math:equalTo 0 } { ?f log:equalTo 1 }
             { (?n 1) math:difference ?m . ?m :factorial ?g . (?n ?g) math:product ?f }) log:ifThenElseIn [] } .
         { 5 :factorial ?f } => { :it :is ?f } .",
        "(:a 'low'), (:b :middle), (:c 24), 120",
    );
}

#[test]
fn includes_searches_a_formula_that_is_written_out() {
    it_is(
        ":a :mark 3 . :b :mark 7 .",
        "{ ?x :mark ?m . { ?x :has ?m, (1 2) } log:includes { :a :has ?y } } => { :it :is ?y } .
         { ?x :mark ?m . { :c :has 3 } log:notIncludes { [] :has ?m } } => { :it :is ?x } .
         { { :c :has 3 } log:includes { :a :mark 3 } } => { :it :is :wrong } .",
        "3, (1 2), :b",
    );
}

#[test]
fn skolem_gives_equal_terms_one_iri() {
    it_is(
        "",
        "{ (:a 1) log:skolem ?x, ?y . (:a 2) log:skolem ?z . ?x log:equalTo ?y; log:notEqualTo ?z; log:uri ?u .
           ?u string:startsWith 'urn:xdd:skolem:' } => { :it :is :so } .",
        ":so",
    );
}

#[test]
fn arithmetic_on_dates() {
    it_is(
        ":a :born '1944-08-21'^^xsd:date; :waits ('2024-01-31'^^xsd:date 'P1M'^^xsd:duration) .",
        "{ :a :waits ?l . ?l math:sum ?then } => { :it :is ?then } .
         { ('2024-03-01'^^xsd:date '2024-02-01'^^xsd:date) math:difference ?d; math:min ?first .
           (?d 'P1D'^^xsd:duration) math:quotient ?days . (?d 2) math:quotient ?half; math:product ?twice }
           => { :it :is ?first, ?days, ?half, ?twice } .
         { ?x :older ?age } <= { ?x :born ?b . '' time:localTime ?now . (?now ?b) math:difference ?d . ?d math:greaterThan ?age } .
         { ?x :older 'P70Y'^^xsd:duration } => { :it :is ?x } . { ?x :older 'P700Y'^^xsd:duration } => { :it :is :wrong } .",
        "'2024-02-29'^^xsd:date, '2024-02-01'^^xsd:date, 29, 'P14DT12H'^^xsd:dayTimeDuration,
         'P58D'^^xsd:dayTimeDuration, :a",
    );
}

#[test]
fn the_answers_of_a_query_stay_out_of_the_graph() {
    let rules = "@prefix : <urn:x:> . :a :p 1 . { ?x :p ?n } => { ?x :q ?n } .
        { ?x :q ?n } log:query { ?x :shows (?n [ :r 'x' ]) } .";
    let scratch = Scratch::new(&[("a.n3", rules)]);
    let graph = |text: &str| canonical(&[&Document::parse(text, BASE).unwrap()]);
    assert_eq!(
        graph(&scratch.rddc(&["run", "a.n3", "--format", "ttl"]).ok()),
        graph("@prefix : <urn:x:> . :a :shows (1 [ :r 'x' ]) .")
    );
    assert_eq!(scratch.rddc(&["model", "a.n3", "--format", "count"]).ok(), "2\n");
}

#[test]
fn a_rule_that_concludes_false_finds_inconsistencies() {
    let rules = "@prefix : <urn:x:> . :a a :Cat; :age -1 .\n{ ?x a :Cat, :Dog } => false .
        false <= { ?x :age ?n . ?n math:lessThan -5 } .";
    let scratch = Scratch::new(&[
        ("a.n3", rules),
        ("d.ttl", "@prefix : <urn:x:> . :a a :Dog . :b :age -9 ."),
    ]);
    scratch.rddc(&["check", "a.n3", "--read-data"]).ok();
    let report = scratch.rddc(&["check", "a.n3", "--data", "d.ttl"]).failed(1);
    snapshot!("errors", "n3-inconsistent", report);
    let model = scratch.rddc(&["model", "a.n3", "--data", "d.ttl", "--use", "owl-rl"]);
    assert!(
        model.err.contains("warning: inconsistent data: a rule concludes `false` (a.n3:2)"),
        "{}",
        model.err
    );
}

#[test]
fn facts_are_data_of_the_program() {
    let scratch = Scratch::new(&[
        (
            "a.n3",
            "@prefix : <urn:x:> .\n:a :p 'x'@en, (1) .\n2 :p :b .\n{ ?x :p :b } => { :c :q ?x } .",
        ),
        ("q.rq", "SELECT ?x { <urn:x:c> <urn:x:q> ?x }"),
    ]);
    scratch.rddc(&["compile", "a.n3", "q.rq", "-o", "a.rddc"]).ok();
    let model = |program| scratch.rddc(&["model", program, "--format", "nt", "--raw"]).ok();
    assert_eq!((model("a.n3").lines().count(), model("a.rddc")), (6, model("a.n3")));
    assert_eq!(scratch.rddc(&["run", "a.rddc", "--format", "count"]).ok(), "1\n");
    assert_eq!(scratch.rddc(&["model", "a.rddc", "--derived", "--format", "count"]).ok(), "1\n");
    let derivation = scratch.rddc(&["why", "a.rddc", "--fact", ":c :q 2"]).ok();
    assert!(derivation.contains("a.n3:3"), "{derivation}");
}

/// What is wrong with the model of one case. Rules always run to their end, and are not printed.
fn fault(manifest: &Document, case: &N3Term) -> Option<String> {
    let folder = shared("suites/n3");
    let [base, result] = ["action", "result"].map(|it| text(manifest.value(case, it).unwrap()));
    let [action, result] = [base, result].map(|iri| &iri[BASE.len()..]);
    let outcome = rddc_in(&folder, &["model", action, "--base", base, "--format", "nt", "--raw"]);
    if outcome.status != 0 {
        return Some(outcome.err);
    }
    let model = Document::parse(&outcome.out, base).unwrap();
    let has_option =
        |name| manifest.value(manifest.value(case, "options").unwrap(), name).is_some();
    if has_option("strings") {
        let printed: String = model.all("outputString").map(|quad| text(&quad.object)).collect();
        return (printed != std::fs::read_to_string(folder.join(result)).unwrap())
            .then_some(printed);
    }
    let (given, result) =
        (Document::read(&folder.join(action), base), Document::read(&folder.join(result), base));
    let model = canonical(&[&model]);
    // Some results of `conclusions` repeat the facts, and the others leave them out.
    let expected = match canonical(&[&result]) {
        alone if alone == model || !has_option("conclusions") => alone,
        _ => canonical(&[&given, &result]),
    };
    (model != expected)
        .then(|| format!("extra {:?}, missing {:?}", &model - &expected, &expected - &model))
}

#[test]
#[ignore = "needs ../shared"]
fn community_group_suite() {
    let manifest =
        Document::read(&shared("suites/n3/manifest-reasoner.ttl"), &format!("{BASE}manifest"));
    let cases = manifest.all("type").filter(|quad| text(&quad.object).ends_with("#TestN3Reason"));
    let name = |case| text(case).rsplit('#').next().unwrap().to_owned();
    let faults: BTreeMap<_, _> =
        cases.map(|case| (name(&case.subject), fault(&manifest, &case.subject))).collect();
    let refused = [NEED_FORMULAS, NEED_FILES].concat();
    score("N3", &faults, &refused);
    for name in refused {
        assert!(
            faults[name].as_ref().is_some_and(|fault| fault.contains("not supported")),
            "{name}"
        );
    }
}

#[test]
fn a_packed_file_has_the_base_of_the_unpacked_one() {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut packer, b"{} => { :s :p :o } .").unwrap();
    let scratch = Scratch::new(&[]);
    scratch.write("a.n3.gz", packer.finish().unwrap());
    assert!(scratch.rddc(&["model", "a.n3.gz", "-f", "nt"]).ok().starts_with("<file:///a.n3#s> "));
}
