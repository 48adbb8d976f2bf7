//! Reading data files.
//!
//! Bytes are unpacked and decoded into a [`Window`] that slides over the text. The reader of each
//! syntax turns that into batches of hashed texts and of steps over them, and [`intern`] turns the
//! batches into values and facts, on a second thread if the file is large.

mod batch;
mod decode;
mod detect;
mod intern;
pub(crate) mod iri;
mod jsonld;
mod lines;
#[cfg(test)]
pub(crate) mod tests;
mod turtle;
mod window;
mod xml;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::batch::Sink;
use self::detect::Guess;
use self::iri::Base;
use self::window::{LineEnds, Window};
use crate::base::error::{Error, Result, Warning};
use crate::base::limits::Budget;
use crate::base::source::Source;
use crate::base::term::{Facts, Name, Prefixes, Terms};

/// The syntax of a data file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// RDF/XML.
    RdfXml,
    /// Turtle.
    Turtle,
    /// N-Triples.
    NTriples,
    /// N-Quads; the graphs are merged.
    NQuads,
    /// TriG; the graphs are merged.
    TriG,
    /// JSON-LD with inline contexts.
    JsonLd,
    /// Plain XML.
    Xml,
}

impl std::str::FromStr for Syntax {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Ok(match name.to_ascii_lowercase().replace(['-', '/'], "").as_str() {
            "rdfxml" | "rdf" => Self::RdfXml,
            "ttl" | "turtle" => Self::Turtle,
            "nt" | "ntriples" => Self::NTriples,
            "nq" | "nquads" => Self::NQuads,
            "trig" => Self::TriG,
            "jsonld" => Self::JsonLd,
            "xml" => Self::Xml,
            _ => {
                return Err(Error::usage(format!(
                    "unknown syntax `{name}`: expected rdfxml, ttl, nt, nq, trig, jsonld or xml"
                )));
            }
        })
    }
}

/// How data files are read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Overrides what a file's extension and content suggest.
    pub syntax: Option<Syntax>,
    /// The base IRI of files that declare none.
    pub base: Option<String>,
    /// Skips bad statements in N-Triples and N-Quads, with a warning.
    pub lenient: bool,
    /// Refuses the common departures from the standards that are otherwise accepted.
    pub strict: bool,
}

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
    pub(crate) facts: Facts,
    /// The prefixes that the files declare.
    pub(crate) prefixes: Prefixes,
    pub(crate) warnings: Vec<Warning>,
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
            facts: Facts::default(),
            prefixes: Prefixes::new(),
            warnings: Vec::new(),
        }
    }

    /// Reads a file, or the data files under a folder.
    pub(crate) fn read_path(&mut self, path: &Path) -> Result<()> {
        if !path.is_dir() {
            return self.read_stream(&path.display().to_string(), &mut open(path)?);
        }
        let files = data_files(path)?;
        if files.is_empty() {
            return Err(Error::data(format!("the folder {} has no data files", path.display()))
                .note(
                    "files in a folder are chosen by extension, such as .ttl, .nt, .rdf or .xml",
                ));
        }
        files.iter().try_for_each(|file| self.read_path(file))
    }

    /// Reads a stream; `name` stands for its file name.
    pub(crate) fn read_stream(&mut self, name: &str, stream: &mut dyn Read) -> Result<()> {
        let options = self.options;
        let base = Base::of_file(name, options.base.as_deref())?;
        let mut window = Window::open(name, stream, self.budget, options.strict)?;
        let guess = options.syntax.map_or_else(|| Guess::of(name, &window.text), Guess::Known);
        self.files_read += 1;
        let mut notes = Notes::default();
        if window.text.is_empty() {
            notes.warnings.push(Error::data(format!("{name} is empty")).into_warning());
        }
        intern::run(self, name, |sink| {
            let reading = Reading { window: &mut window, sink, options, base, notes: &mut notes };
            reading.read(guess)
        })?;
        self.warnings.extend(window.guessed_encoding().into_iter().chain(notes.warnings));
        for pair in notes.prefixes {
            add_prefix(&mut self.prefixes, &pair.0, &pair.1);
        }
        Ok(())
    }
}

/// What a file gives beside its facts.
#[derive(Default)]
struct Notes {
    prefixes: Prefixes,
    warnings: Vec<Warning>,
}

/// Prefixes only make output pleasant, so a file that declares endless ones need not be followed.
const MOST_PREFIXES: usize = 512;

fn add_prefix(prefixes: &mut Prefixes, prefix: &str, namespace: &str) {
    let is_new = |known: &(Name, Name)| (&*known.0, &*known.1) != (prefix, namespace);
    if prefixes.len() < MOST_PREFIXES && !namespace.is_empty() && prefixes.iter().all(is_new) {
        prefixes.push((prefix.into(), namespace.into()));
    }
}

/// One file on its way in.
struct Reading<'a, 'w, 's> {
    window: &'a mut Window<'w>,
    sink: &'a mut Sink<'s>,
    options: &'a ReadOptions,
    base: Base,
    notes: &'a mut Notes,
}

impl Reading<'_, '_, '_> {
    fn read(mut self, guess: Guess) -> Result<()> {
        match guess {
            Guess::Known(Syntax::NTriples) => lines::read(&mut self, false),
            Guess::Known(Syntax::NQuads) => lines::read(&mut self, true),
            Guess::Known(Syntax::Turtle) => turtle::read(self, false),
            Guess::Known(Syntax::TriG) => turtle::read(self, true),
            Guess::Known(Syntax::JsonLd) => jsonld::read(self),
            Guess::Known(Syntax::RdfXml) => xml::read(self, xml::Kind::Rdf),
            Guess::Known(Syntax::Xml) => xml::read(self, xml::Kind::Plain),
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

fn open(path: &Path) -> Result<File> {
    File::open(path).map_err(|cause| Error::file("read", path, &cause))
}

/// The files under `folder` that have a data extension.
pub(crate) fn data_files(folder: &Path) -> Result<Vec<PathBuf>> {
    files_under(folder, detect::is_data_file)
}

/// The files under `folder` whose names `keep` accepts, sorted. Hidden ones are passed over.
pub(crate) fn files_under(folder: &Path, keep: impl Fn(&str) -> bool) -> Result<Vec<PathBuf>> {
    let (mut files, mut folders) = (Vec::new(), vec![folder.to_owned()]);
    // Links can lead to a folder twice, or in a circle.
    let mut seen = hashbrown::HashSet::new();
    while let Some(folder) = folders.pop() {
        let failed = |cause| Error::file("read", &folder, &cause);
        if !seen.insert(folder.canonicalize().map_err(failed)?) {
            continue;
        }
        let entries = folder.read_dir().and_then(Iterator::collect::<std::io::Result<Vec<_>>>);
        let mut entries = entries.map_err(failed)?;
        entries.sort_by_key(|entry| std::cmp::Reverse(entry.file_name()));
        for entry in entries {
            let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
            if name.starts_with('.') {
                continue;
            } else if path.is_dir() {
                folders.push(path);
            } else if keep(&name) {
                files.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}

/// A source file as text: decoded, with no byte-order mark, and with `\n` for every line end.
pub(crate) fn source(path: &Path) -> Result<Arc<Source>> {
    decode_source(&path.display().to_string(), &mut open(path)?)
}

/// Like [`source`], for a file that has been read.
pub(crate) fn source_from_bytes(name: &str, mut bytes: &[u8]) -> Result<Arc<Source>> {
    decode_source(name, &mut bytes)
}

fn decode_source(name: &str, stream: &mut dyn Read) -> Result<Arc<Source>> {
    let budget = Budget::default();
    let mut window = Window::open(name, stream, &budget, false)?;
    window.set_line_ends(LineEnds::All);
    while window.advance(0)? {}
    Ok(Source::new(name, window.text))
}
