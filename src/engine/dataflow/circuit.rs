//! The one dataflow on which all programs run.
//!
//! ```text
//!             ┌──────────────────────────── next step ◀────────────────────────────┐
//!             ▼        ┌─▶ facts ───────▶ distinct ─────────────▶ stages ──────────┤
//! input ─▶ exchange ───┼─▶ probes ──────▶ join ─────────────────▶ stages ──────────┤
//!                      ├─▶ entries ───────┘                                        │
//!                      ├─▶ groups ─▶ next round ─▶ reduce ──────▶ stages ──────────┘
//!                      └─▶ output
//! ```
//!
//! The steps of a round reach the least fixpoint, given what the reducers made of the round before.

use std::collections::VecDeque;
use std::sync::atomic::Ordering;

use differential_dataflow::consolidation::ConsolidatingContainerBuilder;
use differential_dataflow::operators::arrange::arrangement::arrange_core;
use differential_dataflow::operators::arrange::{Arranged, TraceAgent};
use differential_dataflow::operators::join::join_traces;
use differential_dataflow::trace::implementations::{
    KeyBatcher, KeyBuilder, KeySpine, ValBatcher, ValBuilder, ValSpine,
};
use timely::container::{CapacityContainerBuilder, PushInto};
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::dataflow::operators::{
    Concatenate, ConnectLoop, Enter, Leave, LoopVariable, Operator, Probe,
};
use timely::dataflow::{InputHandle, ProbeHandle, Scope, Stream};
use timely::progress::operate::FrontierInterest;

use super::row::Row;
use super::stages::Run;
use super::state::Local;
use super::traces::{Keys, Pairs, Traces};
use super::updates::{Place, Record, Time, Update, time};
use super::weight::Weight;
use super::{cycles, exchange, founded, reduce, tags};

/// How many rows start their stages before the operators behind get a turn. It bounds what is under way.
const FUEL: usize = 1 << 14;

pub(super) type Input = InputHandle<u32, CapacityContainerBuilder<Vec<Update>>>;
type Flow<'s, D> = Stream<'s, Time, Vec<(D, Time, Weight)>>;

/// The ends of a dataflow that its worker holds.
pub(super) struct Circuit {
    pub(super) input: Input,
    /// Passes an epoch once all workers have finished it.
    pub(super) probe: ProbeHandle<u32>,
    pub(super) traces: Traces,
}

pub(super) fn build(epochs: Scope<'_, u32>, local: &Local) -> Circuit {
    let (mut input, probe, mut traces) = (Input::new(), ProbeHandle::new(), Traces::default());
    let stated = input.to_stream(epochs);
    epochs.iterative::<u32, _, _>(|rounds| {
        let (next_round, settled) = rounds.loop_variable(1);
        let stated = stated.enter(rounds);
        let (groups, done) = rounds.iterative::<u32, _, _>(|steps| {
            let (next_step, given) = steps.loop_variable(1);
            let updates = steps.concatenate([stated.enter(steps), given]);
            let Parts { facts, probes, entries, groups, done } =
                split(exchange::exchange(updates, local), local);
            let facts = distinct(facts, local, &mut traces);
            let answers = reduced(settled.enter(steps), local, &mut traces);
            let pairs = join(probes, entries, local, &mut traces);
            let given =
                [start_stages(facts, false, local), start_stages(answers, true, local), pairs];
            steps.concatenate(given).connect_loop(next_step);
            (groups.leave(rounds), done.leave(rounds))
        });
        groups.connect_loop(next_round);
        done.leave(epochs).probe_with(&probe);
    });
    Circuit { input, probe, traces }
}

struct Parts<'s> {
    facts: Flow<'s, (Row, ())>,
    probes: Flow<'s, (Row, Row)>,
    entries: Flow<'s, (Row, Row)>,
    groups: Flow<'s, (Row, Row)>,
    /// It is empty, but everything in the loops leads to it.
    done: Stream<'s, Time, Vec<()>>,
}

/// Sorts records by their place, and keeps those of the output.
fn split<'s>(updates: Flow<'s, Record>, local: &Local) -> Parts<'s> {
    let (mut builder, local) =
        (OperatorBuilder::new("Split".into(), updates.scope()), local.clone());
    let mut input = builder.new_input(updates, Pipeline);
    builder.set_notify_for(0, FrontierInterest::Never);
    let (mut to_facts, facts) = builder.new_output();
    let [(to_probes, probes), (to_entries, entries), (to_groups, groups)] =
        [(); 3].map(|()| builder.new_output());
    let (mut to_pairs, (_, done)) = ([to_probes, to_entries, to_groups], builder.new_output());
    builder.build(move |_| {
        let (mut facts, mut pairs) = (Vec::new(), [const { Vec::new() }; 3]);
        move |_| {
            let output = &mut local.state.borrow_mut().output;
            let (mut to_facts, mut to_pairs) =
                (to_facts.activate(), to_pairs.each_mut().map(|it| it.activate()));
            input.for_each(|capability, updates| {
                for (Record { place, key, value }, at, weight) in updates.drain(..) {
                    match place {
                        Place::Facts => facts.push(((key, ()), at, weight)),
                        Place::Probes => pairs[0].push(((key, value), at, weight)),
                        Place::Entries => pairs[1].push(((key, value), at, weight)),
                        Place::Groups => {
                            postpone(((key, value), at, weight), &local, &mut pairs[2])
                        }
                        Place::Output => output.push((key, weight)),
                    }
                }
                to_facts.give(&capability, &mut facts);
                facts.clear();
                for (to, pairs) in to_pairs.iter_mut().zip(&mut pairs) {
                    to.give(&capability, pairs);
                    pairs.clear();
                }
            });
        }
    });
    Parts { facts, probes, entries, groups, done }
}

/// Moves a record to the round in which its reducer gets it.
fn postpone(
    ((key, value), now, weight): ((Row, Row), Time, Weight),
    local: &Local,
    groups: &mut Vec<((Row, Row), Time, Weight)>,
) {
    let (reducer, epoch) = (&local.shared.plan.reducers[key.tag() as usize], now.outer.outer);
    let delay = if value.tag() == tags::QUESTION { reducer.delay } else { 0 };
    let round = (now.outer.inner + 1).max(reducer.first_round) + delay;
    groups.push(((key, value), time(epoch, round, 0), weight));
    if reducer.is_checked && round < reducer.check.start {
        let more = founded::more_values(value, weight, &reducer.check);
        groups.extend(
            more.map(|(value, round, weight)| ((key, value), time(epoch, round, 0), weight)),
        );
    }
}

fn arranged<'s>(
    pairs: Flow<'s, (Row, Row)>,
    name: &str,
    traces: &mut Traces,
) -> Arranged<'s, Pairs> {
    let arranged =
        arrange_core::<_, _, ValBatcher<_, _, _, _>, _>(pairs, Pipeline, name, ValBatcher::new);
    traces.add_pairs(&arranged.trace);
    arranged
}

fn distinct<'s>(facts: Flow<'s, (Row, ())>, local: &Local, traces: &mut Traces) -> Flow<'s, Row> {
    let all: Arranged<'s, Keys> =
        arrange_core::<_, _, KeyBatcher<_, _, _>, _>(facts, Pipeline, "Facts", KeyBatcher::new);
    traces.add_keys(&all.trace);
    let local = local.clone();
    let set = all
        .reduce_abelian::<_, KeyBuilder<Row, Time, Weight>, KeySpine<Row, Time, Weight>, _, _>(
            "Distinct",
            move |_, ways, once| {
                if let Err(error) = ways[0].1.count() {
                    local.attempt(|_, _| Err(error));
                }
                once.push(((), ways[0].1.once()));
            },
            |into, &row, changes| {
                into.clear();
                into.extend(changes.drain(..).map(|((), at, weight)| ((row, ()), at, weight)));
            },
        );
    traces.add_keys(&set.trace);
    set.as_collection(|&row, _| row).inner
}

fn reduced<'s>(groups: Flow<'s, (Row, Row)>, local: &Local, traces: &mut Traces) -> Flow<'s, Row> {
    let own = local.clone();
    let answers: Arranged<'s, TraceAgent<_>> = arranged(groups, "Groups", traces)
        .reduce_abelian::<_, ValBuilder<Row, Row, Time, Weight>, ValSpine<Row, Row, Time, Weight>, _, _>(
            "Reduce",
            move |&key, values, rows| own.attempt(|shared, state| reduce::reduce(shared, state, key, values, rows)),
            |into, &key, changes| {
                into.clear();
                into.extend(changes.drain(..).map(|(row, at, weight)| ((key, row), at, weight)));
            },
        );
    traces.add_pairs(&answers.trace);
    cycles::watch(&answers, local);
    answers.as_collection(|_, &row| row).inner
}

fn join<'s>(
    probes: Flow<'s, (Row, Row)>,
    entries: Flow<'s, (Row, Row)>,
    local: &Local,
    traces: &mut Traces,
) -> Flow<'s, Record> {
    let (probes, entries) =
        (arranged(probes, "Probes", traces), arranged(entries, "Entries", traces));
    let (local, mut given) = (local.clone(), Vec::new());
    join_traces::<_, _, _, _, ConsolidatingContainerBuilder<Vec<Update>>>(
        probes,
        entries,
        "Join",
        move |&key, &probe, &entry, at, a: &Weight, b: &Weight, output| {
            local.attempt(|shared, state| {
                Run::new(shared, state, (at, a.times(*b)), &mut given).pair(key, probe, entry)
            });
            given.drain(..).for_each(|update| output.push_into(update));
        },
    )
}

/// Runs the stages that read `rows`, which are facts or else the `answers` of reducers.
fn start_stages<'s>(rows: Flow<'s, Row>, are_answers: bool, local: &Local) -> Flow<'s, Record> {
    let (scope, local) = (rows.scope(), local.clone());
    rows.unary::<CapacityContainerBuilder<Vec<Update>>, _, _, _>(
        Pipeline,
        "Stages",
        move |_, operator| {
            let (again, mut waiting, mut given) =
                (scope.activator_for(operator.address), VecDeque::new(), Vec::new());
            move |input, output| {
                input.for_each(|capability, rows| {
                    waiting.push_back((capability.retain_stamp(0), std::mem::take(rows)))
                });
                let (mut fuel, mut derived) = (FUEL, 0);
                while fuel > 0
                    && let Some((capabilities, rows)) = waiting.pop_front()
                {
                    fuel = fuel.saturating_sub(rows.len());
                    local.attempt(|shared, state| {
                        rows.into_iter().try_for_each(|(row, at, weight): (Row, Time, Weight)| {
                            let (run, (count, stated)) = (
                                Run::new(shared, state, (at, weight), &mut given),
                                weight.changes(),
                            );
                            if are_answers && stated != 0 {
                                run.state(row);
                                return Ok(());
                            }
                            derived += if row.tag() < shared.plan.first_own_tag {
                                count - stated
                            } else {
                                0
                            };
                            run.read(row)
                        })
                    });
                    output.session(&capabilities).give_container(&mut given);
                    given.clear();
                }
                local.shared.context.derived.fetch_add(derived as usize, Ordering::Relaxed);
                if !waiting.is_empty() {
                    again.activate();
                }
            }
        },
    )
}
