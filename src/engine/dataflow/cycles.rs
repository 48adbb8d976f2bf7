//! Noticing rounds that never end.
//!
//! Where no fact depends on its own absence and no cycle improves a value, every few rounds give some
//! question its final answer. So if answers keep changing for many rounds, and each of them changes
//! again later, there is a cycle. The first worker hears of all changes, by their hashes.

use std::collections::{BTreeMap, BTreeSet};

use differential_dataflow::operators::arrange::Arranged;
use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::Operator;
use timely::dataflow::operators::vec::Map;

use super::exchange::hash;
use super::plan::{Plan, Reduces};
use super::row::{INLINE, Row};
use super::state::Local;
use super::tags::Tag;
use super::traces::Pairs;
use super::updates::Time;
use super::weight::Weight;
use crate::base::error::Error;
use crate::engine::mismatches::endless;

/// How many rounds in a row may settle nothing, beside those that questions wait.
const PATIENCE: u32 = 32;

/// How many questions of a cycle are shown.
const SHOWN: usize = 8;

/// A reducer, the hash of a key, and whether the round is one of the check for foundedness, which starts anew.
type Question = (Tag, u64, bool);

/// A question, the hash of an answer, and in late rounds the question as messages show it.
type Change = ((Question, u64, Option<String>), Time, Weight);

#[derive(Default)]
struct History {
    /// For each round in which an answer changes, a sum that is zero only if it does not. Later epochs correct it.
    changes: HashMap<(Question, u32), u64>,
    epoch: u32,
    /// The rounds of this epoch in which there were changes, each with a few of its questions.
    rounds: BTreeMap<u32, BTreeSet<(Tag, String)>>,
    /// How many there were at the last look.
    seen: usize,
}

/// Fails the worker once the answers of recursive reducers show a cycle.
pub(super) fn watch(answers: &Arranged<'_, Pairs>, local: &Local) {
    let recursive = local.shared.plan.reducers.iter().filter(|it| it.is_recursive);
    let Some(patience) = recursive.map(|it| PATIENCE + it.delay).max() else { return };
    let (sender, local, mut history) = (local.clone(), local.clone(), History::default());
    let changes = answers.clone().as_collection(|&key, &row| (key, row)).inner;
    let changes =
        changes.flat_map(move |((key, row), time, weight): ((Row, Row), Time, Weight)| {
            let (state, round) = (&mut *sender.state.borrow_mut(), time.outer.inner);
            let reducer = Some(&sender.shared.plan.reducers[key.tag() as usize])
                .filter(|it| it.is_recursive)?;
            let shown = (round > reducer.first_round + PATIENCE)
                .then(|| reducer.question(&state.store.ids(key, INLINE), &state.store.terms));
            let question = (key.tag(), hash(key, state), round >= reducer.check.start);
            Some(((question, hash(row, state) | 1, shown), time, weight))
        });
    changes.sink(Exchange::new(|_: &Change| 0), "Cycles", move |(input, frontier)| {
        input.for_each(|_, changes| changes.drain(..).for_each(|change| history.add(change)));
        if history.rounds.len() > 2 * history.seen.max(patience as usize) {
            history.seen = history.rounds.len();
            let open = frontier.frontier();
            let open =
                open.iter().filter(|it| it.outer.outer == history.epoch).map(|it| it.outer.inner);
            if let Some(reducer) = open.min().and_then(|open| history.unsettled(open, patience)) {
                local.attempt(|shared, _| Err(history.error(reducer, &shared.plan)));
            }
        }
    });
}

impl History {
    fn add(&mut self, ((question, answer, shown), time, weight): Change) {
        let (epoch, round) = (time.outer.outer, time.outer.inner);
        if epoch > self.epoch {
            (self.epoch, self.rounds, self.seen) = (epoch, BTreeMap::new(), 0);
        }
        let few = self.rounds.entry(round).or_default();
        few.extend(shown.map(|it| (question.0, it)));
        if few.len() > SHOWN {
            few.pop_last();
        }
        let change = answer.wrapping_mul(weight.changes().0 as u64);
        match self.changes.entry((question, round)) {
            Entry::Vacant(slot) => _ = slot.insert(change),
            Entry::Occupied(sum) if sum.get().wrapping_add(change) == 0 => _ = sum.remove(),
            Entry::Occupied(mut sum) => _ = sum.insert(sum.get().wrapping_add(change)),
        }
    }

    /// A reducer that is in a cycle, judged by the rounds before `open`.
    fn unsettled(&self, open: u32, patience: u32) -> Option<Tag> {
        let (mut last, mut rounds) = (HashMap::<Question, u32>::new(), BTreeMap::<u32, Tag>::new());
        for &(question, round) in self.changes.keys().filter(|it| it.1 < open) {
            last.entry(question).and_modify(|it| *it = round.max(*it)).or_insert(round);
            rounds.entry(round).and_modify(|it| *it = question.0.min(*it)).or_insert(question.0);
        }
        let (settling, mut idle): (BTreeSet<_>, _) = (last.into_values().collect(), 0);
        rounds.into_iter().find_map(|(round, reducer)| {
            idle = if settling.contains(&round) { 0 } else { idle + 1 };
            (idle > patience).then_some(reducer)
        })
    }

    fn error(&self, reducer: Tag, plan: &Plan) -> Error {
        let error = match &plan.reducers[reducer as usize].reduces {
            Reduces::Block(block) => block.cycle_error(),
            Reduces::Best(best) => endless(*best),
            Reduces::Resources(_) => Error::data("the rounds do not end"),
        };
        let latest = self.rounds.values().rev().take(PATIENCE as usize).flatten();
        let shown: BTreeSet<_> =
            latest.filter(|it| it.0 == reducer && !it.1.is_empty()).map(|it| &it.1).collect();
        shown
            .into_iter()
            .take(SHOWN)
            .fold(error, |error, it| error.note(format!("its result does not settle for {it}")))
    }
}
