//! Which worker a record belongs to, and sending it there with its values.

use timely::container::CapacityContainerBuilder;
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::dataflow::operators::{Concat, Operator};
use timely::progress::operate::FrontierInterest;

use super::plan::Spread;
use super::row::{INLINE, Row};
use super::shared::Shared;
use super::state::{Local, State};
use super::store::Store;
use super::tags;
use super::updates::{Header, Parcel, Place, Record, Time, Update, Updates};
use crate::base::error::Result;
use crate::base::expression::NEW_BLANK;
use crate::base::term::{Id, Layout, vocab};

/// How many updates go into one container of a stream.
const CONTAINER: usize = 512;

type Flow<'s> = Stream<'s, Time, Vec<Update>>;

enum Route {
    Here,
    /// To the worker that this hash picks. Zero picks the first.
    By(u64),
    Everywhere,
}

/// Gives each worker the records that belong to it.
pub(super) fn exchange<'s>(updates: Flow<'s>, local: &Local) -> Flow<'s> {
    let (own, workers) = (updates.scope().index(), updates.scope().peers());
    if workers == 1 {
        return updates;
    }
    let (mut builder, sender) =
        (OperatorBuilder::new("Send".into(), updates.scope()), local.clone());
    let mut input = builder.new_input(updates, Pipeline);
    builder.set_notify_for(0, FrontierInterest::Never);
    let ((mut keep, kept), (mut send, sent)) = (builder.new_output(), builder.new_output());
    builder.build(move |_| {
        move |_| {
            let (mut keep, mut send) = (keep.activate(), send.activate());
            input.for_each_stamp(|capability, containers| {
                sender.attempt(|shared, state| {
                    let (mut outgoing, mut parcels) = (vec![Vec::new(); workers], Vec::new());
                    for updates in containers {
                        keep_own(updates, own, &mut outgoing, shared, state)?;
                        keep.give(&capability, updates);
                    }
                    for (worker, all) in outgoing.into_iter().enumerate() {
                        parcels.extend(all.into_iter().map(|it: Updates| {
                            (worker as u64, it.pack(&state.store.terms, state.common))
                        }));
                    }
                    send.give(&capability, &mut parcels);
                    Ok(())
                });
            });
        }
    });
    let (receiver, to_worker) = (local.clone(), Exchange::new(|it: &(u64, Parcel)| it.0));
    kept.concat(sent.unary::<CapacityContainerBuilder<_>, _, _, _>(
        to_worker,
        "Receive",
        move |_, _| {
            move |input, output| {
                let State { store, common, .. } = &mut *receiver.state.borrow_mut();
                input.for_each(|capability, parcels: &mut Vec<(u64, Parcel)>| {
                    let mut session = output.session(&capability);
                    for (_, parcel) in parcels.drain(..) {
                        let updates = parcel.unpack(*common, &mut store.terms);
                        records(
                            &updates,
                            store,
                            |it| it,
                            |container| session.give_container(container),
                        );
                    }
                });
            }
        },
    ))
}

/// Gives `updates` as records, a container at a time. `at` gives the time of each.
pub(super) fn records(
    updates: &Updates,
    store: &mut Store,
    at: impl Fn(Time) -> Time,
    mut give: impl FnMut(&mut Vec<Update>),
) {
    let mut container = Vec::new();
    updates.each(|Header { place, tags, time, weight }, key, value| {
        let (key, value) = (store.row(tags[0], key), store.row(tags[1], value));
        container.reserve_exact(CONTAINER - container.len());
        container.push((Record { place, key, value }, at(time), weight));
        if container.len() == CONTAINER {
            give(&mut container);
            container.clear();
        }
    });
    give(&mut container);
}

/// Leaves in `updates` what belongs to the worker `own`, and adds the rest to what goes to the others.
fn keep_own(
    updates: &mut Vec<Update>,
    own: usize,
    outgoing: &mut [Vec<Updates>],
    shared: &Shared,
    state: &mut State,
) -> Result<()> {
    let mut kept = 0;
    for at in 0..updates.len() {
        let (record @ Record { place, key, value }, time, weight) = updates[at];
        let to = match route(record, shared, state)? {
            Route::Here => own..own + 1,
            Route::By(hash) => {
                let worker = (((hash >> 32) * outgoing.len() as u64) >> 32) as usize;
                worker..worker + 1
            }
            Route::Everywhere => 0..outgoing.len(),
        };
        if to.contains(&own) {
            updates[kept] = updates[at];
            kept += 1;
        }
        for worker in to.filter(|&worker| worker != own) {
            let header = Header { place, tags: [key.tag(), value.tag()], time, weight };
            let width = if let Place::Facts | Place::Output = place { 0 } else { INLINE };
            Updates::push_to(
                &mut outgoing[worker],
                header,
                &state.store.ids(key, INLINE),
                &state.store.ids(value, width),
            );
        }
    }
    updates.truncate(kept);
    Ok(())
}

#[inline]
fn route(Record { place, key, .. }: Record, shared: &Shared, state: &mut State) -> Result<Route> {
    let context = &shared.context;
    Ok(match place {
        // Most rules about a subject give facts about the same one, and these then stay where they are.
        Place::Facts if matches!(key.tag(), tags::GRAPH | tags::QUADS) => {
            Route::By(state.store.hash(state.store.id(key.first()), state.common))
        }
        Place::Probes | Place::Entries => match shared.plan.spreads[key.tag() as usize] {
            Spread::ByKey => Route::By(hash(key, state)),
            Spread::Broadcast(side) if side == place => Route::Everywhere,
            Spread::Broadcast(_) => Route::Here,
        },
        Place::Facts | Place::Groups => Route::By(hash(key, state)),
        Place::Output if context.in_parts => part(key, shared, state)?,
        Place::Output => Route::By(0),
    })
}

/// That of a row's values. It leaves out the tag, so that an element is always matched by one worker.
#[inline]
pub(super) fn hash(row: Row, state: &mut State) -> u64 {
    let values = state.store.ids(row, INLINE).into_iter().filter(|&it| it != vocab::EMPTY);
    values.fold(0, |all: u64, it| {
        all.rotate_left(23).wrapping_add(state.store.hash(it, state.common))
    })
}

/// The part of the result that a row is in. Rows that give one element must meet, to be printed once.
fn part(row: Row, shared: &Shared, state: &mut State) -> Result<Route> {
    let (State { store, common, budget, .. }, linked) = (state, &shared.context.linked);
    let values = store.ids(row, INLINE);
    let element = match shared.plan.outputs.get(&row.tag()).map(|&it| &linked.rules.outputs[it]) {
        None if row.tag() == tags::ROOTS => Some(values[0]),
        None => return Ok(Route::Here),
        Some(output) => {
            let columns = linked.rules.templates[output.template].columns;
            // A list has its order, new blank nodes their numbers and `ASK` its answer only as a whole.
            let is_new = |&it: &Id| it.is_text() && store.terms.lexical(it).starts_with(NEW_BLANK);
            if output.is_list || columns == 0 || values.iter().any(is_new) {
                return Ok(Route::By(0));
            }
            let pattern = &linked.patterns[output.template];
            pattern.build(&values[..columns], Layout::Fact, &mut store.terms, &budget.limits)?
        }
    };
    let canonical = element.map(|it| store.terms.canonical(it));
    Ok(canonical.map_or(Route::Here, |it| Route::By(store.hash(it, *common))))
}
