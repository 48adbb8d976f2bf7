//! An aggregate must not owe a match to its own result, even where its value would come out the same.
//!
//! Reading what follows from it does no harm if the match is there without that. So the answers in a
//! cycle are withheld, and each is given back once its question has all its matches.

use std::collections::{BTreeMap, BTreeSet};

use super::cycle;
use super::graph::Graph;
use super::rule::{Deferred, Question};
use super::start::{Start, give};
use crate::base::error::Result;
use crate::base::term::Id;
use crate::engine::batch::fixpoint::Fixpoint;
use crate::engine::batch::machine::{Batch, StepState};
use crate::engine::batch::run::Run;

/// `answers` are the final ones of each rule.
pub(super) fn check(
    fixpoint: &mut Fixpoint<'_, '_>,
    deferred: &[Deferred<'_>],
    estimated: &Graph<'_>,
    start: &Start,
    answers: Vec<Vec<Id>>,
) -> Result<()> {
    let Some((mut withheld, exact)) =
        cycle::circular(fixpoint.run, deferred, estimated, &start.checkpoint.sizes)?
    else {
        return Ok(());
    };
    let wanted = matches(fixpoint.run, deferred, &withheld)?;
    start.restore(fixpoint, deferred);
    loop {
        let given = deferred.iter().zip(&answers).enumerate().map(|(at, (rule, answers))| {
            let rows = answers.chunks(fixpoint.run.database.relations[rule.answered].arity);
            let question = |row: &[Id]| (at, row[..rule.block.fixed.len()].to_vec());
            rows.filter(|row| !withheld.contains(&question(row))).flatten().copied().collect()
        });
        let given = given.collect();
        give(fixpoint, deferred, given)?;
        let (found, before) = (matches(fixpoint.run, deferred, &withheld)?, withheld.len());
        withheld.retain(|question| found.get(question) != wanted.get(question));
        if withheld.len() == before {
            return cycle::unfounded(fixpoint.run, deferred, &exact, &withheld).map_or(Ok(()), Err);
        }
    }
}

/// What the blocks read from each match of these questions, sorted.
fn matches(
    run: &mut Run<'_>,
    deferred: &[Deferred<'_>],
    questions: &BTreeSet<Question>,
) -> Result<BTreeMap<Question, Vec<Vec<Id>>>> {
    let mut found = BTreeMap::new();
    for (at, Deferred { block, rule, .. }) in deferred.iter().enumerate() {
        let plan = run.planner().inside(block, rule.variables.len())?;
        let mut states = StepState::all(&plan);
        for question in questions.iter().filter(|question| question.0 == at) {
            let (input, mut rows) = (Batch::single(&[&question.1[..], &[Id(0)]].concat()), vec![]);
            run.execute(&plan, &mut states, &input, &mut |_, batch| {
                batch.append_rows(&plan.outputs, 0..batch.len, &mut rows);
                Ok(())
            })?;
            let mut rows: Vec<_> = rows.chunks(plan.outputs.len()).map(<[Id]>::to_vec).collect();
            rows.sort_unstable();
            if !block.counts {
                rows.dedup();
            }
            found.insert(question.clone(), rows);
        }
    }
    Ok(found)
}
