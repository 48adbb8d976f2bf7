//! The two ways to answer a description's queries. Both put their answers into one store.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::api::Sources;
use crate::base::clause::{Clause, Description};
use crate::base::constraint::Registry;
use crate::base::error::Result;
use crate::base::limits::{Budget, Limits};
use crate::base::program::Compiled;
use crate::base::term::{Id, Name, Terms, Text, vocab};
use crate::compile::{self, Pass};
use crate::engine::batch::{Schedule, Shortcut, Tuning, evaluate};
use crate::engine::rules::Rules;
use crate::engine::{Backend, Data, Model, Prepared, Settings};
use crate::inspect::empty::copy;
use crate::inspect::stepper::Problem;
use crate::io::write::{self, Format, Style};
use crate::{Dataset, Program};

/// For each query its answers, in the order and spelling in which they would be printed.
pub(super) type Found = Vec<Vec<Id>>;

pub(super) fn stepped(
    description: &Description,
    dataset: &Dataset,
    parameters: &[(Name, Text)],
    max_steps: usize,
    store: &mut Terms,
) -> Result<Found> {
    let queries: Vec<_> = description.queries.iter().map(|it| it.name.clone()).collect();
    let limits = Limits {
        facts: 4 * max_steps,
        depth: 20,
        value_bytes: 20_000,
        splits: 2000,
        ..Limits::default()
    };
    let mut description = description.clone();
    description.clauses.push(Clause::need_all());
    let problem = Problem {
        description: &description,
        constraints: &Registry::default(),
        data: &dataset.data,
        queries: &queries,
        parameters,
        budget: Budget::start(limits, None),
        max_steps,
    };
    let mut terms = Terms::over(dataset.data.terms().clone());
    let found = problem.solve(&mut terms, None)?;
    Ok(found
        .iter()
        .map(|answers| answers.iter().map(|&it| kept(it, &description, &terms, store)).collect())
        .collect())
}

/// An answer in the common store. A copy would lose its trivia, so in the view that comes beside it, as XML.
fn kept(answer: Id, description: &Description, terms: &Terms, store: &mut Terms) -> Id {
    if !description.clauses.iter().any(Clause::is_in_view) {
        return copy(answer, terms, store);
    }
    let style = Style {
        format: Format::Xml,
        prefixes: &Vec::new(),
        raw: false,
        is_exact: true,
        is_part: false,
        threads: 1,
    };
    let mut xml = Vec::new();
    _ = write::document(&mut xml, answer, terms, style);
    let parts = [copy(answer, terms, store), store.intern(&String::from_utf8_lossy(&xml))];
    store.store_element(vocab::RDF_SEQ, &[], &parts, true)
}

/// How the evaluator is run.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mode {
    pub(super) skipped: &'static [Pass],
    pub(super) is_parallel: bool,
    /// Whether it treats all work as large, and applies each remedy at once.
    pub(super) is_eager: bool,
    /// Whether each query has a run of its own.
    pub(super) is_separate: bool,
}

pub(super) fn compiled(description: &Description, skipped: &[Pass]) -> Result<Compiled> {
    compile::compile(
        description.clone(),
        &Registry::default(),
        skipped,
        &Budget::default(),
        &mut |_, _, _| {},
    )
}

/// The batch evaluator as a back end that notes its shortcuts.
#[derive(Clone)]
struct Watched {
    shortcuts: bool,
    tuning: Tuning,
    used: Arc<Mutex<Vec<Shortcut>>>,
}

impl Backend for Watched {
    fn prepare(&self, rules: Rules, budget: &Budget) -> Result<Arc<dyn Prepared>> {
        Ok(Arc::new((self.clone(), Schedule::new(rules, self.shortcuts, budget)?)))
    }
}

impl Prepared for (Watched, Schedule) {
    fn rules(&self) -> &Rules {
        &self.1.rules
    }

    fn run(&self, data: &Data, settings: Settings<'_>) -> Result<Model> {
        // After a trial, a limit may have other rows than the stepper's.
        let trial_rows = if self.rules().stops_early() { self.0.tuning.trial_rows } else { 2 };
        let (model, profile) =
            evaluate(&self.1, data, settings, Tuning { trial_rows, ..self.0.tuning })?;
        self.0.used.lock().unwrap().extend(profile.shortcuts);
        Ok(model)
    }
}

pub(super) fn evaluated(
    description: &Description,
    dataset: &Dataset,
    parameters: &[(Name, Text)],
    mode: Mode,
    store: &mut Terms,
    shortcuts: &mut Vec<Shortcut>,
) -> Result<Found> {
    let compiled = compiled(description, mode.skipped)?;
    let mut tuning = Tuning { parallel_from: 1, ..Tuning::default() };
    if mode.is_eager {
        (tuning.large_from, tuning.tolerance, tuning.searched_from) = (1, 0.25, 1.0);
        tuning.first_sample = 1;
    }
    let backend = Watched { shortcuts: compiled.flattens, tuning, used: Arc::default() };
    let program =
        Program::on(Arc::new(backend.clone()), compiled, Registry::default(), Sources::default());
    // Generous, but they end a run that has gone astray.
    let timeout = Some(Duration::from_secs(60));
    let limits =
        Limits { facts: 200_000, depth: 60, value_bytes: 1 << 20, timeout, ..Limits::default() };
    let mut found = Vec::new();
    for queries in description.queries.chunks(if mode.is_separate { 1 } else { usize::MAX }) {
        let mut run =
            program.run(dataset).limits(limits.clone()).threads(1 + usize::from(mode.is_parallel));
        run.choices.queries = queries.iter().map(|it| it.name.to_string()).collect();
        let is_used = |name: &Name| queries.iter().any(|it| it.parameters.contains(name));
        run.choices.parameters = parameters.iter().filter(|it| is_used(&it.0)).cloned().collect();
        let answers = run.answers()?;
        shortcuts.append(&mut backend.used.lock().unwrap());
        let built = answers.build(&run.budget())?;
        let mut elements =
            built.elements.iter().map(|&it| kept(it, description, &built.terms, store));
        found.extend(
            answers.counts().into_iter().map(|count| elements.by_ref().take(count).collect()),
        );
    }
    Ok(found)
}
