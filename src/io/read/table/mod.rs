//! CSV and TSV: a file becomes an `xdd:Table` with an `xdd:Row` for each line.

mod columns;
mod heading;
mod margins;
mod numbers;
mod records;
mod separator;

use self::columns::Columns;
pub(crate) use self::columns::column_name;
use self::records::{Record, Records};
use super::batch::{Memo, Sink, Spacing, Step};
use super::reading::Reading;
use super::window::Window;
use crate::base::error::{Error, Result};
use crate::base::term::vocab;

/// `usual` is the separator that the file's extension suggests.
pub(super) fn read(reading: Reading<'_, '_, '_>, usual: u8) -> Result<()> {
    let Reading { window, sink, notes, .. } = reading;
    // What a column holds decides how its first cell is read.
    window.read_to_end()?;
    let window = &*window;
    if let Some(at) = window.text.find('\0') {
        return Err(window.place(
            Error::data("a table cannot hold the character U+0000")
                .help("save the file as CSV in UTF-8"),
            at,
        ));
    }
    let mut records = separator::records(window, usual)?;
    let mut rows = 0;
    if let Some(heading) = heading::find(&mut records, &mut notes.warnings)? {
        notes.warnings.extend(margins::second_heading(&records));
        let columns = Columns::survey(&heading, records.clone(), &mut notes.warnings)?;
        rows = add_rows(&columns, records, window, sink)?;
    }
    let name = sink.word(&[vocab::XDD, "Table"].concat());
    sink.push(Step::Element { name, attributes: 0, children: rows, spacing: Spacing::default() });
    Ok(())
}

/// Gives how many there are.
fn add_rows(
    columns: &Columns,
    mut records: Records<'_>,
    window: &Window<'_>,
    sink: &mut Sink<'_>,
) -> Result<u32> {
    let (row_name, mut row_memo) = ([vocab::XDD, "Row"].concat(), Memo::default());
    let (mut memos, mut record, mut number, mut rows) =
        (vec![Memo::default(); columns.0.len()], Record::default(), String::new(), 0);
    while records.next_filled(&mut record)? {
        for (column, memo) in columns.0.iter().zip(&mut memos) {
            let mut cell = record.cell(column.position);
            if column.has_decimal_commas && !cell.is_empty() {
                cell = numbers::standard(cell, &mut number);
            }
            for part in [sink.remembered(memo, &column.name), sink.word(cell)] {
                sink.push(Step::Part(part));
            }
        }
        let name = sink.remembered(&mut row_memo, &row_name);
        sink.push(Step::Element {
            name,
            attributes: columns.0.len() as u32,
            children: 0,
            spacing: Spacing::default(),
        });
        sink.settle().map_err(|error| window.place(error, record.start))?;
        rows += 1;
    }
    Ok(rows)
}
