//! One id for all spellings of an element.

use std::hash::BuildHasher;

use smallvec::SmallVec;

use super::{Attribute, Element, Id, IdSet, Terms};
use crate::base::limits::with_stack;

/// So many children are read faster than a result is remembered.
const FEW_CHILDREN: usize = 16;
/// How many levels of an element its fingerprint covers.
const FINGERPRINT_LEVELS: usize = 3;

impl Terms {
    /// An id that two children share exactly when they differ only in order that is immaterial:
    /// that of attributes, and that of children outside sequences and mixed content; or in trivia.
    pub(crate) fn canonical(&mut self, id: Id) -> Id {
        if !id.is_element() {
            return id;
        }
        let element = self.element(id);
        let is_plain = |it: &Element<'_>| !it.listed && it.trivia == Id::NONE;
        let is_plain_leaf = |child: &Id| child.is_element() && is_plain(&self.element(*child));
        if is_plain(&element)
            && (element.depth <= 1
                || element.depth == 2
                    && element.children.len() <= FEW_CHILDREN
                    && !self.is_sequence(element.name)
                    && element.children.iter().all(is_plain_leaf))
        {
            return id;
        }
        if let Some(&known) = self.canonical.get(&id) {
            return known;
        }
        let name = element.name;
        let listed = self.keeps_order(name, element.children);
        let mut attributes = SmallVec::<[Attribute; 8]>::from_slice(element.attributes);
        let mut children = SmallVec::<[Id; 16]>::from_slice(element.children);
        // What is listed must not depend on ids, which differ between the stores of threads.
        match listed {
            true => attributes.sort_unstable_by(|a, b| self.compare(a[0], b[0])),
            false => attributes.sort_unstable(),
        }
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
        self.retain_distinct(elements, |&element| element);
    }

    /// Keeps the first of the items whose E-values are [equal as bags](Self::bag_key).
    pub(crate) fn retain_distinct<T>(&mut self, items: &mut Vec<T>, value: impl Fn(&T) -> Id) {
        if items.len() < 2 {
            return;
        }
        // Most items differ in their fingerprints, which spares storing a canonical copy of each.
        let mut prints = Vec::with_capacity(items.len());
        for (position, value) in items.iter().map(&value).enumerate() {
            let value = if value.is_list() { self.bag_key(value) } else { value };
            prints.push((self.fingerprint(value, FINGERPRINT_LEVELS), position));
        }
        prints.sort_unstable();
        let (mut is_repeat, mut seen) = (vec![false; items.len()], IdSet::new());
        for alike in prints.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
            for &(_, position) in alike {
                is_repeat[position] = !seen.insert(self.bag_key(value(&items[position])));
            }
        }
        let mut is_repeat = is_repeat.into_iter();
        items.retain(|_| is_repeat.next() == Some(false));
    }

    /// A hash that all spellings of a value share. It reads only the top of a large element.
    fn fingerprint(&self, id: Id, levels: usize) -> u64 {
        let hash = |words: [u64; 2]| foldhash::quality::FixedState::default().hash_one(words);
        if !id.is_element() {
            return hash([id.0.into(), 0]);
        }
        let element = self.element(id);
        let attributes = element.attributes.iter().map(|it| hash(it.map(|word| word.0.into())));
        let few = if element.children.len() <= FEW_CHILDREN { element.children } else { &[] };
        let children = few.iter().filter(|child| levels > 1 || child.is_text());
        let parts = attributes.chain(children.map(|&child| self.fingerprint(child, levels - 1)));
        hash([element.name.0.into(), parts.fold(element.children.len() as u64, u64::wrapping_add)])
    }
}
