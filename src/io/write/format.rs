//! The formats, and how to write one.

use std::path::Path;

use crate::base::error::{Error, Result};
use crate::base::term::Prefixes;

/// A way to write answers or a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One XML document whose root `xdd:Answers` holds the elements.
    Xml,
    /// N-Triples.
    NTriples,
    /// Turtle.
    Turtle,
    /// RDF/XML.
    RdfXml,
    /// One JSON array.
    Json,
    /// One JSON value on each line.
    JsonLines,
    /// Comma-separated values.
    Csv,
    /// Tab-separated values.
    Tsv,
    /// Only how many there are.
    Count,
    /// N-Quads: N-Triples with the named graphs.
    NQuads,
    /// TriG: Turtle with the named graphs.
    TriG,
    /// JSON-LD, with the named graphs.
    JsonLd,
}

impl std::str::FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Ok(match name.to_ascii_lowercase().replace(['-', '/'], "").as_str() {
            "xml" => Self::Xml,
            "nt" | "ntriples" => Self::NTriples,
            "ttl" | "turtle" => Self::Turtle,
            "nq" | "nquads" => Self::NQuads,
            "trig" => Self::TriG,
            "rdfxml" | "rdf" => Self::RdfXml,
            "jsonld" => Self::JsonLd,
            "json" => Self::Json,
            "jsonl" | "ndjson" => Self::JsonLines,
            "csv" => Self::Csv,
            "tsv" => Self::Tsv,
            "count" => Self::Count,
            _ => {
                return Err(Error::usage(format!(
                    "unknown format `{name}`: expected xml, nt, ttl, nq, trig, rdfxml, jsonld, json, jsonl, csv, tsv or count"
                )));
            }
        })
    }
}

impl Format {
    pub(crate) fn has_graphs(self) -> bool {
        matches!(self, Self::NQuads | Self::TriG | Self::JsonLd)
    }

    /// The format that a file's extension stands for.
    pub fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "owl" | "rdfs" | "daml" => Some(Self::RdfXml),
            // What is written has no rules.
            "n3" => Some(Self::Turtle),
            extension => extension.parse().ok(),
        }
    }
}

/// How to write.
#[derive(Clone, Copy)]
pub(crate) struct Style<'a> {
    pub(crate) format: Format,
    /// Tried before the predeclared ones.
    pub(crate) prefixes: &'a Prefixes,
    /// Leaves cells that a spreadsheet would run as they are, and keeps literal subjects in nt and ttl.
    pub(crate) raw: bool,
    /// Whether copies keep their trivia, as in the document view.
    pub(crate) is_exact: bool,
    /// Whether other files have the rest of the result, so that no blank node may lose its label.
    pub(crate) is_part: bool,
    /// At least 1.
    pub(crate) threads: usize,
}
