//! Filling a template with values.

use smallvec::SmallVec;

use super::{ElementPattern, Pattern, Resolved, Value};
use crate::base::error::Result;
use crate::base::limits::{Limit, Limits};
use crate::base::term::{Attribute, Id, Layout, Order, Terms, vocab};

struct Builder<'a> {
    values: &'a [Id],
    layout: Layout,
    terms: &'a mut Terms,
    /// Whether children without an order were appended where their order was not expected to show.
    appended_unsorted: bool,
}

impl Resolved {
    /// The one element that the template gives for a row. None if it would have an invalid name, or
    /// an attribute with two values.
    pub(crate) fn build(
        &self,
        values: &[Id],
        layout: Layout,
        terms: &mut Terms,
        limits: &Limits,
    ) -> Result<Option<Id>> {
        let built = self.build_all(values, layout, false, terms, limits)?;
        Ok(built.filter(|it| it.len() == 1 && it[0].is_element()).map(|it| it[0]))
    }

    /// The E-value of the children that the template gives for a row.
    pub(crate) fn build_children(
        &self,
        values: &[Id],
        layout: Layout,
        order: Order,
        terms: &mut Terms,
        limits: &Limits,
    ) -> Result<Option<Id>> {
        let built = self.build_all(values, layout, order != Order::None, terms, limits)?;
        Ok(built.map(|children| terms.children_value(&children, order)))
    }

    fn build_all(
        &self,
        values: &[Id],
        layout: Layout,
        order_shows: bool,
        terms: &mut Terms,
        limits: &Limits,
    ) -> Result<Option<Vec<Id>>> {
        let mut built = Vec::new();
        if (Builder { values, layout, terms, appended_unsorted: false })
            .append(&self.root, order_shows, &mut built)
            .is_none()
        {
            return Ok(None);
        }
        for element in built.iter().filter(|it| it.is_element()).map(|&id| terms.element(id)) {
            limits.check(Limit::Depth, element.depth)?;
            // A weight that has reached its own bound could be anything.
            limits.check(
                Limit::ValueBytes,
                if element.weight < u32::MAX as usize { element.weight } else { usize::MAX },
            )?;
        }
        limits.check(Limit::Memory, terms.bytes())?;
        Ok(Some(built))
    }
}

impl Builder<'_> {
    fn value(&self, value: Value) -> Option<Id> {
        match value {
            Value::Const(id) => Some(id),
            Value::Var(var) => self.values.get(var).copied(),
            Value::Any => None,
        }
    }

    fn name(&mut self, name: Value) -> Option<Id> {
        let Value::Var(_) = name else { return self.value(name) };
        let name = self.terms.bare(self.value(name).filter(|&it| it != vocab::ABSENT)?);
        self.terms.is_valid_name(name).then_some(name)
    }

    fn is_absent(&self, value: Value) -> bool {
        self.value(value) == Some(vocab::ABSENT)
    }

    /// Appends a child, unless its only content or its `rdf:resource` is absent.
    fn append_child(
        &mut self,
        child: &Pattern,
        order_shows: bool,
        out: &mut Vec<Id>,
    ) -> Option<()> {
        let lacks = |element: &ElementPattern| {
            let resource =
                element.attributes.iter().find(|it| it[0] == Value::Const(vocab::RDF_RESOURCE));
            matches!(element.children.patterns[..], [(Pattern::Text(only) | Pattern::Children(only), _)] if self.is_absent(only))
                || resource.is_some_and(|it| self.is_absent(it[1]))
        };
        match child {
            Pattern::Element(element) if lacks(element) => Some(()),
            _ => self.append(child, order_shows, out),
        }
    }

    fn append(&mut self, pattern: &Pattern, order_shows: bool, out: &mut Vec<Id>) -> Option<()> {
        match pattern {
            Pattern::Text(value) | Pattern::Children(value) if self.is_absent(*value) => {}
            Pattern::Text(value) => {
                out.extend(Some(self.value(*value)?).filter(|&text| text != vocab::EMPTY))
            }
            Pattern::Children(var) if order_shows => {
                self.terms.append_shown_children(self.value(*var)?, out)
            }
            Pattern::Children(var) => {
                let value = self.value(*var)?;
                self.appended_unsorted |= value.is_list();
                self.terms.append_children(value, out);
            }
            Pattern::Element(element) => out.push(self.element(element)?),
            Pattern::Context(context) => {
                let mut filling = Vec::new();
                context
                    .inner
                    .patterns
                    .iter()
                    .try_for_each(|(inner, _)| self.append_child(inner, true, &mut filling))?;
                let around = self.value(context.surroundings)?;
                self.terms.plug(
                    if around == vocab::ABSENT { Terms::HOLE } else { around },
                    &filling,
                    out,
                );
            }
        }
        Some(())
    }

    fn element(&mut self, pattern: &ElementPattern) -> Option<Id> {
        let name = self.name(pattern.name)?;
        let mut attributes = SmallVec::<[Attribute; 8]>::new();
        for &[name, value] in &pattern.attributes {
            if !self.is_absent(name) && !self.is_absent(value) {
                attributes.push([self.name(name)?, self.value(value)?]);
            }
        }
        for &more in pattern.more_attributes.iter().filter(|&&more| !self.is_absent(more)) {
            attributes.extend_from_slice(
                &self.terms.shown_attributes(&self.terms.element(self.value(more)?)),
            );
        }
        let order_shows = self.layout == Layout::Answer || self.terms.is_sequence(name);
        let mut children = self.children(pattern, order_shows)?;
        if !order_shows && self.appended_unsorted && self.terms.keeps_order(name, &children) {
            children = self.children(pattern, true)?;
        }
        self.terms.make_element(name, &attributes, &children, self.layout)
    }

    fn children(&mut self, pattern: &ElementPattern, order_shows: bool) -> Option<Vec<Id>> {
        let mut children = Vec::new();
        pattern
            .children
            .patterns
            .iter()
            .try_for_each(|(child, _)| self.append_child(child, order_shows, &mut children))?;
        Some(children)
    }
}
