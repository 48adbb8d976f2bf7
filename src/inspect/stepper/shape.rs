//! What is known of the elements that a body pattern can match, once some variables have values.

use super::bindings::{Binding, Bindings};
use crate::base::clause::meet::tags_text;
use crate::base::clause::{ElementPattern, Node, names_resource};
use crate::base::limits::with_stack;
use crate::base::term::{Attribute, Id, Layout, Order, Tag, Terms, vocab};

/// A part of a subgoal.
#[derive(Clone)]
pub(super) enum Shape {
    /// One text child that is not empty.
    Text(Binding),
    /// This element, however it is spelled.
    Ground(Id),
    Element(Box<Outline>),
    /// An element that holds these at some depth.
    Holding(Vec<Shape>),
    /// A text child, or none.
    AnyText,
    AnyChildren,
}

/// An element of which something is unknown.
#[derive(Clone)]
pub(super) struct Outline {
    pub(super) name: Option<Id>,
    pub(super) attributes: Vec<(Id, Option<Binding>)>,
    /// Whether it may have attributes beside those.
    pub(super) has_more: bool,
    pub(super) children: Vec<Shape>,
    /// How much the order of `children` means, should the name make it a sequence.
    pub(super) order: Order,
}

/// Finds the shapes of a subgoal.
pub(super) struct Shaper<'s> {
    pub(super) bindings: &'s Bindings,
    pub(super) terms: &'s mut Terms,
    /// Whether a pattern is read as a head would be, although it could match more.
    pub(super) literally: bool,
}

impl Shaper<'_> {
    pub(super) fn shapes(&mut self, nodes: &[Node]) -> Vec<Shape> {
        let mut shapes = Vec::new();
        for node in nodes {
            match node {
                Node::Text(term) => match self.bindings.term(term, self.terms) {
                    Some(text) if text.id != vocab::EMPTY => shapes.push(Shape::Text(text)),
                    Some(text) if !text.bare => {}
                    _ => shapes.push(Shape::AnyText),
                },
                Node::Element(pattern) => shapes.push(with_stack(|| self.element(pattern))),
                Node::Context(_, inner) => shapes.push(match self.shapes(inner) {
                    // With nothing around it, a text is all there is.
                    held if inner.len() == 1 && !held.iter().any(Shape::is_element) => {
                        Shape::AnyChildren
                    }
                    held => Shape::Holding(held),
                }),
                Node::Children(var) => match self.bindings.id(*var) {
                    Some(value) => {
                        let mut children = Vec::new();
                        self.terms.append_shown_children(value, &mut children);
                        shapes.extend(children.into_iter().map(Shape::of));
                    }
                    None => shapes.push(Shape::AnyChildren),
                },
            }
        }
        shapes
    }

    fn element(&mut self, pattern: &ElementPattern) -> Shape {
        let mut outline = Outline {
            name: self.bindings.term(&pattern.name, self.terms).map(|it| self.terms.bare(it.id)),
            attributes: Vec::new(),
            has_more: false,
            children: self.shapes(&pattern.children),
            order: Order::Sequence,
        };
        if pattern.view {
            outline.order = Order::Listed;
            // A text there is trimmed, and alone it may be made of many.
            if !self.literally && pattern.children.iter().any(|it| matches!(it, Node::Text(_))) {
                outline.children.retain(Shape::is_element);
                outline.children.push(Shape::AnyChildren);
            }
        }
        for (name, value) in &pattern.attributes {
            let value = self.bindings.term(value, self.terms);
            let value = value.map(|it| it.bared_if(names_resource(name), self.terms));
            match self.bindings.term(name, self.terms) {
                Some(name) => outline.attributes.push((self.terms.bare(name.id), value)),
                None => outline.has_more = true,
            }
        }
        for &var in &pattern.more_attributes {
            match self.bindings.id(var) {
                Some(more) => outline.attributes.extend(known(self.terms.element(more).attributes)),
                None => outline.has_more = true,
            }
        }
        // Children that come from no sequence match one in any order.
        let is_loose = |node: &Node| {
            let Node::Children(var) = node else { return false };
            (self.bindings.id(*var))
                .is_some_and(|it| it.is_list() && self.terms.list(it).0 != Order::Sequence)
        };
        if pattern.children.iter().any(is_loose) {
            outline.order = Order::None;
        }
        let takes_apart = pattern.attributes.iter().any(|(name, _)| tags_text(name));
        let ground = (!pattern.view && (self.literally || !takes_apart))
            .then(|| self.ground(&outline))
            .flatten();
        ground.map_or_else(|| Shape::Element(Box::new(outline)), Shape::Ground)
    }

    /// The element, if there is only one that fits.
    fn ground(&mut self, outline: &Outline) -> Option<Id> {
        let name = outline.name?;
        let attributes = outline.all_attributes(self.literally)?;
        let children: Option<Vec<Id>> =
            outline.children.iter().map(|it| it.id(self.literally)).collect();
        let children = children?;
        if self.literally {
            return self.terms.make_element(name, &attributes, &children, Layout::Fact);
        }
        let is_in_order = self.terms.is_sequence(name) && outline.order == Order::Sequence;
        if self.terms.keeps_order(name, &children) && !is_in_order {
            return None;
        }
        self.terms.make_element(name, &attributes, &children, Layout::Document)
    }
}

fn known(attributes: &[Attribute]) -> impl Iterator<Item = (Id, Option<Binding>)> {
    attributes.iter().map(|&[name, value]| (name, Some(Binding::exact(value))))
}

impl Shape {
    pub(super) fn of(child: Id) -> Self {
        if child.is_text() { Shape::Text(Binding::exact(child)) } else { Shape::Ground(child) }
    }

    /// The one child that it is.
    pub(super) fn id(&self, literally: bool) -> Option<Id> {
        match self {
            Shape::Text(text) if literally || !text.bare => Some(text.id),
            Shape::Ground(id) => Some(*id),
            _ => None,
        }
    }

    pub(super) fn is_element(&self) -> bool {
        matches!(self, Shape::Ground(_) | Shape::Element(_) | Shape::Holding(_))
    }

    /// Whether it is exactly one child.
    pub(super) fn is_definite(&self) -> bool {
        !matches!(self, Shape::AnyText | Shape::AnyChildren)
    }

    pub(super) fn weight(&self, terms: &Terms) -> usize {
        let sum = |shapes: &[Shape]| {
            with_stack(|| shapes.iter().map(|it| it.weight(terms)).fold(1, usize::saturating_add))
        };
        match self {
            Shape::Text(text) => terms.lexical(text.id).len(),
            Shape::Ground(id) => terms.element(*id).weight,
            Shape::Element(outline) => sum(&outline.children),
            Shape::Holding(inner) => sum(inner),
            Shape::AnyText | Shape::AnyChildren => 0,
        }
    }
}

impl Outline {
    pub(super) fn of(id: Id, terms: &Terms) -> Self {
        let element = terms.element(id);
        Self {
            name: Some(element.name),
            attributes: known(element.attributes).collect(),
            has_more: false,
            children: terms.shown_children(&element).iter().copied().map(Shape::of).collect(),
            order: if terms.is_sequence(element.name) {
                Order::Sequence
            } else {
                terms.order_of(&element)
            },
        }
    }

    /// With the tag of its text as an attribute, if `head` names that.
    pub(super) fn taken_apart(&self, head: &ElementPattern, terms: &mut Terms) -> Option<Self> {
        let [Shape::Text(text)] = self.children[..] else { return None };
        let (attribute, value) = match terms.tag(text.id) {
            Tag::Plain => return None,
            Tag::Language(language) => (vocab::XML_LANG, language),
            Tag::Datatype(datatype) => (vocab::RDF_DATATYPE, datatype),
        };
        head.attribute(attribute)?;
        let bare = Some(terms.bare(text.id)).filter(|&it| it != vocab::EMPTY);
        let mut outline = Self { children: Vec::from_iter(bare.map(Shape::of)), ..self.clone() };
        outline.attributes.push((attribute, Some(Binding::exact(value))));
        Some(outline)
    }

    /// The attributes, if they are all known.
    pub(super) fn all_attributes(&self, literally: bool) -> Option<Vec<Attribute>> {
        let attribute = |&(name, value): &(Id, Option<Binding>)| {
            let is_untagged = name == vocab::RDF_ABOUT || name == vocab::RDF_RESOURCE;
            value.filter(|it| literally || is_untagged || !it.bare).map(|it| [name, it.id])
        };
        if self.has_more { None } else { self.attributes.iter().map(attribute).collect() }
    }
}
