//! The grammar of a line of N-Quads.

use std::borrow::Cow;

use super::iri;
use crate::base::escape::{Backslashes, Numbers};
use crate::base::term::iri::has_scheme;
use crate::base::term::name::{is_name_char, is_name_start};
use crate::base::term::{Tag, scan};

pub(super) struct Fault {
    pub(super) at: usize,
    pub(super) message: String,
}

pub(super) type Parsed<T> = std::result::Result<T, Box<Fault>>;

pub(super) enum Resource<'a> {
    Iri(Cow<'a, str>),
    Blank(&'a str),
}

pub(super) enum Object<'a> {
    Resource(Resource<'a>),
    Literal(Cow<'a, str>, Tag<Cow<'a, str>>),
}

pub(super) struct Statement<'a> {
    pub(super) subject: Resource<'a>,
    pub(super) predicate: Cow<'a, str>,
    pub(super) object: Object<'a>,
    pub(super) graph: Option<Resource<'a>>,
}

/// Reads whole lines.
pub(super) struct Parser<'a> {
    text: &'a str,
    pub(super) at: usize,
    quads: bool,
    strict: bool,
    /// The last subject with its brackets, if it is an IRI without escapes. Dumps often repeat it.
    last_subject: Option<&'a str>,
    pub(super) subject_changed: bool,
}

/// What the grammar keeps out of an IRI, and the backslash.
#[inline(always)]
pub(super) fn ends_iri(byte: u8) -> bool {
    (byte <= b' ')
        | (byte == b'"')
        | (byte | 2 == b'>')
        | (byte | 2 == b'^')
        | (byte == b'`')
        | (byte.wrapping_sub(b'{') < 3)
}

#[inline(always)]
fn ends_string(byte: u8) -> bool {
    (byte == b'"') | (byte == b'\\') | (byte == b'\n')
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a str, quads: bool, strict: bool) -> Self {
        Self { text, at: 0, quads, strict, last_subject: None, subject_changed: true }
    }

    /// Reads one line; none if it is blank or a comment.
    #[inline]
    pub(super) fn statement(&mut self) -> Parsed<Option<Statement<'a>>> {
        if matches!(self.next_token(), b'\n' | b'#') {
            self.skip_line();
            return Ok(None);
        }
        let subject = self.subject()?;
        if self.next_token() != b'<' {
            return Err(self.expected("a predicate, which is an IRI in `<>`"));
        }
        let predicate = self.iri()?;
        let object = match self.next_token() {
            b'"' => self.literal()?,
            _ => Object::Resource(self.resource("an object: an IRI, a blank node or a literal")?),
        };
        let is_named = self.quads && matches!(self.next_token(), b'<' | b'_');
        let graph = is_named.then(|| self.resource("a graph name")).transpose()?;
        if self.next_token() != b'.' {
            return Err(self.expected("`.` to end the statement"));
        }
        self.at += 1;
        match self.next_token() {
            b'\n' => self.at += 1,
            b'#' => self.skip_line(),
            _ => return Err(self.expected("the end of the line")),
        }
        Ok(Some(Statement { subject, predicate, object, graph }))
    }

    #[inline]
    fn subject(&mut self) -> Parsed<Resource<'a>> {
        if let Some(last) =
            self.last_subject.filter(|last| self.rest().starts_with(last.as_bytes()))
        {
            self.at += last.len();
            return Ok(Resource::Iri(Cow::Borrowed(&last[1..last.len() - 1])));
        }
        let start = self.at;
        let subject = self.resource("a subject: an IRI in `<>` or a blank node")?;
        let is_verbatim = matches!(subject, Resource::Iri(Cow::Borrowed(_)));
        self.last_subject = is_verbatim.then(|| &self.text[start..self.at]);
        self.subject_changed = true;
        Ok(subject)
    }

    #[inline(always)]
    pub(super) fn resource(&mut self, what: &str) -> Parsed<Resource<'a>> {
        match self.rest() {
            [b'<', ..] => self.iri().map(Resource::Iri),
            [b'_', b':', ..] => self.label().map(Resource::Blank),
            _ => Err(self.expected(what)),
        }
    }

    #[inline(always)]
    pub(super) fn iri(&mut self) -> Parsed<Cow<'a, str>> {
        let start = self.at;
        let iri = self.delimited(b'>', ends_iri)?;
        if !has_scheme(&iri) {
            return Err(fault(start, format!("the IRI `{iri}` is not absolute")));
        }
        if self.strict {
            iri::check(&iri).map_err(|error| fault(start, error.message()))?;
        }
        Ok(iri)
    }

    fn label(&mut self) -> Parsed<&'a str> {
        self.at += 2;
        let rest = &self.text[self.at..];
        let label =
            rest[..rest.find(|c| !is_name_char(c)).unwrap_or(rest.len())].trim_end_matches('.');
        if !label.starts_with(|c: char| is_name_start(c) || c.is_ascii_digit()) {
            return Err(self.expected("the label of a blank node"));
        }
        self.at += label.len();
        Ok(label)
    }

    #[inline]
    pub(super) fn literal(&mut self) -> Parsed<Object<'a>> {
        let text = self.delimited(b'"', ends_string)?;
        let tag = match self.next_token() {
            b'@' => Tag::Language(Cow::Borrowed(self.language()?)),
            b'^' if self.rest().starts_with(b"^^") => {
                self.at += 2;
                if self.next_token() != b'<' {
                    return Err(self.expected("a datatype, which is an IRI in `<>`"));
                }
                Tag::Datatype(self.iri()?)
            }
            _ => Tag::Plain,
        };
        Ok(Object::Literal(text, tag))
    }

    fn language(&mut self) -> Parsed<&'a str> {
        self.at += 1;
        let length =
            self.rest().iter().take_while(|b| b.is_ascii_alphanumeric() || **b == b'-').count();
        let language = &self.text[self.at..self.at + length];
        let starts_well =
            language.bytes().take_while(|&b| b != b'-').all(|b| b.is_ascii_alphabetic());
        if !starts_well || language.split('-').any(str::is_empty) {
            return Err(fault(self.at, format!("`{language}` is not a language tag")));
        }
        if self.strict {
            super::language::check(language).map_err(|error| fault(self.at, error.message()))?;
        }
        self.at += length;
        Ok(language)
    }

    /// What stands between the delimiter here and `close`.
    #[inline(always)]
    fn delimited(&mut self, close: u8, stops: impl Fn(u8) -> bool + Copy) -> Parsed<Cow<'a, str>> {
        let start = self.at + 1;
        self.at = start + scan::find(&self.text.as_bytes()[start..], stops);
        if self.peek() != close {
            return self.unescaped(start, close, stops).map(Cow::Owned);
        }
        self.at += 1;
        Ok(Cow::Borrowed(&self.text[start..self.at - 1]))
    }

    #[inline(never)]
    fn unescaped(
        &mut self,
        start: usize,
        close: u8,
        stops: impl Fn(u8) -> bool + Copy,
    ) -> Parsed<String> {
        let mut text = self.text[start..self.at].to_owned();
        while self.peek() == b'\\' {
            text.push(self.escape(close == b'>')?);
            let length = scan::find(self.rest(), stops);
            text.push_str(&self.text[self.at..self.at + length]);
            self.at += length;
        }
        match self.peek() {
            byte if byte == close => self.at += 1,
            b'\n' if close == b'"' => return Err(self.expected("`\"` to end the literal")),
            b'\n' => return Err(self.expected("`>` to end the IRI")),
            byte => {
                return Err(fault(self.at, format!("an IRI cannot hold {:?}", char::from(byte))));
            }
        }
        Ok(text)
    }

    fn escape(&mut self, in_iri: bool) -> Parsed<char> {
        let escapes = Backslashes {
            signs: if in_iri { "" } else { Backslashes::USUAL_SIGNS },
            numbers: if self.strict { Numbers::CodePoints } else { Numbers::CodePointsOrUtf16 },
        };
        let Some((value, length)) = escapes.first(&self.text[self.at..]) else {
            let is_no_text = self.text[self.at + 1..].starts_with('\u{FFFD}');
            let cause = if is_no_text {
                "the bytes here are not valid UTF-8"
            } else {
                "this is not a valid escape"
            };
            return Err(fault(self.at, cause));
        };
        self.at += length;
        Ok(value)
    }

    #[inline]
    pub(super) fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// The end of the text counts as the end of a line.
    #[inline]
    fn peek(&self) -> u8 {
        self.text.as_bytes().get(self.at).copied().unwrap_or(b'\n')
    }

    /// Skips blanks, and tells how the next token starts.
    #[inline]
    pub(super) fn next_token(&mut self) -> u8 {
        while matches!(self.peek(), b' ' | b'\t') {
            self.at += 1;
        }
        self.peek()
    }

    pub(super) fn skip_line(&mut self) {
        self.at += memchr::memchr(b'\n', self.rest()).unwrap_or(self.rest().len()) + 1;
    }

    #[cold]
    pub(super) fn expected(&self, what: &str) -> Box<Fault> {
        let found = match self.text[self.at..].chars().next() {
            None => "the end of the file".to_owned(),
            Some('\n') => "the end of the line".to_owned(),
            Some(other) => format!("{other:?}"),
        };
        fault(self.at, format!("expected {what}, found {found}"))
    }
}

#[cold]
pub(super) fn fault(at: usize, message: impl Into<String>) -> Box<Fault> {
    Box::new(Fault { at, message: message.into() })
}
