//! Indexes inside one large element, so that a join between two of its parts is not quadratic.

use std::rc::Rc;

use super::matcher::{ByKey, Flow, Search, Stop, Then};
use super::{Pattern, Site};
use crate::base::term::{Id, Terms};
use crate::engine::table;

/// Up to this many children are simply scanned.
const NARROW: usize = 24;

/// The items under one key of an index.
pub(super) struct Narrowed(Rc<ByKey>, u64);

impl Narrowed {
    pub(super) fn items(&self) -> &[u32] {
        self.0.get(&self.1).map_or(&[], |items| items)
    }
}

/// The children that a pattern is still to be tried against.
pub(super) struct Cursor {
    narrowed: Option<Narrowed>,
    next: usize,
}

impl Cursor {
    /// The next child that is worth trying, with its position.
    #[inline]
    pub(super) fn next(
        &mut self,
        terms: &Terms,
        parent: Id,
        pattern: &Pattern,
    ) -> Option<(usize, Id)> {
        let children = terms.element(parent).children;
        let position = match (&self.narrowed, pattern.name()) {
            (Some(narrowed), _) => *narrowed.items().get(self.next)? as usize,
            (None, Some(name)) => {
                let is_named =
                    |child: &Id| child.is_element() && terms.element(*child).name == name;
                self.next += children[self.next..].iter().position(is_named)?;
                self.next
            }
            (None, None) => self.next,
        };
        let child = *children.get(position)?;
        self.next += 1;
        Some((position, child))
    }
}

impl<'a> Search<'a> {
    #[inline]
    pub(super) fn child_candidates(
        &mut self,
        pattern: &Pattern,
        site: &Site,
        parent: Id,
    ) -> Result<Cursor, Stop> {
        let len = self.terms.element(parent).children.len();
        let mut narrowed = None;
        if len > NARROW {
            narrowed = self.narrow(
                site,
                parent,
                |_| (0..len as u32).collect(),
                &|search, position, then| {
                    search.child_at(pattern, site, parent, position as usize, then)
                },
            )?;
        }
        Ok(Cursor { narrowed, next: 0 })
    }

    /// Those of `items` on which `attempt` can succeed with the present bindings. None on a first
    /// visit, when one pass over them all is the cheapest.
    pub(super) fn narrow(
        &mut self,
        site: &Site,
        element: Id,
        items: impl FnOnce(&Terms) -> Vec<u32>,
        attempt: &dyn Fn(&mut Self, u32, Then<'_, 'a>) -> Flow,
    ) -> Result<Option<Narrowed>, Stop> {
        let bound: Vec<_> = site
            .strings
            .iter()
            .copied()
            .filter(|&var| self.memory.bindings[var] != Id::NONE)
            .collect();
        let key = |search: &Self| table::key(bound.iter().map(|&var| search.memory.bindings[var]));
        let visit = (site.number, element, table::key(bound.iter().map(|&var| Id(var as u32 + 1))));
        let index = match self.memory.candidates.get(&visit) {
            None => return Ok(self.memory.candidates.insert(visit, None).and(None)),
            Some(Some(index)) => index.clone(),
            Some(None) => {
                let unbound = vec![Id::NONE; self.memory.bindings.len()];
                let bindings = std::mem::replace(&mut self.memory.bindings, unbound);
                let mut index = ByKey::new();
                let built = items(self.terms).into_iter().try_for_each(|item| {
                    self.apart(|search, then| attempt(search, item, then), &mut |search| {
                        let items = index.entry(key(search)).or_default();
                        items.extend((items.last() != Some(&item)).then_some(item));
                        Ok(())
                    })
                });
                self.memory.bindings = bindings;
                built?;
                let index = Rc::new(index);
                self.memory.candidates.insert(visit, Some(index.clone()));
                index
            }
        };
        Ok(Some(Narrowed(index, key(self))))
    }
}
