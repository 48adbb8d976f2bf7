//! Random SPARQL queries give the same rows in every way, and those that spareval gives.

mod peer;
mod queries;

use std::fmt;

use self::queries::{CLOSE, OPEN};
use super::case::{self, NAMESPACE};
use super::dice::Dice;
use super::live::{self, World};
use super::{Tally, Way, disagreement_on, seeds_or, ways};
use crate::{Compiler, Dataset, Program};

#[derive(Clone)]
struct Case {
    /// With the marks of what may be dropped.
    marked: String,
    statements: Vec<String>,
}

impl Case {
    fn new(seed: u64, is_plain: bool) -> Self {
        let dice = Dice::new(seed);
        Self { statements: queries::statements(&dice), marked: queries::query(&dice, is_plain) }
    }

    fn query(&self) -> String {
        self.marked.replace([OPEN, CLOSE], "")
    }

    fn trig(&self) -> String {
        format!("PREFIX : <{NAMESPACE}>\n{}\n", self.statements.join("\n"))
    }

    fn dataset(&self) -> Dataset {
        let mut dataset = Dataset::new();
        dataset.load_str("data.trig", &self.trig()).unwrap();
        dataset
    }

    /// Without its part or statement number `at`.
    fn without(&self, at: usize) -> Option<Self> {
        let (mut case, mut depth) = (self.clone(), 0);
        if let Some((start, _)) = self.marked.match_indices(OPEN).nth(at) {
            let length = self.marked[start..].find(|it| {
                depth += i32::from(it == OPEN) - i32::from(it == CLOSE);
                depth == 0
            })?;
            case.marked.drain(start..start + length + CLOSE.len_utf8());
        } else {
            let at = at - self.marked.matches(OPEN).count();
            (at < case.statements.len()).then(|| case.statements.remove(at))?;
        }
        Some(case)
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "==> q.rq\n{}==> data.trig\n{}", self.query(), self.trig())
    }
}

/// `fault` gives a report, and counts in the tally.
fn check(
    seeds: std::ops::Range<u64>,
    is_plain: bool,
    fault: impl Fn(&Case, &mut Tally) -> Option<String>,
) {
    let (mut tally, mut failed) = (Tally::default(), Vec::new());
    for seed in seeds.clone() {
        let case = Case::new(seed, is_plain);
        if fault(&case, &mut tally).is_some() {
            let retry = |case: &Case| fault(case, &mut Tally::default());
            let case = case::shrunk(case, Case::without, |case| retry(case).is_some());
            println!("seed {seed}: {}{case}", retry(&case).unwrap_or_default());
            failed.push(seed);
        }
    }
    let (cases, skipped) = (seeds.count(), tally.unfinished.len());
    print!("{}", tally.unfinished.concat());
    println!("{cases} queries, {skipped} unfinished, {} with rows", tally.answered);
    assert_eq!(failed, [0; 0]);
    assert!(skipped * 10 <= cases && tally.answered * 2 >= cases);
}

#[test]
fn all_ways_agree_on_sparql() {
    // Clauses that SPARQL has become cannot be spelled in RDD, and their order decides between ties.
    let ways: Vec<_> = ways().into_iter().filter(|it| matches!(it, Way::Evaluated(_))).collect();
    check(seeds_or(0..120), false, |case, tally| {
        let mut description = case::parse([("q.rq".to_owned(), case.query())]).unwrap();
        // Without its form, a query's answers are its heads, with the cells that are not shown.
        description.queries[0].form = None;
        let (way, report) = disagreement_on(&description, &case.dataset(), &[], &ways, tally)?;
        Some(format!("{way:?} {report}"))
    });
}

#[test]
fn live_queries_agree_with_fresh_runs() {
    let world = |seed| {
        let case = Case::new(seed, false);
        let program = Compiler::new().source("q.rq", &case.query()).compile().ok()?;
        Some(World::new(
            program,
            &[("data.trig".into(), case.trig())],
            Vec::new(),
            case.to_string(),
        ))
    };
    live::check(seeds_or(0..60), world);
}

#[test]
fn a_stored_query_agrees_with_spareval() {
    check(seeds_or(0..400), true, |case, tally| {
        let query = case.query();
        let Some(theirs) = peer::theirs(&query, &case.trig()) else {
            tally.unfinished.push(format!("spareval refuses {query}"));
            return None;
        };
        tally.answered += usize::from(!theirs.is_empty());
        let stored = Compiler::new().source("q.rq", &query).compile().and_then(|it| it.to_bytes());
        let program = stored.and_then(|bytes| Program::from_bytes(&bytes));
        match program.and_then(|it| peer::ours(&it, &case.dataset(), query.contains("CONSTRUCT"))) {
            Ok(ours) if ours == theirs => None,
            ours => Some(format!("rddc gives {ours:?}\nspareval gives {theirs:?}\n")),
        }
    });
}
