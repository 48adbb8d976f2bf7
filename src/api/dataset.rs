//! Data for programs to run over.

use std::io::Read;
use std::path::Path;

use super::Program;
use crate::base::error::{ErrorKind, Result, Warning};
use crate::base::limits::{Budget, Limit, Limits};
use crate::base::term::{Name, Prefixes};
use crate::engine::batch::Data;
use crate::io::read::{Loader, ReadOptions};

/// Triples and XML documents, loaded once for any number of runs on any number of threads.
///
/// A load that fails adds nothing. Indexes are built by the first run that needs them, and kept.
/// Loading more drops some of them, and copies the values if [`Answers`](crate::Answers) or a
/// [`Model`](crate::Model) of an earlier run is still alive: load in few, large steps.
pub struct Dataset {
    pub(crate) data: Data,
    pub(crate) prefixes: Prefixes,
    pub(crate) options: ReadOptions,
    pub(crate) limits: Limits,
    pub(crate) threads: usize,
    /// If set, triples with other predicates may be left out.
    pub(crate) only_predicates: Option<Vec<Name>>,
    files_read: usize,
    warnings: Vec<Warning>,
}

impl Default for Dataset {
    fn default() -> Self {
        Self {
            data: Data::default(),
            prefixes: Prefixes::new(),
            options: ReadOptions::default(),
            limits: Limits::default(),
            threads: super::default_threads(),
            only_predicates: None,
            files_read: 0,
            warnings: Vec::new(),
        }
    }
}

impl Dataset {
    /// A dataset with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how later loads read.
    pub fn set_read_options(&mut self, options: ReadOptions) {
        self.options = options;
    }

    /// Sets the limits of each later load. Runs have their own.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// Lets later loads use at most this many threads, in place of one for each core.
    pub fn set_threads(&mut self, threads: usize) {
        self.threads = threads.max(1);
    }

    /// Loads a file, or the data files under a folder. Extension and content tell the syntax.
    pub fn load_path(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.load_now(|loader| loader.read_path(path.as_ref()))
    }

    /// Loads from a reader, as if it were the file `name`.
    pub fn load_reader(&mut self, name: &str, mut reader: impl Read) -> Result<()> {
        self.load_now(|loader| loader.read_stream(name, &mut reader))
    }

    /// Loads a text, as if it were the file `name`.
    pub fn load_str(&mut self, name: &str, text: &str) -> Result<()> {
        // The text is decoded already, and a byte-order mark overrules an XML declaration.
        const MARK: &str = "\u{FEFF}";
        let text = text.strip_prefix(MARK).unwrap_or(text);
        self.load_reader(name, MARK.as_bytes().chain(text.as_bytes()))
    }

    /// Loads the files that the `@data` directives of `program` name.
    pub fn load_data_of(&mut self, program: &Program) -> Result<()> {
        self.load_now(|loader| program.read_data(loader))
    }

    /// How many distinct triples it holds.
    pub fn triple_count(&self) -> usize {
        self.data.triple_count()
    }

    /// What the readers found suspicious.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(super) fn load_now(
        &mut self,
        read: impl FnOnce(&mut Loader<'_>) -> Result<()>,
    ) -> Result<()> {
        self.load(&Budget::start(self.limits.clone(), None), read)
    }

    pub(crate) fn load(
        &mut self,
        budget: &Budget,
        read: impl FnOnce(&mut Loader<'_>) -> Result<()>,
    ) -> Result<()> {
        let known = self.data.triple_count();
        let mut loader = Loader::new(self.data.terms_mut(), &self.options, budget);
        (loader.threads, loader.files_read) = (self.threads, self.files_read);
        loader.only_predicates = self.only_predicates.as_deref();
        read(&mut loader)?;
        let Loader { facts, prefixes, warnings, files_read, .. } = loader;
        budget.limits.check(
            Limit::Facts,
            known + facts.by_predicate.values().map(|pairs| pairs.len() / 2).sum::<usize>(),
        )?;
        self.data.add(facts, self.threads);
        self.prefixes.extend(prefixes);
        self.warnings.extend(warnings);
        self.files_read = files_read;
        Ok(())
    }
}

impl Program {
    /// Reads the `@data` files.
    pub(crate) fn read_data(&self, loader: &mut Loader<'_>) -> Result<()> {
        self.compiled().data.iter().try_for_each(|file| {
            loader.read_path(&file.path).map_err(|error| match error.kind() {
                ErrorKind::Io => error.at(&file.span, "named here"),
                _ => error,
            })
        })
    }
}

impl std::fmt::Debug for Dataset {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (triples, documents) = (self.data.triple_count(), self.data.documents().len());
        f.debug_struct("Dataset").field("triples", &triples).field("documents", &documents).finish()
    }
}
