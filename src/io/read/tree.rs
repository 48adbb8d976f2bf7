//! Putting elements together, bottom up, from the parts that a reader gives.

use smallvec::SmallVec;

use super::batch::Spacing;
use crate::base::term::trivia::Trivia;
use crate::base::term::{Id, Layout, Terms, vocab};

/// On the stack, it stands before a gap.
const GAP: Id = Id::NONE;

pub(super) struct Tree {
    /// The parts of the elements that are open; in the end, the root.
    pub(super) parts: Vec<Id>,
    /// Those of the next element, or [`Id::NONE`].
    pub(super) names: Id,
    /// The scopes that are open, the innermost last.
    scopes: Vec<Id>,
    /// For each kind of element that has no gaps, its trivia in this scope once it is known.
    usual: [Option<Id>; 4],
    /// For each text from `first_text` on, the name and id of the last leaf that held it. Documents
    /// repeat their leaves, and this is one step where the store's table is three.
    leaves: Vec<[Id; 2]>,
    first_text: usize,
    /// Whether one of those leaves has trivia.
    have_trivia: bool,
    gaps: Vec<Id>,
}

impl Tree {
    pub(super) fn new(terms: &Terms) -> Self {
        let (parts, scopes, leaves, gaps) = Default::default();
        Self {
            parts,
            names: Id::NONE,
            scopes,
            usual: [None; 4],
            leaves,
            first_text: terms.text_count(),
            have_trivia: false,
            gaps,
        }
    }

    /// Reads the leaves that had these texts in loops of their own, where the cache misses overlap.
    pub(super) fn expect_leaves(&self, texts: impl Iterator<Item = Id>, terms: &Terms) {
        if !self.leaves.is_empty() {
            let known = texts
                .filter_map(|text| self.leaves.get(text.index().wrapping_sub(self.first_text)));
            let leaves: SmallVec<[Id; 512]> = known.map(|it| it[1]).collect();
            let depths =
                leaves.into_iter().filter(|&it| it != Id::NONE).map(|it| terms.element(it).depth);
            std::hint::black_box(depths.sum::<usize>());
        }
    }

    pub(super) fn enter(&mut self, declarations: Id, terms: &mut Terms) {
        self.scopes.push(terms.scope(self.scope(), declarations));
        self.usual = [None; 4];
    }

    pub(super) fn leave(&mut self) {
        self.scopes.pop();
        self.usual = [None; 4];
    }

    pub(super) fn gap(&mut self, xml: Id, spells: bool) {
        self.parts.extend([GAP, if spells { xml.to_literal() } else { xml }]);
    }

    pub(super) fn surround(&mut self, markup: Id, terms: &mut Terms) {
        self.parts.iter_mut().for_each(|root| *root = terms.with_outside(*root, markup));
    }

    #[inline]
    pub(super) fn leaf(&mut self, name: Id, text: Id, terms: &mut Terms) {
        let trivia = self.store_trivia(Spacing::default(), terms);
        let Some(index) = text.index().checked_sub(self.first_text) else {
            return self.parts.push(terms.store_spelled(name, &[], &[text], true, trivia));
        };
        if index >= self.leaves.len() {
            self.leaves.resize(terms.text_count() - self.first_text, [Id::NONE; 2]);
        }
        let [last_name, last] = self.leaves[index];
        self.have_trivia |= trivia != Id::NONE;
        if last_name != name || self.have_trivia && terms.element(last).trivia != trivia {
            self.leaves[index] = [name, terms.store_spelled(name, &[], &[text], true, trivia)];
        }
        self.parts.push(self.leaves[index][1]);
    }

    pub(super) fn close(
        &mut self,
        name: Id,
        attributes: usize,
        children: usize,
        spacing: Spacing,
        terms: &mut Terms,
    ) {
        let first_child = self.parts.len() - children;
        let start = first_child - 2 * attributes;
        if spacing.has_gaps {
            self.take_gaps(first_child, spacing.keeps_text);
        } else if !spacing.keeps_text {
            self.parts.extract_if(first_child.., |child| child.is_text()).for_each(drop);
        }
        let has_tag = self.parts[start..first_child]
            .iter()
            .step_by(2)
            .any(|&it| matches!(it, vocab::XML_LANG | vocab::RDF_DATATYPE));
        let trivia = self.store_trivia(spacing, terms);
        let (attributes, children) =
            (self.parts[start..first_child].as_chunks().0, &self.parts[first_child..]);
        let element = match has_tag {
            true => terms.make_spelled(
                name,
                attributes,
                children,
                Layout::Exact,
                (terms.trivia(trivia).0, &self.gaps),
            ),
            false => Some(terms.store_spelled(name, attributes, children, true, trivia)),
        };
        self.gaps.clear();
        self.parts.truncate(start);
        self.parts.push(element.expect("the XML parser refuses a repeated attribute"));
    }

    /// Leaves only children on the stack from `first` on, and moves the rest to the gaps.
    fn take_gaps(&mut self, first: usize, keeps_text: bool) {
        let (mut next, mut kept, mut gap) = (first, first, vocab::EMPTY);
        while let Some(&part) = self.parts.get(next) {
            next += 1;
            if part == GAP {
                (gap, next) = (self.parts[next], next + 1);
            } else if part.is_text() && !keeps_text {
                gap = if gap == vocab::EMPTY { part } else { gap.to_text() };
            } else {
                self.gaps.push(std::mem::replace(&mut gap, vocab::EMPTY));
                (self.parts[kept], kept) = (part, kept + 1);
            }
        }
        self.gaps.push(gap);
        self.parts.truncate(kept);
    }

    fn scope(&self) -> Id {
        self.scopes.last().copied().unwrap_or(Id::NONE)
    }

    #[inline]
    fn store_trivia(
        &mut self,
        Spacing { is_verbatim, is_block, .. }: Spacing,
        terms: &mut Terms,
    ) -> Id {
        let usual = (self.gaps.is_empty() && self.names == Id::NONE)
            .then_some(usize::from(is_verbatim) + 2 * usize::from(is_block));
        if let Some(known) = usual.and_then(|kind| self.usual[kind]) {
            return known;
        }
        let names = std::mem::replace(&mut self.names, Id::NONE);
        let trivia = terms.store_trivia(
            Trivia { is_verbatim, is_block, scope: self.scope(), names, ..Trivia::NONE },
            &self.gaps,
        );
        usual.into_iter().for_each(|kind| self.usual[kind] = Some(trivia));
        trivia
    }
}
