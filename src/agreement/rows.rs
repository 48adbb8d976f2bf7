//! Answers that stay rows are counted and written exactly as their elements are.

use super::case::{Case, NAMESPACE, Written};
use super::dice::Dice;
use super::engines::compiled;
use super::seeds_or;
use crate::api::Sources;
use crate::base::constraint::Registry;
use crate::base::error::{Result, Warning};
use crate::base::limits::Budget;
use crate::io::write::{self, Format, Style};
use crate::{Answers, Limits, Program};

const FORMATS: [Format; 9] = [
    Format::Count,
    Format::Xml,
    Format::Json,
    Format::JsonLines,
    Format::Csv,
    Format::Tsv,
    Format::NTriples,
    Format::Turtle,
    Format::RdfXml,
];

/// As N-Triples has them.
const OBJECTS: &[&str] = &[
    "\"\"",
    "\"\"",
    "\"a\"",
    "\"a\"",
    "\"b\"",
    "\"10\"",
    "\"9\"",
    "\"=1\"",
    "\" <&>\\\"',\\t\\n\\r]]>é\"",
    "\"\\u0001\\uFFFF\"",
    "\"urn:x:a\"",
    "\"thirty-seven characters, to be heavy.\"",
    "\"thirty-eight characters, to be heavy..\"",
    "\"a\"@en",
    "\"\"@en",
    "\"9\"^^<http://www.w3.org/2001/XMLSchema#integer>",
    "<urn:x:a>",
];
const NAMES: &[&str] = &["a", "a", "a", "a", "b", "route", "rdf:li", "\"urn:1:c\""];
const ATTRIBUTES: &[&str] = &["k", "k", "j", "x:j", "rdf:about", "rdf:resource"];

fn case(seed: u64) -> Case {
    let dice = &Dice::new(seed);
    let mut case = Case { is_in_view: seed.is_multiple_of(4), ..Case::default() };
    let objects: Vec<_> = (0..dice.between(2, 5)).map(|_| dice.pick(OBJECTS)).collect();
    for (subject, predicate) in (0..6).flat_map(|it| ["p", "p", "q", "q", "r"].map(|p| (it, p))) {
        let triple = format!("<urn:x:{subject}> <urn:x:{predicate}> {} .", dice.pick(&objects));
        case.triples.extend(dice.chance(70).then_some(triple));
    }
    let triple = |predicate: &str, object: &str| {
        format!("<rdf:Description rdf:about=$S:s> <{predicate}>{object}</> </>")
    };
    let is_graph = seed % 4 == 1;
    let [p, q, r] = [("p", "x"), ("q", "y"), ("r", "z")].map(|(predicate, var)| {
        let (text, row) = (format!("$S:{var}"), format!("<{predicate} of=$S:s>$S:{var}</>"));
        let body = vec![triple(predicate, &text)];
        case.clauses.push(Written { graph: true, head: row.clone(), body });
        row
    });
    let mut body = vec![p, q, format!("optional {{ {r} }}")];
    body.extend(is_graph.then(|| triple("q", "$E:o")));
    let mut last = String::new();
    for _ in 0..dice.pick(&[1, 1, 2, 3]) {
        let head = match dice.below(4) {
            0 if !last.is_empty() => last.replace("$S:x", "$S:y").replacen("$S:y", "$S:x", 1),
            1 => node(dice, is_graph),
            _ => element(dice, dice.pick(&[0, 1, 1, 1, 2, 2]), is_graph),
        };
        let query = dice.pick(&["one", "one", "one", "two"]);
        let written = format!("query {query}: {head}");
        case.clauses.push(Written { graph: is_graph, head: written, body: body.clone() });
        last = head;
    }
    case
}

fn value(dice: &Dice) -> &'static str {
    dice.pick(&["$S:x", "$S:x", "$S:y", "$S:y", "$S:z", "$S:s", "\"a\"", "\"\""])
}

fn text(dice: &Dice, has_object: bool) -> &'static str {
    match has_object && dice.chance(30) {
        true => "$E:o",
        false => dice.pick(&["$S:x", "$S:x", "$S:y", "$S:y", "$S:z", "<xdd:Text>a</xdd:Text>"]),
    }
}

fn element(dice: &Dice, depth: usize, has_object: bool) -> String {
    let mut tag = if dice.chance(4) { "$S:x" } else { dice.pick(NAMES) }.to_owned();
    let mut names: Vec<_> =
        (0..dice.pick(&[0, 0, 0, 1, 2])).map(|_| dice.pick(ATTRIBUTES)).collect();
    names.dedup();
    names.iter().for_each(|name| tag += &format!(" {name}={}", value(dice)));
    let child = |_| match depth == 0 || dice.chance(8) {
        true => text(dice, has_object).to_owned(),
        false => element(dice, dice.pick(&[0, depth - 1]), has_object),
    };
    let count = if depth == 0 { dice.pick(&[0, 1, 1, 1]) } else { dice.between(1, 3) };
    format!("<{tag}>{}</>", (0..count).map(child).collect::<String>())
}

/// One that states triples.
fn node(dice: &Dice, has_object: bool) -> String {
    let (first, second) = (text(dice, has_object), value(dice));
    format!("<a rdf:about=$S:s k={}><b>{first}</b><rdf:li rdf:resource={second}/></a>", value(dice))
}

fn answers(case: &Case, threads: usize, limits: Limits) -> Result<Answers> {
    let compiled = compiled(&case.description()?, &[])?;
    let program = Program::new(compiled, Registry::default(), Sources::default());
    program.run(&case.dataset()).threads(threads).limits(limits).answers()
}

/// The bytes with the warnings, or the error.
fn outcome(write: impl FnOnce(&mut Vec<u8>) -> Result<Vec<Warning>>) -> String {
    let mut out = Vec::new();
    match write(&mut out) {
        Ok(warnings) => format!("{}{warnings:?}", String::from_utf8(out).unwrap()),
        Err(error) => error.to_string(),
    }
}

/// Checks each format against elements that are built one by one. Gives those written from rows.
fn formats_from_rows(case: &Case, answers: &Answers, threads: usize) -> Vec<Format> {
    let (model, budget) = (&answers.model, &Budget::default());
    let (mut terms, mut elements) = (model.store(), Vec::new());
    for query in &answers.queries {
        let mut own = model.elements(Some(query), &mut terms, budget).unwrap();
        terms.distinct_sorted(&mut own);
        elements.extend(own);
    }
    let rows =
        model.rows(&answers.queries, &mut terms, budget).map(|it| it.sorted(&terms, threads));
    if let Some(rows) = &rows {
        assert_eq!(answers.len(), elements.len(), "{case}");
        assert!(rows.elements(0..rows.len(), &mut terms, budget).unwrap() == elements, "{case}");
    }
    let is_from_rows = |&format: &Format| {
        let Some(rows) = &rows else { return false };
        let (prefixes, is_exact) = (&answers.prefixes, answers.is_exact);
        let style = Style { format, prefixes, raw: false, is_exact, is_part: false, threads };
        let expected = outcome(|out| write::elements(out, &elements, &mut terms, style));
        let found = outcome(|out| answers.write(out, format));
        assert!(found == expected, "{format:?} of {case}gives\n{found}\nand not\n{expected}");
        write::rows(&mut Vec::new(), rows, &mut terms, style).unwrap().is_some()
    };
    FORMATS.into_iter().filter(is_from_rows).collect()
}

#[test]
fn rows_are_written_as_their_elements() {
    let (seeds, mut reached) = (seeds_or(0..300), Vec::new());
    for case in seeds.clone().map(case) {
        // Some heads are no RDD.
        if let Ok(answers) = answers(&case, 1, Limits::default()) {
            reached.extend(formats_from_rows(&case, &answers, 1));
        }
    }
    for format in FORMATS {
        let count = reached.iter().filter(|&&it| it == format).count();
        assert!(count * 4 > seeds.clone().count(), "only {count} cases wrote {format:?} from rows");
    }
}

/// All pairs of this many values.
fn pairs(count: usize, heads: &[&str]) -> Case {
    let values: String = (0..count).map(|it| format!("<v>{}</v>", "w".repeat(it))).collect();
    let clause = |head| {
        Written::new(
            false,
            &format!("query q: {head} <- <$I:_><v>$S:x</v></> ; <$I:_><v>$S:y</v></>"),
        )
    };
    Case {
        documents: vec![format!("<all xmlns='{NAMESPACE}'>{values}</all>")],
        clauses: heads.iter().map(clause).collect(),
        ..Case::default()
    }
}

#[test]
fn many_rows_are_alike_on_any_number_of_threads() {
    let case =
        pairs(140, &["<a><n>$S:x</n><n>$S:y</n></a>", "<a k=$S:x>$S:y</a>", "<b k=$S:y j=$S:x/>"]);
    let answers = answers(&case, 3, Limits::default()).unwrap();
    assert_eq!(answers.len(), 140 * 141 / 2 + 2 * 140 * 140);
    assert_eq!(formats_from_rows(&case, &answers, 3), FORMATS);
}

#[test]
fn rows_are_held_to_the_limits_of_their_elements() {
    let case = pairs(20, &["<a><b><n>$S:x</n><n>$S:y</n></b></a>"]);
    let count = |depth, value_bytes| {
        let limits = Limits { depth, value_bytes, ..Limits::default() };
        answers(&case, 1, limits).map(|it| it.len()).ok()
    };
    let weight = 4 * 8 + 2 * 19;
    assert_eq!([count(3, weight), count(2, weight), count(3, weight - 1)], [Some(210), None, None]);
}
