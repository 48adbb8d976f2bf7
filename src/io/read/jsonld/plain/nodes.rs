//! The triples of a node object, in the order in which the full parser gives them.

use std::borrow::Cow;

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BlankNode, BlankNodeRef, LiteralRef, NamedNodeRef, TermRef};

use super::context::Context;
use super::json::{Entries, Json};
use crate::io::read::language;

#[derive(Clone)]
pub(super) enum Term<'t> {
    Iri(Cow<'t, str>),
    Blank(Cow<'t, str>),
    Typed(Cow<'t, str>, Cow<'t, str>),
    Tagged(&'t str, &'t str),
}

impl Term<'_> {
    pub(super) fn as_ref(&self) -> TermRef<'_> {
        match self {
            Term::Iri(iri) => NamedNodeRef::new_unchecked(iri).into(),
            Term::Blank(label) => BlankNodeRef::new_unchecked(label).into(),
            Term::Typed(text, datatype) => {
                LiteralRef::new_typed_literal(text, NamedNodeRef::new_unchecked(datatype)).into()
            }
            Term::Tagged(text, tag) => {
                LiteralRef::new_language_tagged_literal_unchecked(text, tag).into()
            }
        }
    }
}

/// Each method gives None where it meets something that only the full parser knows.
pub(super) struct Nodes<'t> {
    context: &'t Context,
    pub(super) triples: Vec<[Term<'t>; 3]>,
}

impl<'t> Nodes<'t> {
    pub(super) fn of(member: &'t Json<'_>, context: &'t Context) -> Option<Self> {
        let Json::Object(entries) = member else { return None };
        let mut nodes = Self { context, triples: Vec::with_capacity(entries.len()) };
        nodes.node(entries, None).map(|()| nodes)
    }

    /// `link` is the subject and the predicate that have it as their object.
    fn node(&mut self, entries: &'t Entries<'_>, link: Option<[&Term<'t>; 2]>) -> Option<()> {
        let (mut id, mut classes, mut properties) = (None, None, Vec::new());
        for (key, value) in entries {
            let (meaning, coercion) = self.context.key(key)?;
            match &*meaning {
                "@id" if id.is_none() => id = Some(self.resource(value.as_text()?)?),
                "@type" if classes.is_none() => classes = Some(value.each()),
                keyword if keyword.starts_with('@') => return None,
                _ => properties.push((Term::Iri(meaning), coercion, value)),
            }
        }
        let subject = id.unwrap_or_else(|| Term::Blank(BlankNode::default().into_string().into()));
        self.triples.extend(link.map(|[from, by]| [from.clone(), by.clone(), subject.clone()]));
        for class in classes.unwrap_or_default() {
            let class = Term::Iri(self.context.class(class.as_text()?)?);
            self.triples.push([subject.clone(), Term::Iri(rdf::TYPE.as_str().into()), class]);
        }
        for (predicate, coercion, values) in &properties {
            for value in values.each() {
                let object = match value {
                    Json::Object(entries) if entries.iter().all(|it| it.0 != "@value") => {
                        self.node(entries, Some([&subject, predicate]))?;
                        continue;
                    }
                    Json::Object(entries) => self.value_object(entries)?,
                    Json::Text(text) if *coercion == Some("@id") => self.resource(text)?,
                    _ => literal(value, coercion.map(Cow::from))?,
                };
                self.triples.push([subject.clone(), predicate.clone(), object]);
            }
        }
        Some(())
    }

    fn resource(&self, text: &'t str) -> Option<Term<'t>> {
        match text.strip_prefix("_:") {
            _ if self.context.defines(text) => None,
            Some(label) => BlankNodeRef::new(label).is_ok().then(|| Term::Blank(label.into())),
            None => self.context.absolute(text).map(Term::Iri),
        }
    }

    fn value_object(&self, entries: &'t Entries<'_>) -> Option<Term<'t>> {
        let (value, (key, tag)) = match &entries[..] {
            [(_, value)] => return literal(value, None),
            [(key, value), other] | [other, (key, value)] if key == "@value" => (value, other),
            _ => return None,
        };
        let tag = tag.as_text()?;
        match &*self.context.key(key)?.0 {
            "@type" => literal(value, Some(self.context.datatype(tag)?)),
            "@language" if language::check(tag).is_ok() => {
                Some(Term::Tagged(value.as_text()?, tag))
            }
            _ => None,
        }
    }
}

fn literal<'t>(value: &'t Json<'_>, datatype: Option<Cow<'t, str>>) -> Option<Term<'t>> {
    let (text, usual) = match value {
        Json::Text(text) => (Cow::from(&**text), xsd::STRING),
        Json::Boolean(truth) => (truth.to_string().into(), xsd::BOOLEAN),
        Json::Whole(number) if datatype.as_deref() != Some(xsd::DOUBLE.as_str()) => {
            (number.to_string().into(), xsd::INTEGER)
        }
        _ => return None,
    };
    let datatype = datatype.unwrap_or(usual.as_str().into());
    (datatype != "@id").then_some(Term::Typed(text, datatype))
}
