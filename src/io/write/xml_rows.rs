//! Rows as the XML of their elements.

use std::io::Write;

use super::exact;
use super::format::Style;
use super::output::push_new_line;
use super::stencil::{self, Hole, Spell, Stencil, spots_by_rank};
use super::xml::{self, END_OF_ANSWERS, LINE_WEIGHT, Names, damage};
use crate::base::error::{Result, Warning};
use crate::base::limits::with_stack;
use crate::base::term::markup::{find_non_xml_char, push_attribute, push_escaped, push_text};
use crate::base::term::rows::SortedRows;
use crate::base::term::shape::{Cell, Child, Shape, Spot};
use crate::base::term::statements::tag_attribute;
use crate::base::term::{Id, IdSet, Terms, vocab};

/// None if it has written nothing, since the elements must be built.
pub(super) fn answers(
    out: &mut dyn Write,
    rows: &SortedRows,
    terms: &mut Terms,
    style: Style<'_>,
) -> Result<Option<Vec<Warning>>> {
    let Survey { elements, attributes, damaged } = Survey::of(rows, terms);
    let is_space = |&name: &Id| terms.lexical(name).strip_prefix(vocab::XML) == Some("space");
    let start = match style.is_exact {
        _ if attributes.iter().any(is_space) => None,
        true => exact::start_of_answers(elements, attributes, terms, style.prefixes),
        false => xml::start_of_answers(elements, attributes, terms, style.prefixes),
    };
    let Some((start, names)) = start else { return Ok(None) };
    let terms = &*terms;
    let spell = |text: Id, spot: Spot, out: &mut String| {
        let lexical = terms.lexical(text);
        if spot == Spot::Alone {
            if let Some([name, value]) = tag_attribute(text, terms) {
                push_attribute(&names.attributes[&name], terms.lexical(value), out);
            }
            out.push_str(if lexical.is_empty() { "/>" } else { ">" });
        }
        match spot {
            Spot::Attribute => _ = push_escaped(lexical, true, out),
            Spot::Alone | Spot::Mixed => push_text(lexical, out),
        }
    };
    let cutter = Cutter { names: &names, spell: &spell, terms };
    let stencil = |shape| {
        let mut stencil = Stencil::default();
        push_new_line(Some(1), &mut stencil.end);
        cutter.element(shape, Some(1), &mut stencil);
        stencil
    };
    let stencils: Vec<_> = rows.parts.iter().map(|part| stencil(&part.shape)).collect();
    out.write_all(start.as_bytes())?;
    stencil::write(out, rows, &stencils, &spell, terms, style.threads, 0)?;
    out.write_all(END_OF_ANSWERS.as_bytes())?;
    Ok(Some(Vec::from_iter(damage(&damaged, terms))))
}

/// What must be known before the first byte is written.
#[derive(Default)]
struct Survey {
    elements: IdSet,
    attributes: IdSet,
    /// Texts with characters that XML cannot hold.
    damaged: IdSet,
}

impl Survey {
    fn of(rows: &SortedRows, terms: &Terms) -> Self {
        let (mut survey, mut columns) = (Self::default(), Vec::new());
        for part in &rows.parts {
            for shape in part.shape.all() {
                survey.elements.insert(shape.name);
                survey.attributes.extend(shape.attributes.iter().map(|it| it.0));
            }
            let mut own = Vec::new();
            for (cell, spot) in part.shape.cells() {
                match cell {
                    Cell::Constant(text) => survey.add(text, spot == Spot::Alone, terms),
                    Cell::Column(column) => own.push((column, spot)),
                }
            }
            columns.push(own);
        }
        for (spots, &text) in spots_by_rank(rows, &columns).into_iter().zip(&rows.values) {
            if spots != 0 {
                survey.add(text, spots & 1 << Spot::Alone as u8 != 0, terms);
            }
        }
        survey
    }

    fn add(&mut self, text: Id, shows_tag: bool, terms: &Terms) {
        let tag = tag_attribute(text, terms).filter(|_| shows_tag);
        self.attributes.extend(tag.map(|it| it[0]));
        let texts = [text].into_iter().chain(tag.map(|it| it[1]));
        self.damaged.extend(texts.filter(|&it| find_non_xml_char(terms.lexical(it)).is_some()));
    }
}

/// Makes stencils.
struct Cutter<'a> {
    names: &'a Names,
    spell: Spell<'a>,
    terms: &'a Terms,
}

impl Cutter<'_> {
    /// `level` is none where white space would change the meaning.
    fn element(&self, shape: &Shape, level: Option<usize>, out: &mut Stencil) {
        let name = &self.names.elements[&shape.name];
        out.push(["<", name]);
        for (key, value) in &shape.attributes {
            out.push([" ", &self.names.attributes[key], "=\""]);
            out.push_cell(*value, Spot::Attribute, self.spell);
            out.push(["\""]);
        }
        let end_tag = format!("</{name}>");
        if let Some(text) = shape.text() {
            out.push_cell(text, Spot::Alone, self.spell);
            return match text {
                Cell::Constant(text) if self.terms.lexical(text).is_empty() => {}
                Cell::Constant(_) => out.push([&end_tag]),
                Cell::Column(column) => out.push_hole(Hole::UnlessEmpty(column, end_tag.into())),
            };
        }
        out.push([">"]);
        // As in `is_long`.
        let level = level.filter(|_| shape.elements().count() == shape.children.len());
        let is_deep = || shape.elements().any(|child| child.text().is_none());
        match LINE_WEIGHT.checked_sub(shape.weight(self.terms)) {
            Some(room) if level.is_some() && !is_deep() => {
                let either = [None, level].map(|level| {
                    let mut stencil = Stencil::default();
                    self.children(shape, level, &mut stencil);
                    stencil
                });
                out.push_hole(Hole::ByLength(shape.columns(), room, either));
            }
            _ => with_stack(|| self.children(shape, level, out)),
        }
        out.push([&end_tag]);
    }

    fn children(&self, shape: &Shape, level: Option<usize>, out: &mut Stencil) {
        let inner = level.map(|level| level + 1);
        for child in &shape.children {
            match child {
                Child::Text(text) => out.push_cell(*text, Spot::Mixed, self.spell),
                Child::Element(child) => {
                    push_new_line(inner, &mut out.end);
                    self.element(child, inner, out);
                }
            }
        }
        push_new_line(level, &mut out.end);
    }
}
