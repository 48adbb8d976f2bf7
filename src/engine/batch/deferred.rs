//! `Not` and `SetOf` inside a recursion, judged on the facts.
//!
//! Each question is answered once everything else has settled. At the end all are asked again. If an
//! answer has changed, all that followed from the answers is forgotten and derived anew from the revised
//! ones. Where no fact depends on its own absence, each revision settles at least one question for
//! good. So if every question that one revision changed changes again, there is a cycle.

use std::collections::BTreeSet;

use super::database::Relation;
use super::fixpoint::Agenda;
use super::join::Join;
use super::{Run, Shortcut};
use crate::base::error::{Error, Result};
use crate::base::term::Id;
use crate::engine::rules::{Goal, Mode, RelationId, Rule, Table};

/// A deferred task, and the values of its form's fixed variables.
type Question = (usize, Vec<Id>);

/// A deferred rule's task and rank, with its relations of questions and of answers.
struct Deferred {
    task: usize,
    rank: usize,
    asked: RelationId,
    answered: RelationId,
}

impl<'a> Run<'a> {
    pub(super) fn answer_deferred(&mut self, agenda: &mut Agenda<'a>) -> Result<()> {
        let deferred = agenda.tasks.iter().enumerate().filter_map(|(task, it)| {
            let Mode::Deferred { rank } = it.join.rule.mode else { return None };
            let asked = it.join.rule.body[0].as_row()?.relation()?;
            Some(Deferred { task, rank, asked, answered: it.join.rule.head.relation()? })
        });
        let deferred: Vec<_> = deferred.collect();
        if deferred.is_empty() {
            return Ok(());
        }
        self.profile.used(Shortcut::Deferred);
        let settled: Vec<_> =
            self.database.relations.iter().map(|relation| relation.derived.len()).collect();
        let (closures, logged) = (self.closures.clone(), self.profile.log.len());
        let mut unsettled: Vec<BTreeSet<Question>> = Vec::new();
        loop {
            self.answer_new_questions(agenda, &deferred)?;
            let mut changed = BTreeSet::new();
            let ask_again =
                |it: &Deferred| self.ask_again(agenda.tasks[it.task].join.rule, it, &mut changed);
            let revised: Vec<_> = deferred.iter().map(ask_again).collect::<Result<_>>()?;
            if changed.is_empty() {
                return Ok(());
            }
            unsettled
                .iter_mut()
                .for_each(|earlier| earlier.retain(|question| !changed.contains(question)));
            if unsettled.iter().any(BTreeSet::is_empty) {
                return Err(self.cycle(agenda, &changed));
            }
            unsettled.push(changed);
            self.profile.used(Shortcut::Revision);
            for relation in (0..self.database.relations.len())
                .filter(|&it| deferred.iter().all(|rule| rule.asked != it))
            {
                self.database.truncate(relation, settled.get(relation).copied().unwrap_or(0));
            }
            self.closures = closures.clone();
            self.profile.log.truncate(logged);
            for (rule, mut answers) in deferred.iter().zip(revised) {
                self.database.offer(rule.answered, &mut answers, &mut Vec::new());
            }
            self.commit();
            self.settle(agenda)?;
        }
    }

    fn answer_new_questions(
        &mut self,
        agenda: &mut Agenda<'a>,
        deferred: &[Deferred],
    ) -> Result<()> {
        loop {
            let has_questions = |it: &&Deferred| {
                !agenda.tasks[it.task].has_run || !agenda.tasks[it.task].new.is_empty()
            };
            let waiting: Vec<_> = deferred.iter().filter(has_questions).collect();
            let Some(lowest) = waiting.iter().map(|it| it.rank).min() else { return Ok(()) };
            for it in waiting.into_iter().filter(|it| it.rank == lowest) {
                self.run_task(agenda, it.task)?;
            }
            self.settle(agenda)?;
        }
    }

    /// The answers as they are now. Adds the questions whose answer differs to `changed`.
    fn ask_again(
        &mut self,
        rule: &Rule,
        deferred: &Deferred,
        changed: &mut BTreeSet<Question>,
    ) -> Result<Vec<Id>> {
        let arity = self.database.relations[deferred.answered].arity;
        let scratch = self.database.add(Relation::new(arity, None));
        let mut again = rule.clone();
        again.head.table = Table::Relation(scratch);
        self.join_all(&mut Join::new(&again))?;
        self.commit();
        self.grown.clear();
        let (old, new) =
            (&self.database.relations[deferred.answered], &self.database.relations[scratch]);
        let fixed = form_of(rule).map_or(0, |form| form.fixed.len());
        let mut found = Vec::new();
        for (these, those) in [(old, new), (new, old)] {
            those.find(these.derived.rows(), &mut found);
            let missing = these.rows().zip(&found).filter(|(_, found)| !**found);
            changed.extend(missing.map(|(row, _)| (deferred.task, row[..fixed].to_vec())));
        }
        let answers = new.derived.rows().to_vec();
        self.database.truncate(scratch, 0);
        self.database.relations.pop();
        Ok(answers)
    }

    fn cycle(&self, agenda: &Agenda<'_>, changed: &BTreeSet<Question>) -> Error {
        let shown = changed.iter().map(|(task, values)| {
            let rule = agenda.tasks[*task].join.rule;
            let fixed = form_of(rule).into_iter().flat_map(|form| &form.fixed).zip(values);
            let texts = fixed.filter(|(_, value)| value.is_object());
            let texts = texts.map(|(var, &value)| {
                format!("{} = {:?}", rule.variables[var.index()], self.terms.lexical(value))
            });
            (*task, texts.collect::<Vec<_>>().join(", "))
        });
        let (task, values) = shown.min().unwrap_or_default();
        let form = form_of(agenda.tasks[task].join.rule);
        let (message, label) = match form.and_then(|form| form.collects) {
            Some(_) => (
                "a set depends on its own result",
                "what this collects follows from the set itself",
            ),
            None => ("a fact depends on its own absence", "what this denies follows once it holds"),
        };
        let error = Error::description(message)
            .at(&form.map(|form| form.span.clone()).unwrap_or_default(), label);
        let error = if values.is_empty() { error } else { error.note(format!("for {values}")) };
        error.note(
            "the cycle goes through a variable name or an I- or E-variable, and the facts close it",
        )
    }
}

fn form_of(rule: &Rule) -> Option<&crate::engine::rules::Form> {
    match rule.body.last()? {
        Goal::Form(form) => Some(form),
        _ => None,
    }
}
