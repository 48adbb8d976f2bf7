//! Prefetching for a list of values that are read in turn.
//!
//! Sorted values lie all over the store, and each level of an element takes two reads that depend on each
//! other. Done for a group of values at a time, those reads overlap.

use smallvec::SmallVec;

use super::{Id, Terms};

/// How many values are fetched together.
pub(super) const FETCHED: usize = 32;
/// How many parts of them at most are fetched on each level.
const PARTS: usize = 4 * FETCHED;

impl Terms {
    /// The values, with so many levels of each in the cache. Attributes and children are one level down.
    #[inline]
    pub(crate) fn fetched(&self, values: &[Id], levels: usize) -> impl Iterator<Item = Id> {
        values.iter().enumerate().map(move |(nth, &value)| {
            if nth % FETCHED == 0 && values.len() - nth >= FETCHED {
                self.fetch(&values[nth..][..FETCHED], levels);
            }
            value
        })
    }

    /// Starts to bring so many levels of these values into the cache.
    pub(super) fn fetch(&self, values: &[Id], levels: usize) {
        let texts = values.iter().filter(|it| it.is_text()).map(|&it| self.string_at(it));
        let elements = values.iter().copied().filter(|it| it.is_element());
        let nodes = elements.clone().map(|it| self.node_at(it));
        texts.clone().for_each(|(strings, index)| strings.prefetch_entry(index));
        nodes.clone().for_each(|(nodes, index)| nodes.prefetch_end(index));
        texts.for_each(|(strings, index)| strings.prefetch_characters(index));
        nodes.for_each(|(nodes, index)| nodes.prefetch_words(index));
        if levels > 1 {
            let mut parts = SmallVec::<[Id; PARTS]>::new();
            for element in elements.map(|it| self.element(it)) {
                let values = element.attributes.iter().map(|it| &it[1]);
                parts.extend(values.chain(element.children).copied().take(PARTS - parts.len()));
            }
            self.fetch(&parts, levels - 1);
        }
    }
}
