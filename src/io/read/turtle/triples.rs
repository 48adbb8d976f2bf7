//! From the nodes of a Turtle file to the steps of a batch.

use crate::base::term::Tag;
use crate::io::read::batch::{Memo, Sink, Step, Word};

/// A blank node gets its name in the first triple that it is in, which fixes the numbers that users see.
#[derive(Default)]
pub(super) struct Node {
    pub(super) text: String,
    kind: Kind,
    memo: Memo,
}

#[derive(Clone, Copy, Default)]
pub(super) enum Kind {
    Named,
    /// Its text is a label.
    Labelled,
    #[default]
    Anonymous,
}

impl Node {
    /// Makes it another node, whose text it has already.
    pub(super) fn reset(&mut self, kind: Kind) {
        (self.kind, self.memo) = (kind, Memo::default());
    }

    #[inline]
    fn name(&mut self, sink: &mut Sink<'_>) -> &str {
        match std::mem::replace(&mut self.kind, Kind::Named) {
            Kind::Named => {}
            Kind::Labelled => {
                sink.blanks.push_name(&std::mem::take(&mut self.text), &mut self.text)
            }
            Kind::Anonymous => self.text = sink.blanks.fresh(),
        }
        &self.text
    }

    #[inline]
    fn word(&mut self, sink: &mut Sink<'_>) -> Word {
        self.name(sink);
        sink.remembered(&mut self.memo, &self.text)
    }
}

pub(super) enum Object<'a> {
    Node(&'a mut Node),
    Literal(&'a str, Tag<&'a str>),
}

pub(super) struct Triples<'a, 's> {
    pub(super) sink: &'a mut Sink<'s>,
    /// The name of the graph that is open, if it has one.
    pub(super) graph: Option<Node>,
}

impl Triples<'_, '_> {
    #[inline]
    pub(super) fn add(&mut self, subject: &mut Node, predicate: &str, object: Object<'_>) {
        let sink = &mut *self.sink;
        let graph = self.graph.as_mut().map_or("", |graph| graph.name(sink));
        sink.enter(graph);
        let Some(predicate) = sink.predicate(predicate) else { return };
        let subject = subject.word(sink);
        let step = match object {
            Object::Node(node) => Step::Link([subject, predicate, node.word(sink)]),
            Object::Literal(text, tag) => {
                Step::Value([subject, predicate, sink.literal(text, tag)])
            }
        };
        sink.push(step);
    }
}
