//! What the source files say, gathered file by file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::{n3, rdd, rdql, seen, xml};
use crate::base::clause::{Description, Query};
use crate::base::constraint::Registry;
use crate::base::error::{Error, ErrorKind, Result, Warning};
use crate::base::source::{Source, Span};
use crate::base::term::Name;
use crate::io::read;

/// How deeply a source may nest. Later passes recurse on patterns without a check of their own.
pub(super) const MAX_NESTING: usize = 200;

/// What the files given so far say.
#[derive(Default)]
pub(crate) struct Parsed {
    pub(crate) description: Description,
    pub(crate) warnings: Vec<Warning>,
    /// Every file that was read, imports included.
    pub(crate) files: Vec<PathBuf>,
    /// While set, clauses are marked as a library's, and prefixes stay out of the description.
    pub(crate) library: bool,
    /// Set it if data beside the `@data` files may be plain XML: see [`may_be_plain_xml`].
    pub(crate) more_xml: bool,
    /// The base IRI of N3 files that declare none.
    pub(crate) base: Option<String>,
    /// The canonical paths of the files.
    visited: HashSet<PathBuf>,
    sources: usize,
    unique_names: usize,
    query_index: HashMap<Name, usize>,
    warned: HashSet<String>,
    pub(super) seen: seen::Seen,
    pub(super) n3: n3::Rules,
}

/// What a file holds, by its extension.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Language {
    Rdd,
    Rdql,
    N3,
    Sparql,
    Sapl,
    RdfXml,
    Xml,
    /// RDF in a syntax that has no elements.
    Triples,
}

impl Language {
    fn of(path: &Path) -> Self {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match extension.as_str() {
            "rdf" | "rdfs" | "owl" | "daml" => Language::RdfXml,
            "rdql" => Language::Rdql,
            "n3" => Language::N3,
            "rq" | "sparql" => Language::Sparql,
            "sapl" => Language::Sapl,
            "xml" => Language::Xml,
            "ttl" | "nt" | "nq" | "trig" | "jsonld" => Language::Triples,
            "gz" => Language::of(&path.with_extension("")),
            _ => Language::Rdd,
        }
    }
}

/// Whether the data at `path` could be plain XML, as far as its name tells.
pub(crate) fn may_be_plain_xml(path: &Path) -> bool {
    matches!(Language::of(path), Language::Xml | Language::Rdd)
}

impl Parsed {
    /// Adds a file and its imports, each once.
    pub(crate) fn add_file(&mut self, path: &Path, constraints: &Registry) -> Result<()> {
        if !self.is_first_visit(path) {
            return Ok(());
        }
        self.files.push(path.to_owned());
        match Language::of(path) {
            Language::RdfXml | Language::Xml => {
                xml::add(self, &path.display().to_string(), |loader| loader.read_path(path))
            }
            Language::Triples => Err(not_a_description(path)),
            _ => self.add_text(&read::source(path)?, constraints),
        }
    }

    /// Adds a text, whose name stands for its path.
    pub(crate) fn add_source(&mut self, source: Arc<Source>, constraints: &Registry) -> Result<()> {
        if !self.library {
            self.is_first_visit(Path::new(&source.name));
        }
        self.add_text(&source, constraints)
    }

    /// The description, with the clauses and warnings that need all of it.
    pub(crate) fn finish(mut self) -> Result<Self> {
        n3::finish(&mut self)?;
        let mut data = self.description.data.iter();
        let reads_xml = self.more_xml || data.any(|file| may_be_plain_xml(&file.path));
        self.warnings.extend(std::mem::take(&mut self.seen).warnings(&self.description, reads_xml));
        Ok(self)
    }

    fn add_text(&mut self, source: &Arc<Source>, constraints: &Registry) -> Result<()> {
        let path = Path::new(&source.name);
        match Language::of(path) {
            Language::Rdql => rdql::add(self, source),
            Language::N3 => n3::add(self, source),
            Language::Sparql => Err(Error::description(format!(
                "{} is a SPARQL query, and has no clauses",
                source.name
            ))
            .help("give it to `rddc run`, beside the files of rules")),
            Language::Sapl => {
                Err(Error::description(format!("{} is an S-APL program", source.name))
                    .help("run it with `rddc step`"))
            }
            Language::Rdd => rdd::add(self, source, constraints),
            Language::RdfXml | Language::Xml => xml::add(self, &source.name, |loader| {
                loader.read_stream(&source.name, &mut source.text.as_bytes())
            }),
            Language::Triples => Err(not_a_description(path)),
        }
    }

    fn is_first_visit(&mut self, path: &Path) -> bool {
        path.canonicalize().map_or(true, |path| self.visited.insert(path))
    }

    /// The number that keeps a source's blank nodes apart from all others.
    pub(super) fn next_file_number(&mut self) -> usize {
        self.sources += 1;
        self.sources
    }

    /// A name for a generated relation or node, which no source is likely to use.
    pub(super) fn unique_name(&mut self, stem: &str) -> Name {
        self.unique_names += 1;
        format!("{stem}--{}", self.unique_names).into()
    }

    pub(super) fn declare_prefix(&mut self, prefix: &str, namespace: &Name) {
        let prefixes = &mut self.description.prefixes;
        if !self.library && !namespace.is_empty() && prefixes.iter().all(|it| &*it.0 != prefix) {
            prefixes.push((prefix.into(), namespace.clone()));
        }
    }

    /// Notes one clause of a query. All its clauses have the same parameters.
    pub(super) fn declare_query(
        &mut self,
        name: &str,
        parameters: Vec<Name>,
        span: Span,
    ) -> Result<()> {
        let queries = &mut self.description.queries;
        let Some(first) = self.query_index.get(name).map(|&index| &queries[index]) else {
            self.query_index.insert(name.into(), queries.len());
            queries.push(Query { name: name.into(), parameters, span });
            return Ok(());
        };
        if parameters.len() == first.parameters.len()
            && parameters.iter().all(|parameter| first.parameters.contains(parameter))
        {
            return Ok(());
        }
        let takes = |parameters: &[Name]| match parameters {
            [] => "this takes none".to_owned(),
            _ => format!("this takes $S:{}", parameters.join(", $S:")),
        };
        Err(Error::description(format!("the clauses of query `{name}` differ in their parameters"))
            .at(&span, takes(&parameters))
            .at(&first.span, takes(&first.parameters)))
    }

    /// Adds a warning, unless one with the same message has been given.
    pub(super) fn warn_once(&mut self, warning: Error) {
        if self.warned.insert(warning.message().to_owned()) {
            self.warnings.push(warning.into_warning());
        }
    }
}

/// A path that `source` gives relative to itself.
pub(super) fn local_path(source: &Source, written: &str, span: &Span) -> Result<PathBuf> {
    if written.is_empty() || written.contains("://") {
        return Err(Error::description(format!("`{written}` is not a path"))
            .at(span, "")
            .help("only local files are read; give a path relative to this file"));
    }
    Ok(Path::new(&source.name).parent().unwrap_or(Path::new("")).join(written))
}

fn not_a_description(path: &Path) -> Error {
    Error::description(format!("{} is data, not a description", path.display()))
        .help("load it with `--data`, or with `@data` in a description")
}

pub(super) fn too_deep(span: &Span) -> Error {
    Error::new(
        ErrorKind::Limit,
        format!("a source cannot nest more than {MAX_NESTING} levels deep"),
    )
    .at(span, "")
}
