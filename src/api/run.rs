//! One run of a program over a dataset.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::program::Asked;
use super::{Dataset, Engine, Program, Value};
use crate::base::error::{Error, Result};
use crate::base::limits::{Budget, Cancel, Limits};
use crate::base::term::{Name, Prefixes, Text};
use crate::engine::rules::Wanted;
use crate::engine::{self, Prepared, Settings};
use crate::lang::library;

/// The choices for one run. [`Run::answers`] or [`Run::model`] carries it out.
#[derive(Clone)]
#[must_use = "a run does nothing until `answers` or `model` is called"]
pub struct Run<'a> {
    pub(crate) program: &'a Program,
    pub(crate) dataset: &'a Dataset,
    pub(crate) choices: Choices,
}

/// Counts the facts that runs derive, for another thread to show. Clones share one count.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<engine::Progress>);

impl Progress {
    /// A count of zero.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many facts have been derived so far.
    pub fn derived(&self) -> usize {
        self.0.derived.load(Ordering::Relaxed)
    }

    /// Marks the clause that a run is working on, if any, as the place of `error`. It is for a host
    /// that watches limits of its own.
    #[doc(hidden)]
    pub fn blame(&self, error: Error) -> Error {
        self.0.blame(error)
    }
}

/// What a run is asked, apart from its program and its data.
#[derive(Clone)]
pub(crate) struct Choices {
    pub(crate) queries: Vec<String>,
    pub(crate) parameters: Vec<(Name, Text)>,
    pub(super) limits: Limits,
    pub(super) cancel: Option<Cancel>,
    pub(crate) threads: usize,
    progress: Option<Progress>,
    pub(crate) with_noise: bool,
    pub(crate) only_derived: bool,
    engine: Engine,
    #[cfg(feature = "dataflow")]
    pub(crate) dataflow: engine::dataflow::DataflowBackend,
    pub(super) in_parts: bool,
}

impl<'a> Run<'a> {
    pub(super) fn new(program: &'a Program, dataset: &'a Dataset) -> Self {
        let choices = Choices {
            queries: Vec::new(),
            parameters: Vec::new(),
            limits: Limits::default(),
            cancel: None,

            threads: super::default_threads(),
            only_derived: false,
            progress: None,
            with_noise: false,
            engine: Engine::Batch,
            #[cfg(feature = "dataflow")]
            dataflow: Default::default(),
            in_parts: false,
        };
        Self { program, dataset, choices }
    }

    /// Asks this query. If none is named, all are asked.
    pub fn query(mut self, name: &str) -> Self {
        self.choices.queries.push(name.to_owned());
        self
    }

    /// Gives the parameter `$S:name` its value.
    pub fn param(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.choices.parameters.retain(|(known, _)| &**known != name);
        self.choices.parameters.push((name.into(), value.into().0));
        self
    }

    /// Replaces the default limits.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.choices.limits = limits;
        self
    }

    /// Lets another thread stop the run.
    pub fn cancel_on(mut self, cancel: &Cancel) -> Self {
        self.choices.cancel = Some(cancel.clone());
        self
    }

    /// Uses at most this many threads, in place of one for each core. The result is the same.
    pub fn threads(mut self, threads: usize) -> Self {
        self.choices.threads = threads.max(1);
        self
    }

    /// Uses this engine in place of the batch evaluator.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.choices.engine = engine;
        self
    }

    /// Makes [`Run::model`] keep what the libraries derive of everything: axiomatic triples,
    /// `x owl:sameAs x`, typings as `rdfs:Resource` or `owl:Thing`, and the like. Queries always see these.
    pub fn with_noise(mut self, with_noise: bool) -> Self {
        self.choices.with_noise = with_noise;
        self
    }

    /// Makes [`Run::model`] leave out what the data and the unit clauses state.
    pub fn only_derived(mut self, only_derived: bool) -> Self {
        self.choices.only_derived = only_derived;
        self
    }

    /// Lets another thread watch the run.
    pub fn report_to(mut self, progress: &Progress) -> Self {
        self.choices.progress = Some(progress.clone());
        self
    }

    /// The predicates of the only triples that [`Run::answers`] can read; none if it can read all.
    /// It needs no data, and fails as that call does if the queries or parameters are wrong.
    #[doc(hidden)]
    pub fn predicates(&self) -> Result<Option<Vec<String>>> {
        let prepared = self.prepared(Asked::answers(&self.checked_queries()?), &self.budget())?;
        Ok(prepared.rules().predicates().map(|names| names.iter().map(Name::to_string).collect()))
    }

    /// The positions of the queries that are asked, if they have their parameters.
    pub(crate) fn checked_queries(&self) -> Result<Vec<usize>> {
        let queries = self.program.select(&self.choices.queries)?;
        self.check_parameters(&queries).map(|()| queries)
    }

    /// Whether the libraries derive noise that its graph is not to show.
    pub(super) fn hides_noise(&self) -> bool {
        !self.choices.with_noise && library::is_used(&self.program.compiled().clauses)
    }

    /// Whether other processes get the rest of its result.
    pub(super) fn gives_part(&self) -> bool {
        self.choices.in_parts && self.dataset.is_share()
    }

    /// Starts the clock.
    pub(crate) fn budget(&self) -> Budget {
        Budget::start(self.choices.limits.clone(), self.choices.cancel.clone())
    }

    /// The rules of what is asked, ready to run on its engine.
    pub(crate) fn prepared(&self, asked: Asked, budget: &Budget) -> Result<Arc<dyn Prepared>> {
        #[cfg(feature = "dataflow")]
        if self.choices.engine == Engine::Dataflow || self.dataset.is_share() {
            return self.program.prepared(
                (asked, Engine::Dataflow),
                &self.choices.dataflow,
                budget,
            );
        }
        self.program.prepared((asked, self.choices.engine), self.program.backend(), budget)
    }

    pub(crate) fn evaluate(
        &self,
        prepared: &dyn Prepared,
        budget: &Budget,
    ) -> Result<engine::Model> {
        budget.check_time()?;
        prepared.run(&self.dataset.data, self.settings(budget))
    }

    pub(crate) fn settings<'s>(&'s self, budget: &'s Budget) -> Settings<'s> {
        let choices = &self.choices;
        Settings {
            parameters: &choices.parameters,
            ordered: &self.program.compiled().ordered,
            constraints: &self.program.constraints,
            budget,
            threads: choices.threads,
            #[cfg(feature = "dataflow")]
            in_parts: choices.in_parts,
            progress: choices.progress.as_ref().map(|progress| &*progress.0),
        }
    }

    /// The description's prefixes, then the data's.
    pub(crate) fn prefixes(&self) -> Prefixes {
        [&self.program.compiled().prefixes[..], &self.dataset.prefixes].concat()
    }

    /// Each parameter of the queries at these positions has a value, and no other has.
    pub(crate) fn check_parameters(&self, queries: &[usize]) -> Result<()> {
        let queries = queries.iter().map(|&query| &self.program.compiled().queries[query].query);
        let known = || queries.clone().flat_map(|query| &query.parameters);
        if let Some((name, _)) =
            self.choices.parameters.iter().find(|(name, _)| !known().any(|it| it == name))
        {
            return Err(Error::usage(format!("no query that is asked has a parameter `{name}`"))
                .suggest(name, known()));
        }
        for query in queries.clone() {
            if let Some(name) = query
                .parameters
                .iter()
                .find(|&name| self.choices.parameters.iter().all(|it| it.0 != *name))
            {
                let error =
                    Error::usage(format!("the query `{}` needs a value for `{name}`", query.name));
                let error =
                    error.at(&query.span, "").help(format!("give one with `--param {name}=VALUE`"));
                return Err(if queries.len() > 1 {
                    error.help("or ask another query with `--query NAME`")
                } else {
                    error
                });
            }
        }
        Ok(())
    }
}

impl Program {
    /// Prepares a run over `dataset`.
    pub fn run<'a>(&'a self, dataset: &'a Dataset) -> Run<'a> {
        Run::new(self, dataset)
    }

    /// Like [`Program::check_model`], but it also fails if the model needs something that `engine` cannot run.
    #[doc(hidden)]
    pub fn check_model_on(&self, engine: Engine) -> Result<()> {
        self.check_model()?;
        if engine == Engine::Batch {
            return Ok(());
        }
        let asked = Asked::model(Wanted::Graph, false);
        self.run(&Dataset::new()).engine(engine).prepared(asked, &Budget::default()).map(drop)
    }
}
