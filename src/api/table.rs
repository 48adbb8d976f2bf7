//! Flat answers by columns.

use crate::base::term::{Id, IdMap, Tag, Terms, vocab};
use crate::io::write::columns::Columns;

/// Answers as the rows and columns that csv would have, with their datatypes. It suits data frames:
/// a column has each of its distinct values once, and for each row the number of one.
///
/// ```
/// let source = r#"<n v="1"/> <n v="2"/> query q: <row a="x" b=$S:v/> <- <n v=$S:v/> ."#;
/// let program = rddc::Compiler::new().source("n.rdd", source).compile()?;
/// let table = program.run(&rddc::Dataset::new()).answers()?.table(&Default::default())?;
/// let column = table.columns().next().unwrap();
/// assert_eq!((table.len(), column.heading(), column.codes()), (2, "a", &[0, 0][..]));
/// assert_eq!(column.cell(0).unwrap().text, "x");
/// # Ok::<(), rddc::Error>(())
/// ```
pub struct Table {
    terms: Terms,
    len: usize,
    columns: Vec<Coded>,
}

struct Coded {
    heading: String,
    values: Vec<Id>,
    codes: Vec<u32>,
}

/// One column of a [`Table`].
#[derive(Clone, Copy)]
pub struct Column<'t> {
    terms: &'t Terms,
    coded: &'t Coded,
}

/// A value in a [`Table`]. A resource is its name, as plain text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cell<'t> {
    /// The string without its datatype or language.
    pub text: &'t str,
    /// The IRI of its datatype.
    pub datatype: Option<&'t str>,
    /// Its language, in lower case.
    pub language: Option<&'t str>,
}

/// An array with a place for every text pays for a column of at least this part of them.
const TEXTS_PER_ROW: usize = 16;

impl Table {
    pub(super) fn new(len: usize, columns: Columns, terms: Terms) -> Self {
        let code = |(heading, all): (String, Vec<Id>)| {
            let is_long = len * TEXTS_PER_ROW >= terms.text_count();
            let (mut by_index, mut by_id) =
                (vec![0u32; usize::from(is_long) * terms.text_count()], IdMap::new());
            let mut values = Vec::new();
            let code = |value: Id| {
                let value = value.to_text();
                let known = by_index
                    .get_mut(value.index())
                    .unwrap_or_else(|| by_id.entry(value).or_default());
                if *known == 0 {
                    values.push(value);
                    *known = values.len() as u32;
                }
                *known - 1
            };
            let codes = all.into_iter().map(code).collect();
            Coded { heading, values, codes }
        };
        let columns = columns.into_iter().map(code).collect();
        Self { terms, len, columns }
    }

    /// How many rows it has.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Its columns, from left to right.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = Column<'_>> {
        self.columns.iter().map(|coded| Column { terms: &self.terms, coded })
    }
}

impl<'t> Column<'t> {
    /// Its name, which no other column has.
    pub fn heading(&self) -> &'t str {
        &self.coded.heading
    }

    /// For each row, the number of its value among [`Self::cells`].
    pub fn codes(&self) -> &'t [u32] {
        &self.coded.codes
    }

    /// Its distinct values, in order of appearance. None stands for a part that an answer lacks.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = Option<Cell<'t>>> + use<'t> {
        let column = *self;
        self.coded.values.iter().map(move |&value| column.cell_of(value))
    }

    /// The value in a row, if there is one.
    pub fn cell(&self, row: usize) -> Option<Cell<'t>> {
        self.cell_of(self.coded.values[*self.coded.codes.get(row)? as usize])
    }

    fn cell_of(&self, value: Id) -> Option<Cell<'t>> {
        let (datatype, language) = match self.terms.tag_str(value) {
            Tag::Plain => (None, None),
            Tag::Datatype(datatype) => (Some(datatype), None),
            Tag::Language(language) => (None, Some(language)),
        };
        (value != vocab::ABSENT).then(|| Cell {
            text: self.terms.lexical(value),
            datatype,
            language,
        })
    }
}

impl std::fmt::Debug for Table {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Table")
            .field("len", &self.len)
            .field("columns", &Vec::from_iter(self.columns()))
            .finish()
    }
}

impl std::fmt::Debug for Column<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Column").field(&self.heading()).finish()
    }
}
