//! An index of the elements in loaded documents, by name.

use crate::base::error::Result;
use crate::base::limits::{Budget, Limit};
use crate::base::term::{Document, Id, IdMap, Terms};

/// An element, and its number among all, counted by their start tags.
pub(super) type Part = (Id, u32);

/// The elements of the names that patterns ask for, in document order.
#[derive(Default)]
pub(super) struct Outline {
    by_name: IdMap<Vec<Part>>,
    /// All of them, if some pattern has no name.
    all: Option<Vec<Part>>,
    /// For each document, the number after that of its last element.
    ends: Vec<u32>,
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
        };
        let (mut number, mut waiting, mut is_wanted) = (0u32, Vec::new(), [false; 256]);
        // Most elements are told from those that are wanted without a look at the map.
        names.iter().flatten().for_each(|name| is_wanted[name.index() % 256] = true);
        for document in documents {
            waiting.extend((!document.is_repeat && !names.is_empty()).then_some(document.root));
            while let Some(id) = waiting.pop() {
                let element = terms.element(id);
                if is_wanted[element.name.index() % 256]
                    && let Some(named) = outline.by_name.get_mut(&element.name)
                {
                    named.push((id, number));
                }
                outline.all.iter_mut().for_each(|all| all.push((id, number)));
                if element.depth > 1 {
                    waiting.extend(element.children.iter().rev().filter(|it| it.is_element()));
                }
                number = number.saturating_add(1);
                if number.is_multiple_of(1 << 16) {
                    budget.check_time()?;
                    budget.limits.check(Limit::Memory, size_of::<Part>() * number as usize)?;
                }
            }
            outline.ends.push(number);
        }
        Ok(outline)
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
