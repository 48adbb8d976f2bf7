//! Splitting a table into cells.
//!
//! The `csv` crate takes an unclosed quote for one long cell, and a quote after a space for text.
//! Both would misread a file without a word.

use std::borrow::Cow;

use crate::base::error::{Error, Result};
use crate::io::read::window::Window;

/// The rest of a table.
#[derive(Clone)]
pub(super) struct Records<'w> {
    pub(super) window: &'w Window<'w>,
    pub(super) at: usize,
    pub(super) separator: u8,
}

/// One line, or several where a cell holds line breaks.
#[derive(Clone, Default)]
pub(super) struct Record<'w> {
    pub(super) start: usize,
    pub(super) cells: Vec<Cell<'w>>,
}

#[derive(Clone)]
pub(super) struct Cell<'w> {
    /// Without the spaces around it.
    pub(super) text: Cow<'w, str>,
    pub(super) start: usize,
    pub(super) is_quoted: bool,
}

impl Record<'_> {
    /// A row that stops short has empty cells.
    pub(super) fn cell(&self, position: usize) -> &str {
        self.cells.get(position).map_or("", |cell| &cell.text)
    }

    /// How many cells it has, without the empty ones at its end.
    pub(super) fn extent(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.text.is_empty()).map_or(0, |last| last + 1)
    }

    /// The cells that are not empty.
    pub(super) fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| &*cell.text).filter(|text| !text.is_empty())
    }
}

impl<'w> Records<'w> {
    /// Reads the next record into `record`. False at the end of the file.
    pub(super) fn next(&mut self, record: &mut Record<'w>) -> Result<bool> {
        let text = self.window.text.as_bytes();
        record.cells.clear();
        record.start = self.at;
        // DOS ends a file with this character.
        if matches!(text.get(self.at..), None | Some([] | [0x1A] | [0x1A, b'\n'])) {
            return Ok(false);
        }
        loop {
            record.cells.push(self.cell()?);
            self.at += 1;
            if text.get(self.at - 1) != Some(&self.separator) {
                return Ok(true);
            }
        }
    }

    /// Like [`Self::next`], passing over empty rows.
    pub(super) fn next_filled(&mut self, record: &mut Record<'w>) -> Result<bool> {
        while self.next(record)? {
            if record.extent() > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The next few records, up to any that cannot be read.
    pub(super) fn sample(&self, most: usize) -> Vec<Record<'w>> {
        let (mut records, mut record) = (self.clone(), Record::default());
        let next =
            || records.next(&mut record).is_ok_and(|is_there| is_there).then(|| record.clone());
        std::iter::from_fn(next).take(most).collect()
    }

    /// Where the cell that goes on at `at` ends.
    fn end_from(&self, at: usize) -> usize {
        let rest = &self.window.text.as_bytes()[at..];
        at + memchr::memchr2(self.separator, b'\n', rest).unwrap_or(rest.len())
    }

    /// Leaves `at` on what ends the cell.
    fn cell(&mut self) -> Result<Cell<'w>> {
        let (text, start, end) = (&self.window.text, self.at, self.end_from(self.at));
        let bare = Cell { text: text[start..end].trim().into(), start, is_quoted: false };
        self.at = end;
        if !bare.text.starts_with('"') {
            return Ok(bare);
        }
        let open = end - text[start..end].trim_start().len();
        let close = closing_quote(text, open + 1);
        match close.filter(|&close| text[close + 1..self.end_from(close + 1)].trim().is_empty()) {
            Some(close) => {
                self.at = self.end_from(close + 1);
                let inside = text[open + 1..close].trim();
                let text = if inside.contains('"') {
                    inside.replace("\"\"", "\"").into()
                } else {
                    inside.into()
                };
                Ok(Cell { text, start, is_quoted: true })
            }
            // It only starts with a quotation, as cells do where nothing is ever quoted.
            None if close.is_some_and(|close| close < end) => Ok(bare),
            None => Err(self.window.place(
                Error::data("the quote that opens this cell does not close it")
                    .help("inside quotes, a quote is written twice: `\"5\"\" disk\"`"),
                open,
            )),
        }
    }
}

/// The first quote from `at` on that is not doubled.
fn closing_quote(text: &str, mut at: usize) -> Option<usize> {
    loop {
        at += memchr::memchr(b'"', &text.as_bytes()[at..])?;
        if text.as_bytes().get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}
