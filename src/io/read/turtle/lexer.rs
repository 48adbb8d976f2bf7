//! The tokens of Turtle, over text that may end after any white space.

use std::borrow::Cow;

use crate::base::error::Error;
use crate::base::escape::{Backslashes, Numbers};
use crate::base::term::name::{ends_usual_name, is_name_char, is_name_start};
use crate::base::term::number::leading_number;
use crate::base::term::{Id, scan};
use crate::io::read::statement::ends_iri;

pub(super) enum Token<'a> {
    Iri(Cow<'a, str>),
    Prefixed {
        prefix: &'a str,
        local: &'a str,
        /// Whether the local name is ASCII without backslashes.
        is_plain: bool,
    },
    Blank(&'a str),
    String(Cow<'a, str>),
    /// With its datatype.
    Number(&'a str, Id),
    /// A language tag or a directive, without its `@`.
    At(&'a str),
    /// Such as `a`, `true` and `PREFIX`.
    Word(&'a str),
    /// `^` stands for `^^`.
    Sign(u8),
}

pub(super) enum Stop {
    /// The text has no more whole tokens.
    End,
    Fault(Error),
}

pub(super) struct Lexer<'a> {
    text: &'a str,
    /// Where the last token starts, or the fault, or what is unfinished.
    pub(super) start: usize,
    at: usize,
    is_last: bool,
    numbers: Numbers,
}

/// What a backslash may stand before in a local name.
const ESCAPED: &[u8] = b"_~.-!$&'()*+,;=/?#@%";

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str, is_last: bool, strict: bool) -> Self {
        let numbers = if strict { Numbers::CodePoints } else { Numbers::CodePointsOrUtf16 };
        Self { text, start: 0, at: 0, is_last, numbers }
    }

    #[inline]
    pub(super) fn next(&mut self) -> Result<Token<'a>, Stop> {
        loop {
            self.start = self.at;
            return Ok(match *self.rest() {
                [] => return Err(Stop::End),
                [b' ' | b'\t' | b'\n' | b'\r', ..] => {
                    self.at += 1;
                    continue;
                }
                [b'a'..=b'z' | b'A'..=b'Z' | b':', ..] if let Some(name) = self.usual_name() => {
                    name
                }
                [b'#', ..] => {
                    let end = memchr::memchr2(b'\n', b'\r', self.rest());
                    self.at += end.or(self.is_last.then(|| self.rest().len())).ok_or(Stop::End)?;
                    continue;
                }
                [b'<', ..] => Token::Iri(self.delimited(">", ends_iri)?),
                [b'"', b'"', b'"', ..] => self.string("\"\"\"")?,
                [b'\'', b'\'', b'\'', ..] => self.string("'''")?,
                [b'"', ..] => self.string("\"")?,
                [b'\'', ..] => self.string("'")?,
                [b'_', b':', ..] => self.label()?,
                [b'0'..=b'9' | b'+' | b'-', ..] | [b'.', b'0'..=b'9', ..] => {
                    let (length, datatype) =
                        leading_number(&self.text[self.at..]).ok_or_else(|| self.stray())?;
                    Token::Number(self.take(length), datatype)
                }
                [b'^', b'^', ..] => Token::Sign(self.take(2).as_bytes()[0]),
                [b'.' | b';' | b',' | b'[' | b']' | b'(' | b')' | b'{' | b'}', ..] => {
                    Token::Sign(self.take(1).as_bytes()[0])
                }
                [b'@', ..] => {
                    self.at += 1;
                    let is_in_tag = |it: &&u8| it.is_ascii_alphanumeric() || **it == b'-';
                    Token::At(self.take(self.rest().iter().take_while(is_in_tag).count()))
                }
                _ => self.name()?,
            });
        }
    }

    #[inline]
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    #[inline]
    fn take(&mut self, length: usize) -> &'a str {
        self.at += length;
        &self.text[self.at - length..self.at]
    }

    /// The characters of names from here on, less any final points.
    #[inline]
    fn word(&mut self) -> &'a str {
        let rest = &self.text[self.at..];
        let usual = scan::find(rest.as_bytes(), ends_usual_name);
        let end = rest[usual..].find(|it| !is_name_char(it)).map_or(rest.len(), |it| usual + it);
        self.take(rest[..end].trim_end_matches('.').len())
    }

    fn label(&mut self) -> Result<Token<'a>, Stop> {
        self.at += 2;
        let label = self.word();
        match label.starts_with(|it: char| is_name_start(it) || it.is_ascii_digit()) {
            true => Ok(Token::Blank(label)),
            false => Err(fault("a blank node needs a label after `_:`")),
        }
    }

    /// A word or a prefixed name that has only usual bytes, and a space or a sign after it.
    #[inline(always)]
    fn usual_name(&mut self) -> Option<Token<'a>> {
        let (rest, text) = (self.rest(), &self.text[self.at..]);
        let ends = |byte: &u8| *byte <= b' ' || matches!(byte, b';' | b',' | b')' | b']');
        let colon = scan::find(rest, ends_usual_name);
        let local = match &rest[colon..] {
            [b':', b'-', ..] => return None,
            [b':', local @ ..] => local,
            other => return other.first().is_some_and(ends).then(|| Token::Word(self.take(colon))),
        };
        let end = colon + 1 + scan::find(local, ends_usual_name);
        rest.get(end).filter(|it| ends(it))?;
        self.at += end;
        Some(Token::Prefixed {
            prefix: &text[..colon],
            local: &text[colon + 1..end],
            is_plain: true,
        })
    }

    #[inline(never)]
    fn name(&mut self) -> Result<Token<'a>, Stop> {
        if !self.text[self.at..].starts_with(|it| it == ':' || it != '_' && is_name_start(it)) {
            return Err(self.stray());
        }
        let prefix = self.word();
        if self.rest().first() != Some(&b':') {
            return Ok(Token::Word(prefix));
        }
        self.at += 1;
        let (rest, mut length, mut end) = (&self.text[self.at..], 0, 0);
        loop {
            length += match rest.as_bytes()[length..] {
                [byte, ..] if byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b':') => 1,
                [b'.', ..] if length > 0 => {
                    length += 1;
                    continue;
                }
                [b'%', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => 3,
                [b'\\', sign, ..] if ESCAPED.contains(&sign) => 2,
                _ => match rest[length..].chars().next() {
                    Some(c) if is_name_start(c) || length > 0 && is_name_char(c) => c.len_utf8(),
                    _ => break,
                },
            };
            end = length;
        }
        let local = self.take(end);
        let is_plain = local.bytes().all(|it| it != b'\\' && it.is_ascii());
        Ok(Token::Prefixed { prefix, local, is_plain })
    }

    #[inline(always)]
    fn string(&mut self, close: &str) -> Result<Token<'a>, Stop> {
        let (quote, is_short) = (close.as_bytes()[0], close.len() == 1);
        let stops = |byte: u8| {
            (byte == quote) | (byte == b'\\') | is_short & ((byte == b'\n') | (byte == b'\r'))
        };
        self.delimited(close, stops).map(Token::String)
    }

    /// What stands between the delimiter here and `close`, which is as long.
    #[inline(always)]
    fn delimited(
        &mut self,
        close: &str,
        stops: impl Fn(u8) -> bool + Copy,
    ) -> Result<Cow<'a, str>, Stop> {
        self.at += close.len();
        let mut text = Cow::Borrowed(self.take(scan::find(self.rest(), stops)));
        while !self.rest().starts_with(close.as_bytes()) {
            text.to_mut().push(self.special(close)?);
            text.to_mut().push_str(self.take(scan::find(self.rest(), stops)));
        }
        self.at += close.len();
        Ok(text)
    }

    /// Passes an escape, or a quote that does not close a long string.
    fn special(&mut self, close: &str) -> Result<char, Stop> {
        let in_iri = close == ">";
        let cause = match *self.rest() {
            [] if !self.is_last => return Err(Stop::End),
            [] => return Err(fault(format!("the file ends before `{close}` closes this"))),
            [b'\\', ..] => {
                let signs = if in_iri { "" } else { Backslashes::USUAL_SIGNS };
                let escapes = Backslashes { signs, numbers: self.numbers };
                if let Some((c, length)) = escapes.first(&self.text[self.at..]) {
                    self.at += length;
                    return Ok(c);
                }
                "this is not a valid escape".to_owned()
            }
            [byte, ..] if in_iri => format!("an IRI cannot hold {:?}", char::from(byte)),
            [b'\n' | b'\r', ..] => {
                format!("expected `{close}` to end the literal, found the end of the line")
            }
            [quote, ..] => {
                self.at += 1;
                return Ok(char::from(quote));
            }
        };
        self.start = self.at;
        Err(fault(cause))
    }

    #[cold]
    fn stray(&self) -> Stop {
        let found = self.text[self.at..].chars().next().unwrap_or_default();
        fault(format!("nothing in Turtle starts with {found:?}"))
    }
}

#[cold]
fn fault(message: impl Into<String>) -> Stop {
    Stop::Fault(Error::data(message))
}

impl Token<'_> {
    /// The error for this token in place of another.
    #[cold]
    pub(super) fn unexpected(&self, expected: &str) -> Error {
        let short = |text: &str| text.chars().take(40).collect::<String>();
        let found = match self {
            Token::Iri(_) => "an IRI".to_owned(),
            Token::Blank(_) => "a blank node".to_owned(),
            Token::String(_) | Token::Number(..) => "a literal".to_owned(),
            Token::Prefixed { prefix, local, .. } => {
                format!("`{}:{}`", short(prefix), short(local))
            }
            Token::At(word) => format!("`@{}`", short(word)),
            Token::Word(word) => format!("`{}`", short(word)),
            Token::Sign(b'^') => "`^^`".to_owned(),
            Token::Sign(sign) => format!("`{}`", char::from(*sign)),
        };
        Error::data(format!("expected {expected}, found {found}"))
    }
}
