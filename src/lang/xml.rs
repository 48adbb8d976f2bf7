//! An RDF/XML file as unit clauses: one for each top-level element, as it is written.

use super::names::{Base, blank_node};
use super::rdd::Role;
use super::{MAX_NESTING, Parsed, too_deep};
use crate::base::clause::{Atom, Clause, ElementPattern, Head, Node, Origin, Term};
use crate::base::error::Result;
use crate::base::limits::{Budget, with_stack};
use crate::base::source::{Source, Span};
use crate::base::term::{Element, Id, Tag, Terms, Text, vocab};
use crate::io::read::{Loader, ReadOptions, Syntax};

/// Adds the document that `read` gives to the loader.
pub(super) fn add(
    parsed: &mut Parsed,
    name: &str,
    read: impl FnOnce(&mut Loader<'_>) -> Result<()>,
) -> Result<()> {
    let (mut terms, budget) = (Terms::default(), Budget::default());
    let options = ReadOptions { syntax: Some(Syntax::Xml), ..ReadOptions::default() };
    let mut loader = Loader::new(&mut terms, &options, &budget);
    read(&mut loader)?;
    let Loader { facts, prefixes, warnings, .. } = loader;
    parsed.warnings.extend(warnings);
    prefixes.iter().for_each(|(prefix, namespace)| parsed.declare_prefix(prefix, namespace));
    let document = Document { terms: &terms, span: Source::new(name, "").span(0..0) };
    let outside = Scope { base: Base::none(parsed.next_file_number()), language: "" };
    for root in facts.documents.iter().map(|it| &it.root) {
        let element = terms.element(*root);
        if element.depth > MAX_NESTING {
            return Err(too_deep(&document.span).help("deeper documents can be loaded as data"));
        }
        let (scope, top_level) = match terms.lexical(element.name).strip_prefix(vocab::RDF) {
            Some("RDF") => (document.scope(&element, &outside)?, element.children),
            _ => (outside.clone(), std::slice::from_ref(root)),
        };
        for &id in top_level.iter().filter(|id| id.is_element()) {
            let head = Head::Fact(Atom::Element(document.node(id, Role::Node, &scope)?));
            let origin =
                Origin { label: None, span: document.span.clone(), library: parsed.library };
            let clause = Clause { head, body: Vec::new(), variables: Vec::new(), origin };
            parsed.description.clauses.push(clause);
        }
    }
    Ok(())
}

struct Document<'a> {
    terms: &'a Terms,
    span: Span,
}

/// What an element inherits.
#[derive(Clone)]
struct Scope<'a> {
    base: Base,
    language: &'a str,
}

impl<'a> Document<'a> {
    fn scope(&self, element: &Element<'_>, outer: &Scope<'a>) -> Result<Scope<'a>> {
        let mut scope = outer.clone();
        for &[name, value] in element.attributes {
            let value = self.terms.lexical(value);
            match self.terms.lexical(name).strip_prefix(vocab::XML) {
                Some("base") => scope.base = outer.base.moved_to(value, &self.span)?,
                Some("lang") => scope.language = value,
                _ => {}
            }
        }
        Ok(scope)
    }

    fn node(&self, id: Id, role: Role, outer: &Scope<'a>) -> Result<Node> {
        if id.is_text() {
            let text = self.terms.text(id);
            return Ok(Node::Text(Term::Const(match text.tag() {
                Tag::Plain => Text::tagged(text.lexical, Tag::Language(outer.language)),
                Tag::Language(_) => text,
                Tag::Datatype(datatype) => {
                    let datatype = outer.base.resolve(datatype, &self.span)?;
                    Text::tagged(text.lexical, Tag::Datatype(&datatype))
                }
            })));
        }
        let element = self.terms.element(id);
        let mut scope = self.scope(&element, outer)?;
        if element.is_mixed() {
            scope.language = "";
        }
        let attributes = element.attributes.iter().map(|&it| self.attribute(it, role, &scope.base));
        let attributes = attributes.collect::<Result<Vec<_>>>()?;
        let inside = role.inside(&attributes);
        let children =
            element.children.iter().map(|&it| with_stack(|| self.node(it, inside, &scope)));
        let name = Term::Const(self.terms.text(element.name));
        Ok(ElementPattern::new(name, attributes, children.collect::<Result<_>>()?).into())
    }

    fn attribute(&self, [name, value]: [Id; 2], role: Role, base: &Base) -> Result<(Term, Term)> {
        let (name, value) = (self.terms.lexical(name), self.terms.lexical(value));
        let (known, value) = match (name.strip_prefix(vocab::RDF).unwrap_or(name), role) {
            ("about", _) => (vocab::RDF_ABOUT, base.resource(value, &self.span)?),
            ("resource", _) => (vocab::RDF_RESOURCE, base.resource(value, &self.span)?),
            ("ID", Role::Node) => (vocab::RDF_ABOUT, base.id(value, &self.span)?),
            ("nodeID", Role::Node) => (vocab::RDF_ABOUT, blank_node(base.file, value)),
            ("nodeID", Role::Property) => (vocab::RDF_RESOURCE, blank_node(base.file, value)),
            ("parseType", _) => (vocab::RDF_PARSE_TYPE, value.into()),
            _ => return Ok((Term::plain(name), Term::plain(value))),
        };
        Ok((Term::known(known), Term::Const(Text::plain(value))))
    }
}
