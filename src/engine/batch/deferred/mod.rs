//! Blocks inside a recursion, judged on the facts.
//!
//! Each question is answered once everything else has settled, and after those that it seems to depend
//! on. At the end all are asked again. If an answer has changed, all that followed from the answers is
//! forgotten and derived anew from the revised ones. Where no fact depends on its own absence, each
//! revision settles at least one question for good. So if every question that one revision changed
//! changes again, there is a cycle.

mod cycle;
mod founded;
mod graph;
mod probe;
mod rule;
mod start;

use std::collections::{BTreeMap, BTreeSet};

use self::graph::Graph;
use self::probe::Recursion;
use self::rule::{Deferred, Question};
use self::start::{Start, give};
use super::fixpoint::Fixpoint;
use super::join::Join;
use super::profile::Shortcut;
use super::run::Run;
use crate::base::error::Result;
use crate::base::term::Id;
use crate::engine::relation::Relation;
use crate::engine::rules::Table;

pub(super) fn judge(fixpoint: &mut Fixpoint<'_, '_>) -> Result<()> {
    let deferred = Deferred::all(&fixpoint.tasks);
    if deferred.is_empty() {
        return Ok(());
    }
    fixpoint.run.database.shortcuts.used(Shortcut::Deferred);
    let start = Start::of(fixpoint);
    let recursion = Recursion::of(fixpoint, &deferred);
    let (mut graph, mut taken) = (Graph::estimated(&recursion), vec![0; deferred.len()]);
    let mut unsettled: Vec<BTreeSet<Question>> = Vec::new();
    loop {
        answer_new_questions(fixpoint, &deferred, &mut graph, &mut taken)?;
        let mut changed = BTreeSet::new();
        let ask_again = |at| ask_again(fixpoint.run, &deferred, at, &mut changed);
        let revised: Vec<_> = (0..deferred.len()).map(ask_again).collect::<Result<_>>()?;
        if changed.is_empty() {
            return founded::check(fixpoint, &deferred, &graph, &start, revised);
        }
        unsettled
            .iter_mut()
            .for_each(|earlier| earlier.retain(|question| !changed.contains(question)));
        if unsettled.iter().any(BTreeSet::is_empty) {
            return Err(cycle::error(
                fixpoint.run,
                &deferred,
                &graph,
                &start.checkpoint.sizes,
                &changed,
            ));
        }
        unsettled.push(changed);
        fixpoint.run.database.shortcuts.used(Shortcut::Revision);
        start.restore(fixpoint, &deferred);
        give(fixpoint, &deferred, revised)?;
    }
}

/// `taken` is how many questions of each rule have been answered.
fn answer_new_questions(
    fixpoint: &mut Fixpoint<'_, '_>,
    deferred: &[Deferred<'_>],
    graph: &mut Graph<'_>,
    taken: &mut [usize],
) -> Result<()> {
    // By rank and level, the questions for each rule.
    let mut waiting = BTreeMap::<(usize, u32), BTreeMap<usize, Vec<Id>>>::new();
    loop {
        for (rule, taken) in deferred.iter().zip(&mut *taken) {
            let asked = &fixpoint.run.database.relations[rule.asked];
            let (new, arity) = (asked.derived_since(*taken).to_vec(), asked.arity);
            *taken = asked.derived.len();
            let levels = match rule.recurrence.is_cyclic && !new.is_empty() {
                true => graph.levels(fixpoint.run, rule, new.chunks(arity))?,
                false => Vec::new(),
            };
            for (at, question) in new.chunks(arity).enumerate() {
                let turn = (rule.recurrence.rank, levels.get(at).copied().unwrap_or(0));
                waiting.entry(turn).or_default().entry(rule.task).or_default().extend(question);
            }
        }
        let Some(((rank, _), next)) = waiting.pop_first() else { return Ok(()) };
        if waiting.first_key_value().is_some_and(|(turn, _)| turn.0 == rank) {
            fixpoint.run.database.shortcuts.used(Shortcut::Levels);
        }
        for (task, questions) in next {
            fixpoint.tasks[task].only = questions;
            fixpoint.run_task(task)?;
        }
        fixpoint.settle()?;
    }
}

/// The answers of one rule as they are now. Adds the questions whose answer differs to `changed`.
fn ask_again(
    run: &mut Run<'_>,
    all: &[Deferred<'_>],
    at: usize,
    changed: &mut BTreeSet<Question>,
) -> Result<Vec<Id>> {
    let deferred = &all[at];
    let arity = run.database.relations[deferred.answered].arity;
    let scratch = run.database.add(Relation::new(arity, None));
    let mut again = deferred.rule.clone();
    again.head.table = Table::Relation(scratch);
    Join::new(&again).over_all(run)?;
    run.commit();
    run.grown.clear();
    let (old, new) = (&run.database.relations[deferred.answered], &run.database.relations[scratch]);
    let mut found = Vec::new();
    for (these, those) in [(old, new), (new, old)] {
        those.find(these.derived.rows(), &mut found);
        let missing = these.rows().zip(&found).filter(|(_, found)| !**found);
        changed.extend(missing.map(|(row, _)| (at, row[..deferred.block.fixed.len()].to_vec())));
    }
    let answers = new.derived.rows().to_vec();
    run.database.truncate(scratch, 0);
    run.database.relations.pop();
    Ok(answers)
}
