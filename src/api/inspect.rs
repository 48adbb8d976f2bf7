//! The calls that look into a run.

use super::program::Asked;
use super::{Answers, Run};
use crate::base::clause::Clause;
use crate::base::error::{Error, Result};
use crate::base::limits::Budget;
use crate::base::term::{Name, Terms};
use crate::engine::rules::Wanted;
use crate::inspect::explain::{self, Explanation};
use crate::inspect::stepper::Problem;
use crate::inspect::trace::Event;
use crate::inspect::why::{Derivation, Search};

impl Run<'_> {
    /// How the least answer, element or triple that matches `pattern` follows. The pattern is an
    /// element, or a triple as in Turtle, and may have variables. If nothing matches, the
    /// [causes](crate::Error::causes) of the error say where each clause fails that could have given it.
    ///
    /// The derivation names data files if the dataset [tracks them](crate::Dataset::track_files).
    ///
    /// ```
    /// let source = "<cat>Tom</cat> pets: <pet>$S:x</pet> <- <cat>$S:x</cat> .";
    /// let program = rddc::Compiler::new().source("pets.rdd", source).compile()?;
    /// let derivation = program.run(&rddc::Dataset::new()).why("<pet>$S:_</pet>")?;
    /// let root = &derivation.steps[derivation.roots[0]];
    /// assert_eq!(root.fact, "<pet>Tom</pet>");
    /// assert_eq!(derivation.steps[root.premises[0]].fact, "<cat>Tom</cat>");
    /// # Ok::<(), rddc::Error>(())
    /// ```
    pub fn why(&self, pattern: &str) -> Result<Derivation> {
        let budget = self.budget();
        let found = self.search(&budget, |search| search.find(pattern))?;
        found.map_err(|absent| self.inquire(&budget, |inquiry| inquiry.why_not(absent)))
    }

    /// How the answer at this position follows. `answers` are those of the same queries and data.
    pub fn why_answer(&self, answers: &Answers, position: usize) -> Result<Derivation> {
        let budget = self.budget();
        let built = answers.build(&budget)?;
        let answer = built.elements.get(position);
        let answer = answer
            .ok_or_else(|| Error::usage(format!("there is no answer at position {position}")))?;
        self.search(&budget, |search| search.find_answer(*answer, &built.terms))
    }

    fn search<T>(&self, budget: &Budget, find: impl FnOnce(&Search<'_>) -> Result<T>) -> Result<T> {
        let program = self.program.compiled();
        let has_value = |name: &Name| self.choices.parameters.iter().any(|it| it.0 == *name);
        let can_run =
            |&query: &usize| program.queries[query].query.parameters.iter().all(has_value);
        let queries = match self.choices.queries.is_empty() {
            true => (0..program.queries.len()).filter(can_run).collect(),
            false => self.checked_queries()?,
        };
        find(&Search {
            program,
            queries: &self.program.query_names(&queries),
            data: &self.dataset.data,
            files: self.dataset.extents.as_deref().unwrap_or_default(),
            prefixes: &self.prefixes(),
            settings: self.settings(budget),
        })
    }

    /// The queries after each pass, and the rules that answer them; without any query, those of the
    /// model. It runs nothing, and needs no data or parameters.
    pub fn explain(&self) -> Result<Explanation> {
        self.explanation(false)
    }

    /// Like [`Run::explain`], and runs the rules to add what each of them costs.
    pub fn profile(&self) -> Result<Explanation> {
        self.explanation(true)
    }

    fn explanation(&self, profiled: bool) -> Result<Explanation> {
        let (program, compiled) = (self.program, self.program.compiled());
        let asks = program.queries().next().is_some() || !self.choices.queries.is_empty();
        let queries = if asks { program.select(&self.choices.queries)? } else { Vec::new() };
        let asked =
            if asks { Asked::answers(&queries) } else { Asked::model(Wanted::Graph, false) };
        let budget = &self.budget();
        let plan = explain::Plan::new(compiled, program.rules(&asked, budget)?, budget)?;
        let run = || {
            self.check_parameters(&queries)?;
            plan.profile(&self.dataset.data, self.settings(budget))
        };
        let profile = profiled.then(run).transpose()?;
        let names = program.query_names(&queries);
        let stages = explain::stages(
            compiled,
            &names,
            &program.constraints,
            &program.sources().skipped,
            budget,
        )?;
        Ok(plan.describe(stages, &compiled.prefixes, profile.as_ref()))
    }

    /// Answers the queries by one equivalent transformation at a time, and shows `observe` each.
    /// It fails after `max_steps` of them, or as soon as `observe` does.
    pub fn trace(
        &self,
        max_steps: usize,
        mut observe: impl FnMut(Event) -> Result<()>,
    ) -> Result<()> {
        let (compiled, data) = (self.program.compiled(), &self.dataset.data);
        let mut description = compiled.description().with_unit_clauses();
        for (at, written) in &self.program.sources().respelled {
            description.clauses[*at].clone_from(written);
        }
        description.clauses.extend(compiled.uses_library().then(Clause::need_all));
        let problem = Problem {
            description: &description,
            constraints: &self.program.constraints,
            data,
            queries: &self.program.query_names(&self.checked_queries()?),
            parameters: &self.choices.parameters,
            budget: self.budget(),
            max_steps,
        };
        problem.solve(&mut Terms::over(data.terms().clone()), Some(&mut observe)).map(drop)
    }
}
