//! Flat answers, and triples, as csv and tsv.

use std::io::{self, Write};

use hashbrown::{HashMap, HashSet};

use super::element_line;
use super::format::{Format, Style};
use super::graph::Graph;
use super::messages::shortened;
use super::namespaces::Namespaces;
use super::output::{Output, write_elements};
use super::stencil::{self, Stencil};
use crate::base::error::{Error, Result};
use crate::base::term::rows::SortedRows;
use crate::base::term::shape::{Cell, Spot};
use crate::base::term::{Id, IdMap, Terms, vocab};

/// Readers skip an empty line.
const EMPTY_ROW: &str = "\"\"";

/// Where in an answer a cell comes from. Columns are grouped in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Part {
    /// The answer's name, if answers have different ones.
    Name,
    Attribute,
    Text,
    Child,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Column {
    part: Part,
    name: Id,
    /// How many children of this name come before it.
    repeat: usize,
}

pub(super) fn elements(
    out: &mut dyn Write,
    elements: &[Id],
    terms: &Terms,
    style: Style<'_>,
) -> Result<()> {
    let mut splitter = Splitter::new(terms, style);
    let name = |&id: &Id| terms.element(id).name;
    let columns = splitter.columns(elements)?;
    let positions: HashMap<Column, usize> = columns.iter().copied().zip(0..).collect();

    let (cells, mut names) = (Cells::of(style), IdMap::new());
    splitter.write_headings(out, &columns)?;
    if splitter.shows_name {
        for name in elements.iter().map(name) {
            names.entry(name).or_insert_with(|| splitter.spell(name));
        }
    }
    let shows_name = splitter.shows_name;
    Ok(write_elements(out, elements, terms, style.threads, |part, out| {
        let mut splitter = Splitter { shows_name, ..Splitter::new(terms, style) };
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
    let placeholders = terms.placeholders(rows.parts.iter().map(|it| it.width).max().unwrap_or(0));
    let models: Vec<_> =
        rows.parts.iter().map(|it| it.shape.filled(&placeholders, terms)).collect();
    let samples = samples(rows, terms);
    let (terms, cells) = (&*terms, Cells::of(style));
    let mut splitter = Splitter::new(terms, style);
    let Ok(columns) = splitter.columns(&samples) else { return Ok(false) };
    let spell = |text: Id, _, out: &mut String| match terms.lexical(text) {
        "" if columns.len() == 1 => out.push_str(EMPTY_ROW),
        text => cells.push(text, out),
    };
    let mut stencils = Vec::new();
    for model in models {
        let Ok(own) = splitter.cells(model).map(<[_]>::to_vec) else { return Ok(false) };
        let mut stencil = Stencil::default();
        for (position, column) in columns.iter().enumerate() {
            stencil.end.extend((position > 0).then_some(char::from(cells.separator)));
            let value = own.iter().find(|it| it.0 == *column).map_or(vocab::EMPTY, |it| it.1);
            if column.part == Part::Name {
                cells.push(&splitter.spell(value), &mut stencil.end);
                continue;
            }
            let cell = placeholders.iter().position(|&it| it == value);
            // A text is spelled alike in every spot.
            stencil.push_cell(
                cell.map_or(Cell::Constant(value), Cell::Column),
                Spot::Alone,
                &spell,
            );
        }
        stencil.push(["\n"]);
        stencils.push(stencil);
    }
    splitter.write_headings(out, &columns)?;
    stencil::write(out, rows, &stencils, &spell, terms, style.threads, 0)?;
    Ok(true)
}

/// The answers that may add a column: of each shape the first, and the first that has a text of its own.
fn samples(rows: &SortedRows, terms: &mut Terms) -> Vec<Id> {
    let (mut samples, mut is_done) = (Vec::new(), vec![None; rows.parts.len()]);
    let mut missing = rows.parts.len();
    for (part, row) in (0..rows.len()).map(|number| rows.get(number)) {
        let shape = &rows.parts[part].shape;
        let is_full = || !matches!(shape.text(), Some(Cell::Column(column)) if row[column] == 0);
        if is_done[part].is_none_or(|is_done: bool| !is_done && is_full()) {
            let row: Vec<_> = row.iter().map(|&rank| rows.values[rank as usize]).collect();
            samples.push(shape.filled(&row, terms));
            is_done[part] = Some(is_full());
            missing -= usize::from(is_full());
        }
        if missing == 0 {
            break;
        }
    }
    samples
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

/// Takes answers apart into cells.
struct Splitter<'a> {
    terms: &'a Terms,
    style: Style<'a>,
    namespaces: Namespaces<'a>,
    shows_name: bool,
    cells: Vec<(Column, Id)>,
    repeats: IdMap<usize>,
}

impl<'a> Splitter<'a> {
    fn new(terms: &'a Terms, style: Style<'a>) -> Self {
        let namespaces = Namespaces::new(style.prefixes);
        Self {
            terms,
            style,
            namespaces,
            shows_name: false,
            cells: Vec::new(),
            repeats: IdMap::new(),
        }
    }

    /// Those of a table of these answers.
    fn columns(&mut self, answers: &[Id]) -> Result<Vec<Column>> {
        let name = |&id: &Id| self.terms.element(id).name;
        self.shows_name = answers.iter().any(|id| name(id) != name(&answers[0]));
        let (mut columns, mut seen) = (Vec::new(), HashSet::new());
        for &answer in answers {
            for (at, &(column, _)) in self.cells(answer)?.iter().enumerate() {
                if columns.get(at) != Some(&column) && seen.insert(column) {
                    columns.push(column);
                }
            }
        }
        // The second author stands beside the first, whichever answer it turns up in.
        let firsts: HashMap<Column, usize> = columns.iter().copied().zip(0..).collect();
        let is_ragged = answers.len() > 1 && self.cells(answers[0])?.len() < columns.len();
        if is_ragged {
            columns.sort_by_key(|&column| {
                (column.part, firsts[&Column { repeat: 0, ..column }], column.repeat)
            });
        }
        Ok(columns)
    }

    fn cells(&mut self, answer: Id) -> Result<&[(Column, Id)]> {
        let (terms, element) = (self.terms, self.terms.element(answer));
        let cell = |part, name, value| (Column { part, name, repeat: 0 }, value);
        self.cells.clear();
        self.cells.extend(self.shows_name.then(|| cell(Part::Name, vocab::EMPTY, element.name)));
        self.cells.extend(
            terms.shown_attributes(&element).iter().map(|it| cell(Part::Attribute, it[0], it[1])),
        );
        if let Some(text) = element.text() {
            if text != vocab::EMPTY || self.cells.is_empty() {
                let name = if self.shows_name { vocab::EMPTY } else { element.name };
                self.cells.push(cell(Part::Text, name, text));
            }
            return Ok(&self.cells);
        }
        self.repeats.clear();
        for &child in terms.shown_children(&element).iter() {
            let (name, value) = leaf(child, terms).ok_or_else(|| self.not_flat(answer))?;
            let repeat = *self.repeats.entry(name).and_modify(|count| *count += 1).or_default();
            self.cells.push((Column { part: Part::Child, name, repeat }, value));
        }
        Ok(&self.cells)
    }

    fn not_flat(&self, answer: Id) -> Error {
        let line = shortened(&element_line(answer, self.terms, self.style.prefixes));
        Error::data(format!("this answer does not fit in a row: {line}"))
            .note("a row takes attributes, and either text or children that hold only text or only rdf:resource")
            .help("flatten the head of the query, or use --format json or xml")
    }

    fn spell(&mut self, name: Id) -> String {
        let name = self.terms.lexical(name);
        self.namespaces.familiar(name).unwrap_or_else(|| name.to_owned())
    }

    fn write_headings(&mut self, out: &mut dyn Write, columns: &[Column]) -> io::Result<()> {
        let mut line = String::new();
        Cells::of(self.style)
            .push_row(self.headings(columns).iter().map(String::as_str), &mut line);
        out.write_all(line.as_bytes())
    }

    /// No two are the same.
    fn headings(&mut self, columns: &[Column]) -> Vec<String> {
        let mut taken = HashSet::new();
        let heading = |column: &Column| {
            let name = match (column.part, column.name) {
                (Part::Name, _) => "element".to_owned(),
                (_, vocab::EMPTY) => "text".to_owned(),
                (_, name) => self.spell(name),
            };
            let numbered =
                |number| if number == 1 { name.clone() } else { format!("{name}_{number}") };
            (column.repeat + 1..)
                .map(numbered)
                .find(|it| taken.insert(it.clone()))
                .unwrap_or_default()
        };
        columns.iter().map(heading).collect()
    }
}

/// The name and the one value of a child, if it has no more than that.
fn leaf(child: Id, terms: &Terms) -> Option<(Id, Id)> {
    let element = child.is_element().then(|| terms.element(child))?;
    let value = match (element.attributes, element.children) {
        (&[[vocab::RDF_RESOURCE | vocab::RDF_ABOUT, resource]], []) => resource,
        // This is how an E-variable holds a resource.
        ([], &[node])
            if node.is_element() && terms.element(node).name == vocab::RDF_DESCRIPTION =>
        {
            let node = terms.element(node);
            node.attribute(vocab::RDF_ABOUT)
                .filter(|_| node.attributes.len() == 1 && node.children.is_empty())?
        }
        ([], _) => element.text()?,
        _ => return None,
    };
    Some((element.name, value))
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
        if text.bytes().any(|byte| byte == self.separator || matches!(byte, b'"' | b'\n' | b'\r')) {
            out.extend(["\"", guard, &text.replace('"', "\"\""), "\""]);
        } else {
            out.extend([guard, text]);
        }
    }
}

/// Whether a spreadsheet might run this cell.
pub(crate) fn is_formula(text: &str) -> bool {
    let is_number = || !text.ends_with(char::is_alphabetic) && text.parse::<f64>().is_ok();
    (text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']))
        && !is_number()
}
