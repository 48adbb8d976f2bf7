//! `rewrite { }` of each XML file of the public suites, against libxml2's canonical form of the original.

use std::io::Write;
use std::process::Stdio;

use crate::support::{Scratch, python, shared};

/// Reads pairs of paths, and prints the first of each pair whose files differ, with the reason.
const COMPARE: &str = r#"
import sys
from lxml import etree

def canonical(path):
    parser = etree.XMLParser(attribute_defaults=True, no_network=True, huge_tree=True)
    return etree.tostring(etree.parse(path, parser), method="c14n", with_comments=True)

for line in sys.stdin:
    original, copy = line.rstrip("\n").split("\t")
    try:
        wanted = canonical(original)
    except etree.LxmlError:
        print(original, "has no canonical form")
        continue
    if canonical(copy) != wanted:
        print(original, "differs")
"#;

#[test]
#[ignore = "needs ../shared and lxml"]
fn an_empty_rewrite_keeps_the_canonical_form() {
    let is_xml = |name: &str| {
        [".xml", ".rdf", ".owl", ".rdfs", ".srx", ".daml", ".rss", ".xmp"]
            .iter()
            .any(|it| name.trim_end_matches(".gz").ends_with(it))
    };
    let suites = shared("suites");
    let files = rddc::files::files_under(&suites, is_xml).unwrap();
    let scratch = Scratch::new(&[]);
    let program =
        rddc::Compiler::new().source("copy.rdd", "query copy: rewrite { }").compile().unwrap();
    let (mut reading, mut writing) = (rddc::ReadOptions::default(), rddc::WriteOptions::default());
    (reading.syntax, writing.root) = (Some(rddc::Syntax::Xml), true);
    let (mut pairs, mut exceptions) = (String::new(), String::new());
    for (number, file) in files.iter().enumerate() {
        let (mut dataset, mut copy) = (rddc::Dataset::new(), Vec::new());
        dataset.set_read_options(reading.clone());
        if let Err(error) = dataset.load_path(file) {
            exceptions += &format!("{} is refused: {}\n", file.display(), error.message());
            continue;
        }
        program
            .run(&dataset)
            .answers()
            .unwrap()
            .write_with(&mut copy, rddc::Format::Xml, &writing)
            .unwrap();
        scratch.write(&number.to_string(), copy);
        pairs +=
            &format!("{}\t{}\n", file.display(), scratch.path().join(number.to_string()).display());
    }
    let mut peer = python()
        .args(["-c", COMPARE])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut input = peer.stdin.take().unwrap();
    std::thread::spawn(move || input.write_all(pairs.as_bytes()));
    let done = peer.wait_with_output().unwrap();
    assert!(done.status.success());
    exceptions += &String::from_utf8(done.stdout).unwrap();
    let exceptions = exceptions.replace(&format!("{}/", suites.display()), "");
    snapshot!("io", "canonical_exceptions", format!("{} files\n{exceptions}", files.len()));
}
