//! One id for all spellings of an element.

use smallvec::SmallVec;

use super::{Attribute, Id, Terms};
use crate::base::limits::with_stack;

impl Terms {
    /// An id that two children share exactly when they differ only in order that is immaterial:
    /// that of attributes, and that of children outside sequences and mixed content; or in trivia.
    pub(crate) fn canonical(&mut self, id: Id) -> Id {
        if !id.is_element() {
            return id;
        }
        let element = self.element(id);
        if !element.listed && element.depth <= 1 && element.trivia == Id::NONE {
            return id;
        }
        if let Some(&known) = self.canonical.get(&id) {
            return known;
        }
        let name = element.name;
        let listed = self.keeps_order(name, element.children);
        let mut attributes = SmallVec::<[Attribute; 8]>::from_slice(element.attributes);
        let mut children = SmallVec::<[Id; 16]>::from_slice(element.children);
        attributes.sort_unstable();
        for child in &mut children {
            *child = with_stack(|| self.canonical(*child));
        }
        if !listed {
            children.sort_unstable();
        }
        let canonical = self.store_element(name, &attributes, &children, listed);
        self.canonical.insert(id, canonical);
        canonical
    }

    /// Keeps the least spelling of each element, and sorts them by value.
    pub(crate) fn distinct_sorted(&mut self, elements: &mut Vec<Id>) {
        self.sort(elements);
        let mut seen = super::IdSet::with_capacity(elements.len());
        elements.retain(|&element| seen.insert(self.canonical(element)));
    }
}
