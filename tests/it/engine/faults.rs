//! The errors of the compiler and the evaluator, each beside its source.

use super::call;

#[test]
fn each_fault_names_its_place_and_cause() {
    let cases: &[(&str, &[&str], i32, &str)] = &[
        (
            "unbound_head",
            &["run"],
            1,
            "<person>Ann</person>\nquery q: <hello>$S:nmae</hello> <- <person>$S:name</person> .",
        ),
        ("unbound_input", &["check"], 1, "<big>$S:n</big> <- <n>$S:n</n>, GT($S:n, $S:limit) ."),
        (
            "unbound_outside_not",
            &["check"],
            1,
            "query q: <free>$S:x</free> <- <xdd:Not> <taken>$S:x</taken> </xdd:Not> .",
        ),
        (
            "unbound_by_caller",
            &["check"],
            1,
            "<may who=\"root\" do=$S:anything/>\n<can>$S:what</can> <- <may who=\"root\" do=$S:what/> .\nquery q: <all>$S:x</all> <- <can>$S:x</can> .",
        ),
        (
            "unbound_under_a_library",
            &["check"],
            1,
            "@graph . @use rdfs .\n<Named rdf:about=$S:x/> <- StartsWith($S:x, \"n\") .\nquery q: <yes/> <- <Named rdf:about=\"n1\"/> .",
        ),
        ("unbound_in_model", &["model"], 1, "<may who=\"root\" do=$S:anything/>"),
        (
            "negation_cycle",
            &["model"],
            1,
            "<at>a</at> <at>b</at> <move from=\"a\" to=\"a\"/>\n<wins>$S:x</wins> <- <move from=$S:x to=$S:y/>, <loses>$S:y</loses> .\n<loses>$S:x</loses> <- <at>$S:x</at>, <xdd:Not> <wins>$S:x</wins> </xdd:Not> .",
        ),
        (
            "cycle_in_the_facts",
            &["run"],
            1,
            "<rival a=\"p\" b=\"q\"/> <rival a=\"q\" b=\"p\"/>\n<$S:a on=\"yes\"/> <- <rival a=$S:a b=$S:b/>, <xdd:Not> <$S:b on=\"yes\"/> </xdd:Not> .\nquery q: <on>$S:p</on> <- <$S:p on=\"yes\"/> .",
        ),
        (
            "set_of_itself",
            &["run"],
            1,
            "<tally into=\"n\"/>\n<$S:t>$S:size</$S:t> <- <tally into=$S:t/>, Count($E:all, $S:size),\n  <xdd:SetOf> <xdd:Set>$E:all</xdd:Set> <xdd:Constructor><c>$S:v</c></xdd:Constructor> <xdd:Pattern><n>$S:v</n></xdd:Pattern> </xdd:SetOf> .\nquery q: <is>$S:v</is> <- <n>$S:v</n> .",
        ),
        (
            "overflow",
            &["run"],
            3,
            "<n>2</n>\n<n>$S:m</n> <- <n>$S:n</n>, Mul($S:n, $S:n, $S:m) .\nquery q: <is>$S:n</is> <- <n>$S:n</n> .",
        ),
        ("missing_data", &["run"], 1, "@data \"gone.ttl\" .\nquery q: <a/> <- <a/> ."),
        ("no_query", &["run"], 2, "<a/>"),
        ("unknown_query", &["run", "--query", "tema"], 2, "query team: <a/> <- <a/> ."),
        ("missing_parameter", &["run"], 2, "query team($S:who): <a>$S:who</a> <- <a/> ."),
        (
            "unknown_parameter",
            &["run", "--param", "woh=ann"],
            2,
            "query team($S:who): <a>$S:who</a> <- <a/> .",
        ),
        ("why_of_nothing", &["why", "--fact", "<a/>"], 1, "<a> <b/> </a>"),
        ("why_misspelt", &["why", "--fact", "<a></b>"], 2, "<a/>"),
    ];
    for (name, args, status, source) in cases {
        let message = call(source, &[], args).failed(*status);
        snapshot!("engine", name, format!("{source}\n\n$ rddc {}\n{message}", args.join(" ")));
    }
}

#[test]
fn a_bare_attribute_that_plain_xml_has_too_gets_a_warning() {
    let source = "@data \"d.xml\" .\nquery q: <is>$S:x</is> <- <book ID=$S:x/> .";
    let warned = call(source, &[("d.xml", "<book ID=\"b1\"/>")], &["run"]).err;
    assert!(warned.contains("quote its name: `\"ID\"=…`"), "{warned}");
    assert!(
        !call(source, &[("d.xml", "<book>ID</book>")], &["run"]).err.contains("the XML data has")
    );
}
