//! The columns of a table: their names, and how their cells are to be read.

use hashbrown::{HashMap, HashSet};

use super::records::{Record, Records};
use super::{margins, numbers};
use crate::base::error::{Error, Result, Warning};
use crate::base::term::name::{self, is_name_char};

pub(super) struct Columns(pub(super) Vec<Column>);

pub(super) struct Column {
    pub(super) position: usize,
    pub(super) name: String,
    pub(super) has_decimal_commas: bool,
}

/// What the cells of one column are like. Each place is that of the first such cell.
#[derive(Clone, Default)]
struct Cells {
    is_filled: bool,
    /// A number with a decimal comma.
    comma: Option<usize>,
    /// A number such as `1.234`, which the point may or may not divide.
    point: Option<usize>,
    /// Anything that is no number where commas are decimal.
    other: Option<usize>,
    commas: usize,
    others: usize,
}

impl Cells {
    fn add(&mut self, text: &str, at: usize) {
        if !numbers::is_local(text) {
            (self.other, self.others) = (self.other.or(Some(at)), self.others + 1);
        } else if text.contains(',') {
            (self.comma, self.commas) = (self.comma.or(Some(at)), self.commas + 1);
        } else if text.contains('.') {
            self.point.get_or_insert(at);
        }
    }

    /// Where it is unclear whether it holds numbers with decimal commas, and why.
    fn doubt(&self, name: &str, table_has_commas: bool) -> Option<(usize, Error)> {
        let (at, doubt) = match (self.comma, self.other) {
            (Some(_), Some(other)) if self.commas >= self.others => (
                other,
                format!("the column `{name}` has numbers with decimal commas, but this is none"),
            ),
            (None, None) if table_has_commas => (
                self.point?,
                format!(
                    "in the column `{name}`, this point may be a decimal mark or part thousands"
                ),
            ),
            _ => return None,
        };
        Some((
            at,
            Error::data(doubt)
                .note("its cells stay as they are written")
                .help("`ParseNumber($S:cell, \",\", $S:number)` reads one with a decimal comma"),
        ))
    }
}

impl Columns {
    /// Reads all the rows.
    pub(super) fn survey(
        heading: &Record<'_>,
        mut records: Records<'_>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let (window, reads_commas) = (records.window, records.separator == b';');
        let mut warn = |at, doubt: Error| warnings.push(window.place(doubt, at).into_warning());
        let (mut all, mut record, mut short) =
            (vec![Cells::default(); heading.cells.len()], Record::default(), Vec::new());
        let mut totals = Vec::new();
        while records.next_filled(&mut record)? {
            totals.extend(margins::is_total(&record).then_some(record.start));
            if record.extent() > all.len() {
                let error = Error::data(format!(
                    "this row has {} cells, and the heading only {}",
                    record.extent(),
                    all.len()
                ))
                .help(format!(
                    "put quotes around a cell that holds {:?}",
                    char::from(records.separator)
                ));
                return Err(window.place(error, record.cells[all.len()].start));
            }
            short.extend(
                (record.cells.len() < heading.extent())
                    .then_some((record.start, record.cells.len())),
            );
            for (cells, cell) in
                all.iter_mut().zip(&record.cells).filter(|it| !it.1.text.is_empty())
            {
                cells.is_filled = true;
                if reads_commas {
                    cells.add(&cell.text, cell.start);
                }
            }
        }
        // Where several rows say so, the word is one of the values of its column.
        if let [at] = totals[..] {
            warn(at, margins::total());
        }
        if let Some(&(at, len)) = short.first() {
            let doubt = Error::data(format!(
                "this row has only {len} of the {} cells of the heading",
                heading.extent()
            ));
            warn(
                at,
                doubt.note(format!(
                    "the last cells are taken to be empty, in {} of the rows",
                    short.len()
                )),
            );
        }

        let has_commas = |cells: &Cells| cells.comma.is_some() && cells.other.is_none();
        let stems: Vec<_> = heading
            .cells
            .iter()
            .enumerate()
            .map(|(position, cell)| column_name(&cell.text, position))
            .collect();
        let (mut columns, mut taken) = (Vec::new(), HashMap::new());
        let (written, table_has_commas): (HashSet<_>, _) =
            (stems.iter().collect(), all.iter().any(has_commas));
        for (position, cells) in
            all.iter().enumerate().filter(|it| it.1.is_filled || !heading.cell(it.0).is_empty())
        {
            let (stem, mut name) = (&stems[position], stems[position].clone());
            let count = taken.entry(stem).and_modify(|count| *count += 1).or_insert(1);
            if *count > 1 {
                *count = (*count..)
                    .find(|count| !written.contains(&format!("{stem}_{count}")))
                    .unwrap_or(*count);
                name = format!("{stem}_{count}");
                warn(
                    heading.cells[position].start,
                    Error::data(format!(
                        "an earlier column is `{stem}` too, so this one is `{name}`"
                    )),
                );
            }
            cells
                .doubt(&name, table_has_commas)
                .into_iter()
                .for_each(|(at, doubt)| warn(at, doubt));
            columns.push(Column { position, name, has_decimal_commas: has_commas(cells) });
        }
        Ok(Self(columns))
    }
}

/// The attribute for the column at `position`, which has this heading.
pub(crate) fn column_name(heading: &str, position: usize) -> String {
    let lower = heading.to_lowercase();
    let words: Vec<_> = lower
        .split(|c| !is_name_char(c) || c == '\u{FEFF}')
        .filter(|word| !word.is_empty())
        .collect();
    if words.is_empty() {
        format!("column_{}", position + 1)
    } else if words == ["xmlns"] {
        // XML keeps this name for declarations.
        "_xmlns".to_owned()
    } else {
        name::of_variable(&words.join("_"))
    }
}
