//! The compiler and the evaluator, through the command.

mod blocks;
mod faults;
mod inspect;
mod limits;
mod many;
mod public;
mod semantics;
mod threads;
mod values;
mod work;

use crate::support::{Outcome, Scratch};

/// Calls the command on `source`, saved as `a.rdd`, beside other files.
fn call(source: &str, files: &[(&str, &str)], args: &[&str]) -> Outcome {
    let scratch = Scratch::new(files);
    scratch.write("a.rdd", source);
    scratch.rddc(&[&args[..1], &["a.rdd"], &args[1..]].concat())
}

/// The answers, each on one line with no space between its tags.
fn answers_with(source: &str, files: &[(&str, &str)], args: &[&str]) -> Vec<String> {
    let xml = call(source, files, &[&["run"], args].concat()).ok();
    let mut answers: Vec<String> = Vec::new();
    for line in
        xml.lines().filter(|line| line.starts_with("  ") && !line.trim().starts_with("xmlns"))
    {
        match answers.last_mut() {
            Some(open) if line.starts_with("   ") || line.starts_with("  </") => {
                *open += line.trim()
            }
            _ => answers.push(line.trim().to_owned()),
        }
    }
    answers
}

fn answers(source: &str) -> Vec<String> {
    answers_with(source, &[], &[])
}

/// N-Triples for these pairs, with the nodes `urn:n:0`, `urn:n:1`, … and the predicate `urn:p`.
fn pairs(pairs: impl IntoIterator<Item = (usize, usize)>) -> String {
    pairs.into_iter().map(|(from, to)| format!("<urn:n:{from}> <urn:p> <urn:n:{to}> .\n")).collect()
}

/// The pattern for one of those triples, in the graph view.
fn edge(from: &str, to: &str) -> String {
    format!("<rdf:Description rdf:about=$S:{from}> <u:p rdf:resource=$S:{to}/> </>")
}

const GRAPH: &str = "@prefix u: <urn:> . @graph . @data \"d.nt\" .\n";
