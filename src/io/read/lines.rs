//! N-Triples and N-Quads, read from borrowed text.

use super::batch::{Memo, Sink, Step, Word};
use super::reading::Reading;
use super::statement::{Fault, Object, Parser, Resource, Statement};
use super::version::later_syntax;
use super::window::LineEnds;
use crate::base::error::{Error, Result};
use crate::base::term::Tag;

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
            Object::Literal(text, tag) => Step::Value([s, p, sink.literal(text, tag.as_deref())]),
        };
        sink.push(step);
    }
}
