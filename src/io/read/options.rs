//! How data files are read.

use std::path::PathBuf;

use crate::base::error::{Error, Result};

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
    /// N-Quads.
    NQuads,
    /// TriG.
    TriG,
    /// JSON-LD, with inline contexts or those of [`ReadOptions::contexts`].
    JsonLd,
    /// Plain XML.
    Xml,
    /// A table as spreadsheets save it, with `,`, `;` or tabs between the cells.
    Csv,
    /// The same, where tabs are the likeliest.
    Tsv,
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
            "csv" => Self::Csv,
            "tsv" => Self::Tsv,
            _ => {
                return Err(Error::usage(format!(
                    "unknown syntax `{name}`: expected rdfxml, ttl, nt, nq, trig, jsonld, xml, csv or tsv"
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
    /// Remote JSON-LD contexts by their URLs, each with the local file that stands for it. None is ever fetched.
    pub contexts: Vec<(String, PathBuf)>,
}
