//! What readers produce.

use super::{Id, IdMap, vocab};

/// Triples and elements as they were read, repeats included.
#[derive(Clone, Default)]
pub(crate) struct Facts {
    /// For each predicate, its subjects and objects in turn. A literal object is marked as one.
    pub(crate) by_predicate: IdMap<Vec<Id>>,
    /// For each predicate, the named graphs, subjects and objects in turn.
    pub(crate) quads: IdMap<Vec<Id>>,
    pub(crate) documents: Vec<Document>,
    /// The names of the files that they were read from.
    pub(crate) files: Vec<Id>,
    /// For each predicate, the files that have it, each with where its pairs end.
    pub(crate) ends: IdMap<Vec<(Id, usize)>>,
}

/// Plain XML, a table, or an element that was built in code.
#[derive(Clone, Copy)]
pub(crate) struct Document {
    pub(crate) root: Id,
    /// The name of its file.
    pub(crate) source: Option<Id>,
    pub(crate) is_table: bool,
    /// Whether it is an earlier file once more.
    pub(crate) is_repeat: bool,
}

impl Document {
    pub(crate) fn new(root: Id) -> Self {
        Self { root, source: None, is_table: false, is_repeat: false }
    }
}

impl Facts {
    #[inline]
    pub(crate) fn add(&mut self, [subject, predicate, object]: [Id; 3]) {
        match self.by_predicate.get_mut(&predicate) {
            Some(pairs) => pairs.extend([subject, object]),
            None => _ = self.by_predicate.insert(predicate, vec![subject, object]),
        }
    }

    #[inline]
    pub(crate) fn add_to(&mut self, graph: Id, [subject, predicate, object]: [Id; 3]) {
        self.quads.entry(predicate).or_default().extend([graph, subject, object]);
    }

    /// Notes a named graph, which may stay empty.
    pub(crate) fn add_graph(&mut self, graph: Id) {
        self.add_to(graph, [graph, vocab::IS_GRAPH, graph]);
    }

    /// Notes that all since the last file came from this one.
    pub(crate) fn end_file(&mut self, name: Id, is_table: bool) {
        self.files.push(name);
        for document in self.documents.iter_mut().rev().take_while(|it| it.source.is_none()) {
            (document.source, document.is_table) = (Some(name), is_table);
        }
        for (&predicate, pairs) in &self.by_predicate {
            let ends = self.ends.entry(predicate).or_default();
            ends.extend(
                ends.last().is_none_or(|it| it.1 < pairs.len()).then_some((name, pairs.len())),
            );
        }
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
