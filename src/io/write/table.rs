//! Flat answers, and triples, as csv and tsv.

use std::io::{self, Write};

use hashbrown::{HashMap, HashSet};

use super::element_line;
use super::format::{Format, Style};
use super::graph::Graph;
use super::messages::shortened;
use super::namespaces::Namespaces;
use super::output::{Output, write_lines};
use super::texts::Texts;
use crate::base::error::{Error, Result};
use crate::base::term::{Id, IdMap, Terms, vocab};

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
    splitter.shows_name = elements.iter().any(|id| name(id) != name(&elements[0]));
    let (mut columns, mut positions) = (Vec::new(), HashMap::new());
    for &element in elements {
        let cells = splitter.cells(element)?.iter().map(|cell| cell.0);
        columns.extend(cells.filter(|&column| positions.insert(column, 0).is_none()));
    }
    // The second author stands beside the first, whichever answer it turns up in.
    let firsts: HashMap<Column, usize> = columns.iter().copied().zip(0..).collect();
    let is_ragged = elements.len() > 1 && splitter.cells(elements[0])?.len() < columns.len();
    if is_ragged {
        columns.sort_by_key(|&column| {
            (column.part, firsts[&Column { repeat: 0, ..column }], column.repeat)
        });
    }
    positions.extend(columns.iter().copied().zip(0..));

    let (cells, mut out) = (Cells::of(style), Output::new(out));
    cells.push_row(splitter.headings(&columns).iter().map(String::as_str), &mut out.text);
    let (mut row, mut names) = (vec![""; columns.len()], IdMap::new());
    if splitter.shows_name {
        for name in elements.iter().map(name) {
            names.entry(name).or_insert_with(|| splitter.spell(name));
        }
    }
    for &element in elements {
        row.fill("");
        for &(column, value) in splitter.cells(element)? {
            row[positions[&column]] =
                if column.part == Part::Name { &names[&value] } else { terms.lexical(value) };
        }
        cells.push_row(row.iter().copied(), &mut out.text);
        out.spill()?;
    }
    Ok(out.finish()?)
}

/// Writes as csv or tsv the answers that fill one flat `shape` with each of `rows`, exactly as
/// [`elements`] would, without building them.
///
/// A row has a text for each attribute of `shape` and then for each text in it, in written order.
/// The rows are distinct, and in no order. No text of `shape` is empty.
pub(crate) fn rows(
    out: &mut dyn Write,
    shape: Id,
    rows: Vec<Id>,
    terms: &mut Terms,
    style: Style<'_>,
) -> Result<()> {
    let mut splitter = Splitter::new(terms, style);
    let mut columns: Vec<Column> = splitter.cells(shape)?.iter().map(|cell| cell.0).collect();
    let (cells, width) = (Cells::of(style), columns.len());
    if rows.is_empty() {
        return Ok(());
    }
    let text_columns: Vec<_> = text_columns(shape, terms).collect();
    let (values, rows) = terms.ranked_rows(rows, width, &text_columns, style.threads);
    let mut texts = Texts::default();
    for value in values {
        cells.push(terms.lexical(value), &mut texts.characters);
        texts.close();
    }
    if width > 1
        && columns[width - 1].part == Part::Text
        && rows.chunks(width).all(|row| row[width - 1] == 0)
    {
        columns.pop();
    }
    let mut heading = String::new();
    cells.push_row(splitter.headings(&columns).iter().map(String::as_str), &mut heading);
    out.write_all(heading.as_bytes())?;
    Ok(write_lines(out, rows.len() / width, style.threads, |part, block| {
        for row in rows[part.start * width..part.end * width].chunks_exact(width) {
            let start = block.len();
            block.extend_from_slice(texts.bytes(row[0]));
            for &rank in &row[1..columns.len()] {
                block.push(cells.separator);
                block.extend_from_slice(texts.bytes(rank));
            }
            if block.len() == start {
                block.extend_from_slice(b"\"\"");
            }
            block.push(b'\n');
        }
    })?)
}

/// The positions of the cells that are texts of `shape`, and not the values of attributes.
fn text_columns(shape: Id, terms: &Terms) -> impl Iterator<Item = usize> {
    let shape = terms.element(shape);
    let holds_text =
        |child: Id| child.is_text() || terms.element(child).children.iter().any(|it| it.is_text());
    (shape.attributes.len()..)
        .zip(shape.children)
        .filter(move |it| holds_text(*it.1))
        .map(|it| it.0)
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
        // Readers skip an empty line.
        if width > 0 {
            out.push_str(if out.len() == start { "\"\"\n" } else { "\n" });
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
