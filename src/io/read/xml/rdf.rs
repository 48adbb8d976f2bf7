//! RDF/XML: node elements and property elements in turn, as triples.

use std::borrow::Cow;
use std::cell::Cell;
use std::rc::Rc;

use hashbrown::HashSet;

use super::cursor::is_blank;
use super::literal::XmlLiteral;
use super::marks;
use super::marks::{Marks, misplaced};
use super::names::{NameId, Names};
use super::parser::StartTag;
use super::role::Role;
use super::triples::{Collection, Object, Property, Subject, put};
use crate::base::error::{Error, Result};
use crate::base::limits::Limit;
use crate::base::term::markup::push_text;
use crate::base::term::name::is_xml_name;
use crate::base::term::{Tag, vocab};
use crate::io::read::batch::{Memo, Sink, Step};
use crate::io::read::iri::{self, Base, FILE_BASE};
use crate::io::read::version::rdf_1_2;

pub(super) struct Rdf {
    strict: bool,
    /// One for each open element, except those in an XML literal.
    open: Vec<State>,
    /// One for each [`State::Node`].
    subjects: Vec<Subject>,
    scope: Scope,
    /// The scopes around the present one, each with the depth at which it is in force again.
    outer_scopes: Vec<(usize, Scope)>,
    /// That of the last `xml:lang`, which the next one is likely to repeat.
    last_language: Rc<str>,
    literal: Option<XmlLiteral>,
    datatype: String,
    /// The name of the last subject that was closed, whose room the next one takes.
    spare: String,
    type_memo: Memo,
    /// The values of `rdf:ID`, if they must differ.
    ids: HashSet<String>,
    /// Whether an `rdf:version` has said that it is RDF 1.2.
    has_version: bool,
    /// Whether a name was resolved against the base that the file's own name gives.
    pub(super) has_relative_names: Cell<bool>,
}

#[derive(Clone)]
struct Scope {
    base: Rc<Base>,
    language: Rc<str>,
}

/// What the content of an element is.
enum State {
    /// Anything, with `rdf:RDF` somewhere in it.
    Wrapper,
    Nodes,
    /// The properties of the last subject.
    Node,
    /// Text or one node.
    Property(Property),
    /// Text, of the datatype in [`Rdf::datatype`].
    Typed(Property),
    /// Nothing more: the object is known.
    Done,
    Collection(Box<Collection>),
    Literal(Property),
}

impl Scope {
    #[inline]
    fn literal<'a>(&'a self, text: &'a str) -> Object<'a> {
        Object::Literal(
            text,
            if self.language.is_empty() { Tag::Plain } else { Tag::Language(&self.language) },
        )
    }
}

impl Rdf {
    pub(super) fn new(base: Base, strict: bool) -> Self {
        Self {
            strict,
            open: Vec::new(),
            subjects: Vec::new(),
            scope: Scope { base: base.into(), language: "".into() },
            last_language: "".into(),
            outer_scopes: Vec::new(),
            literal: None,
            datatype: String::new(),
            spare: String::new(),
            type_memo: Memo::default(),
            ids: HashSet::new(),
            has_version: false,
            has_relative_names: Cell::new(false),
        }
    }

    #[inline]
    pub(super) fn start(
        &mut self,
        text: &str,
        tag: &StartTag,
        names: &mut Names,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        if let Some(literal) = &mut self.literal {
            literal.start(text, tag, names);
            return sink.check_size(literal.text.len());
        }
        let name = &names[tag.name];
        let is_outside = match self.open.last() {
            Some(state) => matches!(state, State::Wrapper),
            None => marks::is_wrapper(name),
        };
        if is_outside && name.role != Role::Root {
            self.open.push(State::Wrapper);
            return Ok(());
        }
        if !is_outside {
            refuse_text(text)?;
        }
        if self.strict {
            refuse_bare_names(tag, names)?;
        }
        let marks = Marks::of(tag, names)?;
        self.has_version |= marks.version.is_some_and(|it| it != "1.1");
        if self.has_version && marks.has_direction {
            return Err(rdf_1_2("a base direction"));
        }
        if marks.base.is_some() || marks.lang.is_some() {
            self.enter_scope(&marks);
        }
        // Each open element may hold a copy of the scope, and a name made from its base.
        let scope_bytes = self.scope.base.as_str().len() + self.scope.language.len();
        sink.limits.check(Limit::Memory, scope_bytes.saturating_mul(2 * self.open.len()))?;
        let state = match self.open.last() {
            _ if is_outside => State::Nodes,
            Some(State::Node) => self.property(tag, &marks, names, sink)?,
            Some(State::Done | State::Typed(_)) => {
                return Err(Error::data("this property has a value already, so it cannot hold an element")
                    .help("repeat the property for each value, or give it rdf:parseType=\"Resource\" or \"Collection\""));
            }
            _ => self.node(tag, &marks, names, sink)?,
        };
        self.open.push(state);
        Ok(())
    }

    #[inline]
    pub(super) fn end(
        &mut self,
        text: &str,
        name: NameId,
        names: &mut Names,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        if let Some(literal) = self.literal.as_mut().filter(|literal| literal.depth > 0) {
            literal.end(text, name, names);
            return Ok(());
        }
        match self.open.pop() {
            Some(State::Property(property)) => {
                property.state(&mut self.subjects, self.scope.literal(text), names, sink);
            }
            Some(State::Typed(property)) => {
                let object = Object::Literal(text, Tag::Datatype(&self.datatype));
                property.state(&mut self.subjects, object, names, sink);
            }
            Some(State::Literal(property)) => {
                let mut content = self.literal.take().unwrap_or_default().text;
                push_text(text, &mut content);
                let object =
                    Object::Literal(&content, Tag::Datatype(vocab::iri(vocab::RDF_XML_LITERAL)));
                property.state(&mut self.subjects, object, names, sink);
            }
            Some(State::Collection(collection)) => {
                refuse_text(text)?;
                collection.link(
                    &[collection.namespace, "nil"].concat(),
                    &mut self.subjects,
                    names,
                    sink,
                );
            }
            Some(State::Node) => {
                refuse_text(text)?;
                self.spare = self.subjects.pop().map(|it| it.name).unwrap_or_default();
            }
            Some(State::Nodes | State::Done) => refuse_text(text)?,
            Some(State::Wrapper) | None => {}
        }
        if let Some((_, scope)) = self.outer_scopes.pop_if(|it| it.0 == self.open.len()) {
            self.scope = scope;
        }
        Ok(())
    }

    /// Only an XML literal keeps comments and processing instructions.
    pub(super) fn aside(&mut self, text: &str, markup: &str) -> bool {
        if let Some(literal) = &mut self.literal {
            push_text(text, &mut literal.text);
            literal.text.push_str(markup);
        }
        self.literal.is_some()
    }

    fn enter_scope(&mut self, marks: &Marks<'_>) {
        let mut inner = self.scope.clone();
        if let Some(base) = marks.base {
            inner.base = inner.base.join(base).into();
        }
        if let Some(language) = marks.lang {
            if !self.last_language.eq_ignore_ascii_case(language) {
                self.last_language = language.to_ascii_lowercase().into();
            }
            inner.language = self.last_language.clone();
        }
        self.outer_scopes.push((self.open.len(), std::mem::replace(&mut self.scope, inner)));
    }

    fn node(
        &mut self,
        tag: &StartTag,
        marks: &Marks<'_>,
        names: &mut Names,
        sink: &mut Sink<'_>,
    ) -> Result<State> {
        let role = Role::of_element(&names[tag.name]);
        if !matches!(role, Role::Ordinary | Role::Type | Role::Description) {
            return Err(misplaced(tag.name, names, "a node element"));
        }
        if marks.resource.or(marks.datatype).or(marks.parse_type).is_some() {
            return Err(Error::data(
                "a node element cannot have rdf:resource, rdf:datatype or rdf:parseType",
            )
            .note("nodes and properties take turns, and a node is expected here"));
        }
        if self.open.is_empty() {
            marks::check_lone_node(tag, marks, names)?;
        }
        let name = match (marks.about, marks.id, marks.node_id) {
            (Some(about), None, None) => {
                let mut name = std::mem::take(&mut self.spare);
                (*self.resolve(about)?).clone_into(&mut name);
                name
            }
            (None, Some(id), None) => self.identify(id)?,
            (None, None, label) => self.blank(label, sink)?,
            _ => {
                return Err(Error::data("a node has only one of rdf:about, rdf:ID and rdf:nodeID"));
            }
        };
        match self.open.last_mut() {
            Some(State::Collection(collection)) => {
                collection.add(&name, &mut self.subjects, names, sink)
            }
            Some(state @ State::Property(..)) => {
                if let State::Property(property) = std::mem::replace(state, State::Done) {
                    property.state(&mut self.subjects, Object::Resource(&name), names, sink);
                }
            }
            _ => {}
        }
        let mut memo = Memo::default();
        if role != Role::Description && sink.wants(vocab::iri(vocab::RDF_TYPE)) {
            let predicate = sink.remembered(&mut self.type_memo, vocab::iri(vocab::RDF_TYPE));
            let words = [sink.remembered(&mut memo, &name), predicate, names.word(tag.name, sink)];
            sink.push(Step::Link(words));
        }
        if marks.has_properties {
            self.property_attributes(&name, tag, names, sink)?;
        }
        self.subjects.push(Subject { name, memo, members: 0 });
        Ok(State::Node)
    }

    #[inline]
    fn property(
        &mut self,
        tag: &StartTag,
        marks: &Marks<'_>,
        names: &mut Names,
        sink: &mut Sink<'_>,
    ) -> Result<State> {
        let member = match (Role::of_element(&names[tag.name]), self.subjects.last_mut()) {
            (Role::Ordinary | Role::Type, _) => None,
            (Role::Li, Some(subject)) => {
                subject.members += 1;
                Some(subject.members as u32)
            }
            _ => return Err(misplaced(tag.name, names, "a property element")),
        };
        if marks.about.is_some() {
            return Err(Error::data("a property element cannot have rdf:about")
                .note("nodes and properties take turns, and a property is expected here")
                .help("rdf:resource gives the object of a property"));
        }
        let reified = marks.id.map(|id| self.identify(id)).transpose()?.map(Into::into);
        let property = Property { name: tag.name, member, reified };
        let names_object = marks.resource.or(marks.node_id).is_some() || marks.has_properties;
        match (marks.parse_type, marks.datatype, names_object) {
            (None, None, false) => Ok(State::Property(property)),
            (None, Some(datatype), false) => {
                (*self.resolve(datatype)?).clone_into(&mut self.datatype);
                Ok(State::Typed(property))
            }
            (Some(parse_type), None, false) => self.parsed_as(parse_type, property, names, sink),
            (None, None, true) if marks.resource.and(marks.node_id).is_none() => {
                let object = match marks.resource {
                    Some(resource) => self.resolve(resource)?,
                    None => self.blank(marks.node_id, sink)?.into(),
                };
                property.state(&mut self.subjects, Object::Resource(&object), names, sink);
                if marks.has_properties {
                    self.property_attributes(&object, tag, names, sink)?;
                }
                Ok(State::Done)
            }
            _ => Err(Error::data("the attributes of this property give it two kinds of value")
                .note("rdf:resource, rdf:nodeID, rdf:datatype and rdf:parseType exclude each other, and the last two exclude property attributes")),
        }
    }

    fn parsed_as(
        &mut self,
        parse_type: &str,
        property: Property,
        names: &mut Names,
        sink: &mut Sink<'_>,
    ) -> Result<State> {
        let namespace = match parse_type {
            "Resource" => {
                let name = sink.blanks.fresh();
                property.state(&mut self.subjects, Object::Resource(&name), names, sink);
                self.subjects.push(Subject { name, memo: Memo::default(), members: 0 });
                return Ok(State::Node);
            }
            "Collection" => vocab::RDF,
            "Triple" => return Err(rdf_1_2("a triple term")),
            "daml:collection" if self.strict => {
                return Err(Error::data("`daml:collection` is not part of RDF/XML"));
            }
            "daml:collection" => vocab::DAML,
            _ => {
                self.literal = Some(XmlLiteral::default());
                return Ok(State::Literal(property));
            }
        };
        Ok(State::Collection(Box::new(Collection { property, namespace, last_cell: None })))
    }

    fn property_attributes(
        &self,
        subject: &str,
        tag: &StartTag,
        names: &Names,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        for (name, value) in tag.attributes() {
            match names[name].role {
                Role::Type => put(
                    subject,
                    vocab::iri(vocab::RDF_TYPE),
                    Object::Resource(&self.resolve(value)?),
                    sink,
                ),
                Role::Ordinary | Role::Direction => {
                    put(subject, &names[name].expanded, self.scope.literal(value), sink)
                }
                _ => {}
            }
        }
        Ok(())
    }

    #[inline]
    fn resolve<'a>(&self, reference: &'a str) -> Result<Cow<'a, str>> {
        let resolved = match crate::base::term::iri::has_scheme(reference) {
            true => Cow::Borrowed(reference),
            false => {
                self.has_relative_names
                    .update(|known| known || self.scope.base.as_str().starts_with(FILE_BASE));
                Cow::Owned(self.scope.base.resolve(reference))
            }
        };
        if self.strict {
            iri::check(&resolved)?;
        }
        Ok(resolved)
    }

    fn identify(&mut self, id: &str) -> Result<String> {
        self.check_label(id, "rdf:ID")?;
        let name = self.resolve(&format!("#{id}"))?.into_owned();
        if self.strict && !self.ids.insert(name.clone()) {
            return Err(Error::data(format!("the rdf:ID `{id}` is used twice")));
        }
        Ok(name)
    }

    fn blank(&self, label: Option<&str>, sink: &mut Sink<'_>) -> Result<String> {
        let Some(label) = label else { return Ok(sink.blanks.fresh()) };
        self.check_label(label, "rdf:nodeID")?;
        let mut name = String::new();
        sink.blanks.push_name(label, &mut name);
        Ok(name)
    }

    fn check_label(&self, label: &str, attribute: &str) -> Result<()> {
        match self.strict && !is_xml_name(label) {
            true => Err(Error::data(format!("the {attribute} `{label}` is not an XML name"))),
            false => Ok(()),
        }
    }
}

#[inline]
fn refuse_text(text: &str) -> Result<()> {
    if is_blank(text) {
        return Ok(());
    }
    let start: String = text.trim().chars().take(30).collect();
    Err(Error::data(format!("RDF/XML allows no text before this tag, found {start:?}"))
        .note("text stands alone in a property element; one that holds markup needs rdf:parseType=\"Literal\""))
}

fn refuse_bare_names(tag: &StartTag, names: &Names) -> Result<()> {
    let attributes =
        tag.attributes().map(|it| it.0).filter(|&name| names[name].role == Role::Ordinary);
    match attributes.chain([tag.name]).find(|&name| names[name].namespace.is_empty()) {
        Some(name) => Err(Error::data(format!("`{}` has no namespace", names[name].written))),
        None => Ok(()),
    }
}
