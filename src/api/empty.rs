//! Help for a query that has no answers, and for rules that never fire.

use std::fs::File;
use std::io::Read;
use std::sync::Arc;

use super::program::Sources;
use super::{Answers, Dataset, Program, Run};
use crate::base::clause::{Description, Query, Shape};
use crate::base::error::Warning;
use crate::base::limits::Budget;
use crate::base::term::{Facts, Name, Terms};
use crate::compile;
use crate::inspect::empty::Inquiry;
use crate::io::read::Loader;

/// How much of each data file is read again, where only some predicates were kept.
const GLIMPSE_BYTES: u64 = 1 << 20;
const GLIMPSE_FILES: usize = 8;

impl Run<'_> {
    /// For each query that has none of these answers: the first item that fails, the nearest miss
    /// and its mend, as far as two seconds show them.
    pub fn why_no_answers(&self, answers: &Answers) -> Vec<Warning> {
        if self.dataset.is_share() {
            return Vec::new();
        }
        // No user wrote the clauses of some, and "no" is an answer.
        let queries = &self.program.compiled().queries;
        let asks = |it: &Query| it.form.as_ref().is_some_and(|form| form.shape == Shape::Truth);
        let is_made = |name: &Name| {
            name.contains([':', '#'])
                || queries.iter().any(|it| it.query.name == *name && asks(&it.query))
        };
        let empty = answers
            .queries
            .iter()
            .zip(answers.counts())
            .filter(|(name, count)| *count == 0 && !is_made(name));
        let queries: Vec<Name> = empty.map(|(name, _)| name.clone()).collect();
        if queries.is_empty() {
            return Vec::new();
        }
        self.inquire(&self.budget(), |inquiry| inquiry.explain(&queries))
    }

    /// The description's own rules whose body has no solution in this data, each with the item that
    /// fails and the nearest miss, as far as a few seconds show them.
    ///
    /// ```
    /// let source = "<kitten>Tom</kitten> <pet>$S:x</pet> <- <kiten>$S:x</kiten> .";
    /// let program = rddc::Compiler::new().source("pets.rdd", source).compile()?;
    /// let warnings = program.run(&rddc::Dataset::new()).rules_that_never_fire();
    /// assert_eq!(warnings[0].helps(), ["did you mean `kitten`?"]);
    /// # Ok::<(), rddc::Error>(())
    /// ```
    pub fn rules_that_never_fire(&self) -> Vec<Warning> {
        let mut own = self.program.compiled().clauses.iter().filter(|it| !it.origin.library);
        if self.dataset.is_share() || !own.any(|it| it.gives().is_some() && !it.body.is_empty()) {
            return Vec::new();
        }
        self.inquire(&self.budget(), |inquiry| inquiry.idle_rules())
    }

    pub(super) fn inquire<T>(&self, run_budget: &Budget, ask: impl FnOnce(&Inquiry<'_>) -> T) -> T {
        let (data, constraints) = (&self.dataset.data, &self.program.constraints);
        let stated = &self.program.compiled().stated;
        let evaluate = |description: Description, budget: &Budget| {
            let description = Description { stated: stated.clone(), ..description };
            let compiled =
                compile::compile(description, constraints, &[], budget, &mut |_, _, _| {})?;
            let program = Program::new(compiled, constraints.clone(), Sources::default());
            let probe = program.run(self.dataset).threads(self.choices.threads);
            let (limits, cancel) = budget.running();
            let answers = probe.limits(limits).cancel_on(&cancel).answers()?;
            let built = answers.build(budget)?;
            Ok((built.elements.clone(), built.terms.clone()))
        };
        let mut terms = Terms::over(data.terms().clone());
        let glimpsed = glimpse(self.dataset, run_budget, &mut terms);
        let own = stated.as_ref().map(|it| it.pairs(&mut terms, |_| true)).unwrap_or_default();
        let mut graph = data.pairs();
        graph.extend(own.iter().map(|(&predicate, pairs)| (predicate, &pairs[..])));
        graph.extend(
            glimpsed.by_predicate.iter().map(|(&predicate, pairs)| (predicate, &pairs[..])),
        );
        graph.sort_by(|a, b| terms.compare(a.0, b.0));
        let inquiry = Inquiry {
            description: &self.program.compiled().description(),
            parameters: &self.choices.parameters,
            terms: &Arc::new(terms),
            graph: &graph,
            graph_names: &Vec::from_iter(data.named.names()),
            sources: &Vec::from_iter(data.sources()),
            documents: data.documents(),
            prefixes: &self.dataset.prefixes,
            is_whole: self.dataset.only_predicates.is_none(),
            evaluate: &evaluate,
            budget: run_budget,
        };
        ask(&inquiry)
    }
}

/// The first triples of each file in which the predicate that the user meant may not have been kept.
fn glimpse(dataset: &Dataset, budget: &Budget, terms: &mut Terms) -> Facts {
    let mut loader = Loader::new(terms, &dataset.options, budget);
    for path in dataset.partial_files.iter().filter(|path| path.is_file()).take(GLIMPSE_FILES) {
        // It is likely cut in the middle of a statement, and those before that one will do.
        if let Ok(file) = File::open(path) {
            let _ = loader.read_stream(&path.to_string_lossy(), &mut file.take(GLIMPSE_BYTES));
        }
    }
    loader.facts
}
