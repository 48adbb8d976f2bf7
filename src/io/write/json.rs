//! Elements and triples as JSON, one to a line.

use std::io::{self, Write};

use super::format::{Format, Style};
use super::graph::Graph;
use super::output::{Output, write_elements};
use super::spell::push_quoted;
use super::stencil::{self, Spell, Stencil};
use crate::base::limits::with_stack;
use crate::base::term::rows::SortedRows;
use crate::base::term::shape::{Child, Shape, Spot};
use crate::base::term::{Id, Tag, Terms};

pub(super) fn elements(
    out: &mut dyn Write,
    elements: &[Id],
    terms: &Terms,
    style: Style<'_>,
) -> io::Result<()> {
    let [open, between, close] = punctuation(style.format, elements.is_empty());
    out.write_all(open.as_bytes())?;
    write_elements(out, elements, terms, style.threads, |part, out| {
        let mut out = Output::new(out);
        for position in part {
            out.push([if position == 0 { "" } else { between }]);
            push_element(elements[position], terms, style.is_exact, &mut out)?;
        }
        out.finish()
    })?;
    out.write_all(close.as_bytes())
}

pub(super) fn rows(
    out: &mut dyn Write,
    rows: &SortedRows,
    terms: &Terms,
    style: Style<'_>,
) -> io::Result<()> {
    let [open, between, close] = punctuation(style.format, rows.len() == 0);
    let spell = |text: Id, spot: Spot, out: &mut String| match spot {
        Spot::Attribute => push_quoted(terms.lexical(text), out),
        Spot::Alone => push_text_members(text, terms, out),
        Spot::Mixed => push_object(text_members(text, terms), out),
    };
    let stencil = |shape| {
        let mut stencil = Stencil::default();
        stencil.push([between]);
        push_shape(shape, &spell, terms, &mut stencil);
        stencil
    };
    let stencils: Vec<_> = rows.parts.iter().map(|part| stencil(&part.shape)).collect();
    out.write_all(open.as_bytes())?;
    stencil::write(out, rows, &stencils, &spell, terms, style.threads, between.len())?;
    out.write_all(close.as_bytes())
}

pub(super) fn graph(out: &mut dyn Write, graph: &Graph<'_>, format: Format) -> io::Result<()> {
    let [open, between, close] = punctuation(format, graph.triples.is_empty());
    let mut out = Output::new(out);
    out.push([open]);
    for (index, &triple) in graph.triples.iter().enumerate() {
        out.push([if index == 0 { "" } else { between }]);
        let fields = Graph::FIELDS.into_iter().zip(graph.fields(triple));
        push_object(
            fields.filter(|(key, value)| *key == "object" || !value.is_empty()),
            &mut out.text,
        );
        out.spill()?;
    }
    out.push([close]);
    out.finish()
}

/// What comes before the records, between them, and after them.
fn punctuation(format: Format, is_empty: bool) -> [&'static str; 3] {
    match (format, is_empty) {
        (Format::JsonLines, true) => ["", "", ""],
        (Format::JsonLines, false) => ["", "\n", "\n"],
        (_, true) => ["[", "", "]\n"],
        (_, false) => ["[\n  ", ",\n  ", "\n]\n"],
    }
}

fn push_element(id: Id, terms: &Terms, is_exact: bool, out: &mut Output<'_>) -> io::Result<()> {
    let element = terms.element(id);
    out.push(["{"]);
    push_member("name", terms.lexical(element.name), &mut out.text);
    out.push([",\"attributes\":"]);
    let attributes = terms.shown_attributes(&element);
    push_object(
        attributes.iter().map(|it| (terms.lexical(it[0]), terms.lexical(it[1]))),
        &mut out.text,
    );
    if let Some(text) = element.text() {
        push_text_members(text, terms, &mut out.text);
    } else {
        let children =
            if is_exact { terms.spaced_children(&element) } else { terms.shown_children(&element) };
        for (index, &child) in children.iter().enumerate() {
            out.push([if index == 0 { ",\"children\":[" } else { "," }]);
            match child.is_text() {
                true => push_object(text_members(child, terms), &mut out.text),
                false => with_stack(|| push_element(child, terms, is_exact, out))?,
            }
        }
        out.push(["]"]);
    }
    out.push(["}"]);
    out.spill()
}

/// Like [`push_element`].
fn push_shape(shape: &Shape, spell: Spell<'_>, terms: &Terms, out: &mut Stencil) {
    out.push(["{"]);
    push_member("name", terms.lexical(shape.name), &mut out.end);
    out.push([",\"attributes\":{"]);
    for (index, &(name, value)) in shape.attributes.iter().enumerate() {
        out.push([if index == 0 { "" } else { "," }]);
        push_quoted(terms.lexical(name), &mut out.end);
        out.push([":"]);
        out.push_cell(value, Spot::Attribute, spell);
    }
    out.push(["}"]);
    if let Some(text) = shape.text() {
        out.push_cell(text, Spot::Alone, spell);
    } else {
        for (index, child) in shape.children.iter().enumerate() {
            out.push([if index == 0 { ",\"children\":[" } else { "," }]);
            match child {
                Child::Text(text) => out.push_cell(*text, Spot::Mixed, spell),
                Child::Element(child) => with_stack(|| push_shape(child, spell, terms, out)),
            }
        }
        out.push(["]"]);
    }
    out.push(["}"]);
}

/// Each after a comma.
fn push_text_members(text: Id, terms: &Terms, out: &mut String) {
    for (key, value) in text_members(text, terms) {
        out.push(',');
        push_member(key, value, out);
    }
}

fn text_members(text: Id, terms: &Terms) -> impl Iterator<Item = (&str, &str)> {
    let tag = match terms.tag_str(text) {
        Tag::Plain => None,
        Tag::Language(language) => Some(("language", language)),
        Tag::Datatype(datatype) => Some(("datatype", datatype)),
    };
    std::iter::once(("text", terms.lexical(text))).chain(tag)
}

fn push_object<'a>(members: impl Iterator<Item = (&'a str, &'a str)>, out: &mut String) {
    out.push('{');
    for (index, (key, value)) in members.enumerate() {
        out.push_str(if index == 0 { "" } else { "," });
        push_member(key, value, out);
    }
    out.push('}');
}

fn push_member(key: &str, value: &str, out: &mut String) {
    push_quoted(key, out);
    out.push(':');
    push_quoted(value, out);
}
