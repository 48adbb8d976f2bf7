//! A table's rows, grouped by some of their columns.

use prefetch_index::prefetch_index;

use super::hash::{GROUP, home, key, mix, slots_for};
use crate::base::term::Id;

/// Copies of the rows, with those of one key side by side.
///
/// Different keys of three or more columns may share a [`key`], so their rows must be checked.
#[derive(Clone)]
pub(crate) struct Index {
    arity: usize,
    len: usize,
    buckets: Buckets,
    /// It ends in [`Index::SLACK`] values that belong to no bucket.
    rows: Vec<Id>,
    /// The buckets that start before this place have no spare room. Most tables never grow.
    packed: u32,
    builds: usize,
}

#[derive(Clone)]
enum Buckets {
    /// For one column whose ids lie close together: a bucket for each id from `first` on.
    Dense { first: u64, buckets: Vec<Bucket> },
    /// Open addressing on the mixed key, with 0 for a free slot.
    Hashed { keys: usize, slots: Vec<(u64, Bucket)> },
}

/// A bucket that is not packed has room for a power of two rows. It moves to the end when it is full.
#[derive(Clone, Copy, Default)]
struct Bucket {
    start: u32,
    len: u32,
}

/// The part of an index that belongs to one key, counted in rows.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    pub(super) start: u32,
    pub(crate) len: u32,
    /// How many rows fit in.
    pub(super) size: u32,
}

/// How many ids fill a cache line, and how many lines of a room are prefetched.
const LINE: usize = 16;
const PREFETCHED: usize = 6;

/// Ids lie close together if their range is at most this many times the number of rows.
const SPREAD: u64 = 4;

/// An index of fewer rows than this stays in the cache by itself.
const CACHED: usize = 1 << 15;

impl Index {
    /// How many values can be read from the start of any bucket.
    pub(crate) const SLACK: usize = 8;

    pub(crate) const TOUCHED: usize = 64;

    pub(super) fn new(arity: usize) -> Self {
        Self {
            arity,
            len: 0,
            buckets: Buckets::Dense { first: 0, buckets: Vec::new() },
            rows: vec![Id::NONE; Self::SLACK],
            packed: 0,
            builds: 0,
        }
    }

    /// How often it has laid out all its buckets anew.
    pub(super) fn builds(&self) -> usize {
        self.builds
    }

    /// The rooms of all buckets one after another, with those that buckets have left.
    pub(super) fn places(&self) -> &[Id] {
        &self.rows[..self.rows.len() - Self::SLACK]
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn bytes(&self) -> usize {
        4 * self.rows.len()
            + match &self.buckets {
                Buckets::Dense { buckets, .. } => size_of_val(&buckets[..]),
                Buckets::Hashed { slots, .. } => size_of_val(&slots[..]),
            }
    }

    /// The rows with this key.
    #[inline]
    pub(crate) fn get(&self, key: u64) -> &[Id] {
        let (rows, len) = self.get_padded(key);
        &rows[..len * self.arity]
    }

    /// At least [`Index::SLACK`] values that start with the rows of this key, and how many rows those are.
    #[inline(always)]
    pub(crate) fn get_padded(&self, key: u64) -> (&[Id], usize) {
        let bucket = self.bucket(key);
        (&self.rows[bucket.start as usize * self.arity..], bucket.len as usize)
    }

    /// Where the rows with this key are.
    #[inline]
    pub(crate) fn room(&self, key: u64) -> Room {
        let bucket = self.bucket(key);
        Room { start: bucket.start, len: bucket.len, size: bucket.size(self.packed) }
    }

    #[inline]
    pub(crate) fn rows_in(&self, room: Room) -> &[Id] {
        &self.rows[room.start as usize * self.arity..][..room.len as usize * self.arity]
    }

    /// Starts to bring the bucket of a key into the cache.
    #[inline]
    pub(crate) fn prefetch(&self, key: u64) {
        match &self.buckets {
            Buckets::Dense { first, buckets } => {
                prefetch_index(buckets, key.wrapping_sub(*first) as usize)
            }
            Buckets::Hashed { slots, .. } => prefetch_index(slots, home(mix(key), slots.len())),
        }
    }

    /// The same for the first rows in a room. The processor fetches the others by itself.
    #[inline]
    pub(crate) fn prefetch_rows(&self, room: Room) {
        let (start, len) = (room.start as usize * self.arity, room.len as usize * self.arity);
        (0..PREFETCHED).for_each(|line| prefetch_index(&self.rows, start + len.min(line * LINE)));
    }

    #[inline(always)]
    fn bucket(&self, key: u64) -> Bucket {
        match &self.buckets {
            Buckets::Dense { first, buckets } => {
                buckets.get(key.wrapping_sub(*first) as usize).copied().unwrap_or_default()
            }
            Buckets::Hashed { slots, .. } => slots[slot(slots, mix(key))].1,
        }
    }

    /// Brings the buckets of up to [`Index::TOUCHED`] keys into the cache, and then their first rows.
    #[inline]
    pub(crate) fn touch(&self, keys: &[u64]) {
        if self.len < CACHED || keys.len() == 1 {
            return;
        }
        // The shorter these loops are, the more of their cache misses overlap.
        let mut starts = [0; Self::TOUCHED];
        let places = starts.iter_mut().zip(keys);
        match &self.buckets {
            Buckets::Dense { first, buckets } => places.for_each(|(start, key)| {
                *start = buckets.get(key.wrapping_sub(*first) as usize).map_or(0, |it| it.start)
            }),
            Buckets::Hashed { slots, .. } => {
                places.for_each(|(start, &key)| *start = slots[home(mix(key), slots.len())].1.start)
            }
        }
        let (rows, arity) = (&self.rows[..], self.arity);
        std::hint::black_box(
            starts.iter().fold(0, |all, &start| all ^ rows[start as usize * arity].0),
        );
    }

    /// Takes in the rows of `table` that came since the last time.
    pub(super) fn catch_up(&mut self, table: &[Id], columns: &[usize]) {
        let (arity, known) = (self.arity, self.len * self.arity);
        self.len = table.len() / arity;
        if table.len() > 2 * known {
            self.rebuild(table, columns, true);
        } else if !self.make_room(&table[known..], columns) {
            self.rebuild(table, columns, false);
        } else {
            self.rows.truncate(self.rows.len() - Self::SLACK);
            let packed = self.packed;
            self.each_bucket(&table[known..], columns, |rows, bucket, row| {
                let (start, len) = (bucket.start as usize * arity, bucket.len as usize * arity);
                if bucket.len == bucket.size(packed) {
                    let end = rows.len();
                    rows.extend_from_within(start..start + len);
                    rows.resize(
                        end + (bucket.len as usize + 1).next_power_of_two() * arity,
                        Id::NONE,
                    );
                    bucket.start = (end / arity) as u32;
                }
                bucket.push(rows, row);
            });
            self.rows.extend([Id::NONE; Self::SLACK]);
        }
    }

    /// Widens dense buckets to the keys of `rows`. False if they would be dense no more.
    fn make_room(&mut self, rows: &[Id], columns: &[usize]) -> bool {
        let Buckets::Dense { first, buckets } = &mut self.buckets else { return true };
        let offsets = rows[columns[0]..]
            .iter()
            .step_by(self.arity)
            .map(|id| u64::from(id.0).wrapping_sub(*first));
        let last = offsets.max().unwrap_or(0);
        let fits = last < 2 * SPREAD * self.len as u64;
        if fits && last as usize >= buckets.len() {
            buckets.resize(last as usize + 1, Bucket::default());
        }
        fits
    }

    fn rebuild(&mut self, table: &[Id], columns: &[usize], may_be_dense: bool) {
        let ids = table[columns[0]..].iter().step_by(self.arity).map(|id| u64::from(id.0));
        let (first, last) =
            ids.fold((u64::MAX, 0), |(first, last), id| (first.min(id), last.max(id)));
        self.buckets = if may_be_dense
            && columns.len() == 1
            && last - first < SPREAD * self.len as u64
        {
            Buckets::Dense { first, buckets: vec![Bucket::default(); (last - first + 1) as usize] }
        } else {
            Buckets::Hashed { keys: 0, slots: vec![Default::default(); slots_for(0)] }
        };
        self.each_bucket(table, columns, |_, bucket, _| bucket.len += 1);
        let (mut end, packed) = (0, if self.builds == 0 { u32::MAX } else { 0 });
        let place = |bucket: &mut Bucket| {
            if bucket.len > 0 {
                bucket.start = end;
                end += bucket.size(packed);
                bucket.len = 0;
            }
        };
        match &mut self.buckets {
            Buckets::Dense { buckets, .. } => buckets.iter_mut().for_each(place),
            Buckets::Hashed { slots, .. } => {
                slots.iter_mut().map(|slot| &mut slot.1).for_each(place)
            }
        }
        (self.packed, self.builds) = (packed.min(end), self.builds + 1);
        self.rows.resize(end as usize * self.arity + Self::SLACK, Id::NONE);
        self.each_bucket(table, columns, |rows, bucket, row| bucket.push(rows, row));
    }

    #[inline]
    fn each_bucket(
        &mut self,
        rows: &[Id],
        columns: &[usize],
        mut visit: impl FnMut(&mut Vec<Id>, &mut Bucket, &[Id]),
    ) {
        let (keys, slots) = match &mut self.buckets {
            Buckets::Hashed { keys, slots } => (keys, slots),
            Buckets::Dense { first, buckets } => {
                let (arity, column, first) = (self.arity, columns[0], *first);
                let offset = |id: &Id| (u64::from(id.0) - first) as usize;
                let is_large = buckets.len() >= CACHED;
                for (nth, row) in rows.chunks_exact(arity).enumerate() {
                    let ahead = |by: usize| rows.get((nth + by) * arity + column).map(offset);
                    if is_large && let Some((near, far)) = ahead(GROUP).zip(ahead(2 * GROUP)) {
                        prefetch_index(&buckets[..], far);
                        let Bucket { start, len } = buckets[near];
                        prefetch_index(&self.rows, (start + len) as usize * arity);
                    }
                    visit(&mut self.rows, &mut buckets[offset(&row[column])], row);
                }
                return;
            }
        };
        for group in rows.chunks(GROUP * self.arity) {
            reserve(slots, *keys + group.len() / self.arity);
            let (mut words, mut touched) = ([0; GROUP], 0);
            for (word, row) in words.iter_mut().zip(group.chunks_exact(self.arity)) {
                *word = mix(key(columns.iter().map(|&column| row[column])));
                touched ^= slots[home(*word, slots.len())].0;
            }
            std::hint::black_box(touched);
            for (word, row) in words.into_iter().zip(group.chunks_exact(self.arity)) {
                let at = slot(slots, word);
                *keys += usize::from(std::mem::replace(&mut slots[at].0, word) == 0);
                visit(&mut self.rows, &mut slots[at].1, row);
            }
        }
    }
}

/// Where a mixed key is, or belongs.
#[inline]
fn slot(slots: &[(u64, Bucket)], word: u64) -> usize {
    let mut at = home(word, slots.len());
    while slots[at].0 != word && slots[at].0 != 0 {
        at = (at + 1) & (slots.len() - 1);
    }
    at
}

fn reserve(slots: &mut Vec<(u64, Bucket)>, keys: usize) {
    if slots_for(keys) > slots.len() {
        let old = std::mem::replace(slots, vec![Default::default(); slots_for(keys)]);
        for taken in old.into_iter().filter(|taken| taken.0 != 0) {
            let at = slot(slots, taken.0);
            slots[at] = taken;
        }
    }
}

impl Bucket {
    #[inline]
    fn size(self, packed: u32) -> u32 {
        if self.start < packed || self.len == 0 { self.len } else { self.len.next_power_of_two() }
    }

    #[inline]
    fn push(&mut self, rows: &mut [Id], row: &[Id]) {
        let at = (self.start + self.len) as usize * row.len();
        match *row {
            [a, b] => (rows[at], rows[at + 1]) = (a, b),
            _ => rows[at..at + row.len()].copy_from_slice(row),
        }
        self.len += 1;
    }
}
