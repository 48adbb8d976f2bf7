//! One file saved in many ways gives one result.

use std::io::Write;

use super::{Setup, load};
use crate::io::write::Format;

const GRAPH: &str = "<http://example.org/zoë> <http://example.org/says> \"“Olé”\\n€5\" .\n";
const SAMPLES: [(&str, &str); 7] = [
    ("a.nt", GRAPH),
    (
        "a.nq",
        "# Quads\n<http://example.org/zoë> <http://example.org/says> \"“Olé”\\n€5\" <a:g> .\n",
    ),
    ("a.ttl", "@prefix : <http://example.org/> .\n:zoë :says \"\"\"“Olé”\n€5\"\"\" .\n"),
    ("a.trig", "PREFIX : <http://example.org/>\n:g { :zoë :says '“Olé”\\n€5' }\n"),
    (
        "a.jsonld",
        "{\"@context\": {\"@vocab\": \"http://example.org/\"},\n\"@id\": \"http://example.org/zoë\", \"says\": \"“Olé”\\n€5\"}\n",
    ),
    (
        "a.rdf",
        "<rdf:Description xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns='http://example.org/'\n about='http://example.org/zoë'><says>“Olé”\n€5</says></rdf:Description>\n",
    ),
    (
        "a.xml",
        "<RDF xmlns='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>\n<Description about='zoë' xml:base='http://example.org/' xmlns:e='http://example.org/' e:says='“Olé”&#10;€5'/></RDF>\n",
    ),
];

pub(super) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn windows_1252(text: &str) -> Vec<u8> {
    encoding_rs::WINDOWS_1252.encode(text).0.into_owned()
}

fn resaved(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{FEFF}{text}");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let (first, second) = text.as_bytes().split_at(text.len() / 2);
    vec![
        text.into(),
        text.trim_end().into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        windows_1252(text),
        gzip(marked.as_bytes()),
        [gzip(first), gzip(second)].concat(),
        marked.into(),
    ]
}

#[test]
fn every_syntax_in_every_form_gives_the_same_graph_with_or_without_an_extension() {
    for (name, text) in SAMPLES {
        for (index, bytes) in resaved(text).iter().enumerate() {
            for name in [name, "stdin"] {
                assert_eq!(
                    load(name, bytes).written(Format::NTriples),
                    GRAPH,
                    "{text} in form {index}"
                );
            }
        }
    }
}

#[test]
fn every_cut_is_an_error_or_falls_between_statements() {
    for (name, text) in SAMPLES {
        for end in 0..text.trim_end().len() {
            let loaded = Setup::default().load(name, &text.as_bytes()[..end]);
            assert!(
                loaded.map_or(true, |it| it.facts.triples().count() == 0),
                "{name} cut at {end}"
            );
        }
        let packed = gzip(text.as_bytes());
        assert!((2..packed.len()).all(|end| Setup::default().load(name, &packed[..end]).is_err()));
    }
}

#[test]
fn a_declared_encoding_is_followed_and_an_undeclared_one_is_guessed_aloud() {
    let declared = |label: &str| format!("<?xml version='1.0' encoding='{label}'?><a>é</a>");
    let files = [
        (declared("utf8").into_bytes(), 0),
        (declared("US-ASCII").into_bytes(), 0),
        (declared("UTF-16").into_bytes(), 0),
        (windows_1252(&declared("ISO-8859-1")), 0),
        (windows_1252(&declared("Cp1252")), 0),
        (windows_1252(&declared("UTF-8")), 1),
    ];
    for (bytes, warnings) in files {
        let mut loaded = load("a.xml", &bytes);
        assert!(loaded.written(Format::Xml).contains("<a>é</a>"));
        assert_eq!(loaded.warnings.len(), warnings);
        assert_eq!(Setup::strict().load("a.xml", &bytes).is_err(), warnings > 0);
    }
}

#[test]
fn an_empty_file_gets_a_warning() {
    assert_eq!(load("a.ttl", "").warnings[0].message(), "a.ttl is empty");
}

#[test]
fn damaged_utf8_is_not_taken_for_a_code_page() {
    let error = Setup::default()
        .load("a.nt", b"<a:s> <a:p> \"\xE9\" .\n<a:s> <a:p> \"\xC3\xA9\" .")
        .err()
        .unwrap();
    let at = error.location().unwrap();
    assert_eq!((at.line, at.column), (1, 14));
}

#[test]
fn a_source_file_is_decoded_like_data() {
    let text = "<a>“Olé”</a>\n% €\n";
    for bytes in resaved(text) {
        assert_eq!(
            crate::io::read::files::decode_source("a.rdd", &mut &bytes[..])
                .unwrap()
                .text
                .trim_end(),
            text.trim_end()
        );
    }
}

#[test]
fn unlabelled_blank_nodes_get_the_same_labels_each_time() {
    let json =
        r#"{"@context": {"@vocab": "a:"}, "p": [{"q": {"@list": [1, {}]}}, {"r": {}, "s": {}}]}"#;
    for (name, text) in [("a.ttl", "[] <a:p> [ <a:q> (1 []) ], _:b1 ."), ("a.jsonld", json)] {
        let lines = || load(name, text).written(Format::NTriples);
        assert!((0..30).all(|_| lines() == lines()), "{name}");
    }
}

#[test]
fn content_decides_where_the_start_could_mislead() {
    let lines = "<a:s> <a:p> _:o .\n".repeat(10_000);
    assert_eq!(load("stdin", format!("{lines}_:o <a:p> 1, 2 .")).graph().len(), 3);
    assert_eq!(load("stdin", format!("{lines}_:o <a:p> <a:o> <a:g> .")).graph().len(), 2);
    assert_eq!(load("stdin", "<a> <b> <c> .").graph().len(), 1);
    assert_eq!(load("stdin", "{ <a> <b> <c> }").graph().len(), 1);
    assert_eq!(load("a.owl", "[] a <b> .").graph().len(), 1);
    assert_eq!(load("stdin", "<a> <b> c </b></a>").facts.documents.len(), 1);
    assert_eq!(load("a.rss", "<rss version='2.0'/>").facts.documents.len(), 1);
}

#[test]
fn gzip_may_be_padded_but_not_followed_by_anything_else() {
    let member = |text: &str| gzip(text.as_bytes());
    let (first, second) = (member("<a:s> <a:p> <a:1> .\n"), member("<a:s> <a:p> <a:2> .\n"));
    let load = |after: &[u8]| {
        super::Setup::default()
            .load("a.nt.gz", [&first, &[0; 100_000][..], &second, after].concat())
    };
    for padding in [&b""[..], b"\n", &[0; 512]] {
        assert_eq!(load(padding).unwrap().facts.len(), 2);
    }
    assert!(load(b"\0\0more text than a header").is_err());
}
