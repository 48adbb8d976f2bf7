//! RDF Patch, read a transaction at a time. Its terms are those of N-Quads.

use std::io::{self, BufRead};
use std::path::Path;

use super::statement::{Fault, Object, Parsed, Parser, Resource, fault};
use super::version::later_syntax;
use crate::base::error::{Error, Result};
use crate::base::limits::{Limit, Limits};
use crate::base::source::{Source, Span};
use crate::base::term::number::bare_datatype;
use crate::base::term::{Name, Tag, Text, vocab};

/// An `A` or a `D`.
pub(crate) struct Statement {
    pub(crate) is_added: bool,
    pub(crate) subject: Name,
    pub(crate) predicate: Name,
    /// With whether it is a literal.
    pub(crate) object: (Text, bool),
    pub(crate) graph: Option<Name>,
}

enum Row {
    Begin,
    Commit,
    Abort,
    Change(Statement),
    /// A header or a prefix, which changes no triple.
    Other,
}

/// A transaction that has begun.
struct Open {
    begun: Span,
    /// After a fault, the rest is only looked through for its end.
    statements: Option<Vec<Statement>>,
}

pub(crate) struct Patch<R> {
    name: String,
    input: R,
    pub(crate) limits: Limits,
    line: String,
    number: usize,
    /// Where in the line the next row is.
    at: usize,
    open: Option<Open>,
    /// Whether the last line ended with a CR, to which an LF may belong.
    follows_return: bool,
    has_ended: bool,
}

impl<R: BufRead> Patch<R> {
    pub(crate) fn new(name: &str, input: R) -> Self {
        let (name, limits, line) = (name.to_owned(), Limits::default(), String::new());
        Self {
            name,
            input,
            limits,
            line,
            number: 0,
            at: 0,
            open: None,
            follows_return: false,
            has_ended: false,
        }
    }

    /// The next transaction that is committed, with the place of its `TC`; or the first fault of one,
    /// as soon as it is read. It reads no further than it must, since the writer may be waiting.
    pub(crate) fn next_transaction(&mut self) -> Option<Result<(Vec<Statement>, Span)>> {
        while !self.has_ended {
            let fault = match self.next_row() {
                Ok(Some((row, start))) => match self.take(row, start) {
                    Ok(None) => continue,
                    taken => return taken.transpose(),
                },
                Ok(None) => {
                    let open = self.open.take().filter(|it| it.statements.is_some())?;
                    return Some(Err(unended(&open)));
                }
                Err(fault) => fault,
            };
            match self.open.as_mut().map(|open| open.statements.take().is_some()) {
                Some(true) => return Some(Err(fault.note("its transaction changes nothing"))),
                Some(false) if !self.has_ended => {}
                Some(false) => return Some(Err(fault)),
                None => {
                    self.pass_over_transaction(0);
                    return Some(Err(fault));
                }
            }
        }
        None
    }

    /// After a fault outside any transaction, so that a misspelled `TX` gives one error and not one for each row.
    fn pass_over_transaction(&mut self, start: usize) {
        self.open = Some(Open { begun: self.place(start), statements: None });
    }

    fn take(&mut self, row: Row, start: usize) -> Result<Option<(Vec<Statement>, Span)>> {
        match (row, self.open.as_mut()) {
            (Row::Other, _) => {}
            (Row::Begin, _) => {
                let begun = Open { begun: self.place(start), statements: Some(Vec::new()) };
                if let Some(open) = self.open.replace(begun).filter(|it| it.statements.is_some()) {
                    return Err(unended(&open));
                }
            }
            (row, None) => {
                if let Row::Change(_) = row {
                    self.pass_over_transaction(start);
                }
                let error =
                    Error::data("this row is outside any transaction").at(&self.place(start), "");
                return Err(error.help("put changes between `TX .` and `TC .`"));
            }
            (Row::Abort, Some(_)) => self.open = None,
            (Row::Commit, Some(_)) => {
                return Ok(self
                    .open
                    .take()
                    .and_then(|it| it.statements)
                    .map(|it| (it, self.place(start))));
            }
            (Row::Change(statement), Some(Open { statements, .. })) => {
                let Some(all) = statements else { return Ok(None) };
                all.push(statement);
                if let Err(error) = self.limits.check(Limit::Facts, all.len()) {
                    *statements = None;
                    return Err(error.at(&self.place(start), ""));
                }
            }
        }
        Ok(None)
    }

    /// With where it starts in its line. After a fault, the rest of the line is passed over.
    fn next_row(&mut self) -> Result<Option<(Row, usize)>> {
        loop {
            let mut parser = Parser::new(&self.line, true, false);
            parser.at = self.at;
            if let b'\n' | b'#' = parser.next_token() {
                if !self.next_line()? {
                    return Ok(None);
                }
                continue;
            }
            let (start, row) = (parser.at, row(&mut parser));
            self.at = if row.is_ok() { parser.at } else { self.line.len() };
            return row.map(|row| Some((row, start))).map_err(|it| {
                let Fault { at, message } = *it;
                later_syntax(&self.line, at)
                    .unwrap_or_else(|| Error::data(message))
                    .at(&self.place(at), "")
            });
        }
    }

    /// False at the end of the input.
    fn next_line(&mut self) -> Result<bool> {
        let mut bytes = std::mem::take(&mut self.line).into_bytes();
        bytes.clear();
        (self.number, self.at) = (self.number + 1, 0);
        let read = self.read_line(&mut bytes);
        self.has_ended = !matches!(read, Ok(true));
        let has_line = read.map_err(|cause| Error::file("read", Path::new(&self.name), &cause))?;
        self.limits
            .check(Limit::ValueBytes, bytes.len())
            .map_err(|it| it.at(&self.place(0), ""))?;
        self.line = String::from_utf8(bytes)
            .map_err(|_| Error::data("this line is not valid UTF-8").at(&self.place(0), ""))?;
        if self.number == 1 && self.line.starts_with('\u{FEFF}') {
            self.line.remove(0);
        }
        Ok(has_line)
    }

    /// A line ends with LF, CR or both. Of one that is too long, only so much is kept as shows that.
    fn read_line(&mut self, line: &mut Vec<u8>) -> io::Result<bool> {
        loop {
            let buffer = match self.input.fill_buf() {
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
                Ok([]) => return Ok(!line.is_empty()),
                buffer => buffer?,
            };
            let start = usize::from(std::mem::take(&mut self.follows_return) && buffer[0] == b'\n');
            let end = memchr::memchr2(b'\n', b'\r', &buffer[start..]).map(|it| start + it);
            if line.len() <= self.limits.value_bytes {
                line.extend_from_slice(&buffer[start..end.unwrap_or(buffer.len())]);
            }
            let used = end.map_or(buffer.len(), |end| end + 1);
            self.follows_return = buffer[used - 1] == b'\r';
            self.input.consume(used);
            if end.is_some() {
                return Ok(true);
            }
        }
    }

    fn place(&self, offset: usize) -> Span {
        Source::excerpt(&self.name, self.number, self.line.as_str()).span(offset..offset + 1)
    }
}

fn unended(open: &Open) -> Error {
    Error::data("this transaction has no end, and changes nothing")
        .at(&open.begun, "")
        .help("end it with `TC .` or `TA .`")
}

fn row(parser: &mut Parser<'_>) -> Parsed<Row> {
    let (start, length) =
        (parser.at, parser.rest().iter().take_while(|it| it.is_ascii_alphabetic()).count());
    let word = &parser.rest()[..length];
    parser.at += length;
    let row = match word {
        b"TX" | b"TB" => Row::Begin,
        b"TC" => Row::Commit,
        b"TA" => Row::Abort,
        b"A" | b"D" => Row::Change(statement(parser, word == b"A")?),
        b"H" | b"PA" | b"PD" => skip_terms(parser).map(|()| Row::Other)?,
        _ => {
            return Err(fault(
                start,
                "expected a row that starts with TX, TC, TA, A, D, H, PA or PD",
            ));
        }
    };
    match parser.next_token() {
        b'.' => parser.at += 1,
        b'\n' | b'#' if !matches!(row, Row::Change(_)) => {}
        _ => return Err(parser.expected("`.` to end the row")),
    }
    Ok(row)
}

/// Goes to the end of a row whose terms do not matter.
fn skip_terms(parser: &mut Parser<'_>) -> Parsed<()> {
    loop {
        match parser.next_token() {
            b'.' | b'\n' | b'#' => return Ok(()),
            b'"' => _ = parser.literal()?,
            b'<' => match memchr::memchr(b'>', parser.rest()) {
                Some(end) => parser.at += end + 1,
                None => return Err(fault(parser.at, "this IRI has no end")),
            },
            _ => {
                let word =
                    parser.rest().split(|it| b" \t<\"".contains(it)).next().unwrap_or_default();
                parser.at += word.strip_suffix(b".").unwrap_or(word).len();
            }
        }
    }
}

fn statement(parser: &mut Parser<'_>, is_added: bool) -> Parsed<Statement> {
    let subject = name(parser, "a subject: an IRI in `<>` or a blank node")?;
    if parser.next_token() != b'<' {
        return Err(parser.expected("a predicate, which is an IRI in `<>`"));
    }
    let predicate = Name::from(parser.iri()?);
    let object = match parser.next_token() {
        b'<' | b'_' => (Text::plain(name(parser, "an object")?), false),
        b'"' => match parser.literal()? {
            Object::Literal(text, tag) => (Text::tagged(text, tag.as_deref()), true),
            Object::Resource(resource) => (Text::plain(name_of(resource)), false),
        },
        _ => (short_literal(parser)?, true),
    };
    let graph = matches!(parser.next_token(), b'<' | b'_')
        .then(|| name(parser, "a graph name"))
        .transpose()?;
    Ok(Statement { is_added, subject, predicate, object, graph })
}

/// RDF Patch also writes a blank node as `<_:label>`.
fn name(parser: &mut Parser<'_>, what: &str) -> Parsed<Name> {
    let is_bracketed = parser.next_token() == b'<' && parser.rest().starts_with(b"<_:");
    parser.at += usize::from(is_bracketed);
    let name = name_of(parser.resource(what)?);
    if is_bracketed && !parser.rest().starts_with(b">") {
        return Err(parser.expected("`>` to end the blank node"));
    }
    parser.at += usize::from(is_bracketed);
    Ok(name)
}

fn name_of(resource: Resource<'_>) -> Name {
    match resource {
        Resource::Iri(iri) => iri.into(),
        Resource::Blank(label) => format!("_:{label}").into(),
    }
}

/// A number or a truth value, as Turtle writes them.
fn short_literal(parser: &mut Parser<'_>) -> Parsed<Text> {
    let rest = parser.rest();
    let length = rest.iter().take_while(|it| it.is_ascii_alphanumeric() || b"+-.".contains(it));
    let word = String::from_utf8_lossy(&rest[..length.count()]);
    let word = word.strip_suffix('.').unwrap_or(&word);
    let datatype = bare_datatype(word)
        .ok_or_else(|| parser.expected("an object: an IRI, a blank node or a literal"))?;
    parser.at += word.len();
    Ok(Text::tagged(word, Tag::Datatype(vocab::iri(datatype))))
}
