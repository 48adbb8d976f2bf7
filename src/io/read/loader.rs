//! Reading files into one store.

use std::io::Read;
use std::path::Path;

use super::bases::UsedBases;
use super::detect::{Guess, XmlKind};
use super::files::{Input, files_to_read, open};
use super::iri::Base;
use super::options::{ReadOptions, Syntax};
use super::reading::{Notes, Reading, add_prefix};
use super::window::Window;
use super::{intern, jsonld, lines, table, turtle, xml};
use crate::base::error::{Error, Result, Warning};
use crate::base::limits::Budget;
use crate::base::term::{Facts, IdMap, Name, Prefixes, Terms};

/// Reads files into one store. After an error, its facts are to be thrown away.
pub(crate) struct Loader<'a> {
    pub(crate) terms: &'a mut Terms,
    pub(crate) options: &'a ReadOptions,
    pub(crate) budget: &'a Budget,
    /// At least 1.
    pub(crate) threads: usize,
    /// If set, triples with other predicates are checked but need not be kept.
    pub(crate) only_predicates: Option<&'a [Name]>,
    /// How many files the store has taken, which keeps their blank nodes apart.
    pub(crate) files_read: usize,
    pub(crate) bases: UsedBases,
    pub(crate) graphs: Graphs,
    /// Otherwise plain XML keeps only the trivia that parts words.
    pub(crate) is_exact: bool,
    /// For each graph that is named by a base IRI, the first file that went into it.
    named_files: IdMap<String>,
    pub(crate) facts: Facts,
    /// The prefixes that the files declare.
    pub(crate) prefixes: Prefixes,
    pub(crate) warnings: Vec<Warning>,
}

/// What becomes of the graphs of a file.
#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Graphs {
    Merged,
    Kept,
    /// They are kept, and its other triples are a graph too: of this name, or else of the file's base IRI.
    Named(Option<Name>),
}

impl<'a> Loader<'a> {
    pub(crate) fn new(terms: &'a mut Terms, options: &'a ReadOptions, budget: &'a Budget) -> Self {
        Self {
            terms,
            options,
            budget,
            threads: 1,
            only_predicates: None,
            files_read: 0,
            bases: UsedBases::default(),
            graphs: Graphs::Merged,
            is_exact: true,
            named_files: IdMap::new(),
            facts: Facts::default(),
            prefixes: Prefixes::new(),
            warnings: Vec::new(),
        }
    }

    pub(crate) fn read(&mut self, input: &Input) -> Result<()> {
        match input {
            Input::Path(path) => self.read_path(path),
            Input::Stdin => self.read_stream("stdin", &mut std::io::stdin().lock()),
        }
    }

    /// Reads a file, or the data files under a folder.
    pub(crate) fn read_path(&mut self, path: &Path) -> Result<()> {
        if !path.is_dir() {
            return self.read_stream(&path.display().to_string(), &mut open(path)?);
        }
        let (files, warning) = files_to_read(path, self.options)?;
        self.warnings.extend(warning);
        files.iter().try_for_each(|file| self.read_path(file))
    }

    /// Reads a stream; `name` stands for its file name.
    pub(crate) fn read_stream(&mut self, name: &str, stream: &mut dyn Read) -> Result<()> {
        let options = self.options;
        let base = Base::of_file(name, options.base.as_deref())?;
        let mut window = Window::open(name, stream, self.budget, options.strict)?;
        let guess = options.syntax.map_or_else(|| Guess::of(name, &window.text), Guess::Known);
        let is_table = matches!(guess, Guess::Known(Syntax::Csv | Syntax::Tsv));
        self.files_read += 1;
        let mut notes = Notes::default();
        if window.text.is_empty() {
            notes.warnings.push(Error::data(format!("{name} is empty")).into_warning());
        }
        let Self { budget, threads, only_predicates, files_read, is_exact, .. } = *self;
        let (terms, facts, keeps_graphs) =
            (&mut *self.terms, &mut self.facts, self.graphs != Graphs::Merged);
        let graph = match &self.graphs {
            Graphs::Named(given) => Some(terms.intern(given.as_deref().unwrap_or(base.as_str()))),
            _ => None,
        };
        if let (Graphs::Named(None), Some(graph)) = (&self.graphs, graph) {
            let first = self.named_files.entry(graph).or_insert_with(|| name.to_owned());
            if first != name {
                let message = format!("{first} and {name} are one graph, <{}>", base.as_str());
                let help = "a graph is named by its file's name, or by `--base`; `FROM NAMED <path>` keeps the folders";
                notes.warnings.push(Error::data(message).help(help).into_warning());
            }
        }
        let target = intern::Target {
            terms,
            facts,
            budget,
            threads,
            only_predicates,
            files_read,
            keeps_graphs,
            graph,
        };
        intern::run(target, name, |sink| {
            let reading = Reading {
                window: &mut window,
                sink,
                options,
                base: base.clone(),
                notes: &mut notes,
                is_exact,
                threads,
            };
            reading.read(guess)
        })?;
        if graph.is_some() && !self.facts.documents.is_empty() {
            return Err(Error::data(format!(
                "{name} is {}, and so cannot be a named graph",
                if is_table { "a table" } else { "plain XML" }
            ))
            .help("load it with `--data`"));
        }
        if graph.is_none() {
            self.facts.end_file(self.terms.intern(name), is_table);
        }
        if notes.has_relative_names && options.base.is_none() && self.graphs != Graphs::Named(None)
        {
            notes.warnings.extend(self.bases.add(base.as_str(), name));
        }
        self.warnings.extend(window.guessed_encoding().into_iter().chain(notes.warnings));
        for pair in notes.prefixes {
            add_prefix(&mut self.prefixes, &pair.0, &pair.1);
        }
        Ok(())
    }
}

impl Reading<'_, '_, '_> {
    pub(super) fn read(mut self, guess: Guess) -> Result<()> {
        match guess {
            Guess::Known(Syntax::NTriples) => lines::read(&mut self, false),
            Guess::Known(Syntax::NQuads) => lines::read(&mut self, true),
            Guess::Known(Syntax::Turtle) => turtle::read(self, false),
            Guess::Known(Syntax::TriG) => turtle::read(self, true),
            Guess::Known(Syntax::JsonLd) => jsonld::read(self),
            Guess::Known(Syntax::RdfXml) => xml::read(self, XmlKind::Rdf),
            Guess::Known(Syntax::Xml) => xml::read(self, XmlKind::Plain),
            Guess::Known(Syntax::Csv) => table::read(self, b','),
            Guess::Known(Syntax::Tsv) => table::read(self, b'\t'),
            Guess::Xml(kind) => xml::read(self, kind),
            Guess::Statements if self.options.lenient && lines::is_dump(&self.window.text) => {
                lines::read(&mut self, true)
            }
            Guess::Statements => {
                lines::read_while_valid(&mut self)?;
                turtle::read(self, true)
            }
        }
    }
}
