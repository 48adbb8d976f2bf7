//! Endless and swollen input stops at a limit, and large input is read alike on any thread.

use std::io::Read;
use std::time::Duration;

use super::forms::gzip;
use super::{Setup, load};
use crate::base::error::ErrorKind;
use crate::base::limits::Limits;
use crate::io::write::Format;

/// A start, and then one piece over and over.
struct Endless(&'static [u8], &'static [u8]);

impl Read for Endless {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        if self.0.is_empty() {
            self.0 = self.1;
        }
        self.0.read(buffer)
    }
}

#[track_caller]
fn assert_stops(name: &str, stream: &mut dyn Read, limits: Limits, flag: &str) {
    let setup = Setup { limits, threaded: true, ..Setup::default() };
    let error = setup.run(|loader| loader.read_stream(name, stream)).err().unwrap();
    assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
    assert!(error.to_string().contains(flag) && error.to_string().contains(name), "{error}");
}

#[test]
fn endless_input_stops_at_a_limit() {
    let small_values = || Limits { value_bytes: 100, ..Limits::default() };
    for (name, start) in [
        ("a.nt", "<a:s> <a:p> \""),
        ("a.ttl", "<a:s> <a:p> '''"),
        ("a.xml", "<a>"),
        ("a.xml", "<a b='"),
        ("a.xml", "<!--"),
    ] {
        assert_stops(
            name,
            &mut Endless(start.as_bytes(), &[b'x'; 4096]),
            small_values(),
            "--max-value-bytes",
        );
    }
    let little_memory = || Limits { memory_bytes: 200_000, ..Limits::default() };
    assert_stops("a.xml", &mut Endless(b"<a>", b"<b/>"), little_memory(), "--max-memory");
    assert_stops("a.jsonld", &mut Endless(b"[", b"{},"), little_memory(), "--max-memory");
    assert_stops("a.xml", &mut Endless(b"", b"<a>"), Limits::default(), "--max-depth");
    let few_facts = Limits { facts: 40_000, ..Limits::default() };
    assert_stops("a.nt", &mut Endless(b"", b"<a:s> <a:p> <a:o> .\n"), few_facts, "--max-facts");
    let little_time = Limits { timeout: Some(Duration::from_millis(10)), ..Limits::default() };
    assert_stops("a.nt", &mut Endless(b"", b"# nothing\n"), little_time, "--timeout");
    assert_stops(
        "a.nt.gz",
        &mut &gzip(&[0; 1 << 20]).repeat(1000)[..],
        small_values(),
        "--max-value-bytes",
    );
}

#[test]
fn an_entity_bomb_is_refused_before_it_is_expanded() {
    let levels: String = (1..40)
        .map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10)))
        .collect();
    for root in ["<a>&e39;</a>", "<a b='&e39;'/>"] {
        let text = format!("<!DOCTYPE a [<!ENTITY e0 ''>{levels}]>{root}");
        assert_stops("a.xml", &mut text.as_bytes(), Limits::default(), "--max-entity-bytes");
    }
}

#[test]
fn deep_data_needs_no_deep_stack() {
    let nest = |open: &str, inner: &str, close: &str, depth| {
        open.repeat(depth) + inner + &close.repeat(depth)
    };
    let mut document = load("a.xml", nest("<a>", "x", "</a>", 10_000));
    assert_eq!(document.written(Format::Xml).matches("<a>").count(), 10_000);
    assert_eq!(document.written(Format::Json).matches("\"a\"").count(), 10_000);
    let mut graph = load("a.ttl", format!("<a:s> <a:p> {} .", nest("[ <a:p> ", "1", "]", 10_000)));
    assert_eq!(load("b.ttl", graph.written(Format::Turtle)).facts.triples().count(), 10_001);
    assert_eq!(load("a.jsonld", nest("{\"a:p\":", "1", "}", 500)).facts.triples().count(), 500);
    let chain: String = (1..5000).map(|n| format!("<!ENTITY e{n} '&e{};'>", n - 1)).collect();
    let mut chained =
        load("a.xml", format!("<!DOCTYPE a [<!ENTITY e0 'x'>{chain}]><a b='&e4999;'>&e4999;</a>"));
    assert!(chained.written(Format::Xml).contains("<a b=\"x\">x</a>"));
}

#[test]
fn large_files_are_read_alike_on_one_thread_and_on_two() {
    let count = 40_000;
    let lines: String =
        (0..count).map(|n| format!("<a:s{}> <a:p> \"é{n}\"@en .\r\n", n / 3)).collect();
    let items: String = (0..count).map(|n| format!("<b><c>é{}</c></b>", n % 9000)).collect();
    for (name, text, format) in
        [("a.nt", lines, Format::NTriples), ("a.xml", format!("<a>{items}</a>"), Format::Xml)]
    {
        let [one, two] = [false, true].map(|threaded| {
            Setup { threaded, ..Setup::default() }.load(name, &text).unwrap().written(format)
        });
        assert_eq!(one.matches('é').count(), count);
        assert!(one == two);
    }
}

#[test]
fn errors_far_into_a_file_have_their_line_and_column() {
    let lines = "<a:s> <a:p> \"é\" .\r\n".repeat(20_000);
    let cases = [
        ("a.nt", format!("{lines}<a:s> ?"), (20_001, 7)),
        ("a.ttl", format!("{lines}<a:s> ?x"), (20_001, 7)),
        ("stdin", format!("{lines}<a:s> ?x"), (20_001, 7)),
        ("a.xml", format!("<a>\n{}</c>", "<b>é</b>".repeat(20_000)), (2, 160_001)),
    ];
    for (name, text, place) in cases {
        let at = Setup::default().load(name, text).err().unwrap().location().unwrap();
        assert_eq!((at.line, at.column), place, "{name}");
    }
}

#[test]
fn unwanted_predicates_are_checked_and_dropped() {
    let rdf = "<r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns='a:'><T><p>1</p><q>2</q></T></r:RDF>";
    let lines = "<a:s> <a:q> <a:o> .\n<a:t> <a:p> <a:o> .\n";
    for (name, text, kept) in [
        ("a.rdf", rdf, Some(1)),
        ("a.nt", lines, Some(1)),
        ("a.ttl", lines, Some(1)),
        ("a.nt", "<a:s> <a:q> <o> .", None),
    ] {
        let (mut terms, options, budget, only) =
            (Default::default(), Default::default(), Default::default(), ["a:p".into()]);
        let mut loader = crate::io::read::Loader::new(&mut terms, &options, &budget);
        loader.only_predicates = Some(&only);
        let outcome = loader.read_stream(name, &mut text.as_bytes());
        assert_eq!(outcome.ok().map(|()| loader.facts.triples().count()), kept, "{name}");
    }
}

#[test]
fn entities_may_grow_with_the_document() {
    let setup = super::Setup {
        limits: Limits { entity_bytes: 1000, ..Limits::default() },
        ..Default::default()
    };
    let load = |padding: usize| {
        let (value, comments) =
            ("v".repeat(600), format!("<!--{}-->", " ".repeat(1017)).repeat(padding));
        setup.load("a.xml", format!("<!DOCTYPE a [<!ENTITY v '{value}'>]><a>&v;{comments}&v;</a>"))
    };
    assert!(load(1).is_err());
    assert!(load(9 << 10).is_ok());
}
