//! Data that is built in code.

use std::sync::Arc;

use hashbrown::HashMap;

use super::element::Parts;
use super::{Child, Dataset, Element, Quad, Triple, Value};
use crate::base::error::{Error, Result};
use crate::base::limits::{Limit, with_stack};
use crate::base::term::{Document, Id, Layout, name, statements, vocab};
use crate::io::read::{Graphs, Loader, column_name};

impl Dataset {
    /// Adds triples. A blank node label means one node in all calls.
    ///
    /// ```
    /// use rddc::{Dataset, Triple};
    ///
    /// let mut dataset = Dataset::new();
    /// dataset.add_triples([
    ///     Triple::resource("http://example.org/ann", "rdf:type", "http://example.org/Staff"),
    ///     Triple::literal("http://example.org/ann", "http://example.org/age", 41),
    /// ])?;
    /// assert_eq!(dataset.triple_count(), 2);
    /// # Ok::<(), rddc::Error>(())
    /// ```
    pub fn add_triples(&mut self, triples: impl IntoIterator<Item = Triple>) -> Result<()> {
        self.insert(triples, |inserter, triple| {
            let ids = inserter.triple(&triple).map_err(|it| it.note(format!("in {triple}")))?;
            inserter.loader.facts.add(ids);
            Ok(())
        })
    }

    /// Adds triples to their named graphs and, as loading N-Quads does, to the default graph.
    ///
    /// ```
    /// use rddc::{Dataset, Triple};
    ///
    /// let mut dataset = Dataset::new();
    /// dataset.add_quads([Triple::literal("urn:ann", "urn:pay", 100).in_graph("urn:hr")])?;
    /// assert_eq!((dataset.graph_names(), dataset.triple_count()), (vec!["urn:hr"], 1));
    /// assert_eq!(dataset.quads().next().unwrap().graph(), "urn:hr");
    /// # Ok::<(), rddc::Error>(())
    /// ```
    pub fn add_quads(&mut self, quads: impl IntoIterator<Item = Quad>) -> Result<()> {
        self.insert(quads, |inserter, quad| {
            let ids = inserter
                .name(quad.graph())
                .and_then(|graph| Ok((graph, inserter.triple(quad.triple())?)));
            let (graph, triple) = ids.map_err(|it| it.note(format!("in {}", quad.triple())))?;
            inserter.loader.facts.add_graph(graph);
            inserter.loader.facts.add_to(graph, triple);
            Ok(())
        })
    }

    /// Adds elements, each like the root of a plain XML file. One that has `rdf:about` also states
    /// its triples, as far as it is valid RDF/XML.
    pub fn add_elements(&mut self, elements: impl IntoIterator<Item = Element>) -> Result<()> {
        self.insert(elements, |inserter, element| {
            let id = inserter.element(&element, &mut HashMap::new())?;
            let (Loader { terms, facts, .. }, mut triples) = (&mut *inserter.loader, Vec::new());
            statements::append_triples(id, terms, &mut triples);
            triples.into_iter().for_each(|triple| facts.add(triple));
            facts.documents.push(Document::new(id));
            Ok(())
        })
    }

    /// Adds a table, as if it were the CSV file `name`. The headings are made names as there, and the cells
    /// stay as they are. Each row must have one for each heading.
    pub fn add_table(
        &mut self,
        name: &str,
        headings: &[impl AsRef<str>],
        rows: impl IntoIterator<Item: IntoIterator<Item: AsRef<str>>>,
    ) -> Result<()> {
        self.load(&Graphs::Kept, |loader| {
            let mut inserter = Inserter { loader };
            let table = inserter.table(headings, rows);
            let table = table.map_err(|it| it.note(format!("in the table {name}")))?;
            loader.facts.documents.push(Document::new(table));
            loader.facts.end_file(loader.terms.intern(name), true);
            Ok(())
        })?;
        self.note_extent(name);
        Ok(())
    }

    fn insert<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        add: impl Fn(&mut Inserter<'_, '_>, T) -> Result<()>,
    ) -> Result<()> {
        self.load(&Graphs::Kept, |loader| {
            let mut inserter = Inserter { loader };
            for (count, item) in (1..).zip(items) {
                add(&mut inserter, item)?;
                inserter.check_limits(count)?;
            }
            Ok(())
        })?;
        self.note_extent("the host's code");
        Ok(())
    }
}

/// Checks what was built in code, and gives it ids.
pub(super) struct Inserter<'a, 'l> {
    pub(super) loader: &'a mut Loader<'l>,
}

impl Inserter<'_, '_> {
    /// After `count` items have been added.
    fn check_limits(&self, count: usize) -> Result<()> {
        let Loader { terms, budget, .. } = &*self.loader;
        budget.limits.check(Limit::Facts, count)?;
        budget.limits.check(Limit::Memory, terms.bytes() + count * size_of::<[Id; 2]>())?;
        budget.check_time()
    }

    fn table(
        &mut self,
        headings: &[impl AsRef<str>],
        rows: impl IntoIterator<Item: IntoIterator<Item: AsRef<str>>>,
    ) -> Result<Id> {
        let mut names = Vec::new();
        for (position, heading) in headings.iter().enumerate() {
            let name = column_name(heading.as_ref(), position);
            let id = self.name(&name)?;
            if names.contains(&id) {
                return Err(Error::data(format!("two columns have the name `{name}`")));
            }
            names.push(id);
        }
        let [table, row] =
            ["Table", "Row"].map(|it| self.loader.terms.intern(&[vocab::XDD, it].concat()));
        let mut children = Vec::new();
        for (number, cells) in (1..).zip(rows) {
            let cells = cells.into_iter().map(|cell| self.value(&cell.as_ref().into()));
            let cells: Vec<_> = cells.collect::<Result<_>>()?;
            if cells.len() != names.len() {
                let (own, wanted) = (cells.len(), names.len());
                return Err(Error::data(format!(
                    "row {number} has {own} cells, and the heading {wanted}"
                )));
            }
            let attributes: Vec<_> =
                names.iter().zip(cells).map(|(&name, cell)| [name, cell]).collect();
            children.push(self.make_element(row, &attributes, &[])?);
            self.check_limits(number)?;
        }
        self.make_element(table, &[], &children)
    }

    fn make_element(&mut self, name: Id, attributes: &[[Id; 2]], children: &[Id]) -> Result<Id> {
        let id = self.loader.terms.make_element(name, attributes, children, Layout::Exact);
        id.ok_or_else(|| Error::data("an element has one attribute twice"))
    }

    pub(super) fn name(&mut self, name: &str) -> Result<Id> {
        self.loader.budget.limits.check(Limit::ValueBytes, name.len())?;
        let id = self.loader.terms.intern(name);
        if self.loader.terms.is_valid_name(id) {
            return Ok(id);
        }
        Err(Error::data(format!("`{name}` is not a valid name"))
            .help("a name is an absolute IRI, an XML name, or a blank node such as `_:x`"))
    }

    fn value(&mut self, value: &Value) -> Result<Id> {
        self.loader.budget.limits.check(Limit::ValueBytes, value.as_str().len())?;
        value.check()?;
        Ok(self.loader.terms.intern_text(&value.0))
    }

    pub(super) fn triple(&mut self, triple: &Triple) -> Result<[Id; 3]> {
        if name::is_blank(triple.predicate()) {
            return Err(Error::data("a predicate cannot be a blank node"));
        }
        let object = match triple.is_literal() {
            true => self.value(triple.object())?.to_literal(),
            false => self.name(triple.object().as_str())?,
        };
        Ok([self.name(triple.subject())?, self.name(triple.predicate())?, object])
    }

    /// `shared` holds the elements that may occur again.
    fn element(&mut self, element: &Element, shared: &mut HashMap<*const Parts, Id>) -> Result<Id> {
        if let Some(&id) = shared.get(&Arc::as_ptr(&element.0)) {
            return Ok(id);
        }
        let attributes = element.attributes().map(|(name, value)| self.attribute(name, value));
        let attributes: Vec<_> = attributes.collect::<Result<_>>()?;
        let children = element.children().iter().map(|child| match child {
            Child::Text(text) => self.value(text),
            Child::Element(inner) => with_stack(|| self.element(inner, shared)),
        });
        let children: Vec<_> = children.collect::<Result<_>>()?;
        let name = self.name(element.name())?;
        let id = self.make_element(name, &attributes, &children)?;
        let Loader { terms, budget, .. } = &*self.loader;
        budget.limits.check(Limit::Depth, terms.element(id).depth)?;
        if Arc::strong_count(&element.0) > 1 {
            // Shared parts can make an element far larger than the memory that it takes.
            budget.limits.check(Limit::ValueBytes, terms.element(id).weight)?;
            shared.insert(Arc::as_ptr(&element.0), id);
        }
        Ok(id)
    }

    /// The compiler assumes that no attribute of the data has a datatype or a language.
    fn attribute(&mut self, name: &str, value: &Value) -> Result<[Id; 2]> {
        let (name, text) = (self.name(name)?, value.as_str());
        let value = match name {
            vocab::XML_LANG => Value::in_language("", text).check().map(|()| text.into())?,
            vocab::RDF_DATATYPE => {
                let typed = Value::typed("", text);
                typed.check()?;
                typed.datatype().unwrap_or(vocab::iri(vocab::XSD_STRING)).into()
            }
            _ => Value::from(text),
        };
        Ok([name, self.value(&value)?])
    }
}
