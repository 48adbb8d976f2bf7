//! Compiled programs, the embedding API and snapshot suites.

mod calls;
mod compile;
mod data;
mod deserialize;
mod format;
mod gates;
mod inspection;
mod listing;
mod running;
mod suites;

use rddc::{Answers, Compiler, Dataset, Program};

const PREFIX: &str = "@prefix : <http://example.org/> .\n";

fn ex(name: &str) -> String {
    format!("http://example.org/{name}")
}

fn program(source: &str) -> Program {
    Compiler::new().source("test.rdd", source).compile().unwrap()
}

fn turtle(statements: &str) -> Dataset {
    let mut dataset = Dataset::new();
    dataset.load_str("test.ttl", &[PREFIX, statements].concat()).unwrap();
    dataset
}

fn answers(source: &str, dataset: &Dataset) -> Answers {
    program(source).run(dataset).answers().unwrap()
}

/// Each answer on its line.
fn lines(answers: &Answers) -> Vec<String> {
    answers.iter().map(|answer| answer.to_string()).collect()
}
