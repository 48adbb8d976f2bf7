//! Random documents over a few names, so that their rules meet.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use rddc::sapl::{Document, Outcome};
use rddc::{ErrorKind, Limits};

use super::{PREFIX, document, through_rdf};
use crate::support::Scratch;

type Text = BoxedStrategy<String>;
type Triple = [&'static str; 3];

/// `PROPTEST_CASES` asks for more.
fn config(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |more| more.parse().unwrap());
    Config { cases, rng_seed: RngSeed::Fixed(9), failure_persistence: None, ..Config::default() }
}

fn word(words: &'static str) -> impl Strategy<Value = &'static str> + Clone {
    select(Vec::from_iter(words.split(' ')))
}

fn triple(nodes: &'static str, predicates: &'static str) -> impl Strategy<Value = Triple> + Clone {
    [word(nodes), word(predicates), word(nodes)]
}

fn flat(nodes: &'static str, predicates: &'static str) -> Text {
    triple(nodes, predicates).prop_map(|triple| triple.join(" ")).boxed()
}

fn several(statement: Text, count: std::ops::Range<usize>) -> Text {
    prop::collection::vec(statement, count).prop_map(|all| all.join(" . ")).boxed()
}

/// The form with `1`, `2` and so on replaced by these parts.
fn form<const N: usize>(forms: &'static [&'static str], parts: [&Text; N]) -> Text {
    let fill = |(form, parts): (&str, [String; N])| {
        let part =
            |c: char| c.to_digit(10).map_or(c.to_string(), |at| parts[at as usize - 1].clone());
        form.chars().map(part).collect()
    };
    (select(forms), parts.map(Text::clone)).prop_map(fill).boxed()
}

fn query() -> Text {
    let pattern = flat("?x ?x ?y ?y ?z :a :b *", ":p :p :q :q ?v");
    let forms = &[
        "1",
        "1",
        "1 . 2",
        "1 . 2",
        "1 . sapl:I sapl:doNotBelieve { 2 }",
        "sapl:I sapl:doNotBelieve { 1 . 2 }",
        "1 . { 2 } sapl:is sapl:Optional",
        "{ 1 } sapl:or { 2 }",
        "?x :p ?y . ?x != ?y . 1",
        "?x :q { 1 }",
        ":a :q { 1 } . 2",
        "?x :q ?z . ?z a sapl:Container",
        "?x :q ?c . ?z sapl:expression 'numberOfMembers(?c) % numberOfMembers(?c)'",
    ];
    let simple = form(forms, [&pattern, &pattern]);
    form(&["1", "1", "1", "1 . 2"], [&simple, &simple])
}

fn rule(conclusion: &Text) -> Text {
    let forms = &[
        "{ 1 } -> { 2 } ; sapl:else { 3 }",
        "{ 1 } => { 2 }",
        "{ 1 } ==> { 2 }",
        "{ 1 } ==> { 2 }",
        "{ { 1 } => { 2 } } sapl:is sapl:Rule",
        "{ { 1 } => { 2 } } sapl:is sapl:Rule",
        "{ { 1 } -> { 2 } ; sapl:else { 3 } } sapl:is sapl:Rule",
        "{ { { 1 } -> { 2 . __R sapl:is sapl:true } ; sapl:else { 3 . __R sapl:is sapl:true } }
           sapl:ID __R . __R sapl:is sapl:true } sapl:is sapl:true",
    ];
    form(forms, [&query(), conclusion, conclusion])
}

/// Facts and rules of all kinds, which add, remove, nest and write rules.
fn any_document() -> Text {
    let added = flat("?x ?x ?y ?y ?z :a :b :c", ":p :p :q :q ?v");
    let forms = &[
        "1",
        "1",
        "1",
        "?x :q { 1 }",
        ":a :q { 1 }",
        "{} sapl:remove { 1 }",
        "{} sapl:remove { 2 }",
    ];
    let plain = several(form(forms, [&added, &query()]), 1..3);
    let written = form(
        &["{ 1 } -> { 2 }", "{ 1 } => { 2 }", "{ { 1 } => { 2 } } sapl:is sapl:Rule"],
        [&added, &plain],
    );
    let conclusion = form(&["1", "1", "1", "1", "1 . 2"], [&plain, &written]);
    let rules = prop::collection::vec(rule(&conclusion), 1..5).prop_map(|rules| {
        let named =
            rules.iter().zip(0..).map(|(rule, at)| rule.replace("__R", &format!("__R{at}")));
        Vec::from_iter(named).join(" . ")
    });
    form(&["1 . 2"], [&several(belief(), 2..9), &rules.boxed()])
}

fn belief() -> Text {
    let fact = flat(":a :b :c", ":p :q");
    form(&["1", "1", "1", "1", ":a :q { 1 }", "{} sapl:remove { 1 }"], [&fact])
}

/// A head, a body that binds its variables, and whether `?x` and `?y` must differ.
fn inference() -> impl Strategy<Value = (Vec<Triple>, Vec<Triple>, bool)> {
    let triples = |count| prop::collection::vec(triple("?x ?x ?y ?y ?z ?z :a", ":p :q :r"), count);
    (triples(1..3), triples(1..4), prop::bool::weighted(0.3)).prop_map(|(head, body, differ)| {
        let is_bound = |node| body.iter().flatten().any(|&other| other == node);
        let safe =
            |node: &'static str| if node.starts_with('?') && !is_bound(node) { ":b" } else { node };
        let (head, differ) = (
            head.iter().map(|it| it.map(safe)).collect(),
            differ && is_bound("?x") && is_bound("?y"),
        );
        (head, body, differ)
    })
}

fn rdd_pattern([subject, predicate, object]: &Triple) -> String {
    let node = |node: &str| match node.split_at(1) {
        ("?", name) => format!("$S:{name}"),
        (_, name) => format!("\"http://example.org/{name}\""),
    };
    let (subject, object) = (node(subject), node(object));
    format!("<rdf:Description rdf:about={subject}><{} rdf:resource={object}/></>", &predicate[1..])
}

/// Rules that look into containers, add to them and cut from them, two deep and on either side.
fn document_of_containers() -> (Text, Text) {
    const PLACES: &[&str] = &[
        "1",
        ":a :q { 1 }",
        ":a :q { 1 }",
        ":a :q { 1 . 2 }",
        ":a :q { :b :q { 1 } }",
        ":a :q { :b :q { 1 } . 2 }",
        "{ 1 } :q :b",
    ];
    let placed = |statement: Text| form(PLACES, [&statement, &statement]);
    let fact = placed(flat(":a :b :c", ":p"));
    let pattern = placed(flat("?x ?x ?y ?y :a :b *", ":p :p :p ?v"));
    let forms = &[
        "1",
        "1",
        "1 . 2",
        "1 . sapl:I sapl:doNotBelieve { 2 }",
        "1 . { 2 } sapl:is sapl:Optional",
        "{ 1 } sapl:or { 2 }",
        "?x :q { 1 }",
        ":a :q { sapl:I sapl:doNotBelieve { 1 } } . 2",
        "?x :q * . 1",
        ":a :q { ?x :q ?y }",
    ];
    let query = form(forms, [&pattern, &pattern]);
    let added = placed(flat("?x ?x ?y ?y :a :b :c", ":p"));
    let forms = &["1", "1", "1", "?x :q { 1 }", "{} sapl:remove { 1 }", "{} sapl:remove { 2 }"];
    let conclusion = form(forms, [&added, &query]);
    let forms = &["{ 1 } ==> { 2 }", "{ { 1 } => { 2 } } sapl:is sapl:Rule", "{ 1 } => { 2 }"];
    let rules = several(form(forms, [&query, &conclusion]), 2..5);
    // Only the versions of a large container are compared by their changes.
    let ballast = Vec::from_iter((0..13).map(|n| format!(":n{n} :r :n"))).join(" . ");
    let ballast = select(vec![":a :r :a".to_owned(), format!(":a :q {{ {ballast} }}")]).boxed();
    let document = form(&["1 . 2 . 3"], [&several(fact.clone(), 4..12), &rules, &ballast]);
    (document, form(&["1", "1", "{} sapl:remove { 1 }"], [&fact]))
}

#[test]
fn a_step_is_the_same_after_printing_and_reading() {
    steps_as_if_just_read(any_document(), belief());
}

#[test]
fn a_step_is_the_same_when_rules_sleep_on_parts_of_containers() {
    let (documents, news) = document_of_containers();
    steps_as_if_just_read(documents, news);
}

/// A document that was just read has no sleeping rules, so it takes its step by the definition.
fn steps_as_if_just_read(documents: Text, news: Text) {
    let (skipped, config) = (std::cell::Cell::new(0), config(150));
    let (cases, news) = (config.cases, prop::collection::vec(prop::option::weighted(0.5, news), 7));
    let outcome =
        proptest::test_runner::TestRunner::new(config).run(&(documents, news), |(text, news)| {
            // Containers that keep being put into themselves soon make matching exponential.
            let mut limits = Limits::default();
            (limits.depth, limits.timeout) = (7, Some(std::time::Duration::from_secs(2)));
            let mut running = document(&text);
            running.set_limits(limits);
            for new in news {
                running.add(&new.unwrap_or_default()).unwrap();
                let printed = running.to_string();

                let mut fresh = document(&printed);
                prop_assert_eq!(&fresh.to_string(), &printed);
                let changed = running.step().map_err(|error| error.kind());
                if changed == Err(ErrorKind::Limit) || printed.len() > 2 * text.len() + 500 {
                    skipped.set(skipped.get() + 1);
                    break;
                }
                prop_assert_eq!(changed, fresh.step().map_err(|error| error.kind()));
                prop_assert_eq!(running.to_string(), fresh.to_string(), "from\n{}", printed);
                prop_assert_eq!(changed == Ok(true), running.to_string() != printed);
            }
            Ok(())
        });
    outcome.unwrap();
    assert!(skipped.get() * 5 <= cases, "{} of {cases} cases were cut short", skipped.get());
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn the_trip_through_rdf_gives_the_same_document(text in any_document(), format in word("nt ttl")) {
        let back = through_rdf(&format!("{PREFIX}{text}"), format);
        prop_assert_eq!(document(&back).to_string(), document(&text).to_string());
    }

    #[test]
    fn inference_rules_reach_the_graph_of_the_same_rules_in_rdd(
        facts in prop::collection::vec(triple(":a :b :c :d", ":p :q :r"), 4..14),
        rules in prop::collection::vec(inference(), 1..5),
    ) {
        let statements = |triples: &[Triple]| Vec::from_iter(triples.iter().map(|it| it.join(" "))).join(" . ");
        let data = format!("{PREFIX}{} .\n", statements(&facts));
        let (mut sapl, mut rdd) = (data.clone(), format!("{PREFIX}@graph .\n"));
        for (head, body, differ) in &rules {
            let (filter, constraint) = if *differ { (" . ?x != ?y", ", NE($S:x, $S:y)") } else { ("", "") };
            sapl += &format!("{{ {}{filter} }} ==> {{ {} }} .\n", statements(body), statements(head));
            let body = Vec::from_iter(body.iter().map(rdd_pattern)).join(", ");
            rdd.extend(head.iter().map(|head| format!("{} <- {body}{constraint} .\n", rdd_pattern(head))));
        }

        let scratch = Scratch::new(&[("rules.rdd", &rdd), ("data.ttl", &data)]);
        let model = scratch.rddc(&["model", "rules.rdd", "--data", "data.ttl", "--format", "nt"]).ok();
        let mut document = Document::parse(&sapl).unwrap();
        let outcome = document.run(100).unwrap();
        prop_assert!(matches!(outcome, Outcome::Stable | Outcome::Converged { .. }), "{}", outcome);
        let triples = document.query("?s ?p ?o . ?p != sapl:infers").unwrap();
        let line = |answer: &rddc::sapl::Answer| {
            ["s", "p", "o"].map(|name| format!("<{}> ", answer.get(name).unwrap().text())).concat() + "."
        };
        let reached: BTreeSet<_> = triples.iter().map(line).collect();
        prop_assert_eq!(reached, model.lines().map(String::from).collect::<BTreeSet<_>>());
    }
}
