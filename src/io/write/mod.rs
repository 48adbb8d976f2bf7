//! Writing answers and graphs.

mod file;
mod graph;
mod json;
mod namespaces;
mod output;
mod rdfxml;
mod spell;
mod table;
#[cfg(test)]
mod tests;
mod texts;
mod turtle;
mod xml;

use std::io::Write;
use std::path::Path;

pub(crate) use self::file::replace_file;
use self::graph::Graph;
pub(crate) use self::spell::push_term;
pub(crate) use self::table::{is_formula, rows};
pub(crate) use self::turtle::triple_line;
pub(crate) use self::xml::element_line;
use crate::base::constraint::node_literal;
use crate::base::error::{Error, Result, Warning};
use crate::base::term::rank::Ranks;
use crate::base::term::{Id, IdMap, Prefixes, Terms, statements, vocab};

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
}

impl std::str::FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Ok(match name.to_ascii_lowercase().replace(['-', '/'], "").as_str() {
            "xml" => Self::Xml,
            "nt" | "ntriples" => Self::NTriples,
            "ttl" | "turtle" => Self::Turtle,
            "rdfxml" | "rdf" => Self::RdfXml,
            "json" => Self::Json,
            "jsonl" | "ndjson" => Self::JsonLines,
            "csv" => Self::Csv,
            "tsv" => Self::Tsv,
            "count" => Self::Count,
            _ => {
                return Err(Error::usage(format!(
                    "unknown format `{name}`: expected xml, nt, ttl, rdfxml, json, jsonl, csv, tsv or count"
                )));
            }
        })
    }
}

impl Format {
    /// The format that a file's extension stands for.
    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "owl" | "rdfs" | "daml" => Some(Self::RdfXml),
            // What is written in these has no graphs and no rules.
            "nq" | "nquads" => Some(Self::NTriples),
            "trig" | "n3" => Some(Self::Turtle),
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
    /// At least 1.
    pub(crate) threads: usize,
}

/// Writes elements that are distinct and sorted; the RDF formats give the triples that they state.
pub(crate) fn elements(
    out: &mut dyn Write,
    elements: &[Id],
    terms: &mut Terms,
    style: Style<'_>,
) -> Result<Vec<Warning>> {
    match style.format {
        Format::Xml => return xml::answers(out, elements, terms, style.prefixes),
        Format::NTriples | Format::Turtle | Format::RdfXml => {
            return stated(out, elements, terms, style);
        }
        Format::Json | Format::JsonLines => json::elements(out, elements, terms, style.format)?,
        Format::Csv | Format::Tsv => table::elements(out, elements, terms, style)?,
        Format::Count => writeln!(out, "{}", elements.len())?,
    }
    Ok(Vec::new())
}

fn stated(
    out: &mut dyn Write,
    elements: &[Id],
    terms: &mut Terms,
    style: Style<'_>,
) -> Result<Vec<Warning>> {
    let mut triples = Vec::new();
    for &element in elements {
        statements::append_triples(element, terms, &mut triples);
    }
    let mut warnings = graph(out, triples, terms, style)?;
    let is_mute = |&&element: &&Id| terms.element(element).attribute(vocab::RDF_ABOUT).is_none();
    let mute = elements.iter().filter(is_mute).count();
    if mute > 0 {
        let warning =
            Error::data(format!("left out {} without `rdf:about`", counted(mute, "answer")))
                .note("only an element with `rdf:about` states triples")
                .help("--format xml or json writes any answer");
        warnings.push(warning.into_warning());
    }
    Ok(warnings)
}

/// Writes distinct triples, sorted.
pub(crate) fn graph(
    out: &mut dyn Write,
    mut triples: Vec<[Id; 3]>,
    terms: &mut Terms,
    style: Style<'_>,
) -> Result<Vec<Warning>> {
    if style.format == Format::Count {
        writeln!(out, "{}", triples.len())?;
        return Ok(Vec::new());
    }
    restore_literals(triples.as_flattened_mut(), terms);
    let is_n3 = style.raw && matches!(style.format, Format::NTriples | Format::Turtle);
    let mut graph = Graph::new(triples, terms, is_n3, style.threads);
    match style.format {
        Format::Turtle => turtle::write(out, &graph, style.prefixes)?,
        Format::RdfXml | Format::Xml => rdfxml::write(out, &mut graph, style.prefixes)?,
        Format::Json | Format::JsonLines => json::graph(out, &graph, style.format)?,
        Format::Csv | Format::Tsv => table::graph(out, &graph, style)?,
        Format::NTriples | Format::Count => graph.write_lines(out, style.threads)?,
    }
    Ok(graph.warnings(style.prefixes, is_n3))
}

/// N3 rules give a name to a literal that is a subject. Output shows the literal.
fn restore_literals(values: &mut [Id], terms: &mut Terms) {
    let names = Ranks::distinct(values, terms).0.into_iter().filter(|value| value.is_text());
    let restore =
        |name| Some((name, terms.intern_text(&node_literal(terms.lexical(name))?).to_literal()));
    let literals: IdMap<Id> = names.filter_map(restore).collect();
    if !literals.is_empty() {
        for value in values {
            *value = literals.get(value).copied().unwrap_or(*value);
        }
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The start of a text, for messages.
fn shortened(text: &str) -> String {
    match text.char_indices().nth(200) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
