//! Rows at the margins of a table that may not be data: a second heading, and a total.

use super::numbers;
use super::records::{Record, Records};
use crate::base::error::{Error, Warning};

/// How many rows show what a column holds.
const SAMPLE: usize = 200;
const TOTALS: [&str; 9] =
    ["total", "totals", "grand total", "sum", "summe", "gesamt", "totaal", "totale", "suma"];

/// A warning if the first of these rows has only words, one of them above a column of numbers.
pub(super) fn second_heading(records: &Records<'_>) -> Option<Warning> {
    let mut sample = records.sample(SAMPLE);
    sample.retain(|row| row.extent() > 0);
    let (first, later) = sample.split_first()?;
    let has_numbers = |column: usize| {
        let cells = || later.iter().map(|row| row.cell(column)).filter(|it| !it.is_empty());
        cells().count() > 1 && cells().all(numbers::is_number)
    };
    let is_odd = !first.filled().any(numbers::is_number)
        && (0..first.extent()).any(|column| !first.cell(column).is_empty() && has_numbers(column));
    let doubt = Error::data("this row is taken for data, but looks like more of the heading")
        .note("it has words where the rows below it have numbers");
    is_odd.then(|| records.window.place(doubt, first.start).into_warning())
}

/// Whether a row starts with a word such as `Total`, and has a number.
pub(super) fn is_total(row: &Record<'_>) -> bool {
    let label = row.filled().next().unwrap_or_default().trim_end_matches(':');
    TOTALS.iter().any(|word| word.eq_ignore_ascii_case(label))
        && row.filled().any(numbers::is_number)
}

/// The warning for a table's only such row.
pub(super) fn total() -> Error {
    Error::data("this row is taken for data, but looks like a total")
        .note("a sum over a column counts it too")
}
