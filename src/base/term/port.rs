//! Copying the values that one layer has added into another layer over the same store.

use smallvec::SmallVec;

use super::parts::replace_parts;
use super::{Id, Terms};
use crate::base::limits::with_stack;

/// How many texts and nodes a store had at some moment.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    pub(crate) texts: usize,
    pub(crate) nodes: usize,
}

impl Mark {
    /// Whether a value was there already. Words that are no values, such as join keys, were not.
    #[inline]
    pub(crate) fn has(self, id: Id) -> bool {
        id.index() < if id.is_object() { self.texts } else { self.nodes }
    }

    /// How many values have been added since `earlier`.
    pub(crate) fn since(self, earlier: Mark) -> usize {
        self.texts + self.nodes - earlier.texts - earlier.nodes
    }
}

/// The ids that the values of one layer have in the other.
#[derive(Default)]
pub(crate) struct Port {
    /// The store below both.
    shared: Mark,
    pub(super) texts: Vec<Id>,
    pub(super) nodes: Vec<Id>,
}

impl Terms {
    pub(crate) fn mark(&self) -> Mark {
        Mark { texts: self.text_count(), nodes: self.node_count() }
    }
}

impl Port {
    pub(crate) fn new(shared: Mark) -> Self {
        Self { shared, ..Self::default() }
    }

    /// Makes room for what `from` has added. Says whether that is anything.
    pub(crate) fn catch_up(&mut self, from: &Terms) -> bool {
        self.texts.resize(from.text_count() - self.shared.texts, Id::NONE);
        self.nodes.resize(from.node_count() - self.shared.nodes, Id::NONE);
        !self.texts.is_empty() || !self.nodes.is_empty()
    }

    /// The id in the other layer, unless the value has yet to be copied.
    #[inline]
    pub(crate) fn known(&self, id: Id) -> Option<Id> {
        let copy = match id.is_object() {
            true => self.texts.get(id.index().wrapping_sub(self.shared.texts)),
            false => self.nodes.get(id.index().wrapping_sub(self.shared.nodes)),
        };
        match copy {
            None => Some(id),
            Some(&Id::NONE) => None,
            Some(&copy) => Some(if id.is_literal() { copy.to_literal() } else { copy }),
        }
    }

    /// The id in `to`, into which the value and its parts are copied if need be.
    pub(crate) fn copy(&mut self, id: Id, from: &Terms, to: &mut Terms) -> Id {
        if let Some(copy) = self.known(id) {
            return copy;
        }
        if id.is_object() {
            let copy = to.intern_tagged(from.lexical(id), from.tag_str(id));
            self.texts[id.index() - self.shared.texts] = copy;
            return if id.is_literal() { copy.to_literal() } else { copy };
        }
        let mut words = SmallVec::<[Id; 32]>::from_slice(from.node(id));
        replace_parts(id, &mut words, |part| match self.known(part) {
            Some(copy) => copy,
            None if part.is_object() => self.copy(part, from, to),
            None => with_stack(|| self.copy(part, from, to)),
        });
        let copy = id.with_index(to.intern_node(&words));
        self.nodes[id.index() - self.shared.nodes] = copy;
        copy
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::super::trivia::Trivia;
    use super::super::{Layout, Order, Tag, vocab};
    use super::*;

    /// One value of each kind, from texts that are made in this order.
    fn values(terms: &mut Terms, order: [&str; 3]) -> Vec<Id> {
        order.into_iter().for_each(|text| _ = terms.intern(text));
        let leaves = order.map(|text| (text, terms.intern(text)));
        let mut leaves = leaves.map(|(text, id)| (text, terms.store_element(id, &[], &[], false)));
        leaves.sort_unstable();
        let ([a, b, c], leaves) =
            (["a", "b", "c"].map(|it| terms.intern(it)), leaves.map(|it| it.1));
        let attributes = [[b, c], [a, b]];
        let mut make =
            |name, layout| terms.make_element(name, &attributes, &leaves, layout).unwrap();
        let elements =
            [make(a, Layout::Fact), make(a, Layout::Document), make(vocab::RDF_SEQ, Layout::Fact)];
        let scope = terms.scope(Id::NONE, c);
        let trivia =
            terms.store_trivia(Trivia { scope, names: b, ..Trivia::NONE }, &[a.to_literal(), b]);
        let others = [
            terms.intern_tagged("x", Tag::Datatype("c")).to_literal(),
            terms.canonical(elements[2]),
            terms.children_value(&leaves, Order::None),
            terms.children_value(&leaves, Order::Listed),
            terms.store_spelled(c, &[], &leaves[..1], true, trivia),
            terms.place_in_text(b, 300),
            terms.place_in_data(300, &[[elements[1], Id(301)]]),
            Id::NONE,
        ];
        [&elements[..], &others].concat()
    }

    #[test]
    fn a_copy_is_the_value_that_the_other_layer_would_have_made() {
        let mut shared = Terms::default();
        // So that the numbers in the places look like ids of the layer.
        (shared.text_count()..300).for_each(|number| _ = shared.intern(&number.to_string()));
        let shared = Arc::new(shared);
        let [mut from, mut to] = [0, 1].map(|_| Terms::over(shared.clone()));
        let (made, expected) =
            (values(&mut from, ["a", "b", "c"]), values(&mut to, ["c", "a", "b"]));
        let mut port = Port::new(shared.mark());
        assert!(port.catch_up(&from));
        let copies: Vec<_> = made.iter().map(|&id| port.copy(id, &from, &mut to)).collect();
        assert_eq!(copies, expected);
        drop(from);
        let (added, mut shared) = (to.into_added(), Arc::into_inner(shared).unwrap());
        shared.absorb(added);
        let before = shared.mark();
        assert_eq!(values(&mut shared, ["b", "c", "a"]), expected);
        assert_eq!(shared.mark().since(before), 0);
    }
}
