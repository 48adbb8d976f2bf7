//! A whole run: one stratum after another, and then the model.

use std::sync::atomic::Ordering;

use super::closure::Closures;
use super::fixpoint::{Fixpoint, measured};
use super::profile::{Profile, Shortcut};
use super::run::{Run, Tuning};
use super::schedule::{Mode, Persistent, Projection, Schedule};
use super::{deferred, reach, start};
use crate::base::error::Result;
use crate::base::term::Id;
use crate::engine::backend::Settings;
use crate::engine::data::Data;
use crate::engine::mismatches;
use crate::engine::model::{Model, OutputRows};
use crate::engine::relation::Relation;
use crate::engine::rules::{Output, Stratum};

/// Derives everything that the rules give from the data, and says how.
pub(crate) fn evaluate(
    schedule: &Schedule,
    data: &Data,
    settings: Settings<'_>,
    tuning: Tuning,
) -> Result<(Model, Profile)> {
    let Run { profile, terms, database, .. } = complete(schedule, data, settings, tuning)?;
    let warnings = mismatches::warnings(&database.mismatches(), &schedule.rules, &terms);
    let mut relations = database.relations;
    let outputs = schedule.rules.outputs.iter().zip(&schedule.projections);
    let outputs =
        outputs.map(|(output, projection)| rows_of(output, projection, &mut relations)).collect();
    let model = Model {
        rules: schedule.rules.clone(),
        terms,
        relations,
        graph: database.graph,
        outputs,
        documents: database.documents,
        warnings,
        derived_rows: database.derived.load(Ordering::Relaxed),
    };
    Ok((model, profile))
}

/// A run to which nothing more can be added.
pub(super) fn complete<'a>(
    schedule: &'a Schedule,
    data: &Data,
    settings: Settings<'a>,
    tuning: Tuning,
) -> Result<Run<'a>> {
    let (mut run, mut closures) =
        (start::run(schedule, data, settings, tuning)?, Closures::default());
    for (stratum, persistent) in schedule.strata.iter().zip(&schedule.persistent) {
        let selects =
            stratum.rules.iter().any(|&rule| matches!(schedule.modes.of(rule), Mode::Select(_)));
        let start =
            selects.then(|| (run.database.sizes(), closures.clone(), run.profile.log.len()));
        let mut floors = Vec::new();
        loop {
            let mut fixpoint = Fixpoint::new(&mut run, &mut closures, stratum);
            fixpoint
                .selections
                .iter_mut()
                .zip(floors)
                .for_each(|(it, floors)| it.1.floors = floors);
            let done = finish(&mut fixpoint, stratum, persistent.as_ref());
            let selections = std::mem::take(&mut fixpoint.selections);
            fixpoint.end(done)?;
            let Some((sizes, earlier, logged)) =
                start.as_ref().filter(|_| selections.iter().any(|it| it.1.has_replaced))
            else {
                break;
            };
            floors = selections.into_iter().map(|it| it.1.chosen).collect();
            run.profile.used(Shortcut::Improvement);
            run.database.go_back(sizes, |_| false);
            run.profile.log.truncate(*logged);
            closures.clone_from(earlier);
        }
    }
    Ok(run)
}

fn finish(
    fixpoint: &mut Fixpoint<'_, '_>,
    stratum: &Stratum,
    persistent: Option<&Persistent>,
) -> Result<()> {
    if let Some(persistent) = persistent.filter(|it| reach::is_worth_it(fixpoint.run, it)) {
        fixpoint.growing = Some(0);
        let done = measured(fixpoint.run, stratum.rules[0], Some(Shortcut::Persistent), |run| {
            reach::persist(run, persistent)
        });
        fixpoint.run.grown.clear();
        return done;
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
