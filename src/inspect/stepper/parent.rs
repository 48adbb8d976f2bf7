//! An element whose children patterns are matched against.

use crate::base::limits::with_stack;
use crate::base::term::{Id, Terms};

pub(super) struct Parent {
    pub(super) id: Id,
    /// In the order in which they are shown, so that no step depends on ids.
    pub(super) children: Vec<Id>,
    /// For each, where the element stores it.
    pub(super) positions: Vec<usize>,
    /// Whether the patterns are in the document view.
    pub(super) view: bool,
    /// Whether they must match in order.
    pub(super) is_sequence: bool,
}

impl Parent {
    pub(super) fn of(id: Id, view: bool, terms: &Terms) -> Self {
        let element = terms.element(id);
        let mut positions = Vec::from_iter(0..element.children.len());
        if !element.listed {
            positions.sort_by(|&a, &b| terms.compare(element.children[a], element.children[b]));
        }
        let children = positions.iter().map(|&at| element.children[at]).collect();
        Self {
            id,
            children,
            positions,
            view,
            is_sequence: !view && terms.is_sequence(element.name),
        }
    }

    /// The E-value of some of the children.
    pub(super) fn value(&self, some: impl Iterator<Item = usize>, terms: &mut Terms) -> Id {
        let mut positions: Vec<_> = some.map(|at| self.positions[at]).collect();
        positions.sort_unstable();
        terms.some_children(self.id, &positions, terms.order_of(&terms.element(self.id)), self.view)
    }

    /// The element with `filling` at `first`, and without the children that are taken.
    pub(super) fn with_hole(
        &self,
        taken: &[usize],
        first: usize,
        filling: Id,
        terms: &mut Terms,
    ) -> Id {
        let is_taken = |position| taken.iter().any(|&at| self.positions[at] == position);
        terms.with_hole(
            self.id,
            is_taken,
            self.positions.get(first).copied().unwrap_or(first),
            filling,
            self.view,
        )
    }
}

/// An element and all inside it, in the order of their start tags.
pub(super) fn parts(root: Id, terms: &Terms) -> Vec<Id> {
    let inside = terms.element(root).children.iter().filter(|it| it.is_element());
    std::iter::once(root)
        .chain(inside.flat_map(|&child| with_stack(|| parts(child, terms))))
        .collect()
}
