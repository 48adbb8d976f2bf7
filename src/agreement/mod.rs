//! Seeded property tests: the stepper and the evaluator, in all its modes, give the same answers,
//! and so does the dataflow while the data changes.
//!
//! `RDDC_SEEDS=1000..5000` tries those seeds in place of the usual few. Each case that fails is
//! shrunk, and printed as files.

mod blocks;
mod case;
mod clauses;
mod derivations;
mod dice;
mod documents;
mod engines;
mod equality;
mod generate;
mod joins;
mod kept;
mod live;
mod ontology;
mod parts;
mod patterns;
mod recursion;
mod rows;
mod shuffle;
mod sorting;
mod sparql;
mod unsound;
mod weighted;

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use self::case::Case;
use self::dice::Dice;
use self::engines::{Found, Mode, evaluated, stepped};
use self::generate::generate;
use crate::api::Sources;
use crate::base::clause::{Clause, Description, Function, Goal, Node};
use crate::base::constraint::Registry;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Budget;
use crate::base::term::{Name, Terms, Text};
use crate::compile::Pass;
use crate::engine::batch::Shortcut;
use crate::engine::rules::{Anchor, Flattening, Wanted, flatten};
use crate::io::write::element_line;
use crate::lang::print_clauses;
use crate::{Dataset, Program};

const USUAL_SEEDS: Range<u64> = 0..80;
/// A case with blocks takes longer, so CI tries the rest of the usual seeds.
const QUICK_SEEDS: Range<u64> = 0..16;
const MAX_STEPS: usize = 6000;

/// One way to get the answers that the stepper gave for the description as it is written.
#[derive(Clone, Copy, Debug)]
enum Way {
    Evaluated(Mode),
    SteppedShuffled,
    EvaluatedShuffled,
    /// Printed and read back.
    Reprinted,
    /// Evaluated after a test's own rewrite.
    Rewritten(fn(&mut Description)),
}

fn ways() -> Vec<Way> {
    let without = |skipped| Mode { skipped, ..Mode::default() };
    let modes = [
        Mode::default(),
        Mode { is_parallel: true, ..Mode::default() },
        Mode { is_eager: true, ..Mode::default() },
        Mode { is_eager: true, is_parallel: true, ..without(&[Pass::Demand]) },
        Mode { is_separate: true, ..Mode::default() },
        without(&Pass::ALL),
    ];
    let passes: &'static [Pass] = &Pass::ALL;
    let modes = modes.into_iter().chain(passes.chunks(1).map(without)).map(Way::Evaluated);
    modes.chain([Way::SteppedShuffled, Way::EvaluatedShuffled, Way::Reprinted]).collect()
}

/// What the cases came to.
#[derive(Default)]
struct Tally {
    queries: usize,
    answered: usize,
    /// For each case that the stepper could not answer, why.
    unfinished: Vec<String>,
    shortcuts: Vec<Shortcut>,
}

impl Tally {
    fn skip(&mut self, error: &Error) {
        self.unfinished.push(format!("{error}\n"));
    }
}

/// The first of `ways` that disagrees with the stepper, and how.
fn disagreement(case: &Case, ways: &[Way], tally: &mut Tally) -> Option<(Way, String)> {
    let description = case.description().inspect_err(|it| tally.skip(it)).ok()?;
    let applies = |way: &Way| match *way {
        Way::Evaluated(mode) => !(case.needs_demand && needs_more(mode)),
        // Printed clauses are no longer a library's.
        Way::Reprinted => case.library.is_none(),
        _ => true,
    };
    let ways: Vec<_> = ways.iter().copied().filter(applies).collect();
    disagreement_on(&description, &case.dataset(), &case.parameters, &ways, tally)
}

fn disagreement_on(
    description: &Description,
    dataset: &Dataset,
    parameters: &[(Name, Text)],
    ways: &[Way],
    tally: &mut Tally,
) -> Option<(Way, String)> {
    let store = &mut Terms::default();
    let expected = stepped(description, dataset, parameters, MAX_STEPS, store);
    let expected = expected.inspect_err(|it| tally.skip(it)).ok()?;
    tally.queries += expected.len();
    tally.answered += expected.iter().filter(|answers| !answers.is_empty()).count();
    let shuffled = shuffle::shuffled(description, &Dice::new(0));
    ways.iter().find_map(|&way| {
        let mut evaluate = |description: &Description, mode, store: &mut Terms| {
            evaluated(description, dataset, parameters, mode, store, &mut tally.shortcuts)
        };
        let found = catch_unwind(AssertUnwindSafe(|| match way {
            Way::Evaluated(mode) => evaluate(description, mode, store),
            Way::SteppedShuffled => stepped(&shuffled, dataset, parameters, 10 * MAX_STEPS, store),
            Way::EvaluatedShuffled => evaluate(&shuffled, Mode::default(), store),
            Way::Reprinted => {
                let text = print_clauses(&description.clauses, description);
                // Only `@graph` can say that the sum of nothing is typed.
                if !text.contains("@graph") && has_typed_sum(description) {
                    return Ok(expected.clone());
                }
                let mut read = case::parse([("printed.rdd".to_owned(), text)])?;
                read.queries.clone_from(&description.queries);
                evaluate(&read, Mode::default(), store)
            }
            Way::Rewritten(rewrite) => {
                let mut rewritten = description.clone();
                rewrite(&mut rewritten);
                evaluate(&rewritten, Mode::default(), store)
            }
        }));
        let found = found.unwrap_or_else(|_| Err(Error::new(ErrorKind::Data, "it panicked")));
        Some((way, difference(&expected, &found, description, store)?))
    })
}

fn has_typed_sum(description: &Description) -> bool {
    description.clauses.iter().flat_map(Clause::items).any(|(item, _)| match &item.goal {
        Goal::Aggregate(it) => matches!(it.function, Function::Fold { typed: true, .. }),
        _ => false,
    })
}

/// Whether this mode leaves out the pass that lets a caller bind a clause's variables.
fn needs_more(mode: Mode) -> bool {
    mode.skipped.contains(&Pass::Demand)
}

fn difference(
    expected: &Found,
    found: &Result<Found>,
    description: &Description,
    store: &Terms,
) -> Option<String> {
    let found = match found {
        Ok(found) if found == expected => return None,
        Ok(found) => found,
        Err(error) => return Some(format!("fails: {}\n", error.message())),
    };
    let mut report = String::from("differs:\n");
    for (expected, found) in expected.iter().zip(found) {
        for (side, own, other) in [("stepper", expected, found), ("this way", found, expected)] {
            for &answer in own.iter().filter(|it| !other.contains(it)).take(3) {
                report += &format!(
                    "only {side}: {}\n",
                    element_line(answer, store, &description.prefixes)
                );
            }
        }
    }
    Some(report)
}

/// The report on a case that fails, shrunk as far as it fails alike.
fn failure(case: Case, ways: &[Way], tally: &mut Tally) -> Option<String> {
    let (way, first) = disagreement(&case, ways, tally)?;
    let retry = |case: &Case| {
        let is_closed = |it: Description| it.clauses.iter().all(|it| it.check_closed().is_ok());
        if !case.needs_demand && !case.description().is_ok_and(is_closed) {
            return None;
        }
        let (_, report) = disagreement(case, &[way], &mut Tally::default())?;
        (report.lines().next() == first.lines().next()).then_some(report)
    };
    let case = case::shrunk(case, Case::without, |case| retry(case).is_some());
    Some(format!("{way:?} {}{case}", retry(&case).unwrap_or(first.clone())))
}

fn seeds() -> Range<u64> {
    seeds_or(USUAL_SEEDS)
}

fn seeds_or(usual: Range<u64>) -> Range<u64> {
    let Ok(range) = std::env::var("RDDC_SEEDS") else { return usual };
    let (from, to) = range.split_once("..").expect("RDDC_SEEDS is a range such as 0..1000");
    from.parse().unwrap()..to.parse().unwrap()
}

#[test]
fn all_ways_agree_on_generated_cases() {
    check_agreement(generate, seeds(), &SHORTCUTS);
}

#[test]
fn all_ways_agree_on_a_few_blocks() {
    check_agreement(generate::with_blocks, QUICK_SEEDS, &[]);
}

#[test]
#[ignore = "takes most of a minute"]
fn all_ways_agree_on_blocks() {
    let wanted =
        [Shortcut::SharedGroups, Shortcut::Levels, Shortcut::Revision, Shortcut::Improvement];
    check_agreement(generate::with_blocks, seeds(), &wanted);
}

#[test]
fn all_ways_agree_on_long_joins_counters_and_bounds() {
    use Shortcut::*;
    let wanted = [
        Persistent,
        Partitioned,
        StoredJoin,
        Replanned,
        Whole,
        Probed,
        Reclosure,
        Range,
        Pooled,
        PooledElements,
        SharedGroups,
        Routed,
        Merged,
        Sampled,
    ];
    check_agreement(joins::case, seeds_or(0..36), &wanted);
}

#[test]
fn all_ways_agree_on_equal_names() {
    use Shortcut::*;
    let wanted = [Representative, Merging, EarlyMerging, Expansion];
    check_agreement(equality::case, seeds_or(0..16), &wanted);
}

#[test]
fn all_ways_agree_on_documents() {
    check_agreement(documents::case, seeds_or(0..48), &[]);
}

#[test]
fn all_ways_agree_on_patterns_with_independent_parts() {
    check_agreement(parts::case, seeds_or(0..32), &[]);
    let splits = |case: &Case| {
        let compiled = engines::compiled(&case.description().unwrap(), &[]).unwrap();
        let budget = Budget::default();
        let how = Flattening::of(&compiled, Wanted::Answers, &budget);
        let is_host =
            &mut |node: &Node| node.as_element().and_then(|it| Anchor::Element.of(it)).is_some();
        let templates = flatten(&compiled.clauses, how).unwrap().templates;
        // One is that of the query with a late rest.
        templates.iter().filter(|it| it.node.any(is_host)).count() > 1
    };
    assert!((0..32).map(parts::case).filter(splits).count() > 16);
}

/// `wanted` are the shortcuts that some case must reach.
fn check_agreement(generate: fn(u64) -> Case, seeds: Range<u64>, wanted: &[Shortcut]) {
    let (mut tally, mut failed) = (Tally::default(), Vec::new());
    for seed in seeds.clone() {
        if let Some(report) = failure(generate(seed), &ways(), &mut tally) {
            println!("seed {seed}: {report}");
            failed.push(seed);
        }
    }
    let Tally { queries, answered, unfinished, shortcuts } = tally;
    let (cases, skipped) = (seeds.count(), unfinished.len());
    print!("{}", unfinished.concat());
    println!("{cases} cases, {skipped} unfinished; {answered} of {queries} queries have answers");
    assert!(skipped * 20 <= cases && answered * 3 >= queries * 2);
    let unreached: Vec<_> = wanted.iter().filter(|it| !shortcuts.contains(it)).collect();
    assert!(unreached.is_empty(), "no case reached {unreached:?}");
    assert_eq!(failed, [0; 0]);
}

#[test]
fn nearly_every_empty_result_gets_a_cause() {
    let (mut empty, mut explained, mut skipped) = (0, 0, 0);
    for case in seeds().filter(|&seed| seed % 2 == 1).map(generate) {
        let Ok(compiled) = engines::compiled(&case.description().unwrap(), &[]) else {
            skipped += 1;
            continue;
        };
        let program = Program::new(compiled, Registry::default(), Sources::default());
        let dataset = case.dataset();
        let mut run = program.run(&dataset).threads(1);
        let is_used = |name: &Name| {
            program.compiled().queries.iter().any(|it| it.query.parameters.contains(name))
        };
        run.choices.parameters =
            case.parameters.iter().filter(|it| is_used(&it.0)).cloned().collect();
        let Ok(answers) = run.answers() else {
            skipped += 1;
            continue;
        };
        for help in run.why_no_answers(&answers) {
            empty += 1;
            explained += usize::from(help.location().is_some());
        }
    }
    println!("{explained} of {empty} empty results have a cause; {skipped} cases skipped");
    assert!(skipped * 40 <= seeds().count());
    assert!(empty > 0 && explained * 10 >= empty * 9);
}

const SHORTCUTS: [Shortcut; 9] = [
    Shortcut::Persistent,
    Shortcut::Closure,
    Shortcut::Reduction,
    Shortcut::Extension,
    Shortcut::GenericJoin,
    Shortcut::Distinct,
    Shortcut::Parallel,
    Shortcut::Deferred,
    Shortcut::Trial,
];
