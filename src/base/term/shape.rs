//! The shape of an element: all of it but some texts, which a row supplies.

use smallvec::SmallVec;

use super::element::MARKUP_WEIGHT;
use super::{Attribute, Id, Terms, vocab};
use crate::base::limits::with_stack;

/// Where a text comes from.
#[derive(Clone, Copy)]
pub(crate) enum Cell {
    Constant(Id),
    Column(usize),
}

/// Where a text stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Spot {
    Attribute,
    /// As all that an element holds. Only here may a child be empty.
    Alone,
    /// Beside other children.
    Mixed,
}

/// An element as it is written. Each column stands in it once, and they are numbered in written order.
pub(crate) struct Shape {
    pub(crate) name: Id,
    pub(crate) attributes: Vec<(Id, Cell)>,
    /// Never none: an element without children has the empty text.
    pub(crate) children: Vec<Child>,
}

pub(crate) enum Child {
    Text(Cell),
    Element(Shape),
}

impl Cell {
    #[inline]
    pub(crate) fn value(self, column: impl Fn(usize) -> Id) -> Id {
        match self {
            Cell::Constant(text) => text,
            Cell::Column(at) => column(at),
        }
    }
}

impl Terms {
    /// Texts that stand for the values of this many columns.
    pub(crate) fn placeholders(&mut self, columns: usize) -> Vec<Id> {
        (0..columns).map(|column| self.intern(&format!("\0{column}"))).collect()
    }
}

impl Shape {
    /// That of `element`, with `cell` for each of its texts in written order.
    pub(crate) fn of(element: Id, terms: &Terms, cell: &mut dyn FnMut(Id) -> Cell) -> Self {
        let element = terms.element(element);
        let attributes = element.attributes.iter().map(|it| (it[0], cell(it[1]))).collect();
        let children = if element.children.is_empty() { &[vocab::EMPTY] } else { element.children };
        let child = |&child: &Id| match child.is_text() {
            true => Child::Text(cell(child)),
            false => Child::Element(with_stack(|| Self::of(child, terms, cell))),
        };
        Self { name: element.name, attributes, children: children.iter().map(child).collect() }
    }

    /// The text of an element that holds nothing else.
    pub(crate) fn text(&self) -> Option<Cell> {
        match self.children[..] {
            [Child::Text(cell)] => Some(cell),
            _ => None,
        }
    }

    pub(crate) fn attribute(&self, name: Id) -> Option<Cell> {
        self.attributes.iter().find(|it| it.0 == name).map(|it| it.1)
    }

    /// The children that are elements.
    pub(crate) fn elements(&self) -> impl Iterator<Item = &Shape> {
        self.children.iter().filter_map(|child| match child {
            Child::Element(shape) => Some(shape),
            Child::Text(_) => None,
        })
    }

    /// This element and all inside it.
    pub(crate) fn all(&self) -> Vec<&Shape> {
        let (mut all, mut next) = (vec![self], 0);
        while let Some(&shape) = all.get(next) {
            all.extend(shape.elements());
            next += 1;
        }
        all
    }

    /// The cells at any depth, in no particular order.
    pub(crate) fn cells(&self) -> Vec<(Cell, Spot)> {
        let mut cells = Vec::new();
        for shape in self.all() {
            cells.extend(shape.attributes.iter().map(|it| (it.1, Spot::Attribute)));
            let spot = if shape.children.len() == 1 { Spot::Alone } else { Spot::Mixed };
            cells.extend(shape.children.iter().filter_map(|child| match child {
                Child::Text(cell) => Some((*cell, spot)),
                Child::Element(_) => None,
            }));
        }
        cells
    }

    /// The columns inside it.
    pub(crate) fn columns(&self) -> std::ops::Range<usize> {
        let columns = self.cells().into_iter().filter_map(|(cell, _)| match cell {
            Cell::Column(column) => Some(column..column + 1),
            Cell::Constant(_) => None,
        });
        columns.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or_default()
    }

    /// The [weight](super::Element::weight) of its elements, without the texts of their rows.
    pub(crate) fn weight(&self, terms: &Terms) -> usize {
        let markup = self.all().into_iter().map(|it| MARKUP_WEIGHT * (1 + it.attributes.len()));
        let texts = self.cells().into_iter().map(|it| it.0.value(|_| vocab::EMPTY));
        markup.chain(texts.map(|text| terms.lexical(text).len())).sum()
    }

    /// The element that it is with these values in its columns.
    pub(crate) fn filled(&self, row: &[Id], terms: &mut Terms) -> Id {
        let value = |cell: Cell| cell.value(|column| row[column]);
        let attributes: SmallVec<[Attribute; 8]> =
            self.attributes.iter().map(|&(name, cell)| [name, value(cell)]).collect();
        let child = |child: &Child| match child {
            Child::Text(cell) => value(*cell),
            Child::Element(shape) if shape.text().is_some() => shape.filled(row, terms),
            Child::Element(shape) => with_stack(|| shape.filled(row, terms)),
        };
        let children: SmallVec<[Id; 16]> =
            self.children.iter().map(child).filter(|&it| it != vocab::EMPTY).collect();
        terms.store_element(self.name, &attributes, &children, true)
    }
}

/// A shape with its parts in a standard order. Two elements are [one value](Terms::canonical) exactly
/// when their frames and their keys are equal.
pub(super) struct Canonical {
    /// Its names and its nesting.
    pub(super) frame: Vec<Id>,
    cells: Vec<Cell>,
    /// Siblings of one frame whose order is immaterial, the innermost first.
    bags: Vec<Bag>,
    /// Whether one of those is in a set, which drops its repeats.
    pub(super) may_drop_children: bool,
}

/// `count` runs of `len` cells each.
struct Bag {
    start: usize,
    len: usize,
    count: usize,
}

impl Canonical {
    const TEXT: Id = Id::NO_CHILDREN;
    const END: Id = Id::NONE;

    pub(super) fn of(shape: &Shape, terms: &Terms) -> Self {
        let mut attributes = shape.attributes.clone();
        attributes.sort_unstable_by_key(|it| it.0);
        let names = attributes.iter().map(|it| it.0);
        let mut whole = Self::leaf(
            [shape.name].into_iter().chain(names).chain([Self::END]).collect(),
            attributes.iter().map(|it| it.1).collect(),
        );
        let child = |child: &Child| match child {
            Child::Text(cell) => Self::leaf(vec![Self::TEXT], vec![*cell]),
            Child::Element(shape) => with_stack(|| Self::of(shape, terms)),
        };
        let mut children: Vec<_> = shape.children.iter().map(child).collect();
        let is_bag = !terms.is_sequence(shape.name) && shape.elements().count() == children.len();
        if is_bag {
            children.sort_by(|a, b| a.frame.cmp(&b.frame));
        }
        for alike in children.chunk_by(|a, b| is_bag && a.frame == b.frame) {
            let start = whole.cells.len();
            alike.iter().for_each(|child| whole.append(child));
            if alike.len() > 1 {
                whole.bags.push(Bag { start, len: alike[0].cells.len(), count: alike.len() });
                whole.may_drop_children |=
                    shape.name != vocab::RDF_BAG && shape.attribute(vocab::RDF_ABOUT).is_some();
            }
        }
        whole.frame.push(Self::END);
        whole
    }

    fn leaf(frame: Vec<Id>, cells: Vec<Cell>) -> Self {
        Self { frame, cells, bags: Vec::new(), may_drop_children: false }
    }

    fn append(&mut self, child: &Self) {
        let offset = self.cells.len();
        self.bags.extend(child.bags.iter().map(|bag| Bag { start: offset + bag.start, ..*bag }));
        self.frame.extend(&child.frame);
        self.cells.extend(&child.cells);
        self.may_drop_children |= child.may_drop_children;
    }

    /// Whether two rows may have one key.
    pub(super) fn has_bags(&self) -> bool {
        !self.bags.is_empty()
    }

    /// Appends the key of the row that has these columns.
    #[inline]
    pub(super) fn push_key(&self, column: impl Fn(usize) -> Id, out: &mut Vec<Id>) {
        let offset = out.len();
        self.cells.iter().for_each(|cell| out.push(cell.value(&column)));
        for &Bag { start, len, count } in &self.bags {
            match &mut out[offset + start..][..len * count] {
                [a, b] => (*a, *b) = ((*a).min(*b), (*a).max(*b)),
                texts if len == 1 => texts.sort_unstable(),
                runs => sort_runs(runs, len),
            }
        }
    }
}

/// By insertion, since a head has few children.
fn sort_runs(runs: &mut [Id], len: usize) {
    for next in (len..runs.len()).step_by(len) {
        let (sorted, rest) = runs.split_at(next);
        let place = sorted.chunks(len).take_while(|run| **run <= rest[..len]).count();
        runs[place * len..next + len].rotate_right(len);
    }
}
