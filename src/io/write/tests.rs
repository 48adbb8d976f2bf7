//! Whatever the values hold, the output parses and means the same.

use proptest::prelude::*;
use proptest::sample::select;

use super::format::{Format, Style};
use crate::base::error::Result;
use crate::base::term::{Id, Layout, Prefixes, Tag, Terms, vocab};
use crate::io::read::tests::{load, parsed_by_oxigraph, seeded};

fn prefixes() -> Prefixes {
    let pairs = [
        ("", "http://example.org/"),
        ("_odd", "urn:x"),
        ("rdf", "a:"),
        ("ns1", "http://example.org/a"),
        ("h", "http:"),
    ];
    pairs.map(|(prefix, namespace)| (prefix.into(), namespace.into())).into()
}

/// The text, and how many warnings came with it.
fn written(
    format: Format,
    threads: usize,
    write: impl FnOnce(&mut Vec<u8>, Style<'_>) -> Result<usize>,
) -> (String, usize) {
    let mut out = Vec::new();
    let warnings = write(
        &mut out,
        Style {
            format,
            prefixes: &prefixes(),
            raw: false,
            is_exact: false,
            is_part: false,
            threads,
        },
    )
    .unwrap();
    (String::from_utf8(out).unwrap(), warnings)
}

fn graph(triples: &[[Id; 3]], terms: &mut Terms, format: Format) -> (String, usize) {
    written(format, 1, |out, style| Ok(super::graph(out, triples.to_vec(), terms, style)?.len()))
}

fn elements(elements: &[Id], terms: &mut Terms, format: Format) -> String {
    written(format, 1, |out, style| Ok(super::elements(out, elements, terms, style)?.len())).0
}

const TEXT: &str = "[a1 \t\n\r<>&\"'\\\\\\]é😀=,.-]{0,5}";
const RESOURCE: &str = "(http://example\\.org/|urn:x|a:|_:|)[ab1 %#/:.é<\\[-]{0,3}";

/// A term as text: a literal if it has a tag.
fn term() -> impl Strategy<Value = (String, Option<Tag<&'static str>>)> {
    let integer = Tag::Datatype(vocab::iri(vocab::XSD_INTEGER));
    let tags = select(vec![
        Tag::Plain,
        Tag::Language("en"),
        Tag::Language("e n"),
        Tag::Datatype("a b"),
        integer,
    ]);
    let list_parts = select(
        [vocab::RDF_FIRST, vocab::RDF_REST, vocab::RDF_NIL, vocab::RDF_TYPE, vocab::RDF_LI]
            .map(vocab::iri)
            .to_vec(),
    );
    prop_oneof![
        3 => RESOURCE.prop_map(|name| (name, None)),
        3 => "_:[abc]".prop_map(|name| (name, None)),
        3 => list_parts.prop_map(|name| (name.to_owned(), None)),
        2 => (prop_oneof![9 => TEXT, 1 => "[\u{0}\u{7F}\u{FFFF}]"], tags.prop_map(Some)),
    ]
}

#[derive(Clone, Debug)]
enum Tree {
    Text(String),
    Element(String, Vec<(String, String)>, Vec<Tree>),
}

fn tree() -> impl Strategy<Value = Tree> {
    let name = "(http://example\\.org/|urn:x|a:|urn:1:|)[ab]";
    let element = move |children| {
        (name, prop::collection::vec((name, TEXT), 0..3), children)
            .prop_map(|(name, attributes, children)| Tree::Element(name, attributes, children))
    };
    let text = TEXT.prop_map(|text| Tree::Text(format!("x{text}x")));
    text.prop_recursive(4, 20, 3, move |inner| element(prop::collection::vec(inner, 0..4)))
}

fn build(tree: &Tree, terms: &mut Terms) -> Id {
    let (name, attributes, children) = match tree {
        Tree::Text(text) => return terms.intern(text),
        Tree::Element(name, attributes, children) => (name, attributes, children),
    };
    let name = terms.intern(name);
    let attributes: std::collections::BTreeMap<_, _> = attributes.iter().cloned().collect();
    let attributes: Vec<_> =
        attributes.iter().map(|(key, value)| [terms.intern(key), terms.intern(value)]).collect();
    let mut children: Vec<_> = children.iter().map(|child| build(child, terms)).collect();
    // XML has no way to keep neighbouring texts apart.
    children.dedup_by(|a, b| a.is_text() && b.is_text());
    terms.make_element(name, &attributes, &children, Layout::Document).unwrap()
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn rdf_formats_agree(triples in prop::collection::vec([term(), term(), term()], 0..14)) {
        let mut terms = Terms::default();
        let mut intern = |(text, tag): (String, Option<Tag<&str>>)| match tag {
            Some(tag) => terms.intern_tagged(&text, tag).to_literal(),
            None => terms.intern(&text),
        };
        let triples: Vec<_> = triples.into_iter().map(|triple| triple.map(&mut intern)).collect();
        let (lines, warnings) = graph(&triples, &mut terms, Format::NTriples);
        prop_assert!(lines.lines().is_sorted_by(|a, b| a < b));
        let expected = parsed_by_oxigraph(&lines, Format::NTriples);
        prop_assert_eq!(&parsed_by_oxigraph(&graph(&triples, &mut terms, Format::Turtle).0, Format::Turtle), &expected);
        let (xml, xml_warnings) = graph(&triples, &mut terms, Format::RdfXml);
        let from_xml = load("a.rdf", &xml).graph();
        prop_assert_eq!(from_xml == expected, xml_warnings == warnings, "{}", xml);
        let json: Vec<serde_json::Value> = serde_json::from_str(&graph(&triples, &mut terms, Format::Json).0).unwrap();
        prop_assert_eq!(json.len(), expected.len());
    }

    #[test]
    fn xml_reads_back_as_the_same_element(tree in tree()) {
        let mut terms = Terms::default();
        let element = build(&Tree::Element("urn:xroot".into(), Vec::new(), vec![tree]), &mut terms);
        let json = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
        let back = load("a.xml", elements(&[element], &mut terms, Format::Xml)).written(Format::Json);
        prop_assert_eq!(&json(&back)[0]["children"], &json(&elements(&[element], &mut terms, Format::Json)));
    }
}

#[test]
fn light_and_large_answers_are_written_alike_on_any_number_of_threads() {
    let mut terms = Terms::default();
    let answer = |number: usize| {
        let text = format!("{number}{}", "x".repeat(if number == 30 { 3 << 20 } else { 50_000 }));
        let [name, text] = ["a", &text].map(|it| terms.intern(it));
        terms.store_element(name, &[], &[text], true)
    };
    let answers: Vec<_> = (0..62).map(answer).collect();
    for format in [Format::Xml, Format::Json, Format::Csv] {
        let [one, three] = [1, 3].map(|threads| {
            written(format, threads, |out, style| {
                Ok(super::elements(out, &answers, &mut terms, style)?.len())
            })
        });
        assert!(one == three && one.0.lines().filter(|it| it.contains("xxx")).count() == 62);
    }
}

#[test]
fn only_cells_that_would_run_are_guarded() {
    let guarded = ["=1+1", "+A1", "-2+3", "@x", "\tx", " =1", "-inf", "-"];
    for text in guarded.into_iter().chain(["-5", "+1.5", "-1e-3", "a=b", "5"]) {
        let mut terms = Terms::default();
        let [name, value] = ["b", text].map(|it| terms.intern(it));
        let answer = terms.store_element(name, &[], &[value], true);
        let cell = elements(&[answer], &mut terms, Format::Csv);
        assert_eq!(cell, format!("b\n{}{text}\n", if guarded.contains(&text) { "'" } else { "" }));
    }
}

#[test]
fn names_that_are_no_iris_are_encoded_and_stay_apart() {
    let mut terms = Terms::default();
    let names = ["a b", "a%20b", "http://example.org/a b#c#%", "_:1", "_:x_1", "_:a."];
    let triples = names.map(|name| [terms.intern(name), vocab::RDF_TYPE, vocab::RDF_NIL]);
    let lines = graph(&triples, &mut terms, Format::NTriples).0;
    let subjects: Vec<_> = lines.lines().filter_map(|line| line.split(' ').next()).collect();
    let expected = [
        "<http://example.org/a%20b#c%23%25>",
        "<urn:local:a%20b>",
        "<urn:local:a%2520b>",
        "_:x_1",
        "_:x_a_2E_",
        "_:x_x_5F_1",
    ];
    assert_eq!(subjects, expected);
}
