//! The results of a SPARQL query, and their standard formats.

use std::io::Write;

use oxrdf::{Literal, Term, Variable};
use sparesults::{QueryResultsFormat, QueryResultsSerializer};

use super::tables::Rows;
use super::terms::to_term;
use crate::base::error::{Error, Result, Warning};
use crate::base::term::{Id, Terms, name, vocab};
use crate::io::write::{self, Format, Style};

/// In the order in which they are shown.
pub(crate) struct Results(pub(super) Outcome);

pub(super) enum Outcome {
    /// An unbound cell is [`Id::NONE`].
    Rows(Vec<Variable>, Rows<Id>),
    Truth(bool),
    Graph(Rows<Id>),
}

impl Results {
    /// How many rows or triples there are. A yes is one row.
    pub(crate) fn len(&self) -> usize {
        match &self.0 {
            Outcome::Rows(_, rows) | Outcome::Graph(rows) => rows.len,
            Outcome::Truth(truth) => usize::from(*truth),
        }
    }

    /// A `<result>` for each row, with a child for each bound variable, or a description for each triple.
    pub(crate) fn elements(&self, terms: &mut Terms) -> Vec<Id> {
        let result = terms.intern("result");
        match &self.0 {
            Outcome::Truth(_) => vec![terms.store_element(result, &[], &[], true); self.len()],
            Outcome::Rows(variables, rows) => {
                let names: Vec<_> =
                    variables.iter().map(|it| element_name(it.as_str(), terms)).collect();
                let element = |row: &[Id]| {
                    let bound = names.iter().zip(row).filter(|(_, value)| **value != Id::NONE);
                    let cells: Vec<_> =
                        bound.map(|(&name, &value)| property(name, value, terms)).collect();
                    terms.store_element(result, &[], &cells, true)
                };
                rows.iter().map(element).collect()
            }
            Outcome::Graph(triples) => {
                let element = |triple: &[Id]| {
                    let (about, property) =
                        ([vocab::RDF_ABOUT, triple[0]], property(triple[1], triple[2], terms));
                    terms.store_element(vocab::RDF_DESCRIPTION, &[about], &[property], true)
                };
                triples.iter().map(element).collect()
            }
        }
    }

    pub(crate) fn write(
        &self,
        out: &mut dyn Write,
        terms: &mut Terms,
        style: Style<'_>,
    ) -> Result<Vec<Warning>> {
        let format = match (&self.0, style.format) {
            (Outcome::Graph(triples), _) => {
                return write::graph(out, triples.cells.as_chunks().0.to_vec(), terms, style);
            }
            (Outcome::Truth(_), Format::JsonLines) | (_, Format::Json) => QueryResultsFormat::Json,
            (_, Format::Xml) => QueryResultsFormat::Xml,
            (_, Format::Csv) => QueryResultsFormat::Csv,
            (_, Format::Tsv) => QueryResultsFormat::Tsv,
            (_, Format::JsonLines | Format::Count) => {
                return write::elements(out, &self.elements(terms), terms, style);
            }
            _ => {
                return Err(Error::usage("the results of SELECT and ASK are no graph").help(
                    "use --format csv, tsv, json, xml or count, or write a CONSTRUCT query",
                ));
            }
        };
        let serializer = QueryResultsSerializer::from_format(format);
        let Outcome::Rows(variables, rows) = &self.0 else {
            writeln!(serializer.serialize_boolean_to_writer(out, self.len() > 0)?)?;
            return Ok(Vec::new());
        };
        if format == QueryResultsFormat::Xml {
            check_xml(rows, terms)?;
        }
        let is_guarded = format == QueryResultsFormat::Csv && !style.raw;
        let shown = |value: Id| match to_term(value, terms) {
            Term::Literal(text) if is_guarded && write::is_formula(text.value()) => {
                Literal::new_simple_literal(format!("'{}", text.value())).into()
            }
            term => term,
        };
        let mut serializer = serializer.serialize_solutions_to_writer(out, variables.clone())?;
        for row in rows.iter() {
            let bound = variables.iter().zip(row).filter(|(_, value)| **value != Id::NONE);
            let bound: Vec<_> = bound.map(|(variable, &value)| (variable, shown(value))).collect();
            serializer.serialize(bound.iter().map(|(variable, term)| (*variable, term)))?;
        }
        let out = serializer.finish()?;
        if matches!(format, QueryResultsFormat::Xml | QueryResultsFormat::Json) {
            writeln!(out)?;
        }
        Ok(Vec::new())
    }
}

/// A variable may start with a digit, which an element's name may not.
fn element_name(variable: &str, terms: &mut Terms) -> Id {
    terms.intern(&[if name::is_xml_name(variable) { "" } else { "_" }, variable].concat())
}

fn property(name: Id, value: Id, terms: &mut Terms) -> Id {
    match value {
        Id::NO_CHILDREN => terms.store_element(name, &[], &[], true),
        _ if value.is_literal() => terms.store_element(name, &[], &[value.to_text()], true),
        _ => terms.store_element(name, &[[vocab::RDF_RESOURCE, value]], &[], true),
    }
}

fn check_xml(rows: &Rows<Id>, terms: &Terms) -> Result<()> {
    let is_banned = |c: &char| {
        (*c < ' ' && !matches!(c, '\t' | '\n' | '\r')) || matches!(c, '\u{FFFE}' | '\u{FFFF}')
    };
    let literals = rows.cells.iter().filter(|value| value.is_literal());
    match literals.flat_map(|&value| terms.lexical(value).chars()).find(is_banned) {
        Some(c) => Err(Error::data(format!(
            "a result holds the character U+{:04X}, which XML cannot",
            u32::from(c)
        ))
        .help("--format json or tsv writes any text")),
        None => Ok(()),
    }
}
