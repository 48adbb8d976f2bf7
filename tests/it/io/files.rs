//! Folders, pipes and output files.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::support::Scratch;

#[test]
fn a_folder_gives_its_data_files_in_order_with_their_blank_nodes_apart() {
    let scratch = Scratch::new(&[
        ("data/b.ttl", "_:x <a:p> 'b' ."),
        ("data/a/deep.nt", "_:x <a:p> \"a\" ."),
        ("data/README.md", "No data."),
        ("data/.backup.ttl", "Broken."),
    ]);
    let graph = scratch.rddc(&["model", "--data", "data", "--format", "nt"]).ok();
    assert_eq!(graph, "_:f1_x <a:p> \"a\" .\n_:f2_x <a:p> \"b\" .\n");
}

#[test]
fn a_folder_without_data_is_an_error() {
    let scratch = Scratch::new(&[("data/README.md", "No data.")]);
    assert!(scratch.rddc(&["model", "--data", "data"]).failed(1).contains("no data files"));
}

#[test]
fn the_base_is_the_file_name_unless_one_is_given() {
    let scratch = Scratch::new(&[("in/my data.ttl", "@prefix : <#> . <> :p <other> .")]);
    let call =
        ["model", "--data", "in/my data.ttl", "--format", "nt", "--base", "http://example.org/a"];
    assert_eq!(
        scratch.rddc(&call[..5]).ok(),
        "<file:///my%20data.ttl> <file:///my%20data.ttl#p> <file:///other> .\n"
    );
    assert_eq!(
        scratch.rddc(&call).ok(),
        "<http://example.org/a> <http://example.org/a#p> <http://example.org/other> .\n"
    );
}

#[test]
fn standard_input_is_read_and_a_closed_pipe_ends_quietly() {
    let mut child = Command::new(env!("CARGO_BIN_EXE_rddc"))
        .args(["model", "--data", "-", "--format", "nt"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(b"<a:s> <a:p> 1 .").unwrap();
    let done = child.wait_with_output().unwrap();
    assert_eq!((done.status.code(), &done.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn an_output_file_is_replaced_only_when_complete() {
    let scratch = Scratch::new(&[
        ("flat.rdd", "<a/> query q: <row n=\"1\"/> <- <a/> ."),
        ("nested.rdd", "<a/> query q: <row> <b> <c/> </b> </row> <- <a/> ."),
        ("out.csv", "old"),
    ]);
    scratch.rddc(&["run", "nested.rdd", "-o", "out.csv"]).failed(1);
    assert_eq!(scratch.read("out.csv"), "old");
    scratch.rddc(&["run", "flat.rdd", "-o", "out.csv"]).ok();
    assert_eq!(scratch.read("out.csv"), "n\n1\n");
    assert_eq!(scratch.path().read_dir().unwrap().count(), 3);
}

#[test]
fn files_that_a_folder_passes_over_are_named() {
    let scratch = Scratch::new(&[
        ("d/a.ttl", "<a:s> <a:p> 1 ."),
        ("d/q.rdd", "<a/>"),
        ("d/sub/track.gpx", "<gpx/>"),
        ("d/t.csv", "k\n1"),
    ]);
    let told = scratch.rddc(&["model", "--data", "d"]).err;
    assert!(told.contains("2 files in a folder: d/sub/track.gpx, d/t.csv\n"), "{told}");
    let tracked = scratch.rddc(&["why", "d/q.rdd", "--data", "d", "--fact", "<a:s> <a:p> 1"]).err;
    assert!(tracked.contains(&told), "{tracked}");
}

#[test]
fn files_whose_relative_names_meet_are_named() {
    let rdf = |base: &str| {
        format!(
            "<T xmlns='a:' {base} xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#' r:ID='me'/>"
        )
    };
    let files = [
        ("card.ttl", "<#me> <a:p> 1 .".to_owned(), "BASE <http://e/> <#me> <a:p> 1 .".to_owned()),
        ("card.rdf", rdf(""), rdf("xml:base='http://e/'")),
        (
            "card.jsonld",
            r##"{"@id": "#me", "a:p": 1}"##.to_owned(),
            r#"{"@id": "a:me", "a:p": 1}"#.to_owned(),
        ),
    ];
    for (name, relative, absolute) in files {
        let [a, b, c] = ["a", "b", "c"].map(|folder| format!("{folder}/{name}"));
        let scratch = Scratch::new(&[(&a, &relative), (&b, &relative), (&c, &absolute)]);
        let told =
            |more: &[&str]| scratch.rddc(&[&["model", "--data", &a, "--data"], more].concat()).err;
        assert!(told(&[&b]).contains(&format!("{a} and {b} have relative names")), "{name}");
        assert_eq!(
            told(&[&c]) + &told(&[&format!("./{a}")]) + &told(&[&b, "--base", "a:"]),
            "",
            "{name}"
        );
    }
}
