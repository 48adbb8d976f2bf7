//! What readers produce.

use super::{Id, IdMap};

/// Triples and elements as they were read, repeats included.
#[derive(Clone, Default)]
pub(crate) struct Facts {
    /// For each predicate, its subjects and objects in turn. A literal object is marked as one.
    pub(crate) by_predicate: IdMap<Vec<Id>>,
    /// The root elements of plain XML documents.
    pub(crate) documents: Vec<Id>,
}

impl Facts {
    #[inline]
    pub(crate) fn add(&mut self, [subject, predicate, object]: [Id; 3]) {
        self.by_predicate.entry(predicate).or_default().extend([subject, object]);
    }

    /// In no particular order.
    #[cfg(feature = "compiler")]
    pub(crate) fn triples(&self) -> impl Iterator<Item = [Id; 3]> {
        self.by_predicate.iter().flat_map(|(&predicate, pairs)| {
            pairs.as_chunks().0.iter().map(move |&[subject, object]| [subject, predicate, object])
        })
    }
}
