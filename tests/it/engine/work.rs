//! How much work a shape of rules and data takes, counted in rows and never in time.

use super::{GRAPH, call, edge, pairs};

/// The count of answers, and all the rows that came out of any step of any join.
fn work(source: &str, files: &[(&str, &str)]) -> (usize, usize) {
    let count = call(source, files, &["run", "--format", "count"]).ok().trim().parse().unwrap();
    let profile = call(source, files, &["explain", "--profile"]).ok();
    let orders = profile.lines().filter(|line| line.trim_start().starts_with("order:"));
    let steps = orders
        .flat_map(|line| line.split(" [").skip(1))
        .filter_map(|rest| rest.split_once(']')?.0.parse::<usize>().ok());
    let new = profile
        .split("new rows ")
        .skip(1)
        .map(|rest| rest.split_once(',').unwrap().0.parse::<usize>().unwrap());
    (count, steps.chain(new).sum())
}

#[track_caller]
fn takes_at_most(source: &str, files: &[(&str, &str)], answers: usize, most: usize) {
    let (count, rows) = work(source, files);
    assert_eq!(count, answers);
    assert!((1..=most).contains(&rows), "{rows} rows");
}

fn closure(recursion: &str, pattern: &str) -> String {
    let recursion = recursion.replace("E1", &edge("x", "y")).replace("E2", &edge("y", "z"));
    format!(
        "{GRAPH} <path from=$S:x to=$S:y/> <- {} . <path from=$S:x to=$S:z/> <- {recursion} .
         query q: <found {pattern}/> <- <path {pattern}/> .",
        edge("x", "y")
    )
}

const RECURSIONS: [&str; 3] = [
    "<path from=$S:x to=$S:y/>, E2",
    "E1, <path from=$S:y to=$S:z/>",
    "<path from=$S:x to=$S:y/>, <path from=$S:y to=$S:z/>",
];

#[test]
fn one_end_of_a_path_costs_what_it_reaches_in_every_recursion() {
    let chain = pairs((0..500).map(|n| (n, n + 1)));
    for recursion in RECURSIONS {
        for pattern in ["from=\"urn:n:0\" to=$S:n", "from=$S:n to=\"urn:n:500\""] {
            takes_at_most(&closure(recursion, pattern), &[("d.nt", &chain)], 500, 15_000);
        }
    }
}

#[test]
fn a_whole_closure_costs_its_size_in_every_recursion() {
    let chain = pairs((0..300).map(|n| (n, n + 1)));
    for recursion in RECURSIONS {
        takes_at_most(
            &closure(recursion, "from=$S:a to=$S:b"),
            &[("d.nt", &chain)],
            300 * 301 / 2,
            50_000,
        );
    }
}

#[test]
fn triangles_around_a_hub_are_found_without_all_its_pairs() {
    let star = pairs((1..=1000).flat_map(|n| [(0, n), (n, 0)]).chain([(1, 2)]));
    let corners = [edge("x", "y"), edge("y", "z"), edge("z", "x")].join(", ");
    takes_at_most(
        &format!("{GRAPH} query q: <t x=$S:x y=$S:y z=$S:z/> <- {corners} ."),
        &[("d.nt", &star)],
        3,
        20_000,
    );
}

#[test]
fn a_long_chain_of_joins_does_not_count_its_paths() {
    let ladder = pairs((0..200).flat_map(|n| [(n, (n + 1) % 200), (n, (n + 2) % 200)]));
    let steps: Vec<_> = (0..100).map(|n| edge(&format!("v{n}"), &format!("v{}", n + 1))).collect();
    let source = format!(
        "{GRAPH} query q: <end>$S:v100</end> <- <rdf:Description rdf:about=\"urn:n:0\"> <u:p rdf:resource=$S:v0/> </>, {} .",
        steps.join(", ")
    );
    takes_at_most(&source, &[("d.nt", &ladder)], 102, 100_000);
}

#[test]
fn joins_on_computed_values_are_lookups() {
    let facts: String =
        (0..1000).map(|n| format!("<a>{n}</a> <b>{n}.0</b> <c>x{n}</c> <d>X{n}</d>\n")).collect();
    let bodies = [
        "<a>$S:a</a>, <b>$S:b</b>, EQ($S:a, $S:b)",
        "<c>$S:b</c>, <a>$S:a</a>, Concat(\"x\", $S:a, $S:b)",
        "<c>$S:a</c>, <d>$S:b</d>, Upper($S:a, $S:k), Upper($S:b, $S:k)",
        "<a>$S:a</a>, <xdd:Not> <c>$S:c</c>, Length($S:c, $S:n), Sub($S:n, 9, $S:a) </xdd:Not>",
    ];
    for body in bodies {
        takes_at_most(&format!("{facts} query q: <r>$S:a</r> <- {body} ."), &[], 1000, 40_000);
    }
}

#[test]
fn a_recursion_on_numbers_costs_its_subgoals() {
    let source = r#"<sum to="0">0</sum>
        <sum to=$S:n>$S:s</sum> <- GT($S:n, 0), Sub($S:n, 1, $S:m), <sum to=$S:m>$S:t</sum>, Add($S:t, $S:n, $S:s) .
        query q: <is>$S:s</is> <- <sum to="1000">$S:s</sum> ."#;
    takes_at_most(source, &[], 1, 20_000);
}

#[test]
fn children_are_matched_without_walking_over_subsets() {
    let children =
        |range: std::ops::Range<usize>| range.map(|n| format!("<c{n}/>")).collect::<String>();
    let source = format!(
        "<r>{}</r> <s>{}</s>
         query q: <rest>$E:rest</rest> <- <r> {} $E:rest </r> .
         query q: <extra>$E:extra</extra> <- <r> $E:same $E:extra </r>, <s>$E:same</s> .",
        children(0..80),
        children(0..40),
        children(0..30)
    );
    assert_eq!(call(&source, &[], &["run", "--max-splits", "1", "--format", "count"]).ok(), "2\n");
}

#[test]
fn deep_patterns_compile() {
    let nested = |inside: &str| format!("{}{inside}{}", "<a>".repeat(190), "</a>".repeat(190));
    let source = format!("{} query q: <b>$S:x</b> <- {} .", nested("x"), nested("$S:x"));
    assert_eq!(super::answers(&source), ["<b>x</b>"]);
}

#[test]
fn the_independent_parts_of_a_pattern_are_not_stored_as_their_product() {
    let many = |name: &str| (0..200).map(|n| format!("<{name} k='{n}'/>")).collect::<String>();
    let document = format!("<site><x>{}</x><y>{}{}</y></site>", many("a"), many("b"), many("c"));
    for (view, pattern) in [
        ("", "<site> <x> <a k=$S:p/> $E:_ </> <y> <b k=$S:q/> $E:_ </> </>"),
        ("", "<$I:_> <y> <b k=$S:p/> <c k=$S:q/> $E:_ </> </>"),
        ("", "<site> <$I:_> <a k=$S:p/> </> <$I:_> <c k=$S:q/> </> </>"),
        ("@document .", "<site> <y> <b k=$S:p/> <b k=$S:q/> </> </>"),
    ] {
        let source = format!(
            "{view} @data \"d.xml\" . query q: set <r p=$S:p q=$S:q/> <- {pattern}, GT($S:p, 197), LT($S:q, 3) ."
        );
        let args = ["run", "--format", "count", "--max-facts", "2000"];
        assert_eq!(call(&source, &[("d.xml", &document)], &args).ok(), "6\n", "{pattern}");
    }
}

#[test]
fn the_fields_of_a_record_are_matched_together() {
    let source = "query q: <r a=$S:a c=$S:c/>
      <- <$I:_> <row> <a>$S:a</> <b>$S:b</> <in> <c>$S:c</> $E:_ </> $E:_ </> </>, GT($S:a, $S:b), GT($S:c, 1) .";
    assert_eq!(call(source, &[], &["explain"]).ok().matches("the data's matches").count(), 1);
}

#[test]
fn the_other_children_are_gathered_only_for_a_child_that_passes_its_tests() {
    let list: String = (0..3000).map(|n| format!("<n>{n}</n>")).collect();
    let source = "@data \"d.xml\" . query q: <r n=$S:n others=$S:c/>
      <- <list> <n>$S:n</n> $E:rest </list>, GT($S:n, 2997), Count($E:rest, $S:c) .";
    let files = [("d.xml", &*format!("<list>{list}</list>"))];
    assert_eq!(
        call(source, &files, &["run", "--format", "csv"]).ok(),
        "n,others\n2998,2999\n2999,2999\n"
    );
    let profile = call(source, &files, &["explain", "--profile"]).ok();
    let order = profile.lines().find(|line| line.trim_start().starts_with("order:")).unwrap();
    assert!(order.split_once("match#").unwrap().0.contains("[2]"), "{order}");
}

#[test]
fn long_numbers_that_are_equal_as_floats_are_still_lookups() {
    let facts: String =
        (0..1000_u64).map(|n| n + (1 << 60)).map(|n| format!("<a>{n}</a> <b>+{n}</b>\n")).collect();
    let query = "query q: <r>$S:a</r> <- <a>$S:a</a>, <b>$S:b</b>, EQ($S:a, $S:b) .";
    takes_at_most(&format!("{facts} {query}"), &[], 1000, 40_000);
}

#[test]
fn a_join_within_bounds_searches_a_sorted_index() {
    let facts: String = (0..2000).map(|n| format!("<a>{n}</a> <b>{n}.5</b>\n")).collect();
    let query = "query q: <r a=$S:a b=$S:b/>
      <- <a>$S:a</a>, <b>$S:b</b>, Add($S:a, 2, $S:end), GT($S:b, $S:a), LT($S:b, $S:end) .";
    takes_at_most(&format!("{facts} {query}"), &[], 2 * 2000 - 1, 100_000);
}

#[test]
fn a_test_that_a_recursion_always_passes_costs_little() {
    let chain = pairs((0..300).map(|n| (n, n + 1)));
    let guarded = format!("{}, Different($S:x, $S:z)", RECURSIONS[0]);
    let source = closure(&guarded, "from=$S:a to=$S:b");
    takes_at_most(&source, &[("d.nt", &chain)], 300 * 301 / 2, 250_000);
}

#[test]
fn a_negation_finds_the_one_row_that_its_samples_miss() {
    let facts: String = (0..2000).map(|n| format!("<a>{}</a>\n", n * 7919 % 2003)).collect();
    let query = "query q: <r>$S:a</r> <- <a>$S:a</a>, not { <a>$S:b</a>, GT($S:b, $S:a) } .";
    let source = format!("{facts} {query}");
    assert_eq!(super::answers(&source), ["<r>2002</r>"]);
}

#[test]
fn a_constant_bound_narrows_a_sorted_index() {
    let facts: String =
        (0..2000).map(|n| format!("<a k=\"k\">{n}</a> <b k=\"k\">{n}.5</b>\n")).collect();
    let query = "query q: <r a=$S:a b=$S:b/> <- <a k=$S:k>$S:a</a>, <b k=$S:k>$S:b</b>,
      GT($S:b, 1998), Sub($S:a, 9, $S:least), GT($S:b, $S:least) .";
    takes_at_most(&format!("{facts} {query}"), &[], 2 * 2000, 60_000);
}

#[test]
fn a_group_of_equal_names_costs_its_pairs() {
    let ontology = "@prefix : <urn:> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
        :box a owl:InverseFunctionalProperty . :mother owl:propertyDisjointWith :father .
        :Person owl:onProperty :mother ; owl:maxCardinality 1 .";
    let person = |n| format!(":x{n} a :Person ; :box :none ; :mother :m{n} ; :father :f{n} .\n");
    let data = ontology.to_owned() + &String::from_iter((0..100).map(person));
    let source = "@graph . @use owl-rl . @data \"d.ttl\" . query q: <r>$S:m</r>
      <- <rdf:Description rdf:about=\"urn:m0\"> <owl:sameAs rdf:resource=$S:m/> </> .";
    takes_at_most(source, &[("d.ttl", &data)], 100, 150 * 100 * 100);
}

#[test]
fn a_shared_placeholder_costs_its_users_and_not_their_pairs() {
    let kind = |name: &str, kind: &str| {
        format!("<urn:{name}> a <http://www.w3.org/2002/07/owl#{kind}Property> .\n")
    };
    let person = |n| format!("<urn:n:{n}> <urn:mail> <urn:unknown> ; <urn:p> <urn:mother:{n}> .\n");
    let data = kind("mail", "InverseFunctional")
        + &kind("p", "Functional")
        + &(0..5000).map(person).collect::<String>();
    let source = r#"@prefix u: <urn:> . @graph . @data "d.ttl" .
        query q: <r of=$S:y/> <- <rdf:Description rdf:about="urn:n:7"> <u:p rdf:resource=$S:y/> </> ."#;
    // All the copies would be 75 million.
    let args = ["run", "--use", "owl-rl", "--format", "count", "--max-facts", "500000"];
    assert_eq!(call(source, &[("d.ttl", &data)], &args).ok().trim(), "5000");
}
