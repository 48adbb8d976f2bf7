//! The small pieces of XML's grammar, over text that may end at any point.

use crate::base::error::Error;
use crate::base::term::scan;

/// Why a token was not read.
pub(super) enum Stop {
    /// The text ends inside it.
    More,
    /// An error, with its offset in the text.
    Fault(usize, Error),
}

pub(super) type Scanned<T> = Result<T, Stop>;

pub(super) struct Cursor<'a> {
    pub(super) text: &'a str,
    pub(super) at: usize,
}

#[inline]
pub(super) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

#[inline]
pub(super) fn is_blank(text: &str) -> bool {
    text.bytes().all(is_space)
}

/// The bytes that names are made of. Those beyond ASCII are checked once for each distinct name.
#[inline(always)]
pub(super) fn is_in_name(byte: u8) -> bool {
    let is_letter = (byte | 0x20).wrapping_sub(b'a') < 26;
    // The digits and `:` are neighbours, and so are `-` and `.`.
    let is_sign = (byte.wrapping_sub(b'0') < 11) | (byte.wrapping_sub(b'-') < 2) | (byte == b'_');
    is_letter | is_sign | (byte >= 0x80)
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    #[inline]
    pub(super) fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    #[inline]
    pub(super) fn peek(&self) -> Scanned<u8> {
        self.text.as_bytes().get(self.at).copied().ok_or(Stop::More)
    }

    /// Tells whether there was any.
    #[inline]
    pub(super) fn skip_space(&mut self) -> bool {
        let start = self.at;
        while self.text.as_bytes().get(self.at).is_some_and(|&byte| is_space(byte)) {
            self.at += 1;
        }
        self.at > start
    }

    #[inline]
    pub(super) fn eat(&mut self, token: &str) -> Scanned<bool> {
        if self.rest().starts_with(token.as_bytes()) {
            self.at += token.len();
            Ok(true)
        } else if self.rest().len() < token.len() && token.as_bytes().starts_with(self.rest()) {
            Err(Stop::More)
        } else {
            Ok(false)
        }
    }

    #[inline]
    pub(super) fn expect(&mut self, token: &str) -> Scanned<()> {
        if self.eat(token)? { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    #[inline(always)]
    pub(super) fn name(&mut self) -> Scanned<&'a str> {
        match scan::find(self.rest(), |byte| !is_in_name(byte)) {
            length if length == self.rest().len() => Err(Stop::More),
            0 => Err(self.expected("a name")),
            length => Ok(self.take(length)),
        }
    }

    #[inline]
    pub(super) fn take(&mut self, length: usize) -> &'a str {
        self.at += length;
        &self.text[self.at - length..self.at]
    }

    /// What comes before `end`, which is passed too.
    pub(super) fn until(&mut self, end: &str) -> Scanned<&'a str> {
        let length = memchr::memmem::find(self.rest(), end.as_bytes()).ok_or(Stop::More)?;
        let before = self.take(length);
        self.at += end.len();
        Ok(before)
    }

    /// Passes an opening quote, and tells which it is.
    #[inline]
    pub(super) fn quote(&mut self) -> Scanned<u8> {
        let quote = self.peek()?;
        if quote != b'"' && quote != b'\'' {
            return Err(self.expected("a value in quotes"));
        }
        self.at += 1;
        Ok(quote)
    }

    pub(super) fn quoted(&mut self) -> Scanned<&'a str> {
        let quote = self.quote()?;
        self.until(if quote == b'"' { "\"" } else { "'" })
    }

    #[cold]
    pub(super) fn expected(&self, what: &str) -> Stop {
        match self.text[self.at..].chars().next() {
            Some(found) => fault(self.at, format!("expected {what}, found {found:?}")),
            None => Stop::More,
        }
    }
}

#[cold]
pub(super) fn fault(at: usize, message: impl Into<String>) -> Stop {
    Stop::Fault(at, Error::data(message))
}

/// Gives an error its place.
#[inline]
pub(super) fn at(offset: usize) -> impl Fn(Error) -> Stop {
    move |error| Stop::Fault(offset, error)
}

/// Moves what stopped the reading of an entity's text to the reference, which is in the file.
#[cold]
pub(super) fn inside(entity: &str, reference: usize, stop: Stop) -> Stop {
    match stop {
        Stop::More => {
            fault(reference, format!("the entity `{entity}` ends in the middle of markup"))
        }
        Stop::Fault(_, error) => Stop::Fault(reference, error),
    }
}
