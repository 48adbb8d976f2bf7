//! Elements and triples as JSON, one to a line.

use std::io::{self, Write};

use super::format::{Format, Style};
use super::graph::Graph;
use super::output::Output;
use super::spell::push_quoted;
use crate::base::limits::with_stack;
use crate::base::term::{Id, Tag, Terms};

pub(super) fn elements(
    out: &mut dyn Write,
    elements: &[Id],
    terms: &Terms,
    style: Style<'_>,
) -> io::Result<()> {
    records(out, elements, style.format, |&id, out| push_element(id, terms, style.is_exact, out))
}

pub(super) fn graph(out: &mut dyn Write, graph: &Graph<'_>, format: Format) -> io::Result<()> {
    records(out, &graph.triples, format, |&triple, out| {
        let fields = Graph::FIELDS.into_iter().zip(graph.fields(triple));
        push_object(
            fields.filter(|(key, value)| *key == "object" || !value.is_empty()),
            &mut out.text,
        );
        Ok(())
    })
}

fn records<T>(
    out: &mut dyn Write,
    items: &[T],
    format: Format,
    mut push: impl FnMut(&T, &mut Output<'_>) -> io::Result<()>,
) -> io::Result<()> {
    let [open, between, close] = match (format, items.is_empty()) {
        (Format::JsonLines, true) => ["", "", ""],
        (Format::JsonLines, false) => ["", "\n", "\n"],
        (_, true) => ["[", "", "]\n"],
        (_, false) => ["[\n  ", ",\n  ", "\n]\n"],
    };
    let mut out = Output::new(out);
    out.push([open]);
    for (index, item) in items.iter().enumerate() {
        out.push([if index == 0 { "" } else { between }]);
        push(item, &mut out)?;
        out.spill()?;
    }
    out.push([close]);
    out.finish()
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
        for (key, value) in text_members(text, terms) {
            out.push([","]);
            push_member(key, value, &mut out.text);
        }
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
