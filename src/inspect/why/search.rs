//! Finding the fact that a pattern asks about, and its derivation.

use super::derivation::Derivation;
use super::describe::describe;
use super::pattern::Wanted;
use crate::base::clause::{Clause, Form, Head};
use crate::base::error::{Error, Result};
use crate::base::program::Compiled;
use crate::base::term::{Id, Name, Prefixes, Terms};
use crate::compile;
use crate::engine::batch::Schedule;
use crate::engine::batch::derivation::{self, Subject, derive};
use crate::engine::rules::{self, Flattening, flatten};
use crate::engine::{Data, Extent, Settings};
use crate::inspect::empty::Absent;

/// Where to look.
pub(crate) struct Search<'s> {
    pub(crate) program: &'s Compiled,
    /// The queries whose answers may be meant.
    pub(crate) queries: &'s [Name],
    pub(crate) data: &'s Data,
    /// How far the data reached after each file.
    pub(crate) files: &'s [(String, Extent)],
    /// The description's, then the data's.
    pub(crate) prefixes: &'s Prefixes,
    pub(crate) settings: Settings<'s>,
}

impl Search<'_> {
    /// The derivation of the least fact that matches, or else what was looked for.
    pub(crate) fn find(&self, pattern: &str) -> Result<Result<Derivation, Absent>> {
        let is_in_view = self.program.is_in_view();
        let wanted = Wanted::parse(pattern, is_in_view, self.prefixes, self.settings.constraints)?;
        // The data's `:` must not hide the elements of a description whose names are bare.
        let mut named = self.prefixes.clone();
        // Nor may that of a SPARQL query hide its `<result>`.
        let has_sparql = self.program.queries.iter().any(|it| it.query.form.is_some());
        named.retain(|it| !it.0.is_empty() || self.program.prefixes.contains(it) && !has_sparql);
        // In the value of an attribute, it still counts.
        let hidden =
            self.prefixes.iter().find(|it| it.0.is_empty() && !named.contains(it)).cloned();
        let written =
            hidden.as_ref().map_or(pattern.into(), |_| pattern.replace("=:", "=_default:"));
        named.extend(hidden.map(|(_, namespace)| ("_default".into(), namespace)));
        let bare = Wanted::parse(&written, is_in_view, &named, self.settings.constraints).ok();
        let bare = bare.filter(|bare| bare.questions != wanted.questions);
        let found = [&wanted]
            .into_iter()
            .chain(&bare)
            .find_map(|it| self.attempt(it).transpose())
            .transpose()?;
        Ok(match found {
            Some(found) => Ok(describe(found, self.prefixes)),
            None => Err(self.absent(wanted, bare)),
        })
    }

    /// The derivation of an answer, which is an element of another run's store.
    pub(crate) fn find_answer(&self, answer: Id, terms: &Terms) -> Result<Derivation> {
        let found = self.attempt(&Wanted::exactly(answer, terms)?)?;
        found.map(|it| describe(it, self.prefixes)).ok_or_else(|| {
            Error::data("a second run does not give this answer")
                .note("a new blank node, the time or a random number is another in each run")
        })
    }

    fn absent(&self, wanted: Wanted, bare: Option<Wanted>) -> Absent {
        let mut answers = Vec::new();
        for clause in self.program.clauses.iter().filter(|it| it.gives().is_none()) {
            let Head::Answer { query, element } = &clause.unlisted().head else { continue };
            let form = self.form(query);
            let mut readings = [&wanted].into_iter().chain(&bare);
            if self.queries.contains(query)
                && let Some(meant) = readings.find_map(|it| it.as_answer_of(element, form))
            {
                answers.push((Clause::clone(clause), meant.clone()));
            }
        }
        let (error, is_turtle) = (wanted.no_match(), wanted.is_triple);
        let questions = [wanted].into_iter().chain(bare).flat_map(|it| it.questions).collect();
        Absent { error, questions, answers, is_turtle }
    }

    fn form(&self, query: &Name) -> Option<&Form> {
        self.program.queries.iter().find(|it| it.query.name == *query)?.query.form.as_ref()
    }

    /// Looks among the answers, then the elements, then the triples.
    fn attempt(&self, wanted: &Wanted) -> Result<Option<derivation::Derivation>> {
        if let Some(template) = &wanted.answer {
            let gives_match = |clause: &Clause| match &clause.head {
                Head::Answer { query, element } => {
                    // An absent value leaves out a part of the head.
                    let may_lack = !wanted.is_triple && !clause.maybe_absent().is_empty();
                    self.queries.contains(query)
                        && (may_lack || wanted.may_match(element, self.form(query)))
                }
                Head::Fact(_) => false,
            };
            let mut questions = Vec::new();
            for clause in self.program.clauses.iter().filter(|it| it.gives().is_none()) {
                let unlisted = Some(clause.unlisted()).filter(gives_match);
                questions
                    .extend((clause.is_cut() && unlisted.is_some()).then(|| Clause::clone(clause)));
                questions.extend(unlisted);
            }
            if !questions.is_empty()
                && let Some(found) =
                    self.derive(questions, &Subject::Answer(template, self.program))?
            {
                return Ok(Some(found));
            }
        }
        let mut attempts =
            wanted.questions.iter().map(|it| self.derive(vec![it.clone()], &Subject::Match));
        attempts.find_map(Result::transpose).transpose()
    }

    fn derive(
        &self,
        questions: Vec<Clause>,
        subject: &Subject<'_>,
    ) -> Result<Option<derivation::Derivation>> {
        let Settings { constraints, budget, .. } = self.settings;
        let clauses = compile::for_derivations(self.program, questions, constraints, budget)?;
        let rules = flatten(
            &clauses,
            Flattening {
                fuses: false,
                ..Flattening::of(self.program, rules::Wanted::Answers, budget)
            },
        )?;
        derive(
            &Schedule::for_derivations(rules, budget)?,
            self.data,
            self.files,
            self.settings,
            subject,
        )
    }
}
