//! An index of the elements in loaded documents, by name.

use crate::base::error::Result;
use crate::base::limits::{Budget, Limit};
use crate::base::term::{Document, Id, IdMap, Terms};

/// An element, and its number among all, counted by their start tags.
pub(super) type Part = (Id, u32);

/// The elements of the names that patterns ask for, in document order.
pub(super) struct Outline {
    by_name: IdMap<Vec<Part>>,
    /// All of them, if some pattern has no name.
    all: Option<Vec<Part>>,
    /// For each document, the number after that of its last element.
    ends: Vec<u32>,
    count: u32,
    /// Tells most names from those that are wanted without a look at the map.
    may_be_wanted: [bool; 256],
}

impl Outline {
    /// One walk serves all of `names`.
    pub(super) fn new(
        documents: &[Document],
        names: &[Option<Id>],
        terms: &Terms,
        budget: &Budget,
    ) -> Result<Self> {
        let mut outline = Self {
            by_name: names.iter().flatten().map(|&name| (name, Vec::new())).collect(),
            all: names.contains(&None).then(Vec::new),
            ends: Vec::new(),
            count: 0,
            may_be_wanted: [false; 256],
        };
        names.iter().flatten().for_each(|name| outline.may_be_wanted[name.index() % 256] = true);
        let mut waiting = Vec::new();
        for document in documents {
            waiting.extend((!document.is_repeat && !names.is_empty()).then_some(document.root));
            for turn in 1usize.. {
                let Some(id) = waiting.pop() else { break };
                let element = terms.element(id);
                outline.add(id, element.name);
                let inside = element.children.iter().copied().filter(|it| it.is_element());
                match element.depth {
                    // In a loop of their own, the cache misses of leaves overlap.
                    0..=2 => inside.for_each(|leaf| outline.add(leaf, terms.element(leaf).name)),
                    _ => waiting.extend(inside.rev()),
                }
                if turn.is_multiple_of(1 << 14) {
                    budget.check_time()?;
                    budget
                        .limits
                        .check(Limit::Memory, size_of::<Part>() * outline.count as usize)?;
                }
            }
            outline.ends.push(outline.count);
        }
        Ok(outline)
    }

    #[inline]
    fn add(&mut self, element: Id, name: Id) {
        let named =
            self.may_be_wanted[name.index() % 256].then(|| self.by_name.get_mut(&name)).flatten();
        named.into_iter().chain(&mut self.all).for_each(|parts| parts.push((element, self.count)));
        self.count = self.count.saturating_add(1);
    }

    /// Those with this name, or with none all, in the document at this position.
    pub(super) fn parts(&self, name: Option<Id>, document: usize) -> &[Part] {
        let all =
            name.map_or(self.all.as_ref(), |name| self.by_name.get(&name)).map_or(&[][..], |it| it);
        let start = document.checked_sub(1).map_or(0, |before| self.ends[before]);
        &all[all.partition_point(|it| it.1 < start)
            ..all.partition_point(|it| it.1 < self.ends[document])]
    }
}
