//! The triples that an element states.

use super::markup::{push_attribute, push_text, split_name};
use super::rows::{Part, SortedRows};
use super::shape::{Child, Shape};
use super::{Attribute, Id, Tag, Terms, name, vocab};
use crate::base::limits::with_stack;

/// Appends the triples of an element that has `rdf:about`, as far as it is valid RDF/XML.
///
/// A nested node without a name is a blank node that depends only on its subject, property and content.
pub(crate) fn append_triples(element: Id, terms: &mut Terms, out: &mut Vec<[Id; 3]>) {
    if let Some(subject) = terms.element(element).attribute(vocab::RDF_ABOUT) {
        Statements { terms, out }.node(subject, element, None);
    }
}

/// The triples that the elements of `rows` state, and how many have no `rdf:about`. None unless their
/// shapes alone say where each value goes.
pub(crate) fn triples_of_rows(
    rows: &SortedRows,
    terms: &mut Terms,
) -> Option<(Vec<[Id; 3]>, usize)> {
    let of_part = |part: &Part| {
        if part.shape.attribute(vocab::RDF_ABOUT).is_none() {
            return Some(None);
        }
        has_plain_properties(&part.shape).then_some(())?;
        let (placeholders, mut triples) = (terms.placeholders(part.width), Vec::new());
        append_triples(part.shape.filled(&placeholders, terms), terms, &mut triples);
        let column = |value: Id| placeholders.iter().position(|&it| it == value.to_text());
        Some(Some(Vec::from_iter(triples.into_iter().map(|it| it.map(|it| (it, column(it)))))))
    };
    let templates = rows.parts.iter().map(of_part).collect::<Option<Vec<_>>>()?;
    let (mut triples, mut mute) = (Vec::new(), 0);
    for (part, row) in (0..rows.len()).map(|number| rows.get(number)) {
        let value = |(model, column): (Id, Option<usize>)| {
            let value = column.map_or(model, |column| rows.values[row[column] as usize]);
            if model.is_literal() { value.to_literal() } else { value }
        };
        mute += usize::from(templates[part].is_none());
        triples.extend(templates[part].iter().flatten().map(|triple| triple.map(value)));
    }
    Some((triples, mute))
}

/// Whether each property of a node is one text or one named resource.
fn has_plain_properties(node: &Shape) -> bool {
    let names_only = |shape: &Shape, attribute: Id| {
        matches!(shape.attributes[..], [(only, _)] if only == attribute)
            && shape.text().is_some_and(|text| text.value(|_| Id::NONE) == vocab::EMPTY)
    };
    let is_plain = |property: &Shape| match (&property.attributes[..], &property.children[..]) {
        ([], [Child::Text(_)]) => true,
        ([], [Child::Element(object)]) => names_only(object, vocab::RDF_ABOUT),
        _ => names_only(property, vocab::RDF_RESOURCE),
    };
    node.attribute(vocab::RDF_TYPE).is_none() && node.elements().all(is_plain)
}

/// Whether RDF/XML keeps this name for its syntax, so that it names no class and no property.
pub(crate) fn is_syntax_name(name: &str) -> bool {
    const SYNTAX: [&str; 12] = [
        "RDF",
        "Description",
        "li",
        "about",
        "ID",
        "nodeID",
        "resource",
        "datatype",
        "parseType",
        "aboutEach",
        "aboutEachPrefix",
        "bagID",
    ];
    name.starts_with(vocab::XML)
        || name.strip_prefix(vocab::RDF).is_some_and(|local| SYNTAX.contains(&local))
}

struct Statements<'a> {
    terms: &'a mut Terms,
    out: &'a mut Vec<[Id; 3]>,
}

/// The `xml:lang` in force.
type Language = Option<Id>;

impl Statements<'_> {
    fn node(&mut self, subject: Id, node: Id, language: Language) {
        let element = self.terms.element(node);
        let language = element.attribute(vocab::XML_LANG).or(language);
        if !is_syntax_name(self.terms.lexical(element.name)) {
            self.out.push([subject, vocab::RDF_TYPE, element.name]);
        }
        self.attributes(subject, node, language);
        self.properties(subject, node, language);
    }

    fn attributes(&mut self, subject: Id, element: Id, language: Language) {
        for index in 0..self.terms.element(element).attributes.len() {
            let [name, value] = self.terms.element(element).attributes[index];
            if name == vocab::RDF_TYPE {
                self.out.push([subject, name, self.terms.bare(value)]);
            } else if self.is_property([name, value]) {
                let object = self.literal(value, language);
                self.out.push([subject, name, object]);
            }
        }
    }

    fn is_property(&self, [name, _]: Attribute) -> bool {
        name != vocab::RDF_ABOUT && !is_syntax_name(self.terms.lexical(name))
    }

    fn properties(&mut self, subject: Id, node: Id, language: Language) {
        let element = self.terms.element(node);
        let is_member =
            |&child: &Id| child.is_element() && self.terms.element(child).name == vocab::RDF_LI;
        let children = match element.children.iter().any(is_member) {
            true => self.terms.shown_children(&element).into_owned(),
            false => element.children.to_vec(),
        };
        let mut members = 0;
        for child in children.into_iter().filter(|child| child.is_element()) {
            let mut predicate = self.terms.element(child).name;
            if predicate == vocab::RDF_LI {
                members += 1;
                predicate = self.terms.intern(&name::member_property(members));
            } else if is_syntax_name(self.terms.lexical(predicate)) {
                continue;
            }
            if let Some(object) = with_stack(|| self.object(subject, predicate, child, language)) {
                self.out.push([subject, predicate, object]);
            }
        }
    }

    /// The object of a property element, if it is a valid one. States what is nested in it.
    fn object(
        &mut self,
        subject: Id,
        predicate: Id,
        property: Id,
        language: Language,
    ) -> Option<Id> {
        let element = self.terms.element(property);
        let language = element.attribute(vocab::XML_LANG).or(language);
        let has_properties = element.attributes.iter().any(|&it| self.is_property(it));
        let resource = element.attribute(vocab::RDF_RESOURCE);
        let place = [subject, predicate, property];
        if element.attribute(vocab::RDF_ABOUT).is_some() {
            None
        } else if resource.is_some() || has_properties {
            if !element.children.is_empty() {
                return None;
            }
            let object = resource.unwrap_or_else(|| self.terms.blank_node_for(&place));
            self.attributes(object, property, language);
            Some(object)
        } else if let Some(parse_type) = element.attribute(vocab::RDF_PARSE_TYPE) {
            self.parsed_as(parse_type, place, language)
        } else if let Some(text) = element.text() {
            Some(self.literal(text, language))
        } else if let [node] = *element.children {
            Some(self.nested(node, &place, language))
        } else {
            None
        }
    }

    fn nested(&mut self, node: Id, place: &[Id], language: Language) -> Id {
        let about = self.terms.element(node).attribute(vocab::RDF_ABOUT);
        let subject = about.unwrap_or_else(|| self.terms.blank_node_for(place));
        self.node(subject, node, language);
        subject
    }

    fn parsed_as(&mut self, parse_type: Id, place: [Id; 3], language: Language) -> Option<Id> {
        let property = place[2];
        match self.terms.lexical(parse_type) {
            "Resource" => {
                let node = self.terms.blank_node_for(&place);
                self.properties(node, property, language);
                Some(node)
            }
            "Collection" => self.collection(vocab::RDF, place, language),
            "daml:collection" => self.collection(vocab::DAML, place, language),
            _ => {
                let mut content = String::new();
                push_content(property, "", self.terms, &mut content)?;
                let tag = Tag::Datatype(vocab::RDF_XML_LITERAL);
                Some(self.terms.intern_with(&content, tag).to_literal())
            }
        }
    }

    fn collection(&mut self, namespace: &str, place: [Id; 3], language: Language) -> Option<Id> {
        let members = self.terms.shown_children(&self.terms.element(place[2])).into_owned();
        if !members.iter().all(|member| member.is_element()) {
            return None;
        }
        let [first, rest, nil, list] = ["first", "rest", "nil", "List"]
            .map(|local| self.terms.intern(&[namespace, local].concat()));
        let (mut tail, mut cell) = (nil, self.terms.blank_node_for(&place));
        for &member in members.iter().rev() {
            cell = self.terms.blank_node_for(&[cell, member]);
            let member = self.nested(member, &[cell], language);
            self.out.extend([[cell, first, member], [cell, rest, tail]]);
            if namespace == vocab::DAML {
                self.out.push([cell, vocab::RDF_TYPE, list]);
            }
            tail = cell;
        }
        Some(tail)
    }

    fn literal(&mut self, text: Id, language: Language) -> Id {
        let language = language.filter(|_| self.terms.tag(text) == Tag::Plain);
        language
            .map_or(text, |language| self.terms.retag(text, Tag::Language(language)))
            .to_literal()
    }
}

/// Appends the children of an element as XML that declares its own namespaces, inside the default
/// namespace `outer`. None if XML cannot spell a name.
fn push_content(parent: Id, outer: &str, terms: &Terms, out: &mut String) -> Option<()> {
    for &child in terms.shown_children(&terms.element(parent)).iter() {
        if child.is_text() {
            push_text(terms.lexical(child), out);
            continue;
        }
        let element = terms.element(child);
        let (namespace, local) = split_name(terms.lexical(element.name))?;
        out.extend(["<", local]);
        if namespace != outer {
            push_attribute("xmlns", namespace, out);
        }
        let mut attributes = element.attributes.to_vec();
        attributes.extend(element.text().and_then(|text| tag_attribute(text, terms)));
        attributes.sort_unstable_by_key(|attribute| terms.lexical(attribute[0]));
        for (index, [name, value]) in attributes.into_iter().enumerate() {
            let name = terms.lexical(name);
            let name = match (name.strip_prefix(vocab::XML), split_name(name)?) {
                (Some(local), _) if name::is_xml_name(local) => format!("xml:{local}"),
                (_, ("", "xmlns")) => return None,
                (_, ("", local)) => local.to_owned(),
                (_, (namespace, local)) => {
                    push_attribute(&format!("xmlns:ns{index}"), namespace, out);
                    format!("ns{index}:{local}")
                }
            };
            push_attribute(&name, terms.lexical(value), out);
        }
        out.push('>');
        with_stack(|| push_content(child, namespace, terms, out))?;
        out.extend(["</", local, ">"]);
    }
    Some(())
}

/// The attribute by which XML shows the tag of an element's text.
pub(crate) fn tag_attribute(text: Id, terms: &Terms) -> Option<Attribute> {
    match terms.tag(text) {
        Tag::Plain => None,
        Tag::Language(language) => Some([vocab::XML_LANG, language]),
        Tag::Datatype(datatype) => Some([vocab::RDF_DATATYPE, datatype]),
    }
}
