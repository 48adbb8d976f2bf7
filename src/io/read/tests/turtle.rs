//! The Turtle reader against another one.

use proptest::prelude::*;

use super::{Setup, load, parsed_by_oxigraph, seeded};
use crate::io::read::window::BLOCK;
use crate::io::write::Format;

const PREFIXES: &str = "@base <http://e/d/> . @prefix : <n#> . PREFIX p.q: <a:> ";

/// Mostly valid.
fn statement() -> impl Strategy<Value = String> {
    let name = prop_oneof![6 => ":[ab]", 1 => "(|p\\.q):([a1é:._-]|%4[1x]|\\\\[~/a]){0,3}", 1 => "<(\\.\\./|a:|#)[b/]{0,2}(\\\\u0041|[ %])?>"];
    let literal = prop_oneof![
        "[+-]?[01]{0,2}(\\.[05]?)?(e-?[1]?)?",
        "true|false",
        "(\"([a '#]|\\\\[n\"x]){0,4}\"|'[a\" ]{0,2}'|\"\"\"([a\n ]|\"a|\\\\\"){0,4}\"\"\")(| ?@en|@en-gb|\\^\\^:t)",
    ];
    let leaf = prop_oneof![3 => name.clone(), 2 => literal, 1 => "_:[a1](\\.b)?|\\[ ?\\]"];
    let object = leaf.prop_recursive(3, 8, 3, |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..3).prop_map(|it| format!("({})", it.join(" "))),
            (inner, "|;| ; a :c").prop_map(|(it, more)| format!("[:p {it}{more}]")),
        ]
    });
    let subject = prop_oneof![3 => name, 1 => object.clone()];
    (subject, object.clone(), ", | ; :q | ;; a | # c\n, ", object, " \\.|\\.| ; \\.").prop_map(
        |(subject, first, between, second, end)| {
            format!("{subject} :p {first}{between}{second}{end}\n")
        },
    )
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn agrees_with_oxttl(statement in statement()) {
        let text = format!("{PREFIXES}{statement}");
        let is_valid = oxttl::TurtleParser::new().for_slice(&text).all(|triple| triple.is_ok());
        let ours = Setup::strict().load("a.ttl", &text);
        prop_assert_eq!(ours.is_ok(), is_valid);
        if let Ok(mut ours) = ours {
            prop_assert_eq!(ours.graph(), parsed_by_oxigraph(&text, Format::Turtle));
        }
    }
}

#[test]
fn a_block_may_end_anywhere() {
    let text = format!(
        "{PREFIXES}:g {{ :é :p 'a b' @en, \"\"\"x \"\" \r\n\\\" \"\"\", 1.5 # a :b\n; :q (1 [ a <t> ]) }}"
    );
    let whole = load("a.trig", &text).written(Format::NTriples);
    assert_eq!(whole.lines().count(), 9);
    for cut in 0..text.len() {
        assert_eq!(
            load("a.trig", " ".repeat(BLOCK - cut) + &text).written(Format::NTriples),
            whole,
            "cut at {cut}"
        );
    }
}

#[test]
fn blank_nodes_have_the_numbers_of_the_first_release() {
    for (text, line) in [
        ("[ <a:p> [ <a:q> 1 ] ] .", "_:f1b2 <a:p> _:f1b1"),
        ("[ <a:p> [ <a:q> 'x' ] ] .", "_:f1b1 <a:p> _:f1b2"),
        ("[ <a:p> (1) ] .", "_:f1b2 <a:p> _:f1b1"),
        ("[ <a:p> ('x') ] .", "_:f1b1 <a:p> _:f1b2"),
        ("('x' 1) <a:p> [] .", "_:f1b2 <a:p> _:f1b3"),
    ] {
        let lines = load("a.ttl", text).written(Format::NTriples);
        assert!(lines.contains(line), "{text}\n{lines}");
    }
}

#[test]
fn nesting_has_its_limit() {
    for open in ["( ", "[ <a:p> "] {
        let error = Setup::default()
            .load("a.ttl", format!("<a:s> <a:p> {} 1", open.repeat(10_001)))
            .err()
            .unwrap();
        assert!(error.to_string().contains("--max-depth"), "{error}");
    }
}
