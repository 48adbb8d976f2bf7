use std::collections::{BTreeMap, BTreeSet, HashMap};

use oxrdf::dataset::CanonicalizationAlgorithm;
use oxrdf::{Graph, NamedNode, NamedOrBlankNode, Triple};
use oxttl::n3::N3Term;

use super::{Document, blocks, score, text};
use crate::support::{Scratch, rddc_in, shared};

const BASE: &str = "https://w3c.github.io/N3/tests/N3Tests/";

/// They quote formulas as data.
const NEED_FORMULAS: &[&str] = &[
    "cwm_includes_bnode",
    "cwm_includes_builtins",
    "cwm_includes_conclusion_simple",
    "cwm_includes_conjunction",
    "cwm_includes_quantifiers_limited",
    "cwm_includes_t1",
    "cwm_includes_t3",
    "cwm_includes_t4",
    "cwm_includes_t6",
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
fn the_example_in_the_manual() {
    let scratch = Scratch::new(&[("prices.n3", &blocks("n3.md", "n3").concat())]);
    let printed = scratch.rddc(&["model", "prices.n3", "--format", "ttl"]).ok();
    let expected = "@prefix : <http://example.org/> . :tea a :Dear; :price 4.50; :gross 5.4 .";
    let [printed, expected] = [&printed, expected].map(|text| Document::parse(text, BASE).unwrap());
    assert_eq!(canonical(&[&printed]), canonical(&[&expected]));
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
