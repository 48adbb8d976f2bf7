//! One run of a program over a dataset.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use super::{Answers, Dataset, Model, Program, Value};
use crate::base::error::{Error, Result, Warning};
use crate::base::limits::{Budget, Cancel, Limits};
use crate::base::term::{Id, IdSet, Name, Prefixes, Text};
use crate::engine::batch::{self, Settings};
use crate::engine::rules::{Rules, Wanted};
use crate::lang::library;

/// The choices for one run. [`Run::answers`] or [`Run::model`] carries it out.
#[derive(Clone)]
#[must_use = "a run does nothing until `answers` or `model` is called"]
pub struct Run<'a> {
    pub(crate) program: &'a Program,
    pub(crate) dataset: &'a Dataset,
    pub(crate) choices: Choices,
}

/// What a run is asked, apart from its program and its data.
#[derive(Clone)]
pub(crate) struct Choices {
    pub(crate) queries: Vec<String>,
    pub(crate) parameters: Vec<(Name, Text)>,
    limits: Limits,
    cancel: Option<Cancel>,
    /// In place of the limits, where their clock has been running since before the run.
    pub(crate) budget: Option<Budget>,
    pub(crate) threads: usize,
    pub(crate) parallel_from: usize,
    pub(crate) profiled: bool,
    pub(crate) logged: bool,
    pub(crate) progress: Option<Arc<AtomicUsize>>,
    pub(crate) with_noise: bool,
}

impl<'a> Run<'a> {
    pub(super) fn new(program: &'a Program, dataset: &'a Dataset) -> Self {
        let choices = Choices {
            queries: Vec::new(),
            parameters: Vec::new(),
            limits: Limits::default(),
            cancel: None,
            budget: None,
            threads: super::default_threads(),
            parallel_from: batch::PARALLEL_FROM,
            profiled: false,
            logged: false,
            progress: None,
            with_noise: false,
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

    /// Makes [`Run::model`] keep what the libraries derive of everything: axiomatic triples,
    /// `x owl:sameAs x`, typings as `rdfs:Resource` or `owl:Thing`, and the like. Queries always see these.
    pub fn with_noise(mut self, with_noise: bool) -> Self {
        self.choices.with_noise = with_noise;
        self
    }

    /// Answers the queries, deriving only what they need.
    pub fn answers(&self) -> Result<Answers> {
        let (budget, queries) = (self.budget(), self.program.select(&self.choices.queries)?);
        self.check_parameters(&queries)?;
        let model = self.evaluate(&self.program.answer_rules(&queries)?, &budget)?;
        let names =
            queries.iter().map(|&query| self.program.compiled().queries[query].query.name.clone());
        Answers::new(self, model, names.collect(), &budget)
    }

    /// Derives everything that follows from the description and the data.
    pub fn model(&self) -> Result<Model> {
        Model::new(self, Wanted::Model)
    }

    pub(crate) fn budget(&self) -> Budget {
        let start = || Budget::start(self.choices.limits.clone(), self.choices.cancel.clone());
        self.choices.budget.clone().unwrap_or_else(start)
    }

    pub(crate) fn evaluate(&self, rules: &Arc<Rules>, budget: &Budget) -> Result<batch::Model> {
        budget.check_time()?;
        batch::evaluate(rules, &self.dataset.data, self.settings(budget))
    }

    pub(crate) fn settings<'s>(&'s self, budget: &'s Budget) -> Settings<'s> {
        let choices = &self.choices;
        Settings {
            parameters: &choices.parameters,
            ordered: &self.program.compiled().ordered,
            constraints: &self.program.constraints,
            budget,
            threads: choices.threads,
            parallel_from: choices.parallel_from,
            profiled: choices.profiled,
            logged: choices.logged,
            progress: choices.progress.as_ref(),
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

    /// What is suspicious in the data, and the contradictions that evaluating it has shown.
    pub(crate) fn warnings(&self, model: &batch::Model, budget: &Budget) -> Result<Vec<Warning>> {
        let (clashes, _) = library::inconsistencies(model, &self.prefixes(), budget)?;
        let mut warnings = self.bare_attribute_warnings();
        warnings.extend(clashes.into_iter().map(Error::into_warning));
        Ok(warnings)
    }

    /// The first few contradictions that the libraries find, and how many there are.
    pub(crate) fn inconsistencies(&self) -> Result<(Vec<Error>, usize)> {
        let budget = self.budget();
        let model = self.evaluate(&self.program.answer_rules(&[])?, &budget)?;
        library::inconsistencies(&model, &self.prefixes(), &budget)
    }

    /// A warning for each bare `about`, `ID` or `resource` that plain XML in the data has too.
    fn bare_attribute_warnings(&self) -> Vec<Warning> {
        let bare = self.program.compiled().bare_attributes.iter();
        let met = bare.filter(|(name, _)| {
            self.dataset.data.terms().find(name).is_some_and(|it| self.documents_have(it))
        });
        met.map(|(name, span)| {
            Error::description(format!(
                "`{name}` means an `rdf:` attribute here, but the XML data has a plain `{name}`"
            ))
            .at(span, "")
            .help(format!("to match the plain attribute, quote its name: `\"{name}\"=…`"))
            .into_warning()
        })
        .collect()
    }

    fn documents_have(&self, attribute: Id) -> bool {
        let (mut waiting, mut seen) = (self.dataset.data.documents().to_vec(), IdSet::new());
        while let Some(id) = waiting.pop() {
            let element = self.dataset.data.terms().element(id);
            if element.attribute(attribute).is_some() {
                return true;
            }
            waiting.extend(
                element.children.iter().filter(|&&child| child.is_element() && seen.insert(child)),
            );
        }
        false
    }
}

impl Program {
    /// The positions of the named queries, or of all if none is named.
    pub(crate) fn select(&self, names: &[String]) -> Result<Vec<usize>> {
        let queries = &self.compiled().queries;
        let own = || (0..queries.len()).filter(|&query| Some(query) != self.checks());
        if own().next().is_none() {
            return Err(Error::usage("the description has no query")
                .help("write one as `query NAME: head <- body .`, or print all that follows with `rddc model`"));
        }
        let position = |name: &String| {
            own().find(|&query| *queries[query].query.name == **name).ok_or_else(|| {
                Error::usage(format!("there is no query `{name}`"))
                    .note(format!(
                        "the queries are: {}",
                        self.queries().collect::<Vec<_>>().join(", ")
                    ))
                    .suggest(name, self.queries())
            })
        };
        let mut selected: Vec<_> = names.iter().map(position).collect::<Result<_>>()?;
        selected.sort_unstable();
        selected.dedup();
        Ok(if names.is_empty() { own().collect() } else { selected })
    }
}
