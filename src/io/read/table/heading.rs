//! Finding the heading among the first lines.

use super::numbers;
use super::records::{Record, Records};
use crate::base::error::{Error, Result, Warning};

/// How many lines are looked at, and how many of them may stand above the heading.
const SAMPLE: usize = 200;
const MOST_TITLES: usize = 20;

/// Gives the heading, and leaves `records` after it. None for a file without cells.
pub(super) fn find<'w>(
    records: &mut Records<'w>,
    warnings: &mut Vec<Warning>,
) -> Result<Option<Record<'w>>> {
    let (window, mut heading) = (records.window, Record::default());
    if !records.clone().next_filled(&mut heading)? {
        return Ok(None);
    }
    records.at = heading.start;
    let sample = records.sample(SAMPLE);
    let titles = titles(&sample);
    records.at = sample[titles].start;
    records.next(&mut heading)?;

    let numbers = heading.filled().filter(|cell| numbers::is_number(cell)).count();
    let is_apart = titles == 0 || sample[titles - 1].extent() == 0;
    // In a table of one column, a comma in a cell may be taken for a separator.
    let may_be_prose = sample[0].cells.len() == 1
        && heading.cells[1..].iter().all(|it| window.text[it.start..].starts_with(' '));
    // `name,` above `Ann,Paris` may be a title or a heading, and only numbers below could tell.
    let may_be_row = heading.extent() == 2
        && !sample[titles..].iter().flat_map(Record::filled).any(numbers::is_number);
    let is_data = numbers == heading.filled().count();
    if titles > 0 && is_data {
        let error = Error::data("this line has only numbers, and the lines above it have too few cells to be its heading")
            .help("give each column a heading; if there is just one column, start the file with a line `sep=;`");
        return Err(window.place(error, heading.start));
    } else if is_data || !is_apart && (numbers > 0 || may_be_prose || may_be_row) {
        let doubt =
            Error::data("this line is taken for the heading of its table, but looks like data");
        let doubt = match titles {
            0 => doubt.help("if it is data, put a line with the names of the columns above it"),
            _ => doubt
                .note("the lines above it have fewer cells, and are taken for titles")
                .help("if it is the heading, leave an empty line above it"),
        };
        warnings.push(window.place(doubt, heading.start).into_warning());
    } else if let Some(line) = sample[..titles].iter().find(|it| it.filled().count() > 1) {
        let doubt = Error::data(
            "this line is taken for a title, since a wider one below it looks like the heading",
        );
        warnings.push(window.place(doubt, line.start).into_warning());
    } else if let [_, gap, next, ..] = &sample[..]
        && gap.extent() == 0
        && !numbers::is_number(next.cell(0))
        && sample.iter().all(|it| it.extent() < 2)
    {
        let doubt =
            Error::data("this line is taken for the heading of one column, but could be a title");
        warnings.push(window.place(doubt, heading.start).into_warning());
    }
    Ok(Some(heading))
}

/// How many lines stand above the heading.
fn titles(sample: &[Record<'_>]) -> usize {
    let mut widest = 0;
    for (at, line) in sample.iter().enumerate().take(MOST_TITLES + 1).filter(|it| it.1.extent() > 0)
    {
        let later = &sample[at + 1..];
        let width = later.iter().map(Record::extent).max().unwrap_or(0);
        // A heading may leave out the name of a first column that numbers the rows.
        let is_title = line.filled().count() == 1 && line.extent() < width;
        // Lines such as `Account;1234` stand apart, and are narrower than the names that follow them.
        let next_block = later
            .iter()
            .take(MOST_TITLES)
            .skip_while(|it| it.extent() > 0)
            .find(|it| it.extent() > 0);
        let is_preamble = next_block.is_some_and(|next| {
            next.extent() > line.extent() && !next.filled().any(numbers::is_number)
        });
        if !is_title && !is_preamble {
            return if line.extent() > widest { at } else { 0 };
        }
        widest = widest.max(line.extent());
    }
    0
}
