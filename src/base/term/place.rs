//! Where a pattern stands in a fact, and the document order of such places.

use std::cmp::Ordering;

use super::{Id, IdMap, Terms, vocab};

/// An element, and what a pattern does with which of its children.
pub(crate) type Step = [Id; 2];

/// The pattern inside an I-variable stands on the whole of `host`.
pub(crate) fn on_itself(host: Id) -> Step {
    [host, Id(0)]
}

/// A pattern stands on this child.
pub(crate) fn on_child(parent: Id, position: usize) -> Step {
    [parent, Id(2 * position as u32 + 1)]
}

/// An I-variable leads down through this child.
pub(crate) fn through_child(parent: Id, position: usize) -> Step {
    [parent, Id(2 * position as u32 + 2)]
}

impl Terms {
    /// One id for the steps that a pattern takes in `root`, in written order. It is no value.
    pub(crate) fn place(&mut self, root: Id, steps: &[Step]) -> Id {
        // No element and no list starts with this word.
        Id::list_at(self.intern_parts(&[&[Id::NONE, root], steps.as_flattened()]))
    }

    /// Like [`Self::place`], in the element that has this number among all those of the loaded
    /// documents, counted by their start tags.
    pub(crate) fn place_in_data(&mut self, number: u32, steps: &[Step]) -> Id {
        Id::list_at(self.intern_parts(&[&[Id::NONE, Id::NONE, Id(number)], steps.as_flattened()]))
    }

    pub(super) fn is_place(&self, id: Id) -> bool {
        id.is_list() && id != Id::NONE && self.node(id).first() == Some(&Id::NONE)
    }

    /// An order without ties, for choosing among matches. What is no place comes first.
    pub(super) fn compare_places(&self, a: Id, b: Id) -> Ordering {
        let parts = |id: Id| match self.is_place(id).then(|| &self.node(id)[1..]) {
            Some([Id::NONE, number, steps @ ..]) => ((1, *number), vocab::EMPTY, steps),
            Some([root, steps @ ..]) => ((2, Id::NONE), *root, steps),
            _ => ((0, Id::NONE), id, &[][..]),
        };
        let (a, b) = (parts(a), parts(b));
        let steps = a.2.as_chunks().0.iter().zip(b.2.as_chunks().0);
        let mut orders =
            steps.map(|(a, b): (&Step, &Step)| self.compare(a[0], b[0]).then(a[1].cmp(&b[1])));
        let by_steps = || orders.find(|it| it.is_ne()).unwrap_or(a.2.len().cmp(&b.2.len()));
        a.0.cmp(&b.0).then_with(|| self.compare(a.1, b.1)).then_with(by_steps)
    }

    /// The element in which a place lies, unless it has a number instead.
    #[cfg(feature = "dataflow")]
    pub(crate) fn root_of_place(&self, place: Id) -> Option<Id> {
        place.is_list().then(|| self.node(place)[1]).filter(|root| root.is_element())
    }

    /// The place of one of the parts that a text is split into.
    pub(crate) fn place_in_text(&mut self, text: Id, position: usize) -> Id {
        self.place(text, &[on_child(text, position)])
    }
}

/// The loaded documents, by the order of loading.
pub(crate) struct DocumentOrder(IdMap<usize>);

impl DocumentOrder {
    pub(crate) fn new(documents: &[Id]) -> Self {
        Self(documents.iter().enumerate().rev().map(|(rank, &root)| (root, rank)).collect())
    }

    /// The order of two matches, each of which has these places.
    pub(crate) fn compare_all(&self, a: &[Id], b: &[Id], terms: &Terms) -> Ordering {
        let mut orders = a.iter().zip(b).map(|(&a, &b)| self.compare(a, b, terms));
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }

    /// Places tie where the facts have no order, and an absent place ties with those.
    pub(crate) fn compare(&self, a: Id, b: Id, terms: &Terms) -> Ordering {
        if a == b {
            return Ordering::Equal;
        }
        let ((rank_a, mut a), (rank_b, mut b)) = (self.key(a, terms), self.key(b, terms));
        let mut order = rank_a.cmp(&rank_b);
        while order.is_eq() {
            order = match (a.next(), b.next()) {
                (Some(a), Some(b)) => terms.compare(a[0], b[0]).then(a[1].cmp(&b[1])),
                (a, b) => return a.is_some().cmp(&b.is_some()),
            };
        }
        order
    }

    /// The rank of the document or of the element, and the steps among children that have an order.
    fn key<'t>(
        &self,
        place: Id,
        terms: &'t Terms,
    ) -> (Option<usize>, impl Iterator<Item = &'t Step> + use<'t>) {
        let words = if place == vocab::ABSENT { &[] } else { &terms.node(place)[1..] };
        let (rank, steps) = match words {
            [Id::NONE, number, steps @ ..] => (Some(number.0 as usize), steps),
            [root, steps @ ..] => (self.0.get(root).copied(), steps),
            [] => (None, words),
        };
        let has_order = move |&&[parent, _]: &&Step| {
            !parent.is_element() || {
                let element = terms.element(parent);
                if element.children.len() > 1 { element.listed } else { rank.is_some() }
            }
        };
        (rank, steps.as_chunks().0.iter().filter(has_order))
    }
}
