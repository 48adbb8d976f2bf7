//! Filling a template with values.

use smallvec::SmallVec;

use super::{ElementPattern, Pattern, Resolved, Siblings, Value};
use crate::base::error::Result;
use crate::base::limits::{Limit, Limits};
use crate::base::term::trivia::Trivia;
use crate::base::term::{Attribute, Content, Id, Layout, Order, Terms, vocab};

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
        let built = build_all([&self.root], values, layout, false, terms, limits)?;
        Ok(built
            .and_then(|it| <[Id; 1]>::try_from(&it.children[..]).ok())
            .map(|[it]| it)
            .filter(|it| it.is_element()))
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
        let built = build_all([&self.root], values, layout, order != Order::None, terms, limits)?;
        Ok(built.map(|content| content.into_value(order, terms)))
    }

    /// The E-value of what the template's one element would hold for a row.
    pub(crate) fn build_content(
        &self,
        values: &[Id],
        terms: &mut Terms,
        limits: &Limits,
    ) -> Result<Option<Id>> {
        let Pattern::Element(holder) = &self.root else { return Ok(None) };
        let builder = Builder { values, layout: Layout::Exact, terms, appended_unsorted: false };
        let inside: SmallVec<[_; 4]> = holder
            .children
            .patterns
            .iter()
            .map(|it| &it.0)
            .filter(|it| !builder.leaves_out(it))
            .collect();
        let built = build_all(inside, values, Layout::Exact, true, terms, limits)?;
        Ok(built.map(|content| content.into_value(Order::Listed, terms)))
    }
}

fn build_all<'p>(
    patterns: impl IntoIterator<Item = &'p Pattern>,
    values: &[Id],
    layout: Layout,
    order_shows: bool,
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Content>> {
    let (mut builder, mut built) =
        (Builder { values, layout, terms, appended_unsorted: false }, Content::default());
    if patterns.into_iter().any(|it| builder.append(it, order_shows, &mut built).is_none()) {
        return Ok(None);
    }
    for element in built.children.iter().filter(|it| it.is_element()).map(|&id| terms.element(id)) {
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

    /// Whether this child is left out, since its only content or its `rdf:resource` is absent.
    fn leaves_out(&self, child: &Pattern) -> bool {
        let Pattern::Element(element) = child else { return false };
        let resource =
            element.attributes.iter().find(|it| it[0] == Value::Const(vocab::RDF_RESOURCE));
        matches!(element.children.patterns[..], [(Pattern::Text(only) | Pattern::Children(only), _)] if self.is_absent(only))
            || resource.is_some_and(|it| self.is_absent(it[1]))
    }

    fn append(&mut self, pattern: &Pattern, order_shows: bool, out: &mut Content) -> Option<()> {
        match pattern {
            Pattern::Text(value) | Pattern::Children(value) if self.is_absent(*value) => {}
            Pattern::Text(value) => out.push(self.value(*value)?, self.terms),
            Pattern::Children(var) => {
                let value = self.value(*var)?;
                self.appended_unsorted |= !order_shows && value.is_list();
                out.append(value, order_shows, self.terms);
            }
            Pattern::Element(element) => out.push(self.element(element)?, self.terms),
            Pattern::Context(context) => {
                let mut filling = Content::default();
                self.children(&context.inner, true, &mut filling)?;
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
        let (mut attributes, mut tag) = (SmallVec::<[Attribute; 8]>::new(), Trivia::NONE);
        for &[name, value] in &pattern.attributes {
            if !self.is_absent(name) && !self.is_absent(value) {
                attributes.push([self.name(name)?, self.value(value)?]);
            }
        }
        let replacing =
            if pattern.view && self.layout != Layout::Fact { attributes.len() } else { 0 };
        for &more in pattern.more_attributes.iter().filter(|&&more| !self.is_absent(more)) {
            let more = self.terms.element(self.value(more)?);
            for &attribute in self.terms.shown_attributes(&more).iter() {
                if attributes[..replacing].iter().all(|it| it[0] != attribute[0]) {
                    attributes.push(attribute);
                }
            }
            if pattern.view && tag == Trivia::NONE {
                tag = self.terms.trivia(more.trivia).0;
            }
        }
        let layout = if pattern.view { Layout::Exact } else { self.layout };
        let order_shows = layout != Layout::Fact || self.terms.is_sequence(name);
        let mut content = Content::default();
        self.children(&pattern.children, order_shows, &mut content)?;
        if !order_shows && self.appended_unsorted && self.terms.keeps_order(name, &content.children)
        {
            content = Content::default();
            self.children(&pattern.children, true, &mut content)?;
        }
        content.into_element(name, &attributes, tag, layout, self.terms)
    }

    fn children(
        &mut self,
        siblings: &Siblings,
        order_shows: bool,
        out: &mut Content,
    ) -> Option<()> {
        for (child, _) in &siblings.patterns {
            if !self.leaves_out(child) {
                self.append(child, order_shows, out)?;
            }
        }
        Some(())
    }
}
