//! Writing answers and graphs.

mod bindings;
#[cfg(feature = "dataflow")]
pub(crate) mod changes;
pub(crate) mod columns;
mod exact;
mod file;
mod format;
mod graph;
mod json;
mod jsonld;
mod messages;
mod namespaces;
mod output;
mod prefixed;
mod rdfxml;
mod solutions;
mod spell;
mod splitter;
mod stencil;
mod table;
#[cfg(test)]
mod tests;
mod texts;
mod turtle;
mod words;
mod xml;
mod xml_rows;

use std::io::Write;

pub use self::file::replace_file;
pub use self::format::Format;
pub(crate) use self::format::Style;
use self::graph::Graph;
pub(crate) use self::messages::counted;
#[cfg(feature = "compiler")]
pub(crate) use self::prefixed::short_term;
pub(crate) use self::prefixed::triple_line;
pub(crate) use self::solutions::{solutions, truth};
#[cfg(feature = "dataflow")]
pub(crate) use self::spell::unescaped_blank;
pub(crate) use self::xml::element_line;
use crate::base::constraint::node_literal;
use crate::base::error::{Error, Result, Warning};
use crate::base::term::rank::Ranks;
use crate::base::term::rows::SortedRows;
use crate::base::term::{Id, IdMap, Terms, statements, vocab};

/// Writes elements that are distinct and sorted; the RDF formats give the triples that they state.
pub(crate) fn elements(
    out: &mut dyn Write,
    elements: &[Id],
    terms: &mut Terms,
    style: Style<'_>,
) -> Result<Vec<Warning>> {
    match style.format {
        Format::Xml if style.is_exact => return exact::answers(out, elements, terms, style),
        Format::Xml => return xml::answers(out, elements, terms, style),
        Format::NTriples
        | Format::NQuads
        | Format::Turtle
        | Format::TriG
        | Format::RdfXml
        | Format::JsonLd => {
            let mut triples = Vec::new();
            elements.iter().for_each(|&it| statements::append_triples(it, terms, &mut triples));
            let is_mute = |&&it: &&Id| terms.element(it).attribute(vocab::RDF_ABOUT).is_none();
            return stated(out, triples, elements.iter().filter(is_mute).count(), terms, style);
        }
        Format::Json | Format::JsonLines => json::elements(out, elements, terms, style)?,
        Format::Csv | Format::Tsv => table::elements(out, elements, terms, style)?,
        Format::Count => writeln!(out, "{}", elements.len())?,
    }
    Ok(Vec::new())
}

/// Writes what [`elements`] would, without building them. None if it cannot, and has written nothing.
pub(crate) fn rows(
    out: &mut dyn Write,
    rows: &SortedRows,
    terms: &mut Terms,
    style: Style<'_>,
) -> Result<Option<Vec<Warning>>> {
    match style.format {
        _ if rows.len() == 0 => return elements(out, &[], terms, style).map(Some),
        Format::Xml => return xml_rows::answers(out, rows, terms, style),
        Format::NTriples
        | Format::NQuads
        | Format::Turtle
        | Format::TriG
        | Format::RdfXml
        | Format::JsonLd => {
            let Some((triples, mute)) = statements::triples_of_rows(rows, terms) else {
                return Ok(None);
            };
            return stated(out, triples, mute, terms, style).map(Some);
        }
        Format::Csv | Format::Tsv => {
            return Ok(table::rows(out, rows, terms, style)?.then(Vec::new));
        }
        Format::Json | Format::JsonLines => json::rows(out, rows, terms, style)?,
        Format::Count => writeln!(out, "{}", rows.len())?,
    }
    Ok(Some(Vec::new()))
}

/// Writes one XML document whose root is `root`.
pub(crate) fn document(
    out: &mut dyn Write,
    root: Id,
    terms: &Terms,
    style: Style<'_>,
) -> Result<Vec<Warning>> {
    match style.is_exact {
        true => exact::document(out, root, terms, style),
        false => xml::document(out, root, terms, style.prefixes),
    }
}

/// Writes the triples of some answers, of which `mute` state none.
fn stated(
    out: &mut dyn Write,
    triples: Vec<[Id; 3]>,
    mute: usize,
    terms: &mut Terms,
    style: Style<'_>,
) -> Result<Vec<Warning>> {
    let mut warnings = graph(out, triples, terms, style)?;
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
    triples: Vec<[Id; 3]>,
    terms: &mut Terms,
    style: Style<'_>,
) -> Result<Vec<Warning>> {
    dataset(out, triples, Vec::new(), terms, style)
}

/// Like [`graph`], with named graphs, which come last in each quad. Most formats merge them.
pub(crate) fn dataset(
    out: &mut dyn Write,
    mut triples: Vec<[Id; 3]>,
    mut quads: Vec<[Id; 4]>,
    terms: &mut Terms,
    style: Style<'_>,
) -> Result<Vec<Warning>> {
    if !style.format.has_graphs() {
        triples.extend(quads.drain(..).map(|[s, p, o, _]| [s, p, o]));
    }
    if style.format == Format::Count {
        writeln!(out, "{}", triples.len())?;
        return Ok(Vec::new());
    }
    restore_literals(triples.as_flattened_mut(), terms);
    let is_n3 = style.raw
        && matches!(
            style.format,
            Format::NTriples | Format::NQuads | Format::Turtle | Format::TriG
        );
    let mut graph = Graph::new(triples, quads, terms, is_n3, style.threads);
    match style.format {
        Format::Turtle | Format::TriG => turtle::write(out, &graph, style)?,
        Format::RdfXml | Format::Xml => rdfxml::write(out, &mut graph, style.prefixes)?,
        Format::JsonLd => jsonld::write(out, &graph, style.threads)?,
        Format::Json | Format::JsonLines => json::graph(out, &graph, style.format)?,
        Format::Csv | Format::Tsv => table::graph(out, &graph, style)?,
        Format::NTriples | Format::NQuads | Format::Count => {
            graph.write_lines(out, style.threads)?
        }
    }
    Ok(graph.warnings(style.prefixes, is_n3))
}

/// N3 rules give a name to a literal that is a subject. Output shows the literal.
fn restore_literals(values: &mut [Id], terms: &mut Terms) {
    let names = Ranks::distinct(&[values], terms).0.into_iter().filter(|value| value.is_text());
    let restore =
        |name| Some((name, terms.intern_text(&node_literal(terms.lexical(name))?).to_literal()));
    let literals: IdMap<Id> = names.filter_map(restore).collect();
    if !literals.is_empty() {
        for value in values {
            *value = literals.get(value).copied().unwrap_or(*value);
        }
    }
}
