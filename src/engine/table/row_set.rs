//! The hash set that keeps a table's rows distinct.

use std::iter::from_fn;

use prefetch_index::prefetch_index;

use super::groups::Groups;
use super::hash::{GROUP, home, key, mix, slots_for};
use crate::base::parallel::written_zeros;
use crate::base::term::Id;

/// Open addressing, with 0 for a free slot. A slot holds the mixed key of a row of one or two columns,
/// which says all about it. For a wider row it holds half of that, and the row's number.
#[derive(Default)]
pub(super) struct RowSet {
    slots: Vec<u64>,
    len: usize,
    /// Rows that are in the set and not yet in the table.
    waiting: Vec<Id>,
    /// In place of the slots, for many pairs that arrive in runs. Then `len` leaves out what waits there.
    groups: Option<Box<Groups>>,
}

/// Fewer rows than this fit the cache as they are.
const GROUPED_FROM: usize = 1 << 15;

const NUMBER: u64 = u32::MAX as u64;

impl RowSet {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn bytes(&self) -> usize {
        8 * self.slots.len()
            + 4 * self.waiting.len()
            + self.groups.as_ref().map_or(0, |groups| groups.bytes())
    }

    /// The groups, if there are any and they hold all of a table of `len` rows.
    pub(super) fn groups(&self, len: usize) -> Option<&Groups> {
        self.groups.as_deref().filter(|_| self.len >= len)
    }

    /// Where the slots would have to grow for `more` pairs, changes to groups if those suit.
    fn consider_groups(&mut self, table: &[Id], more: usize) {
        let must_grow =
            self.len + more >= GROUPED_FROM && slots_for(self.len + more) > self.slots.len();
        let suited = || Groups::suited_to(&self.waiting).or_else(|| Groups::suited_to(table));
        if let Some(groups) = (must_grow && self.groups.is_none()).then(suited).flatten() {
            let waiting =
                std::mem::replace(self, Self { groups: Some(Box::new(groups)), ..Self::default() })
                    .waiting;
            self.catch_up(table, 2);
            self.groups.iter().for_each(|groups| _ = groups.stage(&waiting));
        }
    }

    /// Takes those of `rows` that are new. Gives how many rows were waiting before, and how many are now.
    pub(super) fn stage(&mut self, table: &[Id], arity: usize, rows: &[Id]) -> (usize, usize) {
        if arity == 2 {
            self.consider_groups(
                table,
                ((table.len() + self.waiting.len()) / 2).saturating_sub(self.len) + rows.len() / 2,
            );
        }
        self.catch_up(table, arity);
        if let Some(groups) = &self.groups {
            return groups.stage(rows);
        }
        let before = self.waiting.len() / arity;
        // Each arm is compiled with its arity as a constant.
        match arity {
            1 => self.insert(table, 1, rows),
            2 => self.insert(table, 2, rows),
            _ => self.insert(table, arity, rows),
        }
        (before, self.waiting.len() / arity)
    }

    /// Lets rows wait that are known to be new. The set takes them in when it next catches up.
    pub(super) fn stage_new(&mut self, arity: usize, rows: &[Id]) -> (usize, usize) {
        self.waiting.extend_from_slice(rows);
        ((self.waiting.len() - rows.len()) / arity, self.waiting.len() / arity)
    }

    /// Moves the waiting rows to the end of the table.
    pub(super) fn commit(&mut self, table: &mut Vec<Id>) {
        if table.len() < self.waiting.len() / 4 {
            // Moving the many within their own pages is quicker than copying them to fresh ones.
            std::mem::swap(table, &mut self.waiting);
            table.splice(..0, self.waiting.iter().copied());
        } else {
            table.extend_from_slice(&self.waiting);
        }
        self.waiting.clear();
        self.waiting.shrink_to(1 << 16);
        if let Some(groups) = &mut self.groups {
            groups.drain(|pairs| {
                table.extend_from_slice(pairs);
                self.len += pairs.len() / 2;
            });
        }
    }

    /// Makes room for `more` rows to be staged at once.
    pub(super) fn expect(&mut self, more: usize, arity: usize) {
        if self.groups.is_none() {
            self.reserve(more);
            self.waiting.reserve(more * arity);
        }
    }

    fn reserve(&mut self, more: usize) {
        let wanted = slots_for(self.len + more);
        if wanted > self.slots.len() {
            // Slots are in the order of their high bits, so this walks both tables from start to end.
            let old = std::mem::replace(&mut self.slots, written_zeros(wanted));
            old.into_iter().filter(|&slot| slot != 0).for_each(|slot| self.place(slot));
        }
    }

    #[inline]
    fn place(&mut self, slot: u64) {
        let mut at = home(slot, self.slots.len());
        while self.slots[at] != 0 {
            at = (at + 1) & (self.slots.len() - 1);
        }
        self.slots[at] = slot;
    }

    /// Takes in the rows that were added to the table directly.
    fn catch_up(&mut self, table: &[Id], arity: usize) {
        let Some(missing) = table.get(self.len * arity..).filter(|rows| !rows.is_empty()) else {
            return;
        };
        if let Some(groups) = &mut self.groups {
            for some in missing.chunks(1 << 12) {
                groups.stage(some);
                groups.drain(|_| {});
            }
            self.len = table.len() / 2;
            return;
        }
        self.reserve(missing.len() / arity);
        let mut words = Words::new(&self.slots, missing, arity);
        while let Some((_, word)) = words.next(&self.slots) {
            self.place(slot_of(word, arity, self.len));
            self.len += 1;
        }
    }

    /// The free slot where `row` belongs, unless it is there.
    #[inline]
    fn vacancy(&self, table: &[Id], row: &[Id], word: u64) -> Option<usize> {
        let mut at = home(word, self.slots.len());
        loop {
            let slot = self.slots[at];
            if slot == 0 {
                return Some(at);
            }
            let same = match row.len() {
                ..=2 => slot == word,
                arity => {
                    let start = ((slot & NUMBER) as usize - 1) * arity;
                    let stored = || {
                        table
                            .get(start..start + arity)
                            .unwrap_or_else(|| &self.waiting[start - table.len()..][..arity])
                    };
                    (slot ^ word) <= NUMBER && stored() == row
                }
            };
            if same {
                return None;
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
    }

    #[inline(always)]
    fn insert(&mut self, table: &[Id], arity: usize, rows: &[Id]) {
        let mut words = Words::new(&self.slots, rows, arity);
        for count in rows.chunks(GROUP * arity).map(|group| group.len() / arity) {
            self.reserve(count);
            for _ in 0..count {
                let Some((row, word)) = words.next(&self.slots) else { return };
                if let Some(at) = self.vacancy(table, row, word) {
                    self.slots[at] = slot_of(word, arity, self.len);
                    self.len += 1;
                    self.waiting.extend_from_slice(row);
                }
            }
        }
    }

    pub(super) fn find(&self, table: &[Id], arity: usize, rows: &[Id], found: &mut [bool]) {
        if let Some(groups) = &self.groups {
            return groups.find(rows, found);
        }
        match arity {
            2 => self.find_rows(table, 2, rows, found),
            _ => self.find_rows(table, arity, rows, found),
        }
    }

    #[inline(always)]
    fn find_rows(&self, table: &[Id], arity: usize, rows: &[Id], found: &mut [bool]) {
        let mut words = Words::new(&self.slots, rows, arity);
        for (found, (row, word)) in found.iter_mut().zip(from_fn(|| words.next(&self.slots))) {
            *found |= self.vacancy(table, row, word).is_none();
        }
    }
}

/// Rows with their mixed keys. The slot of each is prefetched while the [`GROUP`] rows before it are handled.
struct Words<'r> {
    rows: &'r [Id],
    arity: usize,
    done: usize,
    ahead: [u64; GROUP],
}

impl<'r> Words<'r> {
    #[inline(always)]
    fn new(slots: &[u64], rows: &'r [Id], arity: usize) -> Self {
        let mut words = Self { rows, arity, done: 0, ahead: [0; GROUP] };
        (0..GROUP.min(rows.len() / arity)).for_each(|nth| words.expect(slots, nth));
        words
    }

    #[inline(always)]
    fn row(&self, nth: usize) -> Option<&'r [Id]> {
        self.rows.get(nth * self.arity..)?.get(..self.arity)
    }

    #[inline(always)]
    fn expect(&mut self, slots: &[u64], nth: usize) {
        if let Some(row) = self.row(nth) {
            let word = mix(key(row.iter().copied()));
            self.ahead[nth % GROUP] = word;
            prefetch_index(slots, home(word, slots.len().max(2)));
        }
    }

    #[inline(always)]
    fn next(&mut self, slots: &[u64]) -> Option<(&'r [Id], u64)> {
        let next = (self.row(self.done)?, self.ahead[self.done % GROUP]);
        self.expect(slots, self.done + GROUP);
        self.done += 1;
        Some(next)
    }
}

#[inline]
fn slot_of(word: u64, arity: usize, number: usize) -> u64 {
    if arity <= 2 { word } else { word & !NUMBER | (number as u64 + 1) }
}
