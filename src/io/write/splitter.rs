//! The cells of flat answers, and the columns that those make.

use hashbrown::{HashMap, HashSet};

use super::element_line;
use super::messages::shortened;
use super::namespaces::Namespaces;
use crate::base::error::{Error, Result};
use crate::base::term::rows::SortedRows;
use crate::base::term::shape::Cell;
use crate::base::term::{Id, IdMap, Prefixes, Terms, vocab};

/// Where in an answer a cell comes from. Columns are grouped in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Part {
    /// The answer's name, if answers have different ones.
    Name,
    Attribute,
    Text,
    Child,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Column {
    pub(super) part: Part,
    name: Id,
    /// How many children of this name come before it.
    repeat: usize,
}

/// Takes answers apart into cells.
pub(super) struct Splitter<'a> {
    terms: &'a Terms,
    prefixes: &'a Prefixes,
    namespaces: Namespaces<'a>,
    pub(super) shows_name: bool,
    cells: Vec<(Column, Id)>,
    repeats: IdMap<usize>,
}

impl<'a> Splitter<'a> {
    pub(super) fn new(terms: &'a Terms, prefixes: &'a Prefixes) -> Self {
        let namespaces = Namespaces::new(prefixes);
        Self {
            terms,
            prefixes,
            namespaces,
            shows_name: false,
            cells: Vec::new(),
            repeats: IdMap::new(),
        }
    }

    /// Another for the same answers, which may go to another thread.
    pub(super) fn copier(&self) -> impl Fn() -> Self + Sync + use<'a> {
        let Self { terms, prefixes, shows_name, .. } = *self;
        move || Self { shows_name, ..Self::new(terms, prefixes) }
    }

    /// Those of a table of these answers.
    pub(super) fn columns(&mut self, answers: &[Id]) -> Result<Vec<Column>> {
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

    pub(super) fn cells(&mut self, answer: Id) -> Result<&[(Column, Id)]> {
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

    /// The cell of an answer in each column. A part that it lacks is absent.
    pub(super) fn row(&mut self, answer: Id, columns: &[Column]) -> Result<Vec<Id>> {
        let text = self.terms.element(answer).text().unwrap_or(vocab::ABSENT);
        let own = self.cells(answer)?;
        let cell = |(at, column): (usize, &Column)| {
            let missing = if column.part == Part::Text { text } else { vocab::ABSENT };
            own.get(at).into_iter().chain(own).find(|it| it.0 == *column).map_or(missing, |it| it.1)
        };
        Ok(columns.iter().enumerate().map(cell).collect())
    }

    fn not_flat(&self, answer: Id) -> Error {
        let line = shortened(&element_line(answer, self.terms, self.prefixes));
        Error::data(format!("this answer does not fit in a row: {line}"))
            .note("a row takes attributes, and either text or children that hold only text or only rdf:resource")
            .help("flatten the head of the query, or use --format json or xml")
    }

    pub(super) fn spell(&mut self, name: Id) -> String {
        let name = self.terms.lexical(name);
        self.namespaces.familiar(name).unwrap_or_else(|| name.to_owned())
    }

    /// No two are the same.
    pub(super) fn headings(&mut self, columns: &[Column]) -> Vec<String> {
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

/// The columns of answers that are rows, and what each shape has in them.
pub(super) struct Layout {
    pub(super) headings: Vec<String>,
    /// For each shape, its cell in each column.
    pub(super) shapes: Vec<Vec<Cell>>,
}

impl Layout {
    /// None if a shape does not fit in a row, whatever its texts are. A part that a shape lacks is absent.
    pub(super) fn of(rows: &SortedRows, terms: &mut Terms, prefixes: &Prefixes) -> Option<Self> {
        let placeholders =
            terms.placeholders(rows.parts.iter().map(|it| it.width).max().unwrap_or(0));
        let models: Vec<_> =
            rows.parts.iter().map(|it| it.shape.filled(&placeholders, terms)).collect();
        let samples = samples(rows, terms);
        let mut splitter = Splitter::new(terms, prefixes);
        let columns = splitter.columns(&samples).ok()?;
        let cells = models.iter().map(|&model| splitter.row(model, &columns).ok());
        let mut cells: Vec<_> = cells.collect::<Option<_>>()?;
        let headings = splitter.headings(&columns);
        if splitter.shows_name {
            let names: Vec<_> = cells.iter().map(|row: &Vec<Id>| splitter.spell(row[0])).collect();
            cells.iter_mut().zip(names).for_each(|(row, name)| row[0] = terms.intern(&name));
        }
        let cell = |&value: &Id| {
            placeholders
                .iter()
                .position(|&it| it == value)
                .map_or(Cell::Constant(value), Cell::Column)
        };
        Some(Self {
            headings,
            shapes: cells.iter().map(|row| row.iter().map(cell).collect()).collect(),
        })
    }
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
