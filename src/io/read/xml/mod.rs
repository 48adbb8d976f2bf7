//! XML, read as RDF/XML or as plain elements.

mod cursor;
mod dtd;
mod entities;
mod grammar;
mod literal;
mod marks;
mod names;
mod outside;
mod parser;
mod plain;
mod rdf;
mod role;
mod triples;

use self::names::Names;
use self::outside::Outside;
use self::parser::{Handler, Parser, StartTag};
use self::plain::Plain;
use self::rdf::Rdf;
use self::role::Role;
use super::batch::{Sink, Step};
use super::detect::XmlKind;
use super::iri::Base;
use super::language;
use super::reading::Reading;
use super::window::LineEnds;
use crate::base::error::Result;

pub(super) fn read(reading: Reading<'_, '_, '_>, kind: XmlKind) -> Result<()> {
    let Reading { window, sink, options, base, notes, is_exact, .. } = reading;
    window.set_line_ends(LineEnds::All);
    let document = Document {
        sink,
        kind,
        base,
        strict: options.strict,
        is_exact,
        outside: Outside::default(),
        reader: None,
    };
    let (document, prefixes) = Parser::new(document, window.budget, options.strict).read(window)?;
    notes.prefixes = prefixes;
    notes.has_relative_names =
        matches!(&document.reader, Some(Reader::Rdf(it)) if it.has_relative_names.get());
    if let (Some(Reader::Plain(_)), Some(markup)) = (&document.reader, document.outside.markup()) {
        let markup = document.sink.word(&markup);
        document.sink.push(Step::Outside(markup));
    }
    Ok(())
}

/// Chooses the reader at the root, and passes everything on to it.
struct Document<'a, 's> {
    sink: &'a mut Sink<'s>,
    kind: XmlKind,
    base: Base,
    strict: bool,
    is_exact: bool,
    outside: Outside,
    reader: Option<Reader>,
}

enum Reader {
    Plain(Plain),
    Rdf(Box<Rdf>),
}

impl Document<'_, '_> {
    #[cold]
    fn choose(&self, root: &StartTag, names: &Names) -> Reader {
        let is_rdf = match self.kind {
            XmlKind::Plain => false,
            XmlKind::Rdf => true,
            XmlKind::RdfIfWrapped => marks::is_wrapper(&names[root.name]),
            XmlKind::RdfIfMarked => {
                marks::is_wrapper(&names[root.name]) || marks::is_marked(root, names)
            }
        };
        match is_rdf {
            true => Reader::Rdf(Box::new(Rdf::new(self.base.clone(), self.strict))),
            false => Reader::Plain(Plain::new(self.is_exact)),
        }
    }
}

impl Handler for Document<'_, '_> {
    #[inline]
    fn start(&mut self, text: &str, tag: &StartTag, names: &mut Names) -> Result<()> {
        if self.reader.is_none() {
            self.reader = Some(self.choose(tag, names));
        }
        if self.strict {
            let mut tags =
                tag.attributes().filter(|it| names[it.0].role == Role::Lang && !it.1.is_empty());
            tags.try_for_each(|it| language::check(it.1))?;
        }
        match &mut self.reader {
            Some(Reader::Plain(plain)) => plain.start(text, tag, names, self.sink),
            Some(Reader::Rdf(rdf)) => rdf.start(text, tag, names, self.sink)?,
            None => {}
        }
        self.sink.settle()
    }

    #[inline]
    fn end(&mut self, text: &str, name: names::NameId, names: &mut Names) -> Result<()> {
        match &mut self.reader {
            Some(Reader::Plain(plain)) => plain.end(text, name, names, self.sink),
            Some(Reader::Rdf(rdf)) => rdf.end(text, name, names, self.sink)?,
            None => {}
        }
        self.sink.settle()
    }

    fn aside(&mut self, text: &str, markup: &str) -> bool {
        match &mut self.reader {
            Some(Reader::Rdf(rdf)) => return rdf.aside(text, markup),
            Some(Reader::Plain(plain)) if plain.is_inside_root() => {
                plain.markup(text, text.len(), markup)
            }
            reader if self.is_exact => self.outside.add(markup, reader.is_some()),
            _ => {}
        }
        false
    }

    fn escaped(&mut self, text: &str, start: usize, markup: &str) {
        if let Some(Reader::Plain(plain)) = &mut self.reader {
            plain.markup(text, start, markup);
        }
    }
}
