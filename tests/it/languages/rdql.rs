use std::collections::BTreeMap;

use oxttl::n3::N3Term;
use quick_xml::events::Event;

use super::{Document, score, text};
use crate::support::{Scratch, rddc_in, shared};

/// Their data, `model9.n3`, has literals with both a language and a datatype, which RDF no longer allows.
const SKIPPED: &[&str] = &[
    "test-B-07",
    "test-B-08",
    "test-B-09",
    "test-B-10",
    "test-B-11",
    "test-B-12",
    "test-B-13",
    "test-B-14",
    "test-B-15",
    "test-B-16",
    "test-B-17",
    "test-B-18",
    "test-B-19",
    "test-B-20",
];

const PEOPLE: &str = r#"@prefix : <http://example.org/> .
:ann :age 41; :name "Ann"@en; :knows :bob, :cy; :member true .
:bob :age "17"; :name "Bob"; :knows "a stranger" .
:cy :age "unknown" .
"#;

/// The rows of a query over [`PEOPLE`], as CSV without its header and namespace.
fn rows(query: &str) -> Vec<String> {
    let query = format!("{query} USING ex FOR <http://example.org/>");
    let scratch = Scratch::new(&[("q.rdql", &query), ("people.ttl", PEOPLE)]);
    let table = scratch.rddc(&["run", "q.rdql", "--data", "people.ttl", "--format", "csv"]).ok();
    table.lines().skip(1).map(|row| row.replace("http://example.org/", "")).collect()
}

#[test]
fn conditions() {
    let cases: [(&str, &[&str]); 11] = [
        ("?a > 20", &["ann"]),
        ("!(?a > 20)", &["bob"]),
        ("?a != 41", &["bob"]),
        ("?a ne 41", &["bob", "cy"]),
        ("?a < 20 || ?a eq 'unknown'", &["bob", "cy"]),
        ("!(?a < 20 || ?x eq ex:cy)", &["ann"]),
        ("?a - 1 * 2 == 39, ?a % 2 == 1", &["ann"]),
        ("(?a & 16) >> 4 == 1 && (~?a | 1) == -17", &["bob"]),
        ("?a / 2 == 8.5", &["bob"]),
        ("?x =~ m!/[AB]!i && ?a !~ /^4/", &["bob"]),
        ("false", &[]),
    ];
    for (condition, expected) in cases {
        let query = format!("SELECT ?x WHERE (?x ex:age ?a) AND {condition}");
        assert_eq!(rows(&query), expected, "{condition}");
    }
}

#[test]
fn constants_in_patterns() {
    assert_eq!(rows("SELECT ?x WHERE (?x ?p 17.0)"), ["bob"]);
    assert_eq!(rows("SELECT ?x WHERE (?x ?p true) (?x ?q 'Ann'@EN)"), ["ann"]);
    assert_eq!(rows("SELECT ?x WHERE (?x ?p 'Ann')"), [""; 0]);
    assert_eq!(rows("SELECT ?x WHERE (?x Knows cy)"), ["ann"]);
}

#[test]
fn rows_repeat_and_objects_are_of_either_kind() {
    assert_eq!(rows("SELECT ?x WHERE (?x ex:knows ?y)"), ["ann", "ann", "bob"]);
    assert_eq!(rows("SELECT * WHERE (?x ex:knows ?y)"), ["ann,bob", "ann,cy", "bob,a stranger"]);
}

#[test]
#[ignore = "needs ../shared"]
fn the_example_of_the_horn_logic_paper() {
    let paper = std::fs::read_to_string(shared("papers/horn-rdql.txt")).unwrap();
    let section = &paper[paper.find("3.4 An Example").unwrap()..];
    let between = |start: &str, end: &str| {
        let rest = &section[section.find(start).unwrap() + start.len()..];
        &rest[..rest.find(end).unwrap()]
    };
    // The paper declares no namespaces.
    let namespaces =
        r#"xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:s="http://example.org/""#;
    let data = format!("<rdf:RDF {namespaces}>{}</rdf:RDF>", between("<rdf:RDF>", "</rdf:RDF>"));
    let query = between("(constraints):", "RDQL DENOTATION");
    let scratch = Scratch::new(&[("q.rdql", query), ("d.rdf", &data)]);
    let table = scratch.rddc(&["run", "q.rdql", "--data", "d.rdf", "--format", "csv"]).ok();
    assert_eq!(table.lines().collect::<Vec<_>>(), ["a,b", "http://www.pqr.org,350"]);
}

/// Variables and their values in N-Triples. All blank nodes look alike.
type Row = BTreeMap<String, String>;

fn printed_rows(xml: &str) -> Vec<Row> {
    let (mut reader, mut rows) = (quick_xml::Reader::from_str(xml), Vec::<Row>::new());
    let mut depth = 0;
    loop {
        let (tag, is_empty) = match reader.read_event().unwrap() {
            Event::Start(tag) => (tag, false),
            Event::Empty(tag) => (tag, true),
            Event::End(_) => {
                depth -= 1;
                continue;
            }
            Event::Eof => return rows,
            _ => continue,
        };
        if depth < 2 {
            rows.extend((depth == 1).then(Row::new));
            depth += usize::from(!is_empty);
            continue;
        }
        let attribute = |name| Some(tag.try_get_attribute(name).unwrap()?.value.into_owned());
        let content = if is_empty {
            String::new()
        } else {
            reader.read_text(tag.name()).unwrap().to_string()
        };
        let value =
            match (attribute("rdf:resource"), attribute("rdf:datatype"), attribute("xml:lang")) {
                _ if attribute("rdf:nodeID").is_some() => "_".to_owned(),
                (Some(blank), ..) if blank.starts_with("_:") => "_".to_owned(),
                (Some(iri), ..) => format!("<{iri}>"),
                (_, Some(datatype), _) => format!("\"{content}\"^^<{datatype}>"),
                (.., Some(language)) => format!("\"{content}\"@{language}"),
                _ => format!("\"{content}\""),
            };
        rows.last_mut().unwrap().insert(tag.name().as_ref().to_owned(), value);
    }
}

fn expected_rows(result: &Document) -> Vec<Row> {
    let cell = |binding: &N3Term| {
        let value = match result.value(binding, "value")? {
            N3Term::BlankNode(_) => "_".to_owned(),
            unbound if text(unbound).ends_with("#undefined") => return None,
            value => value.to_string(),
        };
        Some((text(result.value(binding, "variable")?).to_owned(), value))
    };
    let solutions =
        result.all("solution").map(|solution| result.values(&solution.object, "binding"));
    solutions.map(|bindings| bindings.into_iter().filter_map(cell).collect()).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn jena_suite() {
    let (folder, scratch) = (shared("suites/rdql"), Scratch::new(&[]));
    for file in std::fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap()) {
        let name = file.file_name().into_string().unwrap();
        let name = if name.starts_with("test-") { name + ".rdql" } else { name };
        scratch.write(&name, std::fs::read(file.path()).unwrap());
    }
    let manifest = Document::read(&folder.join("rdql-tests.n3"), "file:///");
    let file = |term| text(term).trim_start_matches("file:").trim_start_matches('/');
    let mut faults = BTreeMap::new();
    for case in manifest.all("result") {
        let name = file(manifest.value(&case.subject, "action").unwrap());
        let outcome = rddc_in(scratch.path(), &["run", &format!("{name}.rdql")]);
        let fault = if outcome.status == 0 {
            let result = Document::read(&folder.join(file(&case.object)), "file:///");
            let [mut printed, mut expected] = [printed_rows(&outcome.out), expected_rows(&result)];
            printed.sort();
            expected.sort();
            (printed != expected).then(|| format!("{printed:?}, not {expected:?}"))
        } else {
            Some(outcome.err)
        };
        faults.insert(name.to_owned(), fault);
    }
    assert_eq!(faults.len(), 94);
    score("RDQL", &faults, SKIPPED);
}
