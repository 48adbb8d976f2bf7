//! Reading files into one store.

use std::io::Read;
use std::path::Path;

use super::bases::UsedBases;
use super::blanks::Blanks;
use super::detect::{Guess, XmlKind};
use super::files::{Input, files_to_read, open};
use super::iri::Base;
use super::options::{ReadOptions, Syntax};
use super::reading::{Notes, Reading, add_prefix};
use super::share::{self, Part, Share};
use super::window::Window;
use super::{intern, jsonld, lines, table, turtle, xml};
use crate::base::error::{Error, Result, Warning};
use crate::base::limits::Budget;
use crate::base::term::{Facts, Id, IdMap, Name, Prefixes, Terms};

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
    /// If set, it reads only this share of the files.
    pub(crate) share: Option<&'a mut Share>,
    /// For each graph that is named by a base IRI, the first file that went into it.
    named_files: IdMap<String>,
    pub(crate) facts: Facts,
    /// The prefixes that the files declare.
    pub(crate) prefixes: Prefixes,
    /// Those of the files that have labelled a blank node.
    pub(crate) blanks: Vec<Blanks>,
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
            share: None,
            named_files: IdMap::new(),
            facts: Facts::default(),
            prefixes: Prefixes::new(),
            blanks: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub(crate) fn read(&mut self, input: &Input) -> Result<()> {
        match input {
            Input::Path(path) => self.read_path(path),
            Input::Stdin if self.share.is_some() => {
                Err(Error::usage("a cluster cannot read its data from standard input")
                    .help("give a file that every process can open"))
            }
            Input::Stdin => self.read_stream("stdin", &mut std::io::stdin().lock()),
        }
    }

    /// Reads a file, or the data files under a folder.
    pub(crate) fn read_path(&mut self, path: &Path) -> Result<()> {
        if !path.is_dir() {
            return self.read_file(path);
        }
        let (files, warning) = files_to_read(path, self.options)?;
        self.warnings.extend(warning);
        files.iter().try_for_each(|file| self.read_path(file))
    }

    fn read_file(&mut self, path: &Path) -> Result<()> {
        let (name, mut file) = (path.display().to_string(), open(path)?);
        let part = self.share.as_mut().map(|share| share.of_file(&name, &mut file, self.options));
        match part.transpose().map_err(|cause| Error::file("read", path, &cause))? {
            None | Some(Part::Whole) => self.read_part(&name, &mut file, None),
            Some(Part::Nothing) => self.pass_over(&name),
            Some(Part::Lines(bytes)) => {
                let lines_before = || share::lines_before(path, bytes.start);
                self.read_part(&name, &mut file.take(bytes.end - bytes.start), Some(&lines_before))
            }
        }
    }

    /// Reads a stream; `name` stands for its file name.
    pub(crate) fn read_stream(&mut self, name: &str, stream: &mut dyn Read) -> Result<()> {
        match self.share.as_mut().map(|share| share.of_whole(name, 0)) {
            Some(Part::Nothing) => self.pass_over(name),
            _ => self.read_part(name, stream, None),
        }
    }

    /// Counts a file that another process reads.
    fn pass_over(&mut self, name: &str) -> Result<()> {
        self.files_read += 1;
        match self.graph_of(&Base::of_file(name, self.options.base.as_deref())?) {
            Some(graph) => self.facts.add_graph(graph),
            None => self.facts.end_file(self.terms.intern(name), false),
        }
        Ok(())
    }

    /// The graph that the triples of a file go into, unless that is the default graph.
    fn graph_of(&mut self, base: &Base) -> Option<Id> {
        let Graphs::Named(given) = &self.graphs else { return None };
        Some(self.terms.intern(given.as_deref().unwrap_or(base.as_str())))
    }

    /// With `lines_before`, the stream has only some of the file's lines.
    fn read_part(
        &mut self,
        name: &str,
        stream: &mut dyn Read,
        lines_before: Option<&dyn Fn() -> usize>,
    ) -> Result<()> {
        let options = self.options;
        let base = Base::of_file(name, options.base.as_deref())?;
        let mut window = Window::open(name, stream, self.budget, options.strict)?;
        window.lines_unread = lines_before;
        let graph = self.graph_of(&base);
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
        if let (Graphs::Named(None), Some(graph)) = (&self.graphs, graph) {
            let first = self.named_files.entry(graph).or_insert_with(|| name.to_owned());
            if first != name {
                let message = format!("{first} and {name} are one graph, <{}>", base.as_str());
                let help = "a graph is named by its file's name, or by `--base`; `FROM NAMED <path>` keeps the folders";
                notes.warnings.push(Error::data(message).help(help).into_warning());
            }
        }
        let mut blanks = Blanks::new(files_read, lines_before.is_none());
        let target = intern::Target {
            terms,
            facts,
            budget,
            threads,
            only_predicates,
            blanks: &mut blanks,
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
        self.blanks.extend(blanks.has_labels.then_some(blanks));
        self.share.iter_mut().for_each(|share| share.note_prefixes(files_read, &notes.prefixes));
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
