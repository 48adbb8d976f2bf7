//! Optional blocks, aggregates, order, and recursion through them.

use super::{GRAPH, answers, answers_with, call, edge, pairs};

#[test]
fn a_match_is_a_place_and_its_values() {
    let count = |body: &str| {
        let facts =
            "<o> <l q=\"2\"/> <l q=\"2\"/> <l q=\"3\"/> </o> <t>a,b,a</t> <e a=\"1\" b=\"2\"/>";
        answers(&format!("{facts} query q: <n>$S:n</n> <- $S:n = count {{ {body} }} .")).concat()
    };
    assert_eq!(count("<o> <l q=\"2\"/> $E:_ </o>"), "<n>2</n>");
    assert_eq!(count("<o> <l $P:_/> <l $P:_/> $E:_ </o>"), "<n>6</n>");
    assert_eq!(count("<$I:_> <l $P:_/> </>"), "<n>3</n>");
    assert_eq!(count("<e $N:_=$S:_ $P:_/>"), "<n>2</n>");
    assert_eq!(count("<t>$S:t</t>, Split($S:t, \",\", $S:_)"), "<n>3</n>");
    assert_eq!(count("<t>$S:_</t>, optional { <o> <l $P:_/> $E:_ </o> }"), "<n>3</n>");
    assert_eq!(count("<none/>"), "<n>0</n>");
}

#[test]
fn lists_keep_document_order_and_repeats() {
    let files = [("d.xml", "<o><l s=\"b\"/><g><l s=\"c\"/></g><l s=\"a\"/><l s=\"b\"/></o>")];
    let rows = |query: &str| {
        answers_with(query, &files, &["--data", "d.xml"])
            .concat()
            .replace("<r>", "")
            .replace("</r>", "")
    };
    assert_eq!(rows("query q: list <r>$S:s</r> <- <$I:_> <l s=$S:s/> </> ."), "bcab");
    assert_eq!(rows("query q: <r>$S:s</r> <- <$I:_> <l s=$S:s/> </> limit 3 ."), "bca");
    assert_eq!(
        rows("query q: list <r>$S:s</r> <- <$I:_> <l s=$S:s/> </> order by $S:s desc offset 1 ."),
        "bba"
    );
    assert_eq!(
        rows("query q: list <r>z</r> . query q: list <r>a</r> . query q: list <r>a</r> ."),
        "zaa"
    );
}

#[test]
fn keys_go_by_value_with_absent_ones_first() {
    let source = "<i>a</i> <i>b</i> <i>c</i> <k of=\"a\">10</k> <k of=\"b\">9</k>
        query q: <r k=$S:k>$S:i</r> <- <i>$S:i</i>, optional { <k of=$S:i>$S:k</k> } order by $S:k .";
    assert_eq!(answers(source), ["<r>c</r>", "<r k=\"9\">b</r>", "<r k=\"10\">a</r>"]);
}

#[test]
fn patterns_see_the_facts_that_lack_an_absent_part() {
    let source = "<u>ann</u> <u>bob</u> <m of=\"ann\">a@x</m>
        <card id=$S:u to=$S:m> <mail>$S:m</mail> </card> <- <u>$S:u</u>, optional { <m of=$S:u>$S:m</m> } .
        query a: <bare>$S:u</bare> <- <card id=$S:u/> .
        query b: <full>$S:u</full> <- <card id=$S:u to=\"a@x\"> <mail>$S:_</mail> </card> .";
    assert_eq!(answers(source), ["<bare>bob</bare>", "<full>ann</full>"]);
}

#[test]
fn the_keywords_of_blocks_are_also_names() {
    let source = "@ordered order by . list: <order limit=desc> <not/> </order> .
        optional: xdd:p(limit, offset) . query set: <list by=$S:d/> <- <order limit=$S:d> <not/> </order> .";
    assert_eq!(answers(source), ["<list by=\"desc\"/>"]);
}

/// How many facts a run derives, and what it prints as csv.
fn derived(source: &str, data: &str) -> (usize, String) {
    let outcome = call(source, &[("d.nt", data)], &["run", "-f", "csv", "--stats"]);
    let (before, _) = outcome.err.split_once(" facts derived").unwrap();
    (before.rsplit(' ').next().unwrap().replace(',', "").parse().unwrap(), outcome.ok())
}

#[test]
fn a_roll_up_answers_each_question_once() {
    for (head, pattern) in [("", ""), ("<a/> <a/>", "$E:_")] {
        let source = format!(
            "{GRAPH} <size of=\"urn:n:400\" is=\"1\">{head}</size>
             <size of=$S:x is=$S:n>{head}</size> <- {}, $S:s = sum $S:m {{ {}, <size of=$S:y is=$S:m>{pattern}</size> }}, Add($S:s, 1, $S:n) .
             query q: <n>$S:n</n> <- <size of=\"urn:n:0\" is=$S:n>{pattern}</size> .",
            edge("x", "_"), edge("x", "y")
        );
        let chain = pairs((0..400).map(|n| (n, n + 1)));
        assert_eq!(derived(&source, &chain).1, "n\n401\n");
        let profile = call(&source, &[("d.nt", &chain)], &["explain", "--profile"]).ok();
        let rows = profile
            .split("new rows ")
            .skip(1)
            .map(|rest| rest.split_once(',').unwrap().0.parse::<usize>().unwrap());
        assert!(rows.sum::<usize>() < 4000, "{profile}");
    }
}

#[test]
fn least_never_builds_the_closure() {
    let source = format!(
        "{GRAPH} @least label is . <label of=$S:x is=$S:x/> <- {0} . <label of=$S:y is=$S:l/> <- <label of=$S:x is=$S:l/>, {0} .
         query q: <l>$S:l</l> <- <label of=$S:_ is=$S:l/> .",
        edge("x", "y")
    );
    let (facts, labels) = derived(&source, &pairs((0..1000).map(|n| (n, (n + 1) % 1000))));
    assert_eq!(labels, "l\nurn:n:0\n");
    assert!(facts < 6000, "{facts}");
}

#[test]
fn a_limit_alone_stops_early() {
    let source = format!(
        "{GRAPH} query q: <r a=$S:a b=$S:b c=$S:c/> <- {}, {}, {} limit 2 .",
        edge("a", "_"),
        edge("b", "_"),
        edge("c", "_")
    );
    let data = pairs((0..2000).map(|n| (n, n)));
    assert_eq!(
        call(&source, &[("d.nt", &data)], &["run", "-f", "count", "--max-memory", "200M"]).ok(),
        "2\n"
    );
}

#[test]
fn faults_that_only_the_facts_show() {
    let parts = "<uses a=\"egg\" b=\"hen\"/> <uses a=\"hen\" b=\"egg\"/>\n";
    let roll_up = |more: &str| {
        format!(
            "{parts}<cost of=$S:p>$S:c</cost> <- <uses a=$S:p b=$S:_/>,\n  $S:s = sum $S:u {{ <uses a=$S:p b=$S:q/>, <cost of=$S:q>$S:u</cost> }}, Add($S:s, {more}, $S:c) .\nquery q: <is>$S:c</is> <- <cost of=\"hen\">$S:c</cost> ."
        )
    };
    let cases = [
        (roll_up("1"), &[][..]),
        (roll_up("0"), &[]),
        (
            format!(
                "{parts}@least at day . <at p=\"egg\" day=\"0\"/>\n<at p=$S:b day=$S:e/> <- <at p=$S:a day=$S:d/>, <uses a=$S:a b=$S:b/>, Sub($S:d, 1, $S:e) .\nquery q: <a/> <- <at $P:_/> ."
            ),
            &[],
        ),
        (
            format!("{parts}query q($S:n): <a>$S:a</a> <- <uses a=$S:a $P:_/> limit $S:n ."),
            &["--param", "n=few"],
        ),
        (format!("{parts}query q: <a>$S:a</a> <- <uses a=$S:a $P:_/> ."), &["--root"]),
    ];
    let report = |(source, flags): &(String, &[&str])| {
        format!("{source}\n\n{}\n", call(source, &[], &[&["run"], *flags].concat()).failed(1))
    };
    snapshot!("engine", "block_faults", cases.iter().map(report).collect::<String>());
}

#[test]
fn values_of_the_wrong_kind_warn_once_for_each_place() {
    let source = "<p>4,50</p> <p>n/a</p> <p>9</p> <d>2026-01-05</d> <d>5.1.2026</d>
query a: <dear>$S:p</dear> <- <p>$S:p</p>, GT($S:p, 3) .
query b: <late>$S:d</late> <- <d>$S:d</d>, GT($S:d, \"2026-01-01\") .
query c: <all>$S:t</all> <- optional { $S:t = sum $S:p { <p>$S:p</p> } } .";
    snapshot!("engine", "wrong_kinds", call(source, &[], &["run"]).err);
}

#[test]
fn why_explain_and_trace_show_blocks() {
    let source = "@least dist km .
<road a=\"a\" b=\"b\" km=\"5\"/> <road a=\"b\" b=\"a\" km=\"4\"/> <dist to=\"a\" km=\"0\"/> <inn at=\"a\">Ship</inn>
step: <dist to=$S:b km=$S:k/> <- <dist to=$S:a km=$S:d/>, <road a=$S:a b=$S:b km=$S:e/>, Add($S:d, $S:e, $S:k) .
query far: <stop at=$S:t inn=$S:i roads=$S:n/>
  <- <dist to=$S:t km=$S:k/>, optional { <inn at=$S:t>$S:i</inn> }, $S:n = count { <road a=$S:t b=$S:_ km=$S:_/> }
  order by $S:k desc limit 1 .";
    let calls = [
        &["why", "--fact", "<stop $P:_/>"][..],
        &["explain", "--no-pass", "unfold", "--no-pass", "specialize"],
    ];
    snapshot!(
        "engine",
        "blocks_explained",
        calls.map(|args| call(source, &[], args).ok()).join("\n")
    );
    let source = "<u>a</u> query q: list <r m=$S:m n=$S:n/> <- <u>$S:u</u>, optional { <m>$S:m</m> }, $S:n = count { <u>$S:u</u> } .";
    snapshot!("stepper", "blocks", call(source, &[], &["trace"]).ok());
}

#[test]
fn root_writes_the_one_answer_with_its_namespaces() {
    let source = "@prefix : <urn:x:> . @prefix p: <urn:p:> . query q: <a> <p:b>1</p:b> </a> .";
    let document = call(source, &[], &["run", "--root"]).ok();
    assert_eq!(document, "<a xmlns=\"urn:x:\" xmlns:p=\"urn:p:\"><p:b>1</p:b></a>\n");
    call(source, &[], &["run", "--root", "-f", "json"]).failed(2);
}

#[test]
fn an_optional_attribute_does_not_make_a_rule_recursive() {
    let source = format!(
        "{GRAPH} <r a=$S:x b=$S:z/> <- {}, optional {{ {} }} . query q: <is>$S:x</is> <- <r a=$S:x/> .",
        edge("x", "y"),
        edge("y", "z")
    );
    let data = pairs([(1, 2), (2, 3)]);
    assert_eq!(derived(&source, &data).1, "is\nurn:n:2\n");
    let program = call(&source, &[("d.nt", &data)], &["explain"]).ok();
    assert!(!program.contains("recursive"), "{program}");
}

#[test]
fn many_groups_give_the_same_totals_on_any_number_of_threads() {
    let source = format!(
        "{GRAPH} query q: <r of=$S:y n=$S:n last=$S:m/> <- {}, $S:n = count {{ {} }}, $S:m = max $S:x {{ {} }} .",
        edge("_", "y"),
        edge("_", "y"),
        edge("x", "y")
    );
    let data = pairs((100_000..121_000).map(|n| (n, n % 3000)));
    let mut expected: Vec<_> =
        (118_000..121_000).map(|n| format!("urn:n:{},7,urn:n:{n}", n % 3000)).collect();
    expected.sort();
    for threads in ["1", "3"] {
        let table =
            call(&source, &[("d.nt", &data)], &["run", "-f", "csv", "--threads", threads]).ok();
        assert_eq!(table.lines().skip(1).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn least_orders_values_that_come_in_bulk_among_those_that_follow() {
    let starts: String =
        (0..200).map(|n| format!("<d of=\"urn:n:{n}\" k=\"{}\"/> ", 10 * n)).collect();
    let source = format!(
        "{GRAPH} @least d k . {starts}
         <d of=$S:y k=$S:m/> <- <d of=$S:x k=$S:k/>, {}, Add($S:k, 3, $S:m) .
         query q: <sum>$S:s</sum> <- $S:s = sum $S:k {{ <d of=$S:_ k=$S:k/> }} .",
        edge("x", "y")
    );
    let (facts, sum) = derived(&source, &pairs((0..199).map(|n| (n, n + 1))));
    assert_eq!(sum, format!("sum\n{}\n", 3 * 199 * 200 / 2));
    assert!(facts < 1500, "{facts}");
}

#[test]
fn a_child_whose_only_children_are_absent_is_left_out() {
    let body = "<u>$S:u</u>, optional { <m of=$S:u>$E:m</m> }";
    let head = "<r u=$S:u> <a>$E:m</a> <b> <c/> $E:m </b> </r>";
    let facts = "<u>ann</u> <u>bob</u> <m of=\"ann\"><x/></m>";
    let expected = ["<r u=\"ann\"><a><x/></a><b><c/><x/></b></r>", "<r u=\"bob\"><b><c/></b></r>"];
    let squeezed = |source: String| answers(&source).concat().replace("> ", ">").replace(" <", "<");
    assert_eq!(squeezed(format!("{facts} query q: {head} <- {body} .")), expected.concat());
    let by_rule =
        format!("{facts} {head} <- {body} . query q: <r $P:p>$E:e</r> <- <r $P:p>$E:e</r> .");
    assert_eq!(squeezed(by_rule), expected.concat());
}

#[test]
fn trace_and_why_count_the_anonymous_matches_of_an_optional_block() {
    let source =
        "<m>1</m> <m>2</m> query c: <r n=$S:c/> <- $S:c = count { optional { <m>$S:_</m> } } .";
    assert!(call(source, &[], &["trace"]).ok().ends_with("<r n=\"2\"/> ← .\n"));
    let why = call(source, &[], &["why", "--fact", "<r n=\"2\"/>"]).ok();
    assert!(why.contains("<m>1</m>") && why.contains("<m>2</m>"), "{why}");
}

#[test]
fn the_help_for_no_answers_looks_through_least_and_into_extremes() {
    let sources = [
        "@least d v . <d n=\"a\" v=\"1\"/>\nquery q: <r/> <- <d n=\"a\" v=\"2\"/> .",
        "@least d v . <e w=\"1\"/>\n<d v=$S:v/> <- <e v=$S:v/> .\nquery q: <r/> <- <d v=$S:_/> .",
        "@least d vaule . <d value=\"1\"/>\nquery q: <r/> <- <d $P:_/> .",
        "<u n=\"a\" s=\"1\"/>\nquery q: <r>$S:m</r> <- $S:m = max $S:s { <u s=$S:s/> } .",
    ];
    let report = |source: &str| format!("{source}\n\n{}\n", call(source, &[], &["run"]).err);
    snapshot!("engine", "blocks_without_answers", sources.map(report).concat());
}

#[test]
fn an_aggregate_may_read_what_follows_from_it_if_that_brings_no_match() {
    let source = "<e a=\"d\" b=\"a\"/>
        <e a=$S:m b=$S:b/> <- <e a=\"d\" b=$S:b/>, $S:m = max $S:y { <e a=$S:_ b=$S:y/> } .
        query q: <r>$S:a</r> <- <e a=$S:a b=$S:_/> .";
    assert_eq!(answers(source), ["<r>a</r>", "<r>d</r>"]);
    let counted = source
        .replace("max $S:y {", "count {")
        .replace("<e a=$S:m b=$S:b/>", "<e a=\"x\" b=$S:b/>");
    let said = call(&counted, &[], &["run"]).failed(1);
    assert!(said.contains("an aggregate depends on its own result"), "{said}");
}

#[test]
fn an_optional_block_cannot_wait_for_what_follows_from_it() {
    let source = "query q: <r>$S:a</r> <- optional { <e a=$S:a b=$S:b/> }, Length($S:a, $S:b) .";
    let said = call(source, &[], &["run"]).failed(1);
    assert!(said.contains("something outside the optional block binds it too"), "{said}");
}
