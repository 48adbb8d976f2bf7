//! `Not` and `SetOf` inside a recursion, judged on the facts.
//!
//! Each question is answered once everything else has settled. At the end all are asked again. If an
//! answer has changed, all that followed from the answers is forgotten and derived anew from the revised
//! ones. Where no fact depends on its own absence, each revision settles at least one question for
//! good. So if every question that one revision changed changes again, there is a cycle.

use std::collections::BTreeSet;

use super::fixpoint::Fixpoint;
use super::join::Join;
use super::profile::Shortcut;
use super::run::Run;
use super::schedule::Mode;
use crate::base::error::{Error, Result};
use crate::base::term::Id;
use crate::engine::relation::Relation;
use crate::engine::rules::{Goal, RelationId, Rule, Table};

/// A deferred task, and the values of its block's fixed variables.
type Question = (usize, Vec<Id>);

/// A deferred rule's task and rank, with its relations of questions and of answers.
struct Deferred {
    task: usize,
    rank: usize,
    asked: RelationId,
    answered: RelationId,
}

pub(super) fn judge(fixpoint: &mut Fixpoint<'_, '_>) -> Result<()> {
    let deferred = fixpoint.tasks.iter().enumerate().filter_map(|(task, it)| {
        let Mode::Deferred { rank } = it.mode else { return None };
        let asked = it.join.rule.body[0].as_atom()?.relation()?;
        Some(Deferred { task, rank, asked, answered: it.join.rule.head.relation()? })
    });
    let deferred: Vec<_> = deferred.collect();
    if deferred.is_empty() {
        return Ok(());
    }
    fixpoint.run.profile.used(Shortcut::Deferred);
    let settled: Vec<_> =
        fixpoint.run.database.relations.iter().map(|relation| relation.derived.len()).collect();
    let (closures, logged) = (fixpoint.closures.clone(), fixpoint.run.profile.log.len());
    let mut unsettled: Vec<BTreeSet<Question>> = Vec::new();
    loop {
        answer_new_questions(fixpoint, &deferred)?;
        let mut changed = BTreeSet::new();
        let ask_again = |it: &Deferred| {
            ask_again(fixpoint.run, fixpoint.tasks[it.task].join.rule, it, &mut changed)
        };
        let revised: Vec<_> = deferred.iter().map(ask_again).collect::<Result<_>>()?;
        if changed.is_empty() {
            return Ok(());
        }
        unsettled
            .iter_mut()
            .for_each(|earlier| earlier.retain(|question| !changed.contains(question)));
        if unsettled.iter().any(BTreeSet::is_empty) {
            return Err(cycle(fixpoint, &changed));
        }
        unsettled.push(changed);
        fixpoint.run.profile.used(Shortcut::Revision);
        for relation in (0..fixpoint.run.database.relations.len())
            .filter(|&it| deferred.iter().all(|rule| rule.asked != it))
        {
            fixpoint.run.database.truncate(relation, settled.get(relation).copied().unwrap_or(0));
        }
        *fixpoint.closures = closures.clone();
        fixpoint.run.profile.log.truncate(logged);
        for (rule, mut answers) in deferred.iter().zip(revised) {
            fixpoint.run.database.stage(rule.answered, &mut answers, &mut Vec::new());
        }
        fixpoint.run.commit();
        fixpoint.settle()?;
    }
}

fn answer_new_questions(fixpoint: &mut Fixpoint<'_, '_>, deferred: &[Deferred]) -> Result<()> {
    loop {
        let has_questions = |it: &&Deferred| {
            !fixpoint.tasks[it.task].has_run || !fixpoint.tasks[it.task].new.is_empty()
        };
        let waiting: Vec<_> = deferred.iter().filter(has_questions).collect();
        let Some(lowest) = waiting.iter().map(|it| it.rank).min() else { return Ok(()) };
        for it in waiting.into_iter().filter(|it| it.rank == lowest) {
            fixpoint.run_task(it.task)?;
        }
        fixpoint.settle()?;
    }
}

/// The answers as they are now. Adds the questions whose answer differs to `changed`.
fn ask_again(
    run: &mut Run<'_>,
    rule: &Rule,
    deferred: &Deferred,
    changed: &mut BTreeSet<Question>,
) -> Result<Vec<Id>> {
    let arity = run.database.relations[deferred.answered].arity;
    let scratch = run.database.add(Relation::new(arity, None));
    let mut again = rule.clone();
    again.head.table = Table::Relation(scratch);
    Join::new(&again).over_all(run)?;
    run.commit();
    run.grown.clear();
    let (old, new) = (&run.database.relations[deferred.answered], &run.database.relations[scratch]);
    let fixed = block_of(rule).map_or(0, |block| block.fixed.len());
    let mut found = Vec::new();
    for (these, those) in [(old, new), (new, old)] {
        those.find(these.derived.rows(), &mut found);
        let missing = these.rows().zip(&found).filter(|(_, found)| !**found);
        changed.extend(missing.map(|(row, _)| (deferred.task, row[..fixed].to_vec())));
    }
    let answers = new.derived.rows().to_vec();
    run.database.truncate(scratch, 0);
    run.database.relations.pop();
    Ok(answers)
}

fn cycle(fixpoint: &Fixpoint<'_, '_>, changed: &BTreeSet<Question>) -> Error {
    let shown = changed.iter().map(|(task, values)| {
        let rule = fixpoint.tasks[*task].join.rule;
        let fixed = block_of(rule).into_iter().flat_map(|block| &block.fixed).zip(values);
        let texts = fixed.filter(|(_, value)| value.is_object());
        let texts = texts.map(|(var, &value)| {
            format!("{} = {:?}", rule.variables[var.index()], fixpoint.run.terms.lexical(value))
        });
        (*task, texts.collect::<Vec<_>>().join(", "))
    });
    let (task, values) = shown.min().unwrap_or_default();
    let block = block_of(fixpoint.tasks[task].join.rule);
    let (message, label) = match block.and_then(|block| block.collects) {
        Some(_) => {
            ("a set depends on its own result", "what this collects follows from the set itself")
        }
        None => ("a fact depends on its own absence", "what this denies follows once it holds"),
    };
    let error = Error::description(message)
        .at(&block.map(|block| block.span.clone()).unwrap_or_default(), label);
    let error = if values.is_empty() { error } else { error.note(format!("for {values}")) };
    error.note(
        "the cycle goes through a variable name or an I- or E-variable, and the facts close it",
    )
}

fn block_of(rule: &Rule) -> Option<&crate::engine::rules::Block> {
    match rule.body.last()? {
        Goal::Block(block) => Some(block),
        _ => None,
    }
}
