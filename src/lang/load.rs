//! Giving each source file to the front end of its language.

use std::path::Path;
use std::sync::Arc;

use super::parsed::Parsed;
use super::{best, n3, rdd, rdql, xml};
use crate::base::constraint::Registry;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::io::read;

/// What a file holds, by its extension.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Language {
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
    pub(super) fn of(path: &Path) -> Self {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match extension.as_str() {
            "rdf" | "rdfs" | "owl" | "daml" => Language::RdfXml,
            "rdql" => Language::Rdql,
            "n3" => Language::N3,
            "rq" | "sparql" | "ru" => Language::Sparql,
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

pub(crate) fn is_rdd(path: &Path) -> bool {
    Language::of(path) == Language::Rdd
}

pub(crate) fn is_n3(path: &Path) -> bool {
    Language::of(path) == Language::N3
}

pub(crate) fn is_sparql(path: &Path) -> bool {
    Language::of(path) == Language::Sparql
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

    fn import(&mut self, path: &Path, constraints: &Registry) -> Result<()> {
        if is_sparql(path) {
            return Err(Error::description(format!(
                "{} is a SPARQL query, and cannot be imported",
                path.display()
            ))
            .help("give it to `rddc run`, beside the files of rules"));
        }
        self.add_file(path, constraints)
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
        best::lower(&mut self)?;
        Ok(self)
    }

    pub(super) fn add_text(&mut self, source: &Arc<Source>, constraints: &Registry) -> Result<()> {
        let path = Path::new(&source.name);
        match Language::of(path) {
            Language::Rdql => rdql::add(self, source),
            Language::N3 => n3::add(self, source),
            #[cfg(feature = "sparql")]
            Language::Sparql => super::sparql::add(self, source, constraints),
            #[cfg(not(feature = "sparql"))]
            Language::Sparql => Err(Error::description(format!(
                "{} is SPARQL, which this build cannot read",
                source.name
            ))
            .help("turn on the `sparql` feature of rddc")),
            Language::Sapl => {
                Err(Error::description(format!("{} is an S-APL program", source.name))
                    .help("run it with `rddc step`"))
            }
            Language::Rdd => rdd::add(self, source, constraints, Self::import),
            Language::RdfXml | Language::Xml => xml::add(self, &source.name, |loader| {
                loader.read_stream(&source.name, &mut source.text.as_bytes())
            }),
            Language::Triples => Err(not_a_description(path)),
        }
    }
}

fn not_a_description(path: &Path) -> Error {
    Error::description(format!("{} is data, not a description", path.display()))
        .help("load it with `--data`, or with `@data` in a description")
}
