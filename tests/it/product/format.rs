//! Old, damaged, newer and nonsensical `.rddc` files.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};
use rddc::{Dataset, ErrorKind, Format, Limits, Program, Triple};

use super::{ex, program};
use crate::support::project;

/// Never write it again: it stands for the files that users have.
const VERSION_1: &[u8] = include_bytes!("../../formats/version-1.rddc");

const BLOCKS: &[u8] = include_bytes!("../../formats/version-1-blocks.rddc");

const VERSION_2: &[u8] = include_bytes!("../../formats/version-2.rddc");

const DOCUMENTS: &[u8] = include_bytes!("../../formats/version-2-documents.rddc");

const N3: &[u8] = include_bytes!("../../formats/version-2-n3.rddc");

type Sections = Vec<([u8; 4], Vec<u8>)>;

// These two follow docs/internals/format.md, and share nothing with the product.
fn sections(file: &[u8]) -> Sections {
    let (mut rest, mut sections) = (&file[20..file.len() - 4], Vec::new());
    while let Some((tag, after)) = rest.split_first_chunk() {
        let (digits, after) = after.split_at(after.iter().position(|&it| it < 128).unwrap() + 1);
        let length = digits.iter().rfold(0, |length, &it| length << 7 | usize::from(it & 127));
        sections.push((*tag, after[..length].to_vec()));
        rest = &after[length..];
    }
    sections
}

fn sealed(sections: &Sections) -> Vec<u8> {
    let mut body = Vec::new();
    for (tag, content) in sections {
        let length = [0, 7, 14].map(|shift| (content.len() >> shift) as u8 & 127);
        body.extend([&tag[..], &[length[0] | 128, length[1] | 128, length[2]], content].concat());
    }
    let mut file = [&VERSION_1[..12], &(body.len() as u64 + 24).to_le_bytes(), &body].concat();
    file.extend(crc32fast::hash(&file).to_le_bytes());
    file
}

fn refusal(file: &[u8]) -> String {
    let error = Program::from_bytes(file).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Format);
    error.message().to_owned()
}

fn kept() -> (Program, Dataset) {
    let program = Program::load(project().join("tests/formats/version-1.rddc")).unwrap();
    let mut dataset = Dataset::new();
    dataset.load_data_of(&program).unwrap();
    (program, dataset)
}

#[test]
fn a_version_1_file_still_runs() {
    let (program, dataset) = kept();
    let run = program.run(&dataset);
    let triples = run.model().unwrap().triples().map(|it| format!("{it}\n")).collect::<String>();
    let answers = run.param("who", ex("ann")).answers().unwrap();
    snapshot!("product", "version-1", format!("{answers}\n{triples}"));
}

#[test]
fn so_does_one_with_a_library_and_a_sparql_query() {
    let program = Program::load(project().join("tests/formats/version-1-library.rddc")).unwrap();
    let mut dataset = kept().1;
    dataset.add_triples([Triple::resource(&ex("boss"), "rdfs:range", &ex("Chief"))]).unwrap();
    let rows = program.run(&dataset).answers().unwrap().deserialize::<(String, u32)>().unwrap();
    assert_eq!(rows, [("Bob".to_owned(), 40), ("Ann".to_owned(), 60)]);
}

#[test]
fn so_does_one_with_blocks() {
    let answers = Program::from_bytes(BLOCKS).unwrap().run(&Dataset::new()).answers().unwrap();
    let rows = answers.deserialize::<(String, u32, u32, String)>().unwrap();
    assert_eq!(
        rows,
        [("c".into(), 2, 20, String::new()), ("b".into(), 1, 5, "Ship and Crown".into())]
    );
}

#[test]
fn a_version_2_file_still_runs() {
    let program = Program::load(project().join("tests/formats/version-2.rddc")).unwrap();
    let mut dataset = Dataset::new();
    dataset.load_data_of(&program).unwrap();
    snapshot!("product", "version-2", program.run(&dataset).answers().unwrap().to_string());
}

#[test]
fn a_file_with_the_forms_for_documents_still_runs() {
    let mut dataset = Dataset::new();
    let strings = "<all><string name='a'>Ein <b>Wort</b></string><string name='b'/></all>";
    for (name, text) in
        [("res/de.xml", strings), ("n.csv", "key,n\na,1"), ("d.nt", "<a:a> <a:b> <a:c> .")]
    {
        dataset.load_str(name, text).unwrap();
    }
    let program = Program::from_bytes(DOCUMENTS).unwrap();
    snapshot!(
        "product",
        "version-2-documents",
        program.run(&dataset).answers().unwrap().to_string()
    );
}

#[test]
fn nonsense_in_the_forms_for_documents_never_panics() {
    search_for_panics(DOCUMENTS, 600);
}

#[test]
fn stored_n3_facts_and_rules_still_run() {
    let program = Program::from_bytes(N3).unwrap();
    snapshot!(
        "product",
        "version-2-n3",
        program.run(&Dataset::new()).answers().unwrap().to_string()
    );
}

#[test]
fn nonsense_in_stored_n3_never_panics() {
    search_for_panics(N3, 300);
}

#[test]
fn only_a_program_with_a_later_form_is_closed_to_the_first_release() {
    let is_marked = |source: &str| {
        sections(&program(source).to_bytes().unwrap()).iter().any(|it| it.0 == *b"BLKS")
    };
    assert!(!is_marked("query q: <a>$E:s</a> <- not { <b/> }, $E:s = set <c/> { <c/> } ."));
    for source in [
        "query q: list <a/> .",
        "<a/> <- optional { <b/> } .",
        "@least a k . <a k=\"1\"/>",
        "<a/> <- Regex(a, b, i) .",
    ] {
        assert!(is_marked(source), "{source}");
    }
}

#[test]
fn nonsense_in_blocks_never_panics() {
    search_for_panics(BLOCKS, 600);
}

#[test]
fn every_truncation_and_every_changed_byte_is_noticed() {
    for at in 0..VERSION_1.len() {
        assert_eq!(refusal(&VERSION_1[..at]), "the input is truncated");
        let mut changed = VERSION_1.to_vec();
        changed[at] ^= 1 << (at % 8);
        refusal(&changed);
    }
}

#[test]
fn only_unknown_sections_that_are_optional_are_skipped() {
    let with = |tag: &[u8; 4]| sealed(&[sections(VERSION_1), vec![(*tag, vec![9; 300])]].concat());
    assert!(Program::from_bytes(&with(b"note")).unwrap().queries().eq(kept().0.queries()));
    assert_eq!(
        refusal(&with(b"NEWS")),
        "the input is from a newer rddc: it needs the unknown section NEWS"
    );
}

#[test]
fn each_refusal_names_its_cause() {
    let changed = |at: usize, byte| [&VERSION_1[..at], &[byte], &VERSION_1[at + 1..]].concat();
    // One clause without label or place, after the strings `a` and `Add`.
    let clause = |variables: &[u8], rest: &[u8]| {
        let kinds = variables.iter().flat_map(|&kind| [kind, 0, 0]);
        let start = [1, 0, 0, 0, variables.len() as u8].into_iter().chain(kinds);
        let content = start.chain(rest.iter().copied()).collect();
        sealed(&vec![(*b"STRS", b"\x02\x01a\x03Add".to_vec()), (*b"CLAU", content)])
    };
    let element = [1, 1, 0, 0, 0];
    let deep = [&[0, 0][..], &[&element[..], &[1]].concat().repeat(100_000)].concat();
    let files = [
        b"<rdf:RDF/>".to_vec(),
        changed(5, b'\n'),
        changed(8, 3),
        changed(100, 0),
        [VERSION_1, b"\n"].concat(),
        sealed(&vec![(*b"STRS", vec![255, 255, 255, 255, 15])]),
        sealed(&vec![(*b"STRS", vec![255; 9])]),
        sealed(&vec![(*b"DESC", vec![1, 0])]),
        clause(&[], &deep),
        clause(&[], &[0, 2, 0, 1, 2, 7, 0]),
        clause(&[2], &[0, 0, 3, 0, 0, 0]),
        clause(&[], &[0, 0, 0, 1, 0, 0]),
        clause(&[], &[0, 2, 0, 0, 1, 0, 1, 1, 2, 1, 0, 1, 0, 1, 1, 0]),
        clause(&[], &[0, 2, 0, 0, 1, 0, 1, 1, 0, 0]),
        clause(&[], &[&[0, 2, 0, 1, 0, 1, 0, 1, 0, 0, 2, 0, 1][..], &element, &[0]].concat()),
    ];
    snapshot!("product", "refusals", files.map(|file| refusal(&file)).join("\n"));
}

#[test]
fn the_deepest_source_can_be_saved() {
    let (open, close) = ("<a>".repeat(198), "</a>".repeat(198));
    let deep = program(&format!("<b>x</b> query q: {open}$S:x{close} <- <b>$S:x</b> ."));
    let loaded = Program::from_bytes(&deep.to_bytes().unwrap()).unwrap();
    assert_eq!(loaded.run(&Dataset::new()).answers().unwrap().len(), 1);
}

/// Mostly small numbers, since those are the valid kinds and positions.
fn mutate(content: &mut Vec<u8>, random: &mut TestRng) {
    let [at, from] = [(); 2].map(|()| random.random_range(0..content.len()));
    let piece = content[from..content.len().min(from + random.random_range(1..12))].to_vec();
    match random.random_range(0..12) {
        0 => content[at] = random.random(),
        1 => drop(content.splice(at..at, piece)),
        2 => drop(content.splice(at..content.len().min(at + piece.len()), piece)),
        3..6 => content[at] = content[at].wrapping_add([1, 255][from % 2]),
        _ => content[at] = random.random_range(0..6),
    }
}

/// Runs it in every way. Errors are fine. Gives how many runs succeeded.
fn exercise(program: &Program, dataset: &Dataset) -> usize {
    let mut limits = Limits::default();
    (limits.facts, limits.depth, limits.value_bytes, limits.splits) = (500, 20, 10_000, 200);
    limits.timeout = Some(Duration::from_secs(5));
    let run = program.run(dataset).limits(limits).threads(1);
    let model = run.model().and_then(|model| {
        model.triples().for_each(drop);
        model.write(std::io::sink(), Format::Xml)
    });
    let has_parameter = program.queries().any(|query| query == "team");
    let run = if has_parameter { run.param("who", ex("ann")) } else { run };
    let answers = run.answers().and_then(|answers| {
        answers.to_string();
        answers.write(std::io::sink(), Format::Xml)
    });
    [model, answers].map(|done| done.map_err(|error| error.to_string())).iter().flatten().count()
}

/// `RDDC_MUTATIONS` asks for a longer search.
fn search_for_panics(file: &[u8], usual_count: usize) {
    let count = std::env::var("RDDC_MUTATIONS").map_or(usual_count, |it| it.parse().unwrap());
    let (original, dataset) = (sections(file), kept().1);
    let clauses = original.iter().position(|(tag, _)| tag == b"CLAU").unwrap();
    let mut random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let (mut loaded, mut succeeded, mut panicked) = (0, 0, Vec::new());
    let mut current = original.clone();
    for round in 0..count {
        // Changes that load pile up for a while, which reaches programs that one change cannot.
        if round % 100 == 0 {
            current.clone_from(&original);
        }
        let mut next = current.clone();
        let section = if round % 4 == 3 { random.random_range(0..next.len()) } else { clauses };
        mutate(&mut next[section].1, &mut random);
        let attempt = || Some(exercise(&Program::from_bytes(&sealed(&next)).ok()?, &dataset));
        match catch_unwind(AssertUnwindSafe(attempt)) {
            Ok(Some(runs)) => {
                (loaded, succeeded) = (loaded + 1, succeeded + runs);
                current = if runs == 2 { next } else { current };
            }
            Ok(None) => {}
            Err(_) => panicked.push(round),
        }
    }
    println!("{count} files, {loaded} loaded, {succeeded} runs succeeded");
    assert_eq!(panicked, [0usize; 0]);
    assert!(loaded > count / 10 && succeeded > loaded / 2, "{loaded} loaded, {succeeded} ran");
}

#[test]
fn nonsense_under_a_good_checksum_never_panics() {
    search_for_panics(VERSION_1, 600);
}

#[test]
fn nor_does_nonsense_around_a_sparql_query() {
    search_for_panics(VERSION_2, 400);
}
