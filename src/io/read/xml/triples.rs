//! The triples that the property elements of RDF/XML stand for.

use super::names::{NameId, Names};
use crate::base::term::name::member_property;
use crate::base::term::{Tag, vocab};
use crate::io::read::batch::{Memo, Sink, Step, Word};

pub(super) struct Subject {
    pub(super) name: String,
    pub(super) memo: Memo,
    pub(super) members: usize,
}

/// A triple of the last subject that waits for its object.
pub(super) struct Property {
    pub(super) name: NameId,
    /// Its number if it is an `rdf:li`.
    pub(super) member: Option<u32>,
    /// The resource that stands for the triple.
    pub(super) reified: Option<Box<str>>,
}

pub(super) struct Collection {
    pub(super) property: Property,
    /// DAML+OIL has lists of its own.
    pub(super) namespace: &'static str,
    pub(super) last_cell: Option<String>,
}

#[derive(Clone, Copy)]
pub(super) enum Object<'a> {
    Resource(&'a str),
    Literal(&'a str, Tag<&'a str>),
}

impl Object<'_> {
    #[inline]
    fn step(self, subject: Word, predicate: Word, sink: &mut Sink<'_>) -> Step {
        match self {
            Object::Resource(name) => Step::Link([subject, predicate, sink.word(name)]),
            Object::Literal(text, tag) => {
                Step::Value([subject, predicate, sink.literal(text, tag)])
            }
        }
    }
}

impl Property {
    #[inline]
    pub(super) fn state(
        &self,
        subjects: &mut [Subject],
        object: Object<'_>,
        names: &mut Names,
        sink: &mut Sink<'_>,
    ) {
        let Some(subject) = subjects.last_mut() else { return };
        if self.member.is_some() || self.reified.is_some() {
            self.state_in_full(&subject.name, object, names, sink);
        } else if names.is_wanted(self.name, sink) {
            let subject = sink.remembered(&mut subject.memo, &subject.name);
            let step = object.step(subject, names.word(self.name, sink), sink);
            sink.push(step);
        }
    }

    fn state_in_full(&self, subject: &str, object: Object<'_>, names: &Names, sink: &mut Sink<'_>) {
        let member = self.member.map(|number| member_property(number as usize));
        let predicate = member.as_deref().unwrap_or(&names[self.name].expanded);
        put(subject, predicate, object, sink);
        if let Some(statement) = &self.reified {
            let rdf = |local| [vocab::RDF, local].concat();
            put(statement, &rdf("type"), Object::Resource(&rdf("Statement")), sink);
            put(statement, &rdf("subject"), Object::Resource(subject), sink);
            put(statement, &rdf("predicate"), Object::Resource(predicate), sink);
            put(statement, &rdf("object"), object, sink);
        }
    }
}

impl Collection {
    pub(super) fn add(
        &mut self,
        member: &str,
        subjects: &mut [Subject],
        names: &mut Names,
        sink: &mut Sink<'_>,
    ) {
        let cell = sink.blanks.fresh();
        self.link(&cell, subjects, names, sink);
        put(&cell, &[self.namespace, "first"].concat(), Object::Resource(member), sink);
        if self.namespace == vocab::DAML {
            put(
                &cell,
                vocab::iri(vocab::RDF_TYPE),
                Object::Resource(&[vocab::DAML, "List"].concat()),
                sink,
            );
        }
        self.last_cell = Some(cell);
    }

    /// Makes `rest` follow the members so far.
    pub(super) fn link(
        &self,
        rest: &str,
        subjects: &mut [Subject],
        names: &mut Names,
        sink: &mut Sink<'_>,
    ) {
        match &self.last_cell {
            Some(cell) => {
                put(cell, &[self.namespace, "rest"].concat(), Object::Resource(rest), sink)
            }
            None => self.property.state(subjects, Object::Resource(rest), names, sink),
        }
    }
}

pub(super) fn put(subject: &str, predicate: &str, object: Object<'_>, sink: &mut Sink<'_>) {
    if sink.wants(predicate) {
        let step = object.step(sink.word(subject), sink.word(predicate), sink);
        sink.push(step);
    }
}
