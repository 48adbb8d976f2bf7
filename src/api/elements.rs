//! Reading answers one by one.

use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::element::Parts;
use super::output::no_limits;
use super::{Answers, Child, Element, Table, Value, de};
use crate::base::error::{Error, Result};
use crate::base::limits::{Budget, with_stack};
use crate::base::term::{Id, IdMap, Name, Prefixes, Terms, Text};
use crate::io::write::columns;

/// An element that weighs more is made once for an answer, however often it occurs in it.
const SHARED_WEIGHT: usize = 256;

/// An iterator over answers, in the order in which they are written.
pub struct Elements<'a> {
    ids: std::slice::Iter<'a, Id>,
    terms: &'a Arc<Terms>,
    prefixes: Arc<Prefixes>,
    names: IdMap<Name>,
    is_exact: bool,
}

impl Answers {
    /// The answers of all the queries that were asked.
    pub fn iter(&self) -> Elements<'_> {
        let built = self
            .build(&Budget::start(no_limits(), None))
            .expect("only a limit stops the building of answers");
        Elements::new(&built.elements, &built.terms, Arc::new(self.prefixes.clone()), self.is_exact)
    }

    /// The names of the queries that were asked.
    pub fn queries(&self) -> impl Iterator<Item = &str> {
        self.queries.iter().map(|name| &**name)
    }

    /// The answers of one query. It is an error if that was not asked.
    pub fn of(&self, query: &str) -> Result<Elements<'_>> {
        let position = position_of(query, &self.queries)?;
        let (all, counts) = (self.iter(), self.counts());
        let start = counts[..position].iter().sum();
        Ok(Elements { ids: all.ids.as_slice()[start..][..counts[position]].iter(), ..all })
    }

    /// Each answer as a `T`, by the rules of [`Element::deserialize`].
    pub fn deserialize<T: DeserializeOwned>(&self) -> Result<Vec<T>> {
        self.iter().deserialize()
    }
}

impl<'a> Elements<'a> {
    pub(super) fn new(
        ids: &'a [Id],
        terms: &'a Arc<Terms>,
        prefixes: Arc<Prefixes>,
        is_exact: bool,
    ) -> Self {
        Self { ids: ids.iter(), terms, prefixes, names: IdMap::new(), is_exact }
    }

    /// Each remaining answer as a `T`, by the rules of [`Element::deserialize`].
    pub fn deserialize<T: DeserializeOwned>(self) -> Result<Vec<T>> {
        let reader = de::Reader::default();
        self.map(|element| reader.read(&element)).collect()
    }

    /// The remaining answers as a table. It is an error if one is not flat.
    pub fn table(self) -> Result<Table> {
        let mut terms = Terms::over(self.terms.clone());
        let columns = columns::of_elements(self.ids.as_slice(), &mut terms, &self.prefixes)?;
        Ok(Table::new(self.len(), columns, terms))
    }

    fn name(&mut self, id: Id) -> Name {
        self.names.entry(id).or_insert_with(|| self.terms.lexical(id).into()).clone()
    }

    fn value(&mut self, id: Id) -> Value {
        let tag = self.terms.tag(id).map(|name| self.name(name));
        Value(Text { lexical: self.terms.lexical(id).into(), tag })
    }

    fn element(&mut self, id: Id, made: &mut IdMap<Element>) -> Element {
        if let Some(element) = made.get(&id) {
            return element.clone();
        }
        let (terms, stored) = (self.terms, self.terms.element(id));
        let attribute = |&[name, value]: &[Id; 2]| (self.name(name), self.value(value));
        let attributes = terms.shown_attributes(&stored).iter().map(attribute).collect();
        let children = if self.is_exact {
            terms.spaced_children(&stored)
        } else {
            terms.shown_children(&stored)
        };
        let child = |&child: &Id| match child.is_element() {
            true => Child::Element(with_stack(|| self.element(child, made))),
            false => Child::Text(self.value(child)),
        };
        let children = children.iter().map(child).collect();
        let (name, prefixes) = (self.name(stored.name), Some(self.prefixes.clone()));
        let element = Element(Arc::new(Parts { name, attributes, children, prefixes }));
        if stored.weight > SHARED_WEIGHT {
            made.insert(id, element.clone());
        }
        element
    }
}

/// Where a query is among those that were asked.
pub(super) fn position_of(query: &str, asked: &[Name]) -> Result<usize> {
    let unknown = || Error::usage(format!("no query `{query}` was asked")).suggest(query, asked);
    asked.iter().position(|name| &**name == query).ok_or_else(unknown)
}

impl Iterator for Elements<'_> {
    type Item = Element;

    fn next(&mut self) -> Option<Element> {
        self.nth(0)
    }

    fn nth(&mut self, skipped: usize) -> Option<Element> {
        let id = *self.ids.nth(skipped)?;
        Some(self.element(id, &mut IdMap::new()))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.ids.size_hint()
    }
}

impl ExactSizeIterator for Elements<'_> {}

impl<'a> IntoIterator for &'a Answers {
    type Item = Element;
    type IntoIter = Elements<'a>;

    fn into_iter(self) -> Elements<'a> {
        self.iter()
    }
}

impl std::fmt::Debug for Elements<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Elements").field("len", &self.len()).finish_non_exhaustive()
    }
}
