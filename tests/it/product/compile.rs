//! `rddc compile`, and the commands that take what it writes.

use std::fs;

use crate::support::{Scratch, rddc_in, shared};

fn project() -> Scratch {
    let main = r#"@prefix : <http://example.org/> .
@import "../lib/pay.rdd" .
@data "people.ttl" .
query scaled($S:by): <is>$S:z</is> <- <paid>$S:x</paid>, Mul($S:x, $S:by, $S:y), Mul($S:y, $S:y, $S:z) .
"#;
    let library = "@prefix : <http://example.org/> .
Paid: <paid>$S:x</paid> <- <Staff rdf:about=$S:_> <pay>$S:x</pay> </Staff> .";
    let people = "@prefix : <http://example.org/> . :ann a :Staff ; :pay \"3\" .";
    Scratch::new(&[
        ("src/main.rdd", main),
        ("lib/pay.rdd", library),
        ("src/people.ttl", people),
        ("out/.keep", ""),
    ])
}

#[test]
fn a_program_runs_with_its_sources_gone_and_its_folder_moved() {
    let scratch = project();
    let calls = [&["run", "-p", "by=2"][..], &["model", "-f", "xml"], &["explain"]];
    let outputs = |file| calls.map(|call| scratch.rddc(&[call, &[file]].concat()).ok());
    let expected = outputs("src/main.rdd");
    assert!(expected[0].contains("<is>36</is>"));
    scratch.rddc(&["compile", "src/main.rdd", "-o", "out/main.rddc"]).ok();
    let path = |name: &str| scratch.path().join(name);
    fs::remove_file(path("src/main.rdd")).unwrap();
    fs::remove_dir_all(path("lib")).unwrap();
    fs::create_dir(path("moved")).unwrap();
    fs::rename(path("src"), path("moved/src")).unwrap();
    fs::rename(path("out"), path("moved/out")).unwrap();
    let found = outputs("moved/out/main.rddc");
    assert_eq!(found[..2], expected[..2]);
    assert!(found[2].contains("Paid"));

    let huge = format!("by={}", "9".repeat(6000));
    let error = scratch.rddc(&["run", "moved/out/main.rddc", "-p", &huge]).failed(3);
    assert!(error.contains("--> main.rdd:4:") && error.contains("Mul($S:y, $S:y"), "{error}");
}

#[test]
fn the_bytes_do_not_depend_on_where_or_how_it_is_compiled() {
    let (one, other) = (project(), project());
    let whole = |name: &str| other.path().join(name).display().to_string();
    let bytes = |scratch: &Scratch| fs::read(scratch.path().join("out/a.rddc")).unwrap();
    one.rddc(&["compile", "src/main.rdd", "-o", "out/a.rddc"]).ok();
    rddc_in(&other.path().join("src"), &["compile", "main.rdd", "-o", "../out/a.rddc"]).ok();
    assert_eq!(bytes(&one), bytes(&other));
    one.rddc(&["compile", &whole("lib/../src/main.rdd"), "-o", &whole("out/a.rddc")]).ok();
    assert_eq!(bytes(&one), bytes(&other));
    let text = String::from_utf8_lossy(&bytes(&one)).into_owned();
    assert!(text.contains("../src/people.ttl") && text.contains("../lib/pay.rdd"));
}

#[test]
fn an_absolute_data_path_stays_as_it_was_written() {
    let scratch = project();
    let data = scratch.path().join("src/people.ttl");
    scratch.write("a.rdd", format!("@data \"{}\" . query q: <a/> .", data.display()));
    scratch.rddc(&["compile", "a.rdd"]).ok();
    let program = rddc::Program::load(scratch.path().join("a.rddc")).unwrap();
    assert!(program.data_files().eq([&data]));
}

#[test]
fn wrong_calls_are_refused() {
    let scratch = project();
    scratch.write("host.rdd", "query q: <a/> <- Odd(1) .");
    scratch.write("text.rddc", "query q: <a/> .");
    scratch.rddc(&["compile", "host.rdd", "--host-test", "Odd/1", "-o", "host.bin"]).ok();
    let calls: [(&[&str], i32); 9] = [
        (&["compile", "src/main.rdd", "-o", "lib/pay.rdd"], 2),
        (&["compile", "src/main.rdd", "--no-pass", "flatten"], 2),
        (&["compile", "host.rdd", "--host-test", "Add/2"], 2),
        (&["compile", "host.bin"], 2),
        (&["compile", "--use", "rdfs"], 2),
        (&["run", "host.bin", "host.rdd"], 2),
        (&["run", "host.bin", "--no-pass", "demand"], 2),
        (&["run", "host.bin"], 1),
        (&["run", "text.rddc"], 1),
    ];
    let said = calls.map(|(call, status)| {
        format!("$ rddc {}\n{}", call.join(" "), scratch.rddc(call).failed(status))
    });
    snapshot!("product", "wrong-calls", said.join("\n"));
    assert!(scratch.read("lib/pay.rdd").contains("Paid"));
}

#[test]
#[ignore = "needs ../shared"]
fn every_case_gives_the_same_bytes_from_its_source_and_compiled() {
    let scratch = Scratch::new(&[]);
    let entries = |folder| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut compared = 0;
    for expected in entries(shared("cases")).filter(|it| it.is_dir()).flat_map(entries) {
        let name = expected.file_name().unwrap().to_str().unwrap();
        let [case, command, format @ ("xml" | "nt")] = name.split('.').collect::<Vec<_>>()[..]
        else {
            continue;
        };
        let source = expected.with_file_name(format!("{case}.rdd"));
        let source = source.to_str().unwrap();
        scratch.rddc(&["compile", source, "-o", "case.rddc"]).ok();
        let output = |file| scratch.rddc(&[command, file, "--format", format]).ok();
        assert_eq!(output(source), output("case.rddc"), "{source}");
        compared += 1;
    }
    assert!(compared >= 30, "only {compared} cases");
}

#[test]
fn a_limit_may_be_of_any_size() {
    let query = "SELECT ?n { VALUES ?n { 1 2 } } LIMIT 9223372036854775807 OFFSET 1";
    let scratch = Scratch::new(&[("q.rq", query)]);
    scratch.rddc(&["compile", "q.rq"]).ok();
    assert_eq!(scratch.rddc(&["run", "q.rddc", "-f", "tsv"]).ok(), "?n\n2\n");
}
