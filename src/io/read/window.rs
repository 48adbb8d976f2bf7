//! The part of a file that is in memory, and places in it.

use std::io::{ErrorKind, Read};
use std::path::Path;

use super::decode::{Decoder, Failure};
use crate::base::error::{Error, Result, Warning};
use crate::base::limits::{Budget, Limit};
use crate::base::source::Source;

/// How much is read at a time: small enough to stay in the cache through all passes over it.
pub(super) const BLOCK: usize = 128 << 10;
/// What may stand around a value in one token or statement, beyond the limit on values.
const MARKUP_ALLOWANCE: usize = 1 << 20;
/// Columns further right than this are not told apart.
const LAST_COLUMN: usize = 1 << 24;

/// Which line ends become `\n`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LineEnds {
    AsWritten,
    CrLf,
    All,
}

pub(super) struct Window<'a> {
    pub(super) name: &'a str,
    pub(super) text: String,
    pub(super) budget: &'a Budget,
    /// Stands in for bytes that are no text. Without it they are an error.
    pub(super) stand_in: Option<&'static str>,
    /// If the stream starts inside the file, this counts the lines before it.
    pub(super) lines_unread: Option<&'a dyn Fn() -> usize>,
    decoder: Decoder<'a>,
    /// Found while reading ahead; it lies just after `text`.
    failure: Option<Failure>,
    more: bool,
    line_ends: LineEnds,
    /// Whether a final `\r` waits to see what follows it.
    held_return: bool,
    /// How many lines, and how many characters of the first line, came before `text`.
    lines_before: usize,
    columns_before: usize,
}

impl<'a> Window<'a> {
    /// Opens a stream and reads its first block.
    pub(super) fn open(
        name: &'a str,
        stream: &'a mut dyn Read,
        budget: &'a Budget,
        strict: bool,
    ) -> Result<Self> {
        let mut window = Self {
            name,
            text: String::new(),
            budget,
            stand_in: None,
            lines_unread: None,
            decoder: Decoder::open(stream, !strict).map_err(|failure| explain(failure, name))?,
            failure: None,
            more: true,
            line_ends: LineEnds::AsWritten,
            held_return: false,
            lines_before: 0,
            columns_before: 0,
        };
        window.fill(BLOCK);
        Ok(window)
    }

    pub(super) fn set_line_ends(&mut self, line_ends: LineEnds) {
        self.text.extend(std::mem::take(&mut self.held_return).then_some('\r'));
        self.line_ends = line_ends;
        self.normalise_from(0);
    }

    /// Whether `text` reaches the end of the file.
    pub(super) fn is_last(&self) -> bool {
        !self.more
    }

    /// Reads all the rest, within the limit on memory.
    pub(super) fn read_to_end(&mut self) -> Result<()> {
        self.set_line_ends(LineEnds::All);
        while self.advance(0)? {
            self.budget
                .limits
                .check(Limit::Memory, self.text.len())
                .map_err(|it| self.in_file(it))?;
        }
        Ok(())
    }

    /// Drops the first `used` bytes and reads on. False, with nothing dropped, at the end of the file.
    pub(super) fn advance(&mut self, used: usize) -> Result<bool> {
        if !self.more {
            return Ok(false);
        }
        self.budget.check_time().map_err(|error| self.in_file(error))?;
        self.discard(used);
        match (self.failure.take(), self.stand_in) {
            (None, _) => {}
            (Some(Failure::Malformed(_)), Some(stand_in)) if self.decoder.can_skip() => {
                self.text.push_str(stand_in);
            }
            (Some(failure), _) => {
                return Err(self.place(explain(failure, self.name), self.text.len()));
            }
        }
        let kept = self.text.len();
        self.check_pending(kept).map_err(|error| self.place(error, 0))?;
        // Readers scan an unfinished token again, so it grows by a share of its size.
        self.fill(BLOCK.max(kept / 2));
        Ok(true)
    }

    /// Fails if a token that is still unfinished after `bytes` is past the limits.
    pub(super) fn check_pending(&self, bytes: usize) -> Result<()> {
        let bytes = bytes.saturating_sub(MARKUP_ALLOWANCE);
        self.budget.limits.check(Limit::ValueBytes, bytes)?;
        self.budget.limits.check(Limit::Memory, bytes)
    }

    pub(super) fn discard(&mut self, used: usize) {
        let gone = &self.text[..used];
        let last_line = memchr::memrchr(b'\n', gone.as_bytes()).map_or(0, |at| at + 1);
        if last_line > 0 {
            self.lines_before += memchr::memchr_iter(b'\n', gone.as_bytes()).count();
            self.columns_before = 0;
        }
        self.columns_before += gone[last_line..].chars().count();
        self.text.drain(..used);
    }

    fn fill(&mut self, amount: usize) {
        let start = self.text.len();
        self.text.extend(std::mem::take(&mut self.held_return).then_some('\r'));
        match self.decoder.read(amount, &mut self.text) {
            Ok(more) => self.more = more,
            Err(failure) => self.failure = Some(failure),
        }
        self.normalise_from(start);
    }

    fn normalise_from(&mut self, start: usize) {
        let fresh = &self.text.as_bytes()[start..];
        if self.line_ends == LineEnds::AsWritten || memchr::memchr(b'\r', fresh).is_none() {
            return;
        }
        let fresh = self.text.split_off(start);
        self.held_return = self.more && fresh.ends_with('\r');
        let mut pieces = fresh[..fresh.len() - usize::from(self.held_return)].split('\r');
        self.text.extend(pieces.next());
        for piece in pieces {
            if !piece.starts_with('\n') {
                self.text.push(if self.line_ends == LineEnds::All { '\n' } else { '\r' });
            }
            self.text.push_str(piece);
        }
    }

    /// Marks the character at `offset` of `text` as the place of an error.
    #[cold]
    pub(super) fn place(&self, error: Error, offset: usize) -> Error {
        let offset = self.text.floor_char_boundary(offset);
        let (before, after) = self.text.split_at(offset);
        let start = before.rfind('\n').map_or(0, |at| at + 1);
        let unread = self.lines_unread.map_or(0, |count| count());
        let line = unread + self.lines_before + before.matches('\n').count() + 1;
        let shown = before.floor_char_boundary(offset.saturating_sub(200)).max(start);
        let hidden =
            before[start..shown].chars().count() + if start == 0 { self.columns_before } else { 0 };
        let mut excerpt = " ".repeat(hidden.min(LAST_COLUMN)) + &before[shown..];
        let mark = excerpt.len();
        excerpt.extend(after.chars().take_while(|&c| c != '\n').take(200));
        error.at(&Source::excerpt(self.name, line, excerpt).span(mark..mark + 1), "")
    }

    /// Names the file in an error that has no place in it.
    pub(super) fn in_file(&self, error: Error) -> Error {
        error.note(format!("while reading {}", self.name))
    }

    pub(super) fn guessed_encoding(&self) -> Option<Warning> {
        self.decoder.guessed.then(|| {
            Error::data(format!("{} is not UTF-8, so it was read as windows-1252", self.name))
                .help("if it is in another encoding, convert it to UTF-8, for example with iconv")
                .into_warning()
        })
    }
}

fn explain(failure: Failure, name: &str) -> Error {
    match failure {
        // Files never fail in these ways; the gzip decoder does.
        Failure::Io(cause)
            if matches!(cause.kind(), ErrorKind::UnexpectedEof | ErrorKind::InvalidInput) =>
        {
            Error::data(format!("{name} is cut short or damaged: {cause}"))
        }
        Failure::Io(cause) => Error::file("read", Path::new(name), &cause),
        Failure::Malformed(encoding) => {
            Error::data(format!("the bytes here are not valid {}", encoding.name()))
                .help("save the file as UTF-8")
        }
        Failure::Foreign(what) => Error::data(format!("cannot read {name}: it is {what}"))
            .help("unpack or convert it to UTF-8 first; `--data -` reads from a pipe"),
    }
}
