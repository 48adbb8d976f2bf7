//! Flat answers, and triples, as csv and tsv.

use std::io::{self, Write};

use hashbrown::HashMap;

use super::format::{Format, Style};
use super::graph::Graph;
use super::output::{Output, write_elements};
use super::splitter::{Column, Layout, Part, Splitter};
use super::stencil::{self, Stencil};
use crate::base::error::Result;
use crate::base::term::rows::SortedRows;
use crate::base::term::shape::{Cell, Spot};
use crate::base::term::{Id, IdMap, Terms};

/// Readers skip an empty line.
const EMPTY_ROW: &str = "\"\"";

pub(super) fn elements(
    out: &mut dyn Write,
    elements: &[Id],
    terms: &Terms,
    style: Style<'_>,
) -> Result<()> {
    let mut splitter = Splitter::new(terms, style.prefixes);
    let name = |&id: &Id| terms.element(id).name;
    let columns = splitter.columns(elements)?;
    let positions: HashMap<Column, usize> = columns.iter().copied().zip(0..).collect();

    let (cells, mut names) = (Cells::of(style), IdMap::new());
    cells.write_headings(out, &splitter.headings(&columns))?;
    if splitter.shows_name {
        for name in elements.iter().map(name) {
            names.entry(name).or_insert_with(|| splitter.spell(name));
        }
    }
    let copy = splitter.copier();
    Ok(write_elements(out, elements, terms, style.threads, |part, out| {
        let mut splitter = copy();
        let (mut row, mut out) = (vec![""; columns.len()], Output::new(out));
        for &element in &elements[part] {
            row.fill("");
            let own = splitter.cells(element).expect("each answer has given its columns");
            for (at, &(column, value)) in own.iter().enumerate() {
                row[if columns[at] == column { at } else { positions[&column] }] =
                    if column.part == Part::Name { &names[&value] } else { terms.lexical(value) };
            }
            cells.push_row(row.iter().copied(), &mut out.text);
            out.spill()?;
        }
        out.finish()
    })?)
}

/// False if it has written nothing, since a shape does not fit in a row whatever its texts are.
pub(super) fn rows(
    out: &mut dyn Write,
    rows: &SortedRows,
    terms: &mut Terms,
    style: Style<'_>,
) -> Result<bool> {
    let Some(Layout { headings, shapes }) = Layout::of(rows, terms, style.prefixes) else {
        return Ok(false);
    };
    let (terms, cells) = (&*terms, Cells::of(style));
    let spell = |text: Id, _, out: &mut String| match terms.lexical(text) {
        "" if headings.len() == 1 => out.push_str(EMPTY_ROW),
        text => cells.push(text, out),
    };
    let stencil = |shape: &Vec<Cell>| {
        let mut stencil = Stencil::default();
        for (position, &cell) in shape.iter().enumerate() {
            stencil.end.extend((position > 0).then_some(char::from(cells.separator)));
            // A text is spelled alike in every spot.
            stencil.push_cell(cell, Spot::Alone, &spell);
        }
        stencil.push(["\n"]);
        stencil
    };
    let stencils: Vec<_> = shapes.iter().map(stencil).collect();
    cells.write_headings(out, &headings)?;
    stencil::write(out, rows, &stencils, &spell, terms, style.threads, 0)?;
    Ok(true)
}

pub(super) fn graph(out: &mut dyn Write, graph: &Graph<'_>, style: Style<'_>) -> io::Result<()> {
    let (cells, mut out) = (Cells::of(style), Output::new(out));
    cells.push_row(Graph::FIELDS.into_iter(), &mut out.text);
    for &triple in &graph.triples {
        cells.push_row(graph.fields(triple).into_iter(), &mut out.text);
        out.spill()?;
    }
    out.finish()
}

/// How cells are spelled.
#[derive(Clone, Copy)]
struct Cells {
    separator: u8,
    raw: bool,
}

impl Cells {
    fn of(style: Style<'_>) -> Self {
        Self { separator: if style.format == Format::Tsv { b'\t' } else { b',' }, raw: style.raw }
    }

    fn write_headings(self, out: &mut dyn Write, headings: &[String]) -> io::Result<()> {
        let mut line = String::new();
        self.push_row(headings.iter().map(String::as_str), &mut line);
        out.write_all(line.as_bytes())
    }

    fn push_row<'a>(self, row: impl Iterator<Item = &'a str>, out: &mut String) {
        let start = out.len();
        let mut width = 0;
        for cell in row {
            out.extend((width > 0).then_some(char::from(self.separator)));
            self.push(cell, out);
            width += 1;
        }
        if width > 0 {
            out.extend([if out.len() == start { EMPTY_ROW } else { "" }, "\n"]);
        }
    }

    fn push(self, text: &str, out: &mut String) {
        let guard = if !self.raw && is_formula(text) { "'" } else { "" };
        push_cell(guard, text, self.separator, out);
    }
}

/// Appends `start` and `text` as one cell, in quotes if need be.
#[inline]
pub(super) fn push_cell(start: &str, text: &str, separator: u8, out: &mut String) {
    if text.bytes().any(|byte| byte == separator || matches!(byte, b'"' | b'\n' | b'\r')) {
        out.extend(["\"", start, &text.replace('"', "\"\""), "\""]);
    } else {
        out.extend([start, text]);
    }
}

/// Whether a spreadsheet might run this cell.
pub(crate) fn is_formula(text: &str) -> bool {
    let is_number = || !text.ends_with(char::is_alphabetic) && text.parse::<f64>().is_ok();
    (text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']))
        && !is_number()
}
