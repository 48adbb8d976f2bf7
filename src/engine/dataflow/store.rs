//! The values of one worker, of which those that no row holds any more are collected.
//!
//! A [`Terms`] only grows, so collecting copies the live values into a new one, under new ids. Rows
//! therefore hold handles, which stay. A value of the shared base is its own handle.

use std::sync::Arc;

use super::row::{Row, Tails, Values};
use super::tags::Tag;
use crate::base::term::{Id, IdMap, Mark, Packer, Terms};

/// Fewer bytes of garbage are never worth a collection. The property tests collect as often as they can.
const LEAST_GARBAGE: usize = if cfg!(test) { 1 } else { 1 << 18 };

pub(super) struct Store {
    base: Arc<Terms>,
    /// That of the base.
    pub(super) first: Mark,
    pub(super) terms: Terms,
    pub(super) tails: Tails,
    /// For texts, and for nodes.
    handles: [Handles; 2],
    hashes: IdMap<u64>,
    /// What was left after the last collection.
    live_bytes: usize,
}

/// Both count from the end of the base.
#[derive(Default)]
struct Handles {
    /// [`Id::NONE`] where a handle is free.
    ids: Vec<Id>,
    of_ids: Vec<u32>,
    free: Vec<u32>,
}

const NO_HANDLE: u32 = u32::MAX;

/// Which handles and tails are in use.
pub(super) struct Marks<'s> {
    store: &'s Store,
    handles: [Vec<bool>; 2],
    tails: Vec<bool>,
}

impl Marks<'_> {
    #[inline]
    pub(super) fn value(&mut self, handle: Id) {
        if let Some((kind, position)) = self.store.position(handle) {
            self.handles[kind][position] = true;
        }
    }

    #[inline]
    pub(super) fn row(&mut self, row: Row) {
        row.tail().into_iter().for_each(|tail| self.tails[tail] = true);
        self.store.tails.values(row).into_iter().for_each(|handle| self.value(handle));
    }
}

impl Store {
    pub(super) fn over(base: Arc<Terms>) -> Self {
        Self {
            first: base.mark(),
            terms: Terms::over(base.clone()),
            base,
            tails: Tails::default(),
            handles: Default::default(),
            hashes: IdMap::new(),
            live_bytes: 0,
        }
    }

    pub(super) fn base(&self) -> &Arc<Terms> {
        &self.base
    }

    /// For an id or a handle beyond the base: which table it is in, and where.
    #[inline]
    fn position(&self, id: Id) -> Option<(usize, usize)> {
        self.first.lacks(id).then(|| match id.is_object() {
            true => (0, id.index() - self.first.texts),
            false => (1, id.index() - self.first.nodes),
        })
    }

    #[inline]
    pub(super) fn id(&self, handle: Id) -> Id {
        let id = |(kind, at): (usize, usize)| self.handles[kind].ids[at].index();
        self.position(handle).map_or(handle, |position| handle.with_index(id(position)))
    }

    #[inline]
    pub(super) fn handle(&mut self, id: Id) -> Id {
        let Some((kind, position)) = self.position(id) else { return id };
        let Handles { ids, of_ids, free } = &mut self.handles[kind];
        if position >= of_ids.len() {
            of_ids.resize(position + 1, NO_HANDLE);
        }
        if of_ids[position] == NO_HANDLE {
            of_ids[position] = free.pop().unwrap_or_else(|| {
                ids.push(Id::NONE);
                ids.len() as u32 - 1
            });
            ids[of_ids[position] as usize] = id;
        }
        id.with_index(id.index() - position + of_ids[position] as usize)
    }

    /// The row of these ids.
    #[inline]
    pub(super) fn row(&mut self, tag: Tag, ids: &[Id]) -> Row {
        if !ids.iter().any(|&id| self.first.lacks(id)) {
            return self.tails.row(tag, ids);
        }
        let handles: Values = ids.iter().map(|&id| self.handle(id)).collect();
        self.tails.row(tag, &handles)
    }

    /// The ids of a row, as [`Tails::append`] reads it.
    #[inline]
    pub(super) fn ids(&self, row: Row, width: usize) -> Values {
        let mut values = Values::new();
        self.tails.append(row, width, &mut values);
        values.iter_mut().for_each(|value| *value = self.id(*value));
        values
    }

    /// See [`Terms::shared_hash`]. `shared` must be the same in all calls.
    #[inline]
    pub(super) fn hash(&mut self, id: Id, shared: Mark) -> u64 {
        self.terms.shared_hash(id, shared, &mut self.hashes)
    }

    /// Those of the base are left out.
    pub(super) fn bytes(&self) -> usize {
        let handles: usize = self.handles.iter().map(|it| 2 * size_of_val(&it.of_ids[..])).sum();
        self.terms.bytes() - self.base.bytes() + self.tails.bytes() + handles
    }

    /// Whether enough has been added to repay going through all that is live, and so many `rows`.
    pub(super) fn is_due(&self, rows: usize) -> bool {
        self.bytes() > self.live_bytes + (self.live_bytes / 2).max(rows).max(LEAST_GARBAGE)
    }

    /// Drops the values and tails that `mark` does not name. All ids beyond the base change.
    pub(super) fn collect(&mut self, mark: impl FnOnce(&mut Marks<'_>)) {
        let handles = self.handles.each_ref().map(|it| vec![false; it.ids.len()]);
        let mut marks = Marks { store: self, handles, tails: vec![false; self.tails.count()] };
        mark(&mut marks);
        let Marks { handles: marked, tails, .. } = marks;
        self.tails.retain(&tails);
        for (handles, marked) in self.handles.iter_mut().zip(marked) {
            handles.free.clear();
            handles.of_ids.clear();
            for (handle, _) in marked.into_iter().enumerate().rev().filter(|it| !it.1) {
                handles.ids[handle] = Id::NONE;
                handles.free.push(handle as u32);
            }
        }
        let mut packer = Packer::new(&self.terms, self.first);
        packer.add_in_order(self.handles.iter().flat_map(|it| &it.ids).copied().collect());
        self.handles.iter_mut().flat_map(|it| &mut it.ids).for_each(|id| *id = packer.add(*id));
        let packed = packer.finish();
        self.terms = Terms::over(self.base.clone());
        let copy = packed.unpack(self.first, &mut self.terms);
        let counts = [self.terms.text_count(), self.terms.node_count()];
        let firsts = [self.first.texts, self.first.nodes];
        for ((handles, count), first) in self.handles.iter_mut().zip(counts).zip(firsts) {
            handles.of_ids.resize(count - first, NO_HANDLE);
            for (id, handle) in handles.ids.iter_mut().zip(0..).filter(|it| *it.0 != Id::NONE) {
                *id = copy(*id);
                handles.of_ids[id.index() - first] = handle;
            }
        }
        self.hashes = IdMap::new();
        self.live_bytes = self.bytes();
    }
}

#[test]
fn a_collection_keeps_the_marked_rows_and_reuses_the_rest() {
    let mut store = Store::over(Terms::vocabulary().clone());
    let row = |store: &mut Store, text: &str| {
        let text = store.terms.intern_tagged(text, crate::base::term::Tag::Language(text));
        let element = store.terms.description(text);
        store.row(7, &[text, text.to_literal(), element, element])
    };
    let mut sizes = Vec::new();
    let kept = [row(&mut store, "dropped"), row(&mut store, "kept")][1];
    for turn in 100..200 {
        row(&mut store, &format!("t{turn}"));
        store.collect(|marks| marks.row(kept));
        assert_eq!(row(&mut store, "kept"), kept);
        sizes.push((store.bytes(), store.tails.count(), store.handles[0].ids.len()));
    }
    assert_eq!(store.terms.find("dropped"), None);
    assert_eq!(sizes[0], sizes[99]);
}
