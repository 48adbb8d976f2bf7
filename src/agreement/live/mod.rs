//! After each of some random transactions, a live model has what a fresh run of the batch evaluator gives.

mod state;

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Duration;

use self::state::State;
use super::case::{Case, NAMESPACE, Written};
use super::dice::Dice;
use super::{documents, engines, equality, generate, joins, parts, seeds_or};
use crate::api::Sources;
use crate::base::constraint::Registry;
use crate::base::term::{Name, Text};
use crate::engine::dataflow::DataflowBackend;
use crate::{
    Changes, Dataset, Engine, ErrorKind, Format, Limits, Program, Result, Run, Transaction,
};

const TRANSACTIONS: usize = 5;

/// A program, and all the data that transactions choose from.
pub(super) struct World {
    program: Program,
    all: State,
    parameters: Vec<(Name, Text)>,
    has_model: bool,
    /// The case, for a report.
    text: String,
}

/// How often each answer or triple is there.
type Bag = BTreeMap<String, i64>;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Asked {
    Answers,
    Graph { only_derived: bool },
}

#[derive(Debug, Default)]
struct Tally {
    cases: usize,
    skipped: usize,
    transactions: usize,
    /// Those that close a cycle, which both engines must refuse.
    refused: usize,
    with_removals: usize,
    with_additions: usize,
}

impl World {
    pub(super) fn new(
        program: Program,
        files: &[(String, String)],
        parameters: Vec<(Name, Text)>,
        text: String,
    ) -> Self {
        Self { program, all: State::of(files), parameters, has_model: false, text }
    }

    fn of(mut case: Case) -> Option<Self> {
        // Each unit clause holds while a triple says so.
        let is_fact =
            |it: &&mut Written| it.graph && it.body.is_empty() && !it.head.starts_with("query");
        for (number, fact) in case.clauses.iter_mut().filter(is_fact).enumerate() {
            fact.body.push(format!("<rdf:Description rdf:about=:fact{number}> <holds>1</> </>"));
            case.triples.push(format!("<{NAMESPACE}fact{number}> <{NAMESPACE}holds> \"1\" ."));
        }
        let compiled = engines::compiled(&case.description().ok()?, &[]).ok()?;
        let is_used = |it: &&(Name, Text)| {
            compiled.queries.iter().any(|query| query.query.parameters.contains(&it.0))
        };
        let parameters = case.parameters.iter().filter(is_used).cloned().collect();
        let program = Program::new(compiled, Registry::default(), Sources::default());
        let world =
            Self::new(program, &Vec::from_iter(case.data_files()), parameters, case.to_string());
        Some(Self { has_model: !case.needs_demand, ..world })
    }

    fn run<'a>(&'a self, dataset: &'a Dataset, asked: Asked, threads: usize) -> Run<'a> {
        let timeout = Some(Duration::from_secs(120));
        let limits = Limits {
            facts: 200_000,
            depth: 60,
            value_bytes: 1 << 20,
            timeout,
            ..Limits::default()
        };
        let mut run = self.program.run(dataset).limits(limits).threads(threads);
        run.choices.parameters.clone_from(&self.parameters);
        run.choices.dataflow = DataflowBackend { parallel_from: 0 };
        run.only_derived(asked == Asked::Graph { only_derived: true })
    }

    /// What a run prints.
    fn printed(&self, run: &Run<'_>, asked: Asked) -> Result<String> {
        let mut out = Vec::new();
        if asked == Asked::Answers {
            run.answers()?.write(&mut out, Format::Xml)?;
        } else {
            let model = run.model()?;
            model
                .write(&mut out, Format::Xml)
                .and_then(|_| model.write(&mut out, Format::NQuads))?;
        }
        Ok(String::from_utf8(out).unwrap())
    }

    fn fresh(&self, state: &State, asked: Asked) -> Result<Bag> {
        let (dataset, mut bag) = (state.dataset(), Bag::new());
        let run = self.run(&dataset, asked, 1);
        if asked == Asked::Answers {
            let answers = run.answers()?;
            for query in answers.queries() {
                answers.of(query)?.for_each(|it| count(&mut bag, &format!("{query}: {it:?}"), 1));
            }
        } else {
            run.graph()?.triples().for_each(|it| count(&mut bag, &it.to_string(), 1));
        }
        Ok(bag)
    }

    /// How the dataflow differs from the batch evaluator, if it does.
    fn difference(&self, dice: &Dice, asked: Asked, tally: &mut Tally) -> Result<Option<String>> {
        let (whole, threads) = (self.all.dataset(), dice.between(1, 3));
        let [expected, found] = [Engine::Batch, Engine::Dataflow]
            .map(|it| self.printed(&self.run(&whole, asked, threads).engine(it), asked));
        // Data with a cycle is refused by both, and a part of it may have none.
        let [expected, found] = match [expected, found] {
            [Err(limit), _] if limit.kind() == ErrorKind::Limit => return Err(limit),
            [_, Err(refusal)] if refusal.message().contains("cannot run") => return Err(refusal),
            both => both.map(|it| it.unwrap_or_else(|error| error.message().to_owned())),
        };
        if found != expected {
            let diff = similar::TextDiff::from_lines(&expected, &found).unified_diff().to_string();
            return Ok(Some(format!("one run on {threads} threads differs:\n{diff}")));
        }
        let (mut state, mut bag) = (self.all.part(dice), Bag::new());
        if self.fresh(&state, asked).is_err() {
            state = State::default();
        }
        let (mut expected, dataset) = (self.fresh(&state, asked)?, state.dataset());
        let run = self.run(&dataset, asked, threads);
        let (mut live, mut changes) =
            match if asked == Asked::Answers { run.live() } else { run.live_graph() } {
                Ok(started) => started,
                Err(error) => return Ok(Some(format!("it does not start: {error}"))),
            };
        for _ in 0..=TRANSACTIONS {
            apply(&changes, &mut bag, tally);
            if bag != expected {
                let only = |a: &Bag, b: &Bag| {
                    Vec::from_iter(
                        a.iter()
                            .filter(|it| b.get(it.0) != Some(it.1))
                            .map(|it| format!("{it:?}"))
                            .take(3),
                    )
                };
                return Ok(Some(format!(
                    "after {changes:?}, only live: {:#?}, only fresh: {:#?}",
                    only(&bag, &expected),
                    only(&expected, &bag)
                )));
            }
            let (before, transaction) = (state.clone(), state.change(&self.all, dice));
            if dice.chance(20) {
                // One that fails at its end must leave no trace.
                assert!(live.commit(transaction.clone().delete_document("missing")).is_err());
            }
            changes = match (self.fresh(&state, asked), live.commit(&transaction)) {
                (Ok(fresh), Ok(changes)) => {
                    expected = fresh;
                    changes
                }
                (Ok(_), Err(error)) => return Ok(Some(format!("a transaction fails: {error}"))),
                (Err(limit), _) if limit.kind() == ErrorKind::Limit => return Err(limit),
                (Err(error), Ok(_)) => {
                    return Ok(Some(format!("only the fresh run fails: {error}")));
                }
                (Err(_), Err(_)) => {
                    (state, tally.refused) = (before, tally.refused + 1);
                    live.commit(&Transaction::new())?
                }
            };
        }
        Ok(None)
    }
}

/// A query numbers its new blank nodes only where it shows all its rows.
fn count(bag: &mut Bag, text: &str, by: i64) {
    let mut pieces = text.split("_:new");
    let first = pieces.next().unwrap_or_default().to_owned();
    let text = pieces.fold(first, |all, it| {
        all + "_:new" + it.trim_start_matches(|it: char| it == '-' || it.is_ascii_hexdigit())
    });
    let count = bag.remove(&text).unwrap_or(0) + by;
    bag.extend((count != 0).then_some((text, count)));
}

fn apply(changes: &Changes, bag: &mut Bag, tally: &mut Tally) {
    let mut removed: Vec<_> = changes.removed_triples().map(|it| it.to_string()).collect();
    let mut added: Vec<_> = changes.added_triples().map(|it| it.to_string()).collect();
    for query in changes.queries() {
        removed.extend(changes.removed(query).unwrap().map(|it| format!("{query}: {it:?}")));
        added.extend(changes.added(query).unwrap().map(|it| format!("{query}: {it:?}")));
    }
    if changes.transaction() > 0 {
        tally.transactions += 1;
        tally.with_removals += usize::from(!removed.is_empty());
        tally.with_additions += usize::from(!added.is_empty());
    }
    removed.iter().for_each(|it| count(bag, it, -1));
    added.iter().for_each(|it| count(bag, it, 1));
}

/// Gives how many transactions both engines have refused.
pub(super) fn check(seeds: Range<u64>, world: impl Fn(u64) -> Option<World>) -> usize {
    let (mut tally, mut failed) = (Tally::default(), Vec::new());
    for (seed, world) in seeds.filter_map(|seed| Some((seed, world(seed)?))) {
        let dice = Dice::new(seed);
        let graph = (world.has_model && seed % 2 == 0)
            .then(|| Asked::Graph { only_derived: dice.chance(30) });
        for asked in [Asked::Answers].into_iter().chain(graph) {
            tally.cases += 1;
            match world.difference(&dice, asked, &mut tally) {
                Ok(None) => {}
                Ok(Some(report)) => {
                    println!("seed {seed}, {asked:?}: {report}\n{}", world.text);
                    failed.push(seed);
                }
                Err(error) => {
                    println!("seed {seed} is cut short: {}", error.message());
                    tally.skipped += 1;
                }
            }
        }
    }
    println!("{tally:?}");
    assert_eq!(failed, [0; 0]);
    assert!(tally.skipped * 4 <= tally.cases);
    assert!(tally.with_removals.min(tally.with_additions) * 20 >= tally.transactions.max(1));
    tally.refused
}

#[test]
fn generated_cases_stay_up_to_date() {
    check(seeds_or(0..24), |seed| World::of(generate::generate(seed)));
}

#[test]
fn blocks_stay_up_to_date() {
    check(seeds_or(0..16), |seed| World::of(generate::with_blocks(seed)));
}

#[test]
fn long_joins_and_equal_names_stay_up_to_date() {
    check(seeds_or(0..8), |seed| {
        World::of(if seed % 4 < 2 { joins::case(seed) } else { equality::case(seed) })
    });
}

#[test]
fn documents_stay_up_to_date() {
    let without_rewrites = |mut case: Case| {
        case.clauses
            .retain(|it| !it.body.iter().chain([&it.head]).any(|item| item.contains("rewrite")));
        case
    };
    check(seeds_or(0..24), |seed| {
        World::of(if seed % 3 == 0 {
            parts::case(seed)
        } else {
            without_rewrites(documents::case(seed))
        })
    });
}

/// Recursions through blocks, in the notation of [`joins`]. Some cycles of edges make them fail.
const CIRCULAR: &[&str] = &[
    "t(X,X) <- e(X,Y) ; not { t(Y,Y) }",
    "t(X,N) <- e(X,Z) ; N = count { e(X,Y), t(Y,K) }",
    "t(X,N) <- e(X,Z) ; M = sum K { e(X,Y), t(Y,K) } ; Add(M, 1, N)",
    "t(X,N) <- e(X,Z) ; N = count { e(X,Y), t(Y,K), not { t(Y,\"1\") } }",
];

#[test]
fn both_engines_refuse_the_same_cycles() {
    let world = |seed: u64| {
        let dice = &Dice::new(seed);
        let mut lines: Vec<_> =
            (0..6).map(|_| format!("e({},{})", dice.below(7), dice.below(7))).collect();
        lines.extend(
            [CIRCULAR[seed as usize % CIRCULAR.len()], "query q: <r a=X b=Y/> <- t(X,Y)"]
                .map(str::to_owned),
        );
        World::of(joins::written(&lines, dice))
    };
    assert!(check(seeds_or(0..15), world) > 0);
}
