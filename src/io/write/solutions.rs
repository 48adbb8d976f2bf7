//! The results of `SELECT` and `ASK`, in the W3C's formats.

use std::io::{self, Write};

use oxrdf::{BlankNodeRef, LiteralRef, NamedNodeRef, TermRef, Variable};
use sparesults::{QueryResultsFormat, QueryResultsSerializer};

use super::format::{Format, Style};
use super::spell::push_term;
use super::table::is_formula;
use crate::base::error::{Error, Result};
use crate::base::solutions::Rows;
use crate::base::term::{Id, Name, Tag, Terms, iri, name, vocab};

fn standard(format: Format) -> Result<QueryResultsFormat> {
    Ok(match format {
        Format::Json | Format::JsonLines => QueryResultsFormat::Json,
        Format::Xml => QueryResultsFormat::Xml,
        Format::Csv => QueryResultsFormat::Csv,
        Format::Tsv => QueryResultsFormat::Tsv,
        _ => {
            return Err(Error::usage("the results of SELECT and ASK are no graph")
                .help("use --format csv, tsv, json, xml or count, or write a CONSTRUCT query"));
        }
    })
}

pub(crate) fn truth(out: &mut dyn Write, truth: bool, format: Format) -> Result<()> {
    let serializer = QueryResultsSerializer::from_format(standard(format)?);
    Ok(writeln!(serializer.serialize_boolean_to_writer(out, truth)?)?)
}

/// A row has a cell for each variable.
pub(crate) fn solutions(
    out: &mut dyn Write,
    variables: &[Name],
    rows: &Rows,
    terms: &Terms,
    style: Style<'_>,
) -> Result<()> {
    let format = standard(style.format)?;
    if format == QueryResultsFormat::Xml {
        check_xml(rows, terms)?;
    }
    let is_guarded = format == QueryResultsFormat::Csv && !style.raw;
    let variables: Vec<_> = variables.iter().map(|it| Variable::new_unchecked(&**it)).collect();
    let out = io::BufWriter::new(Returns { out, are_escaped: format == QueryResultsFormat::Xml });
    let mut serializer = QueryResultsSerializer::from_format(format)
        .serialize_solutions_to_writer(out, variables.clone())?;
    let mut spares = vec![String::new(); variables.len()];
    for row in rows.iter() {
        let cells =
            variables.iter().zip(row).zip(&mut spares).filter(|it| *it.0.1 != vocab::ABSENT);
        serializer.serialize(cells.map(|((variable, &value), spare)| {
            (variable, term(value, is_guarded, terms, spare))
        }))?;
    }
    let mut out = serializer.finish()?;
    if matches!(format, QueryResultsFormat::Xml | QueryResultsFormat::Json) {
        writeln!(out)?;
    }
    Ok(out.flush()?)
}

/// A resource or a literal, named as every RDF format names it. `spare` holds what is not in the store.
fn term<'t>(value: Id, is_guarded: bool, terms: &'t Terms, spare: &'t mut String) -> TermRef<'t> {
    let text = terms.lexical(value);
    spare.clear();
    let iri_of = |name, spare: &'t mut String| {
        spare.push_str(&iri::of_resource(name));
        NamedNodeRef::new_unchecked(spare)
    };
    match terms.tag_str(value) {
        _ if value.is_text() && name::is_blank(text) => {
            push_term(value, terms, spare);
            BlankNodeRef::new_unchecked(&spare[2..]).into()
        }
        _ if value.is_text() => iri_of(text, spare).into(),
        _ if is_guarded && is_formula(text) => {
            spare.extend(["'", text]);
            LiteralRef::new_simple_literal(spare).into()
        }
        Tag::Plain => LiteralRef::new_simple_literal(text).into(),
        Tag::Language(it) => LiteralRef::new_language_tagged_literal_unchecked(text, it).into(),
        Tag::Datatype(it) => LiteralRef::new_typed_literal(text, iri_of(it, spare)).into(),
    }
}

/// A reader of XML would turn a bare carriage return into a line feed.
struct Returns<'w> {
    out: &'w mut dyn Write,
    are_escaped: bool,
}

impl Write for Returns<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.are_escaped.then(|| memchr::memchr(b'\r', bytes)).flatten() {
            Some(0) => self.out.write_all(b"&#13;").map(|()| 1),
            end => self.out.write(&bytes[..end.unwrap_or(bytes.len())]),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

fn check_xml(rows: &Rows, terms: &Terms) -> Result<()> {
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
