//! Telling what stands between the cells.

use super::records::{Record, Records};
use crate::base::error::{Error, Result};
use crate::io::read::window::Window;

/// How many lines are looked at.
const SAMPLE: usize = 200;

/// How well a separator explains the start of a file. Greater is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    /// How many lines have the commonest number of cells, which is above one.
    lines: usize,
    /// Each quote that it leaves in the middle of a cell counts against it.
    quotes: std::cmp::Reverse<usize>,
}

/// The records of a file, after its `sep=` line if it has one.
pub(super) fn records<'w>(window: &'w Window<'w>, usual: u8) -> Result<Records<'w>> {
    let first = window.text.split('\n').next().unwrap_or_default();
    if let Some(separator) = declared(first) {
        return Ok(Records { window, at: first.len() + 1, separator });
    }
    let with = |separator| Records { window, at: 0, separator };
    let fits =
        [b'\t', b';', b','].map(|separator| (separator, fit(&with(separator).sample(SAMPLE))));
    let best = fits.iter().map(|it| it.1).max().filter(|best| best.lines > 0);
    let tied: Vec<_> = fits.iter().filter(|it| Some(it.1) == best).map(|it| it.0).collect();
    // Titles and short rows may put a rival a little ahead.
    let is_close = |fit: Fit| best.is_some_and(|best| 4 * fit.lines >= 3 * best.lines);
    match tied[..] {
        [] => Ok(with(usual)),
        // Few cells hold a tab.
        _ if is_close(fits[0].1) && fits[0].1.quotes >= fits[2].1.quotes => Ok(with(b'\t')),
        _ if is_close(fits[1].1) && has_only_decimal_commas(&with(b';').sample(SAMPLE)) => {
            Ok(with(b';'))
        }
        [only] => Ok(with(only)),
        _ => Err(window.place(
            Error::data("either `,` or `;` could separate the cells of this table")
                .help("say which in a first line `sep=,` or `sep=;`"),
            window.text.find([',', ';']).unwrap_or(0),
        )),
    }
}

/// A spreadsheet that has opened the line as data saves it in quotes, or with empty cells after it.
fn declared(line: &str) -> Option<u8> {
    let line = line.trim_start().trim_start_matches('"');
    let (separator, rest) = line
        .as_bytes()
        .split_at_checked(4)
        .filter(|it| it.0.eq_ignore_ascii_case(b"sep="))?
        .1
        .split_first()?;
    (separator.is_ascii()
        && *separator != b'"'
        && rest.iter().all(|it| b"\" \t".contains(it) || it == separator))
    .then_some(*separator)
}

fn fit(sample: &[Record<'_>]) -> Fit {
    let mut widths: Vec<_> = sample
        .iter()
        .filter(|it| it.extent() > 0)
        .map(|it| it.cells.len())
        .filter(|&it| it > 1)
        .collect();
    widths.sort_unstable();
    let cells = sample.iter().flat_map(|it| &it.cells);
    Fit {
        lines: widths.chunk_by(|a, b| a == b).map(<[_]>::len).max().unwrap_or(0),
        quotes: std::cmp::Reverse(
            cells.filter(|it| !it.is_quoted && it.text.contains('"')).count(),
        ),
    }
}

/// Whether each comma below the heading stands in a number.
fn has_only_decimal_commas(sample: &[Record<'_>]) -> bool {
    let mut cells = sample
        .iter()
        .filter(|it| it.filled().count() > 1)
        .skip(1)
        .flat_map(Record::filled)
        .filter(|it| it.contains(','))
        .peekable();
    cells.peek().is_some() && cells.all(super::numbers::is_local)
}
