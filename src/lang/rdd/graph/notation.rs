//! Nodes, properties and literals.

use super::{Subject, Triples};
use crate::base::clause::{Core, Kind, Node, Object, Term};
use crate::base::error::Result;
use crate::base::term::{Tag, Text, name, vocab};
use crate::lang::rdd::ast::{At, Child, Element, Place};
use crate::lang::rdd::element::{Role, StartTag};
use crate::lang::rdd::lowering::{Lowering, Side};

#[derive(Clone, Copy, PartialEq, Eq)]
enum ParseType {
    Resource,
    Collection,
}

impl<'s> Lowering<'_, 's> {
    /// Adds the triples of a node element, and gives the node.
    pub(super) fn node(
        &mut self,
        node: &Element<'s>,
        language: Option<Term>,
        out: &mut Triples,
    ) -> Result<Term> {
        if node.context().is_some() {
            let error = self.not_rdf("a path cannot stand in place of a node", &node.name.at);
            return Err(error.help("put it among the properties of an `<rdf:Description>`"));
        }
        self.within(node, |this| {
            let name = this.element_name(node)?;
            let mut tag = this.start_tag(name, node, Role::Node)?;
            let about = tag.take(vocab::RDF_ABOUT).map(|about| about.value);
            let term = about.unwrap_or_else(|| this.unnamed_node(&node.name.at, out));
            if tag.name.as_var().is_some_and(|var| this.scopes.kind(var) == Kind::S) {
                out.name_tests.push(this.call("IsName", [tag.name.clone()], None, &node.name.at));
            }
            if !tag.name.is(vocab::RDF_DESCRIPTION) {
                let class = Object::Resource(tag.name.clone());
                out.items.push(this.statement(
                    &term,
                    Term::known(vocab::RDF_TYPE),
                    class,
                    &node.at,
                ));
            }
            let language = tag.take(vocab::XML_LANG).map(|it| it.value).or(language);
            let mut subject = Subject { term, language, members: 0 };
            this.property_attributes(&subject, tag, out)?;
            this.properties(&mut subject, node.children(), out)?;
            Ok(subject.term)
        })
    }

    fn property_attributes(
        &mut self,
        subject: &Subject,
        tag: StartTag,
        out: &mut Triples,
    ) -> Result<()> {
        for variable in tag.more_attributes {
            self.rest(variable.value, subject, &variable.at);
        }
        for (predicate, value, at) in tag.attributes {
            let name = predicate.as_const().map_or("", |name| &name.lexical);
            let object = match name.strip_prefix(vocab::RDF) {
                _ if name.starts_with(vocab::XML) => continue,
                Some("type") => Object::Resource(value),
                Some(local @ ("about" | "resource" | "datatype" | "parseType" | "li")) => {
                    return Err(self.not_rdf(&format!("`rdf:{local}` cannot stand here"), &at));
                }
                _ => self.literal(value, subject.language.clone().map(Tag::Language), &at, out),
            };
            if name::is_xml_name(name) && self.names.namespace("").is_some() {
                let warning = self
                    .error(format!("the property `{name}` is in no namespace"), &at, "")
                    .help(format!("the default namespace is for elements; write `:{name}=`"));
                self.parsed.warn_once(warning);
            }
            out.items.push(self.statement(&subject.term, predicate, object, &at));
        }
        Ok(())
    }

    pub(super) fn properties(
        &mut self,
        subject: &mut Subject,
        children: &[Child<'s>],
        out: &mut Triples,
    ) -> Result<()> {
        for child in children {
            match child {
                Child::Element(path) if path.context().is_some() => {
                    self.within(path, |this| this.path(subject, path, out))?;
                }
                Child::Element(property) => {
                    self.within(property, |this| this.property(subject, property, out))?;
                }
                Child::Variable(rest) if matches!(rest.value.0, Kind::E | Kind::P) => {
                    let var = self.scopes.var(rest)?;
                    self.rest(var, subject, &rest.at);
                }
                _ => {
                    let error = self.not_rdf("text cannot stand among properties", child.at());
                    return Err(error.help("put it inside a property element"));
                }
            }
        }
        Ok(())
    }

    fn property(
        &mut self,
        subject: &mut Subject,
        property: &Element<'s>,
        out: &mut Triples,
    ) -> Result<()> {
        let name = self.element_name(property)?;
        let tag = self.start_tag(name, property, Role::Property)?;
        let (mut predicate, at) = (tag.name.clone(), &property.at);
        let position = out.items.len();
        if predicate.is(vocab::RDF_LI) && self.side == Side::Head {
            subject.members += 1;
            predicate = Term::plain(&name::member_property(subject.members));
        } else if predicate.is(vocab::RDF_LI) {
            predicate = Term::Var(self.scopes.fresh(Kind::S, "member", at));
            out.items.push(self.call("Member", [predicate.clone()], None, at));
        }
        let object = self.object(subject, tag, property, out)?;
        out.items.insert(position, self.statement(&subject.term, predicate, object, at));
        Ok(())
    }

    fn object(
        &mut self,
        subject: &Subject,
        mut tag: StartTag,
        property: &Element<'s>,
        out: &mut Triples,
    ) -> Result<Object> {
        let (children, at) = (property.children(), &property.at);
        if let Some(about) = tag.take(vocab::RDF_ABOUT) {
            return Err(self.not_rdf("a property cannot have `rdf:about`", &about.at).help(
                "name its object with `rdf:resource`, or put a property element around this node",
            ));
        }
        let own_language = tag.take(vocab::XML_LANG).map(|it| it.value);
        let language = own_language.clone().or_else(|| subject.language.clone());
        let resource = tag.take(vocab::RDF_RESOURCE).map(|it| it.value);
        let parse_type = if resource.is_none() { tag.take(vocab::RDF_PARSE_TYPE) } else { None };
        let parse_type = parse_type.map(|it| self.parse_type(it)).transpose()?;
        let is_literal = |name: &Term| {
            name.is(vocab::RDF_DATATYPE)
                || name.as_const().is_some_and(|name| name.lexical.starts_with(vocab::XML))
        };
        let describes = tag.attributes.iter().find(|it| !is_literal(&it.0)).map(|it| it.2.clone());
        if resource.is_some()
            || parse_type == Some(ParseType::Resource)
            || describes.is_some() && children.is_empty()
        {
            let content = children.iter().find(|child| !matches!(child, Child::Variable(_)));
            if let Some(content) = content.filter(|_| resource.is_some()) {
                return Err(self
                    .not_rdf("a property with `rdf:resource` cannot have content", content.at()));
            }
            let term = resource.unwrap_or_else(|| self.unnamed_node(at, out));
            let mut object = Subject { term, language, members: 0 };
            self.property_attributes(&object, tag, out)?;
            self.properties(&mut object, children, out)?;
            return Ok(Object::Resource(object.term));
        }
        if let Some(attribute) = describes {
            return Err(
                self.not_rdf("a property with content cannot have this attribute", &attribute)
            );
        }
        for variable in &tag.more_attributes {
            self.rest(variable.value, subject, &variable.at);
        }
        let datatype = tag.take(vocab::RDF_DATATYPE).map(|it| it.value);
        let text = match children {
            _ if parse_type == Some(ParseType::Collection) => {
                return self.collection(children, language, out).map(Object::Resource);
            }
            [] => Node::Text(Term::plain("")),
            [Child::Element(node)] if !node.is("xdd:Text") && datatype.is_none() => {
                return self.node(node, language, out).map(Object::Resource);
            }
            [only] => self.child(only, Role::Node)?,
            [_, second, ..] => {
                let error = self.not_rdf("a property has one object", second.at());
                return Err(error.help("repeat the property, or give it an `rdf:parseType`"));
            }
        };
        match text {
            Node::Text(text) => {
                let tag = datatype.map(Tag::Datatype).or(language.map(Tag::Language));
                Ok(self.literal(text, tag, at, out))
            }
            Node::Children(var) if datatype.is_none() && own_language.is_none() => {
                Ok(Object::Any(var))
            }
            _ => Err(self
                .not_rdf("only text can have a datatype or a language", children[0].at())
                .help("for any text, use an S-variable")),
        }
    }

    fn parse_type(&self, written: At<Term>) -> Result<ParseType> {
        match written.value.as_const().map(|text| &*text.lexical) {
            Some("Resource") => Ok(ParseType::Resource),
            Some("Collection") => Ok(ParseType::Collection),
            _ => Err(self
                .not_rdf("`rdf:parseType` must be \"Resource\" or \"Collection\"", &written.at)
                .help("an XML literal is text with `rdf:datatype=rdf:XMLLiteral`")),
        }
    }

    /// Adds the cells of an RDF list, and gives the first.
    fn collection(
        &mut self,
        members: &[Child<'s>],
        language: Option<Term>,
        out: &mut Triples,
    ) -> Result<Term> {
        let mut cells: Vec<_> = members.iter().map(|it| self.unnamed_node(it.at(), out)).collect();
        cells.push(Term::known(vocab::RDF_NIL));
        for (member, [cell, next]) in members.iter().zip(cells.array_windows()) {
            let Child::Element(node) = member else {
                return Err(self.not_rdf("a collection holds only node elements", member.at()));
            };
            let first = self.node(node, language.clone(), out)?;
            for (predicate, object) in [(vocab::RDF_FIRST, first), (vocab::RDF_REST, next.clone())]
            {
                let object = Object::Resource(object);
                out.items.push(self.statement(cell, Term::known(predicate), object, &node.at));
            }
        }
        Ok(cells.swap_remove(0))
    }

    /// The literal of this text and tag, with constraints where either is a variable.
    fn literal(
        &mut self,
        text: Term,
        tag: Option<Tag<Term>>,
        at: &Place,
        out: &mut Triples,
    ) -> Object {
        let (is_language, mut tag) = match tag {
            Some(Tag::Language(language)) => (true, language),
            Some(Tag::Datatype(datatype)) => (false, datatype),
            _ => return Object::Literal(text),
        };
        if let Term::Const(Text { lexical: name, .. }) = &mut tag {
            if let Term::Const(text) = text {
                let tag = if is_language { Tag::Language(&**name) } else { Tag::Datatype(&**name) };
                return Object::Literal(Term::Const(Text::tagged(text.lexical, tag)));
            } else if is_language {
                *name = name.to_ascii_lowercase().into();
            }
        }
        let whole = Term::Var(self.scopes.fresh(Kind::S, "literal", at));
        let (join, split) =
            if is_language { ("WithLang", "Lang") } else { ("WithDatatype", "Datatype") };
        if self.side == Side::Head {
            out.items.push(self.call(join, [text, tag], Some(whole.clone()), at));
            return Object::Literal(whole);
        }
        let is_plain = tag.is(if is_language { vocab::EMPTY } else { vocab::XSD_STRING });
        out.items.push(match is_plain {
            true => self.call(Core::Same.name(), [whole.clone(), text.clone()], None, at),
            false => self.call(split, [whole.clone()], Some(tag), at),
        });
        // A constant result would be compared by value, and a pattern compares spellings.
        let bare = text.as_var().unwrap_or_else(|| self.scopes.fresh(Kind::S, "text", at));
        out.items.push(self.call(Core::Str.name(), [whole.clone()], Some(Term::Var(bare)), at));
        if text.as_const().is_some() {
            out.items.push(self.call(Core::Same.name(), [Term::Var(bare), text], None, at));
        }
        Object::Literal(whole)
    }
}
