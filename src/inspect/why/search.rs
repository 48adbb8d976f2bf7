//! Finding the fact that a pattern asks about, and its derivation.

use super::derivation::Derivation;
use super::describe::describe;
use super::pattern::Wanted;
use crate::base::clause::{Clause, Head};
use crate::base::error::Result;
use crate::base::program::Compiled;
use crate::base::term::{Name, Prefixes};
use crate::compile;
use crate::engine::batch::Schedule;
use crate::engine::batch::derivation::{self, Subject, derive};
use crate::engine::rules::{self, Flattening, flatten};
use crate::engine::{Data, Extent, Settings};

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
    /// The derivation of the least fact that matches. It is an error if none does.
    pub(crate) fn find(&self, pattern: &str) -> Result<Derivation> {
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
        let mut attempts = [&wanted].into_iter().chain(&bare).map(|it| self.attempt(it));
        let found = attempts.find_map(Result::transpose).transpose()?;
        Ok(describe(found.ok_or_else(|| wanted.no_match())?, self.prefixes))
    }

    /// Looks among the answers, then the elements, then the triples.
    fn attempt(&self, wanted: &Wanted) -> Result<Option<derivation::Derivation>> {
        if let Some(template) = &wanted.answer {
            let form = |name: &Name| {
                self.program.queries.iter().find(|it| it.query.name == *name)?.query.form.as_ref()
            };
            let gives_match = |clause: &Clause| match &clause.head {
                Head::Answer { query, element } => {
                    self.queries.contains(query) && wanted.may_match(element, form(query))
                }
                Head::Fact(_) => false,
            };
            let mut questions = Vec::new();
            for clause in self.program.clauses.iter().filter(|it| it.gives().is_none()) {
                let unlisted = Some(clause.unlisted()).filter(gives_match);
                let cuts = clause.listing().is_some_and(|(it, _)| {
                    it.sorting.limit.is_some() || it.sorting.offset.is_some()
                });
                questions.extend((cuts && unlisted.is_some()).then(|| Clause::clone(clause)));
                questions.extend(unlisted);
            }
            if !questions.is_empty()
                && let Some(found) =
                    self.derive(questions, &Subject::Answer(template, &self.program.queries))?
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
        let clauses = compile::for_derivations(self.program, questions, self.settings.constraints)?;
        let rules = flatten(
            &clauses,
            Flattening { fuses: false, ..Flattening::of(self.program, rules::Wanted::Answers) },
        )?;
        derive(&Schedule::new(rules, false), self.data, self.files, self.settings, subject)
    }
}
