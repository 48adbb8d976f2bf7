//! A document, as hosts and the command use it.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::answer::{Answer, answers};
use super::graph::{Statement, Store};
use super::query::{Query, Reading};
use super::rules::{History, Outcome, State};
use super::syntax;
use super::syntax::{Names, Printer, Role};
use crate::base::error::{Error, Result, Warning};
use crate::base::limits::{Budget, Cancel, Limits};
use crate::base::source::Source;
use crate::base::term::Terms;
use crate::io::read::{self, Input, Loader, ReadOptions};

/// A set of beliefs, some of which are rules that change it.
///
/// `Display` writes it as sorted S-APL text, which reads back as the same document. A call that fails
/// leaves the beliefs as they were; [`run`](Self::run) keeps the steps that it completed.
pub struct Document {
    store: Store,
    names: Names,
    state: State,
    cancel: Option<Cancel>,
    /// Shared with its questions, which mean nothing to another document.
    identity: Arc<()>,
}

/// A query that has been read, for one document.
pub struct Question {
    query: Query,
    /// The document's, and the query's own prefixes.
    names: Names,
    document: Arc<()>,
}

impl Default for Document {
    fn default() -> Self {
        Self::new()
    }
}

impl Document {
    /// A document without beliefs.
    pub fn new() -> Self {
        let store = Store::new(Terms::default(), Budget::default());
        Self {
            store,
            names: Names::default(),
            state: State::default(),
            cancel: None,
            identity: Arc::default(),
        }
    }

    /// The document of an S-APL text.
    pub fn parse(text: &str) -> Result<Self> {
        let mut document = Self::new();
        document.add(text).map(|()| document)
    }

    /// Bounds what follows. The timeout starts again with each call, unless it is given a start.
    pub fn set_limits(&mut self, limits: Limits) {
        self.store.budget = Budget::start(limits, self.cancel.clone());
    }

    /// Lets another thread stop what follows.
    pub fn set_cancel(&mut self, cancel: Cancel) {
        self.cancel = Some(cancel);
    }

    /// Merges in the beliefs of an S-APL text. It may use the prefixes that earlier texts declared.
    pub fn add(&mut self, text: &str) -> Result<()> {
        self.timed().add_source(&Source::new("text", text))
    }

    /// Like [`add`](Self::add), for an S-APL file.
    pub fn add_file(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.timed().add_source(&read::source(path.as_ref())?)
    }

    /// Adds the triples of an RDF file, or of the RDF files under a folder, as beliefs.
    pub fn add_data(
        &mut self,
        path: impl AsRef<Path>,
        options: &ReadOptions,
    ) -> Result<Vec<Warning>> {
        self.timed().load(options, |loader| loader.read_path(path.as_ref()))
    }

    /// Like [`add_data`](Self::add_data), for several inputs, read with at most this many threads.
    #[doc(hidden)]
    pub fn add_inputs(
        &mut self,
        inputs: &[Input],
        options: &ReadOptions,
        threads: usize,
    ) -> Result<Vec<Warning>> {
        self.timed().load(options, |loader| {
            loader.threads = threads.max(1);
            inputs.iter().try_for_each(|input| loader.read(input))
        })
    }

    /// Takes one step, and says whether it changed the document.
    pub fn step(&mut self) -> Result<bool> {
        self.timed();
        Ok(!self.state.step(&self.names, &mut self.store)?.is_empty())
    }

    /// Takes steps until one changes nothing or repeats an earlier state, but at most `most_steps`.
    pub fn run(&mut self, most_steps: usize) -> Result<Outcome> {
        Ok(self.timed().run_with_history(most_steps)?.0)
    }

    /// Like [`run`](Self::run), and also gives as S-APL text what each step removed and added.
    #[doc(hidden)]
    pub fn run_with_changes(&mut self, most_steps: usize) -> Result<(Outcome, String)> {
        let (outcome, history) = self.timed().run_with_history(most_steps)?;
        Ok((outcome, Printer::new(&self.store, &self.names).changes(&history.steps)))
    }

    /// Reads the S-APL query in a file, to be answered later.
    pub fn read_question(&mut self, path: impl AsRef<Path>) -> Result<Question> {
        self.timed().question(&read::source(path.as_ref())?)
    }

    /// The distinct answers to a question that this document has read, sorted.
    pub fn answer(&mut self, question: &Question) -> Result<Vec<Answer>> {
        if !Arc::ptr_eq(&question.document, &self.identity) {
            return Err(Error::usage("the question was read by another document"));
        }
        self.timed().answers(question)
    }

    /// The distinct answers to an S-APL query, sorted. It may use the document's prefixes.
    pub fn query(&mut self, query: &str) -> Result<Vec<Answer>> {
        let question = self.timed().question(&Source::new("query", query))?;
        self.answers(&question)
    }

    /// Starts the clock.
    fn timed(&mut self) -> &mut Self {
        self.set_limits(self.store.budget.limits.clone());
        self
    }

    fn add_source(&mut self, source: &Arc<Source>) -> Result<()> {
        let mut names = self.names.clone();
        let statements = syntax::read(source, Role::Beliefs, &mut names, &mut self.store)?;
        self.believe(statements, names)
    }

    /// Adds the triples that `read` loads.
    fn load(
        &mut self,
        options: &ReadOptions,
        read: impl FnOnce(&mut Loader<'_>) -> Result<()>,
    ) -> Result<Vec<Warning>> {
        let mut loader = Loader::new(&mut self.store.terms, options, &self.store.budget);
        read(&mut loader)?;
        let Loader { facts, prefixes, warnings, .. } = loader;
        let mut names = self.names.clone();
        names.declare(&prefixes);
        let statements = names.import(&facts, &mut self.store)?;
        self.believe(statements, names).map(|()| warnings)
    }

    fn believe(&mut self, statements: Vec<Statement>, names: Names) -> Result<()> {
        self.state.add(statements, &mut self.store)?;
        self.names = names;
        Ok(())
    }

    fn run_with_history(&mut self, most_steps: usize) -> Result<(Outcome, History)> {
        let mut history = History::starting_at(self.state.beliefs().hash());
        let mut logged = 0;
        for number in 1..=most_steps {
            let changes = self.state.step(&self.names, &mut self.store);
            let changes =
                changes.map_err(|error: Error| error.note(format!("in step {number}")))?;
            // Sixteen changes take the room of one indexed statement, and a step by itself half of it.
            logged += 8 + changes.len();
            self.store.check_budget(logged / 16)?;
            if let Some(outcome) = history.record(changes, self.state.beliefs().hash()) {
                return Ok((outcome, history));
            }
        }
        Ok((Outcome::Unfinished { steps: most_steps }, history))
    }

    fn question(&mut self, source: &Arc<Source>) -> Result<Question> {
        let mut names = self.names.clone();
        let statements = syntax::read(source, Role::Query, &mut names, &mut self.store)?;
        Ok(Question {
            query: Query::compile(statements, Reading::Query, &mut self.store)?,
            names,
            document: self.identity.clone(),
        })
    }

    fn answers(&mut self, question: &Question) -> Result<Vec<Answer>> {
        answers(&question.query, self.state.beliefs(), &question.names, &mut self.store)
    }

    /// How many statements, goals and rules it has looked at so far.
    #[cfg(test)]
    pub(super) fn work(&self) -> u64 {
        self.store.work
    }
}

impl fmt::Display for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Printer::new(&self.store, &self.names).document(self.state.beliefs()))
    }
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Document")
            .field("beliefs", &self.state.beliefs().len())
            .finish_non_exhaustive()
    }
}
