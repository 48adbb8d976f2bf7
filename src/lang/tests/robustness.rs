//! Damaged, long and deep sources.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::lowering::SAMPLES;
use super::{parse, print, seeded};
use crate::base::error::ErrorKind;
use crate::lang::MAX_NESTING;

const PIECES: &[&str] = &[
    "<",
    ">",
    "</",
    "/>",
    "</>",
    "<-",
    ".",
    ",",
    ":",
    "(",
    ")",
    "\"",
    "'",
    "$",
    "$S:x",
    "$E:x",
    "$I:_",
    "$P:p",
    "%",
    "&",
    "&#",
    ";",
    "@",
    "^^",
    "=",
    "é",
    "←",
    "𝄞",
    "\0",
    "\n",
    "\\",
    "\\u",
    "{",
    "}",
    "[",
    "]",
    "?x",
    "!",
    "<!--",
    "<![CDATA[",
    "<xdd:Not>",
    "<xdd:SetOf>",
    "query",
    "rdf:about=",
    "=~",
    "-",
    " list:in ",
    " list:append ",
    " math:sum ",
    " log:notIncludes ",
    " => ",
    "()",
    "_:b",
    "@graph .",
];

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn a_damaged_source_gives_clauses_or_an_error_with_a_place(
        (name, text) in select(&SAMPLES[..]),
        edits in prop::collection::vec((any::<Index>(), 0..12usize, prop::option::of(select(PIECES))), 1..4),
    ) {
        let mut text = text.to_owned();
        for (at, length, piece) in edits {
            let start = text.floor_char_boundary(at.index(text.len()));
            let end = text.floor_char_boundary(start + length * (length % 2));
            text.replace_range(start..end, piece.unwrap_or_default());
        }
        match parse(name, &text) {
            Ok(parsed) => {
                let printed = print(&parsed);
                let again = parse("printed.rdd", &printed);
                prop_assert!(again.is_ok(), "{text}\n{printed}\n{}", again.err().unwrap());
            }
            Err(error) => prop_assert!(error.location().is_some() && error.to_string().contains(name), "{error}"),
        }
    }
}

#[test]
fn nesting_is_bounded_in_every_language() {
    type Nest = fn(usize) -> String;
    let languages: [(&str, Nest); 8] = [
        ("a.rdd", |n| "<a>".repeat(n) + &"</>".repeat(n)),
        ("a.rdd", |n| format!("<a/> <- {}<b/>{} .", "<xdd:Not>".repeat(n), "</>".repeat(n))),
        ("a.rdd", |n| {
            format!(
                "@graph . <a/> <- {}{} .",
                "<T rdf:about='x'><p>".repeat(n / 2),
                "</></>".repeat(n / 2)
            )
        }),
        ("a.rdql", |n| format!("SELECT * WHERE (?a ?b ?c) AND {}true", "! ".repeat(n))),
        ("a.rdql", |n| format!("SELECT * WHERE (?a ?b ?c) AND ?c{} > 1", " + 1".repeat(n))),
        ("a.n3", |n| format!(":a :b {}1{} .", "(".repeat(n), ")".repeat(n))),
        ("a.n3", |n| {
            format!(":a :b {}1{} .", "[ rdf:rest (); rdf:first ".repeat(n), "]".repeat(n))
        }),
        ("a.n3", |n| {
            format!(
                "{{ {}:a :b :c{} }} => {{}} .",
                "[] log:notIncludes { ".repeat(n),
                "}".repeat(n)
            )
        }),
    ];
    for (name, nest) in languages {
        print(&parse(name, &nest(MAX_NESTING - 2)).unwrap());
        let error = parse(name, &nest(20_000)).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
    }
}

#[test]
fn long_sources_need_no_stack() {
    let long = "é".repeat(200_000);
    let text = format!("<{long} a='{long}'>{long}</> % {long}\n{}", "\u{A0}".repeat(50_000));
    assert_eq!(parse("a.rdd", &text).unwrap().description.clauses.len(), 1);
    let choices = "?c == 1 || ".repeat(5_000);
    parse("a.rdql", &format!("SELECT * WHERE (?a ?b ?c) AND {choices} false")).unwrap();
    let list = parse("a.n3", &format!(":a :b ({}) .", "1 ".repeat(5_000))).unwrap();
    assert_eq!(list.description.stated.unwrap().count(), 1 + 2 * 5_000);
    let brackets = format!(":a :b {}1{} .", "[ :b ".repeat(20_000), "]".repeat(20_000));
    assert_eq!(parse("a.n3", &brackets).unwrap().description.stated.unwrap().count(), 20_001);
    let path = format!(":a :b :c{} .", "!:d".repeat(20_000));
    assert_eq!(parse("a.n3", &path).unwrap().description.stated.unwrap().count(), 20_001);
}

#[test]
fn choices_in_conditions_are_limited() {
    let choices = format!(
        "{{ {}{} }} => {{}} .",
        "({ ".repeat(40),
        "} {} {}) log:ifThenElseIn [] ".repeat(40)
    );
    assert_eq!(parse("a.n3", &choices).err().unwrap().kind(), ErrorKind::Limit);
}
