//! N-Triples and N-Quads, read from borrowed text.

use std::borrow::Cow;

use super::batch::{Memo, Sink, Step, Word};
use super::iri;
use super::reading::Reading;
use super::version::later_syntax;
use super::window::LineEnds;
use crate::base::error::{Error, Result};
use crate::base::escape::{Backslashes, Numbers};
use crate::base::term::iri::has_scheme;
use crate::base::term::name::{is_name_char, is_name_start};
use crate::base::term::{Tag, scan};

/// Takes the place of bytes that are no text, and is an error wherever it stands in a statement.
const NO_TEXT: &str = "\u{FFFD}\\\u{FFFD}";

pub(super) fn read(reading: &mut Reading<'_, '_, '_>, quads: bool) -> Result<()> {
    let lenient = reading.options.lenient;
    reading.window.stand_in = lenient.then_some(NO_TEXT);
    let (mut first, mut skipped) = (None, 0usize);
    run(reading, quads, |fault, window| {
        if !lenient {
            let error = later_syntax(&window.text, fault.at)
                .unwrap_or_else(|| Error::data(fault.message))
                .help("--lenient skips bad statements");
            return Err(window.place(error, fault.at));
        }
        skipped += 1;
        first.get_or_insert_with(|| window.place(Error::data(fault.message), fault.at));
        Ok(true)
    })?;
    if let Some((first, at)) = first.as_ref().and_then(|first| Some((first, first.location()?))) {
        let statements = if skipped == 1 { "statement" } else { "statements" };
        let warning = Error::data(format!("skipped {skipped} bad {statements} in {}", at.file))
            .note(format!(
                "the first is at {}:{}:{}: {}",
                at.file,
                at.line,
                at.column,
                first.message()
            ));
        reading.notes.warnings.push(warning.into_warning());
    }
    Ok(())
}

/// Reads lines as long as they are N-Quads, and leaves the window at the first that is not.
pub(super) fn read_while_valid(reading: &mut Reading<'_, '_, '_>) -> Result<()> {
    run(reading, true, |_, _| Ok(false))
}

/// The statements of N-Quads that we have written, for a serializer of Oxigraph.
#[cfg(feature = "compiler")]
pub(crate) fn each_quad(
    text: &str,
    mut each: impl FnMut(oxrdf::QuadRef<'_>) -> Result<()>,
) -> Result<()> {
    use oxrdf::{
        BlankNodeRef, GraphNameRef, LiteralRef, NamedNodeRef, NamedOrBlankNodeRef, QuadRef, TermRef,
    };

    fn node<'r>(resource: &'r Resource<'_>) -> NamedOrBlankNodeRef<'r> {
        match resource {
            Resource::Iri(iri) => NamedNodeRef::new_unchecked(iri).into(),
            Resource::Blank(label) => BlankNodeRef::new_unchecked(label).into(),
        }
    }
    let mut parser = Parser::new(text, true, false);
    while parser.at < text.len() {
        let Some(it) = parser.statement().map_err(|fault| Error::data(fault.message))? else {
            continue;
        };
        let object: TermRef<'_> = match &it.object {
            Object::Resource(resource) => node(resource).into(),
            Object::Literal(text, Tag::Plain) => LiteralRef::new_simple_literal(text).into(),
            Object::Literal(text, Tag::Language(tag)) => {
                LiteralRef::new_language_tagged_literal_unchecked(text, tag).into()
            }
            Object::Literal(text, Tag::Datatype(iri)) => {
                LiteralRef::new_typed_literal(text, NamedNodeRef::new_unchecked(iri)).into()
            }
        };
        let graph = it.graph.as_ref().map_or(GraphNameRef::DefaultGraph, |it| node(it).into());
        each(QuadRef::new(
            node(&it.subject),
            NamedNodeRef::new_unchecked(&it.predicate),
            object,
            graph,
        ))?;
    }
    Ok(())
}

/// Whether most of these lines are N-Quads, and none declares a prefix.
pub(super) fn is_dump(head: &str) -> bool {
    let is_valid = |line: &&str| Parser::new(line, true, false).statement().is_ok();
    let (valid, invalid): (Vec<_>, Vec<_>) = head.lines().partition(is_valid);
    let declares =
        |line: &&str| line.trim_start_matches([' ', '@']).to_lowercase().starts_with("prefix");
    valid.len() >= invalid.len() && !invalid.iter().any(declares)
}

/// `go_on` tells whether to skip a bad line or to stop before it.
fn run(
    reading: &mut Reading<'_, '_, '_>,
    quads: bool,
    mut go_on: impl FnMut(Fault, &super::Window<'_>) -> Result<bool>,
) -> Result<()> {
    let Reading { window, sink, options, .. } = reading;
    window.set_line_ends(LineEnds::All);
    loop {
        let whole_lines = match window.is_last() {
            true => window.text.len(),
            false => memchr::memrchr(b'\n', window.text.as_bytes()).map_or(0, |at| at + 1),
        };
        let mut parser = Parser::new(&window.text[..whole_lines], quads, options.strict);
        let mut subject = Memo::default();
        while parser.at < whole_lines {
            let start = parser.at;
            match parser.statement() {
                Ok(None) => {}
                Ok(Some(statement)) => {
                    if std::mem::take(&mut parser.subject_changed) {
                        subject = Memo::default();
                    }
                    statement.put(&mut subject, sink);
                    sink.settle().map_err(|error| window.place(error, start))?;
                }
                Err(fault) => {
                    if !go_on(*fault, window)? {
                        window.discard(start);
                        return Ok(());
                    }
                    parser.at = start;
                    parser.skip_line();
                }
            }
        }
        if !window.advance(whole_lines)? {
            window.discard(whole_lines);
            return Ok(());
        }
    }
}

struct Fault {
    at: usize,
    message: String,
}

type Parsed<T> = std::result::Result<T, Box<Fault>>;

enum Resource<'a> {
    Iri(Cow<'a, str>),
    Blank(&'a str),
}

enum Object<'a> {
    Resource(Resource<'a>),
    Literal(Cow<'a, str>, Tag<Cow<'a, str>>),
}

struct Statement<'a> {
    subject: Resource<'a>,
    predicate: Cow<'a, str>,
    object: Object<'a>,
    graph: Option<Resource<'a>>,
}

impl Resource<'_> {
    #[inline]
    fn word(&self, memo: &mut Memo, sink: &mut Sink<'_>) -> Word {
        match self {
            Resource::Iri(iri) => sink.remembered(memo, iri),
            Resource::Blank(label) => sink.blank(label),
        }
    }
}

impl Statement<'_> {
    #[inline]
    fn put(&self, subject: &mut Memo, sink: &mut Sink<'_>) {
        sink.enter(match &self.graph {
            Some(Resource::Iri(iri)) => iri,
            Some(Resource::Blank(label)) => label,
            None => "",
        });
        let Some(p) = sink.predicate(&self.predicate) else { return };
        let s = self.subject.word(subject, sink);
        let step = match &self.object {
            Object::Resource(object) => Step::Link([s, p, object.word(&mut Memo::default(), sink)]),
            Object::Literal(text, tag) => {
                let tag = match tag {
                    Tag::Plain => Tag::Plain,
                    Tag::Language(language) => Tag::Language(&**language),
                    Tag::Datatype(datatype) => Tag::Datatype(&**datatype),
                };
                Step::Value([s, p, sink.literal(text, tag)])
            }
        };
        sink.push(step);
    }
}

/// Reads whole lines.
struct Parser<'a> {
    text: &'a str,
    at: usize,
    quads: bool,
    strict: bool,
    /// The last subject with its brackets, if it is an IRI without escapes. Dumps often repeat it.
    last_subject: Option<&'a str>,
    subject_changed: bool,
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
    fn new(text: &'a str, quads: bool, strict: bool) -> Self {
        Self { text, at: 0, quads, strict, last_subject: None, subject_changed: true }
    }

    /// Reads one line; none if it is blank or a comment.
    #[inline]
    fn statement(&mut self) -> Parsed<Option<Statement<'a>>> {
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
    fn resource(&mut self, what: &str) -> Parsed<Resource<'a>> {
        match self.rest() {
            [b'<', ..] => self.iri().map(Resource::Iri),
            [b'_', b':', ..] => self.label().map(Resource::Blank),
            _ => Err(self.expected(what)),
        }
    }

    #[inline(always)]
    fn iri(&mut self) -> Parsed<Cow<'a, str>> {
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
    fn literal(&mut self) -> Parsed<Object<'a>> {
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
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// The end of the text counts as the end of a line.
    #[inline]
    fn peek(&self) -> u8 {
        self.text.as_bytes().get(self.at).copied().unwrap_or(b'\n')
    }

    /// Skips blanks, and tells how the next token starts.
    #[inline]
    fn next_token(&mut self) -> u8 {
        while matches!(self.peek(), b' ' | b'\t') {
            self.at += 1;
        }
        self.peek()
    }

    fn skip_line(&mut self) {
        self.at += memchr::memchr(b'\n', self.rest()).unwrap_or(self.rest().len()) + 1;
    }

    #[cold]
    fn expected(&self, what: &str) -> Box<Fault> {
        let found = match self.text[self.at..].chars().next() {
            None => "the end of the file".to_owned(),
            Some('\n') => "the end of the line".to_owned(),
            Some(other) => format!("{other:?}"),
        };
        fault(self.at, format!("expected {what}, found {found}"))
    }
}

#[cold]
fn fault(at: usize, message: impl Into<String>) -> Box<Fault> {
    Box::new(Fault { at, message: message.into() })
}
