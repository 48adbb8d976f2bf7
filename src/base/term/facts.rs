//! What readers produce.

use super::{Id, IdMap, vocab};

/// Triples and elements as they were read, repeats included.
#[derive(Clone, Default)]
pub(crate) struct Facts {
    /// For each predicate, its subjects and objects in turn. A literal object is marked as one.
    pub(crate) by_predicate: IdMap<Vec<Id>>,
    /// For each predicate, the named graphs, subjects and objects in turn.
    pub(crate) quads: IdMap<Vec<Id>>,
    /// The root elements of plain XML documents.
    pub(crate) documents: Vec<Id>,
}

impl Facts {
    #[inline]
    pub(crate) fn add(&mut self, [subject, predicate, object]: [Id; 3]) {
        self.by_predicate.entry(predicate).or_default().extend([subject, object]);
    }

    #[inline]
    pub(crate) fn add_to(&mut self, graph: Id, [subject, predicate, object]: [Id; 3]) {
        self.quads.entry(predicate).or_default().extend([graph, subject, object]);
    }

    /// Notes a named graph, which may stay empty.
    pub(crate) fn add_graph(&mut self, graph: Id) {
        self.add_to(graph, [graph, vocab::IS_GRAPH, graph]);
    }

    /// How many triples there are, in all graphs.
    pub(crate) fn len(&self) -> usize {
        let named =
            self.quads.iter().filter(|it| *it.0 != vocab::IS_GRAPH).map(|it| it.1.len() / 3);
        self.by_predicate.values().map(|pairs| pairs.len() / 2).chain(named).sum()
    }

    /// Subjects, predicates, objects and named graphs, in no particular order.
    #[cfg(feature = "compiler")]
    pub(crate) fn quads(&self) -> impl Iterator<Item = [Id; 4]> {
        self.quads.iter().filter(|it| *it.0 != vocab::IS_GRAPH).flat_map(|(&predicate, rows)| {
            rows.as_chunks()
                .0
                .iter()
                .map(move |&[graph, subject, object]| [subject, predicate, object, graph])
        })
    }

    /// Those outside named graphs, in no particular order.
    #[cfg(feature = "compiler")]
    pub(crate) fn triples(&self) -> impl Iterator<Item = [Id; 3]> {
        self.by_predicate.iter().flat_map(|(&predicate, pairs)| {
            pairs.as_chunks().0.iter().map(move |&[subject, object]| [subject, predicate, object])
        })
    }
}
