//! `explain` and `why`, and the examples that they are shown on.

use super::{GRAPH, call, edge, pairs};
use crate::support::{project, rddc_in};

#[test]
fn the_examples_and_their_explanations() {
    let calls: [(&str, &[&str]); 17] = [
        ("example_tidy", &["run", "tidy.rdd", "--root"]),
        ("example_lines", &["run", "lines.rdd", "--format", "csv"]),
        ("example_repairs", &["run", "repairs.rdd", "--format", "csv"]),
        ("explain_rewrite", &["explain", "tidy.rdd"]),
        ("why_rewrite", &["why", "tidy.rdd", "--fact", "<price/>"]),
        ("why_table", &["why", "repairs.rdd", "--fact", "<floor name=\"Roof\"/>"]),
        ("example_team", &["run", "team.rdd"]),
        ("example_packages", &["run", "packages.rdd"]),
        ("example_orders", &["model", "orders.rdd"]),
        ("explain_team", &["explain", "team.rdd"]),
        ("explain_dot", &["explain", "packages.rdd", "--query", "unlicensed", "--format", "dot"]),
        ("why_answer", &["why", "team.rdd", "--fact", "<member $P:_>Cy</member>"]),
        (
            "why_json",
            &["why", "team.rdd", "--fact", "<reports who=\"bob\" to=$S:_/>", "--format", "json"],
        ),
        (
            "why_dot",
            &["why", "team.rdd", "--fact", "<reports who=\"cy\" to=\"ann\"/>", "--format", "dot"],
        ),
        ("why_triple", &["why", "packages.rdd", "--fact", ":blog :uses :tls"]),
        ("why_negation", &["why", "packages.rdd", "--fact", "<unlicensed $P:_/>"]),
        ("why_set", &["why", "orders.rdd", "--fact", "shop:order-1041 shop:total ?total"]),
    ];
    for (name, args) in calls {
        let done = rddc_in(&project().join("examples"), args);
        assert_eq!(done.err, "", "{name}");
        snapshot!("engine", name, format!("$ rddc {}\n{}", args.join(" "), done.ok()));
    }
}

#[test]
fn why_names_the_file_of_each_triple() {
    let source =
        format!("{GRAPH} query q: <two from=$S:x/> <- {}, {} .", edge("x", "y"), edge("y", "z"));
    let files = [
        ("d.nt", &*pairs([(0, 1)])),
        ("more/a.nt", &*pairs([(7, 8)])),
        ("more/b.nt", &*pairs([(1, 2)])),
    ];
    let tree = call(&source, &files, &["why", "--data", "more", "--fact", "<two $P:_/>"]).ok();
    let read: Vec<_> = tree.lines().filter_map(|line| line.split("read from ").nth(1)).collect();
    assert_eq!(read, ["d.nt", "more/b.nt"]);
}

#[test]
fn a_long_derivation_stays_linear_in_size() {
    let source =
        format!("{GRAPH} <at>urn:n:0</at> <at>$S:y</at> <- <at>$S:x</at>, {} .", edge("x", "y"));
    let chain = pairs((0..3000).map(|n| (n, n + 1)));
    let tree = call(&source, &[("d.nt", &chain)], &["why", "--fact", "<at>urn:n:3000</at>"]).ok();
    assert_eq!(tree.matches("read from d.nt").count(), 3000);
    assert!(tree.lines().all(|line| line.chars().count() < 100));
}

#[test]
fn the_matches_of_a_count_may_differ_only_in_their_place() {
    let source =
        r#"@document . @data "d.xml" . query q: <n>$S:c</n> <- $S:c = count { <item/> } ."#;
    let files = [("d.xml", "<a><item/><item/><b><item/></b></a>")];
    let tree = call(source, &files, &["why", "--fact", "<n>$S:_</n>"]).ok();
    assert!(tree.contains("count gives \"3\"") && tree.contains("d.xml"), "{tree}");
}

#[test]
fn an_answer_is_found_without_its_absent_parts() {
    let source = "<u>ann</u> query q: <r u=$S:u v=$S:v> <w>$S:v</w> </r> <- <u>$S:u</u>, optional { <m>$S:v</m> } .";
    let tree = call(source, &[], &["why", "--fact", r#"<r u="ann"/>"#]).ok();
    assert!(tree.contains("optional finds nothing"), "{tree}");
}

#[test]
fn a_fact_spells_its_literal_as_turtle_does() {
    let files = [("d.ttl", "<urn:s> <urn:p> true, 1e3, .5, -2, 1.5e3 .")];
    for literal in ["true", "1e3", ".5", "-2", "1.5e3"] {
        let fact = format!("<urn:s> <urn:p> {literal}");
        let tree = call("", &files, &["why", "--data", "d.ttl", "--fact", &fact]).ok();
        assert!(tree.contains(literal) && tree.contains("read from d.ttl"), "{tree}");
    }
}

#[test]
fn a_skipped_pass_is_not_shown() {
    let shown = call("<a/> query q: <b/> <- <a/> .", &[], &["explain", "--no-pass", "unfold"]).ok();
    assert!(shown.contains("after specialize") && !shown.contains("after unfold"));
}

#[test]
fn the_page_on_transformations_shows_what_the_passes_do() {
    let page =
        std::fs::read_to_string(project().join("docs/internals/transformations.md")).unwrap();
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let parts: Vec<_> = page.split("```").collect();
    let examples: Vec<_> = parts[1..].as_chunks::<4>().0.to_vec();
    assert_eq!(examples.len(), 6);
    for [before, caption, after, _] in examples {
        let shown = call(before.strip_prefix("rdd").unwrap(), &[], &["explain"]).ok();
        let heading = caption.trim().trim_end_matches(':').to_lowercase();
        let section = shown
            .split("%%% ")
            .find_map(|section| section.trim_start_matches("q, ").strip_prefix(&heading))
            .unwrap();
        match after.strip_prefix("rdd") {
            Some(clauses) => assert_eq!(words(section), words(clauses)),
            None => after
                .lines()
                .skip(1)
                .for_each(|line| assert!(section.contains(line), "{line} is not in {section}")),
        }
    }
}
