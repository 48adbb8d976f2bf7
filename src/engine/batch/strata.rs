//! A whole run: one stratum after another, and then the model.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use hashbrown::HashSet;

use super::checkpoint::Checkpoint;
use super::closure::Closures;
use super::expand::expand;
use super::fixpoint::Fixpoint;
use super::profile::{Profile, Shortcut};
use super::run::Run;
use super::schedule::{Mode, Projection, Schedule, is_ground};
use super::tuning::Tuning;
use super::{deferred, partitioned, reach, start};
use crate::base::error::{ErrorKind, Result};
use crate::base::term::Id;
use crate::engine::backend::Settings;
use crate::engine::data::Data;
use crate::engine::mismatches;
use crate::engine::model::{Model, OutputRows};
use crate::engine::relation::Relation;
use crate::engine::rules::Output;

/// Derives everything that the rules give from the data, and says how.
pub(crate) fn evaluate(
    schedule: &Schedule,
    data: &Data,
    settings: Settings<'_>,
    tuning: Tuning,
) -> Result<(Model, Profile)> {
    let run = complete(schedule, data, settings, tuning);
    settings.progress.inspect(|progress| progress.set_rules(None));
    let Run { mut profile, terms, database, worker, has_derived, .. } = run?;
    profile.shortcuts = database.shortcuts.into_vec();
    let warnings = mismatches::warnings(&worker.mismatches, &schedule.rules, &terms);

    let mut relations = database.relations;
    let outputs = schedule.rules.outputs.iter().zip(&schedule.projections);
    let outputs =
        outputs.map(|(output, projection)| rows_of(output, projection, &mut relations)).collect();
    let model = Model {
        rules: schedule.rules.clone(),
        terms: Arc::new(terms),
        relations,
        graph: database.graph,
        outputs,
        documents: database.documents,
        named: if schedule.rules.shows_graph { data.named.clone() } else { Default::default() },
        warnings,
        has_derived,
        merged_in_sum: database.merged_in_sum,
        derived_rows: database.derived.load(Ordering::Relaxed),
    };
    Ok((model, profile))
}

/// A run to which nothing more need be added.
pub(super) fn complete<'a>(
    schedule: &'a Schedule,
    data: &Data,
    settings: Settings<'a>,
    tuning: Tuning,
) -> Result<Run<'a>> {
    let (mut run, mut closures) =
        (start::run(schedule, data, settings, tuning)?, Closures::default());
    let first = schedule
        .partial
        .iter()
        .position(|&it| it && !tuning.logged)
        .unwrap_or(schedule.strata.len());
    (0..first).try_for_each(|number| derive(&mut run, &mut closures, number))?;
    let again = trial(&mut run, &mut closures, first)?;
    (again..schedule.strata.len())
        .try_for_each(|number| derive(&mut run, &mut closures, number))?;
    if let Some(merging) = schedule.merging().filter(|_| !run.classes.is_empty()) {
        expand(&mut run, merging, &merging.for_output, &[])?;
    }
    Ok(run)
}

/// Runs the strata from `first` on, the partial ones only up to a quota. If that does not answer the
/// queries, it goes back to before the first that was stopped. Gives the number of the one to run next.
fn trial(run: &mut Run<'_>, closures: &mut Closures, first: usize) -> Result<usize> {
    let (partial, mut stopped) = (&run.schedule.partial, None);
    for (number, &is_partial) in partial.iter().enumerate().skip(first) {
        let derived = |run: &Run<'_>| run.database.derived.load(Ordering::Relaxed);
        let before =
            (is_partial && stopped.is_none()).then(|| (number, Checkpoint::of(run, closures)));
        run.database.quota = is_partial.then(|| derived(run) + run.tuning.trial_rows);
        let done = derive(run, closures, number);
        let is_over = run.database.quota.take().is_some_and(|quota| derived(run) > quota);
        match done {
            Err(error) if is_over && error.kind() == ErrorKind::Cancelled => {
                run.commit();
                run.grown.clear();
                if before.is_some() {
                    (stopped, *run.database.fell_short.get_mut()) = (before, false);
                }
            }
            done => done?,
        }
    }
    match stopped {
        Some((number, before)) if !is_answered(run) => {
            before.restore(run, closures, |_| false);
            return Ok(number);
        }
        Some(_) => run.database.shortcuts.used(Shortcut::Trial),
        None => {}
    }
    Ok(partial.len())
}

/// Whether each limit has its rows, and each answer without variables has been found.
fn is_answered(run: &Run<'_>) -> bool {
    let (rules, database) = (&*run.schedule.rules, &run.database);
    let ground = || rules.outputs.iter().filter(|it| is_ground(rules, it));
    let answer = |output: &Output| (output.query.clone(), &rules.templates[output.template]);
    let found: HashSet<_> =
        ground().filter(|it| database.relations[it.relation].len() > 0).map(answer).collect();
    !database.fell_short.load(Ordering::Relaxed) && ground().all(|it| found.contains(&answer(it)))
}

/// Derives a stratum, and expands those of its rows that later rules must see one by one.
fn derive(run: &mut Run<'_>, closures: &mut Closures, number: usize) -> Result<()> {
    let (schedule, rules) = (run.schedule, &run.schedule.strata[number].rules);
    let Some(merging) =
        schedule.merging().filter(|it| rules.iter().all(|&rule| it.is_merged(rule)))
    else {
        return derive_best(run, closures, number);
    };
    // Before the first names are merged, no row stands for others.
    let merges = rules.iter().any(|&rule| schedule.modes.of(rule) == Mode::Merge);
    let sizes = match merges || run.classes.is_empty() {
        true => Vec::new(),
        false => run.database.relations.iter().map(Relation::len).collect(),
    };
    derive_best(run, closures, number)?;
    if run.classes.is_empty() { Ok(()) } else { expand(run, merging, &merging.for_rules, &sizes) }
}

/// Derives a stratum, and again for as long as a better value replaces one that was used.
fn derive_best(run: &mut Run<'_>, closures: &mut Closures, number: usize) -> Result<()> {
    let schedule = run.schedule;
    let stratum = &schedule.strata[number];
    let selects =
        stratum.rules.iter().any(|&rule| matches!(schedule.modes.of(rule), Mode::Select(_)));
    let start = selects.then(|| Checkpoint::of(run, closures));
    let mut floors = Vec::new();
    loop {
        let mut fixpoint = Fixpoint::new(run, closures, stratum);
        fixpoint.selections.iter_mut().zip(floors).for_each(|(it, floors)| it.1.floors = floors);
        let done = finish(&mut fixpoint, number);
        let selections = std::mem::take(&mut fixpoint.selections);
        fixpoint.end(done)?;
        let Some(start) = start.as_ref().filter(|_| selections.iter().any(|it| it.1.has_replaced))
        else {
            return Ok(());
        };
        floors = selections.into_iter().map(|it| it.1.chosen).collect();
        run.database.shortcuts.used(Shortcut::Improvement);
        start.restore(run, closures, |_| false);
    }
}

fn finish(fixpoint: &mut Fixpoint<'_, '_>, number: usize) -> Result<()> {
    let (run, schedule) = (&*fixpoint.run, fixpoint.run.schedule);
    if let Some(it) = schedule.persistent[number].as_ref().filter(|it| reach::is_worth_it(run, it))
    {
        return fixpoint.run_as_one(Shortcut::Persistent, |run| reach::persist(run, it));
    }
    if let Some(it) =
        schedule.partitions[number].as_ref().filter(|it| partitioned::is_worth_it(run, it))
    {
        return fixpoint.run_as_one(Shortcut::Partitioned, |run| partitioned::derive(run, it));
    }
    fixpoint.settle()?;
    deferred::judge(fixpoint)
}

fn rows_of(output: &Output, projection: &Projection, relations: &mut Vec<Relation>) -> OutputRows {
    let mut rows = OutputRows { relation: output.relation, columns: projection.columns.clone() };
    let table = &relations[output.relation];
    let has_literal = |ids: &[Id]| ids.iter().fold(false, |any, id| any | id.is_literal());
    if projection.only_resources && table.layers().any(|layer| has_literal(layer.rows())) {
        let mut kept = Relation::new(2, None);
        kept.derived
            .append_new(|rows| rows.extend(table.rows().filter(|row| !has_literal(row)).flatten()));
        rows.relation = relations.len();
        relations.push(kept);
    }
    rows
}
