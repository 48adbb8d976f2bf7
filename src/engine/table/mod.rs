//! Sets of rows that only grow, with indexes that are built when first asked for.

mod bloom;
mod groups;
mod hash;
mod index;
mod members;
#[cfg(feature = "compiler")]
mod positions;
mod row_map;
mod row_set;
mod scan;
mod seen;
mod sets;
mod sieve;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicIsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError, RwLock, RwLockReadGuard};

use smallvec::SmallVec;

use self::bloom::Bloom;
pub(super) use self::hash::key;
use self::hash::{GROUP, mix};
pub(super) use self::index::{Index, Room};
#[cfg(feature = "compiler")]
pub(super) use self::positions::Positions;
pub(super) use self::row_map::RowMap;
use self::row_set::RowSet;
pub(super) use self::seen::Seen;
pub(super) use self::sieve::Sieve;
use crate::base::term::Id;

/// Some of a table's columns, in ascending order.
pub(super) type Columns = SmallVec<[usize; 4]>;

/// Distinct rows in order of arrival, so that what is new since some moment is a suffix.
///
/// Rows are staged while others read the table, and join it at the next [`Table::commit`].
pub(crate) struct Table {
    arity: usize,
    len: usize,
    rows: Vec<Id>,
    row_set: RwLock<RowSet>,
    lookups: Mutex<Vec<Lookup>>,
    bloom: Mutex<Option<Arc<Bloom>>>,
    /// What asking the Bloom filter first would have saved [`Table::find`] so far, in searches.
    savings: AtomicIsize,
}

/// The Bloom filter pays while it lets through fewer than one row in this many.
const SIFTED: usize = 4;

/// What is known about looking rows up by some columns.
#[derive(Default)]
struct Lookup {
    columns: Columns,
    index: Option<Arc<Index>>,
    sieve: Option<Arc<Sieve>>,
    /// The cost of the scans that have stood in for the index since it was last brought up to date.
    scans: u8,
    /// How many rows share a key, and the size of the table when that was estimated.
    fan_out: Option<(f64, usize)>,
}

impl Table {
    pub(super) fn new(arity: usize) -> Self {
        Self {
            arity,
            len: 0,
            rows: Vec::new(),
            row_set: RwLock::default(),
            lookups: Mutex::default(),
            bloom: Mutex::default(),
            savings: AtomicIsize::new(0),
        }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// The rows one after another.
    #[inline]
    pub(super) fn rows(&self) -> &[Id] {
        &self.rows
    }

    /// Takes those of `rows` that are new. Gives how many rows were waiting before, and how many are now.
    pub(super) fn stage(&self, rows: &[Id]) -> (usize, usize) {
        if let Some(groups) = self.row_set().groups(self.len) {
            return groups.stage(rows);
        }
        self.row_set
            .write()
            .unwrap_or_else(PoisonError::into_inner)
            .stage(&self.rows, self.arity, rows)
    }

    fn row_set(&self) -> RwLockReadGuard<'_, RowSet> {
        self.row_set.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Like [`Self::stage`], for rows that are known to be distinct and new. Nothing else may be staged
    /// or looked for before the commit.
    pub(super) fn stage_new(&self, rows: &[Id]) -> (usize, usize) {
        self.row_set.write().unwrap_or_else(PoisonError::into_inner).stage_new(self.arity, rows)
    }

    pub(super) fn commit(&mut self) {
        self.row_set.get_mut().unwrap_or_else(PoisonError::into_inner).commit(&mut self.rows);
        self.len = self.rows.len() / self.arity;
    }

    /// Adds those of `rows` that are new.
    pub(super) fn insert(&mut self, rows: &[Id]) {
        self.stage(rows);
        self.commit();
    }

    /// Makes room for this many more rows.
    pub(super) fn reserve(&mut self, more: usize) {
        self.row_set.get_mut().unwrap_or_else(PoisonError::into_inner).expect(more, self.arity);
    }

    /// Lets `append` add rows that it knows to be new, which spares hashing them.
    pub(super) fn append_new<T>(&mut self, append: impl FnOnce(&mut Vec<Id>) -> T) -> T {
        let done = append(&mut self.rows);
        self.len = self.rows.len() / self.arity;
        done
    }

    pub(super) fn truncate(&mut self, len: usize) {
        if len < self.len {
            self.rows.truncate(len * self.arity);
            *self = Self { len, rows: std::mem::take(&mut self.rows), ..Self::new(self.arity) };
        }
    }

    /// Sets `found` for each of `rows` that is in the table, and perhaps for those that are only staged.
    pub(super) fn find(&self, rows: &[Id], found: &mut [bool]) {
        if self.len == 0 {
            return;
        }
        let hashed = self.row_set().len();
        if hashed == 0 && found.len() <= scan::FEW_KEYS {
            let (columns, rows): (Columns, _) =
                ((0..self.arity).collect(), rows.chunks(self.arity));
            let keys: Vec<_> = rows.clone().map(|row| key(row.iter().copied())).collect();
            if let Some(index) = self.scanned_in_batches(&columns, &keys) {
                for ((row, key), found) in rows.zip(keys).zip(found) {
                    *found |= index.get(key).chunks(self.arity).any(|it| it == row);
                }
                return;
            }
        }
        if hashed < self.len {
            self.stage(&[]);
        }
        if found.len() < GROUP {
            return self.row_set().find(&self.rows, self.arity, rows, found);
        }
        let passed = if self.savings.load(Ordering::Relaxed) > self.len as isize {
            self.find_sifted(rows, found)
        } else {
            let count = |found: &[bool]| found.iter().filter(|&&it| it).count();
            let before = count(found);
            self.row_set().find(&self.rows, self.arity, rows, found);
            count(found) - before
        };
        let saved = found.len() as isize - (SIFTED * passed) as isize;
        self.savings.fetch_add(saved, Ordering::Relaxed);
    }

    /// Searches only for the rows that pass the Bloom filter, and gives how many those are.
    fn find_sifted(&self, rows: &[Id], found: &mut [bool]) -> usize {
        let passed = self.bloom().sift(rows, self.arity);
        let rest = passed.iter().flat_map(|&at| &rows[at * self.arity..][..self.arity]);
        let mut marks = vec![false; passed.len()];
        self.row_set().find(&self.rows, self.arity, &Vec::from_iter(rest.copied()), &mut marks);
        passed.iter().zip(marks).for_each(|(&at, mark)| found[at] |= mark);
        passed.len()
    }

    fn with_lookup<T>(&self, columns: &[usize], work: impl FnOnce(&mut Lookup) -> T) -> T {
        let mut lookups = self.lookups.lock().unwrap_or_else(PoisonError::into_inner);
        let known = lookups.iter().position(|lookup| lookup.columns[..] == *columns);
        let position = known.unwrap_or_else(|| {
            lookups.push(Lookup { columns: columns.into(), ..Lookup::default() });
            lookups.len() - 1
        });
        work(&mut lookups[position])
    }

    /// The index on `columns`, brought up to date.
    pub(super) fn index(&self, columns: &[usize]) -> Arc<Index> {
        self.with_lookup(columns, |lookup| {
            let index = lookup.index.get_or_insert_with(|| Arc::new(Index::new(self.arity)));
            if index.len() < self.len {
                Arc::make_mut(index).catch_up(&self.rows, columns);
                lookup.scans = 0;
            }
            index.clone()
        })
    }

    /// The same with its sieve.
    pub(super) fn sieved_index(&self, columns: &[usize]) -> (Arc<Index>, Arc<Sieve>) {
        let index = self.index(columns);
        let sieve = self.with_lookup(columns, |lookup| {
            let sieve = lookup.sieve.get_or_insert_default();
            if sieve.len() < self.len {
                Arc::make_mut(sieve).catch_up(&index, &self.rows, columns);
            }
            sieve.clone()
        });
        (index, sieve)
    }

    /// The Bloom filter of its rows, brought up to date.
    fn bloom(&self) -> Arc<Bloom> {
        let mut bloom = self.bloom.lock().unwrap_or_else(PoisonError::into_inner);
        let bloom = bloom.get_or_insert_default();
        if bloom.len() < self.len {
            Arc::make_mut(bloom).catch_up(&self.rows, self.arity);
        }
        bloom.clone()
    }

    /// An index on `columns` that has at least the rows with these keys.
    pub(super) fn index_for(&self, columns: &[usize], keys: &[u64]) -> Arc<Index> {
        self.scanned_in_batches(columns, keys).map_or_else(|| self.index(columns), Arc::new)
    }

    /// The same for any number of keys, where no more are about to follow.
    pub(super) fn index_for_all(&self, columns: &[usize], keys: &[u64]) -> Arc<Index> {
        self.scanned(columns, keys, 1).map_or_else(|| self.index(columns), Arc::new)
    }

    fn scanned_in_batches(&self, columns: &[usize], keys: &[u64]) -> Option<Index> {
        let is_few = keys.len() <= scan::FEW_KEYS;
        is_few.then(|| self.scanned(columns, keys, scan::cost(columns, keys))).flatten()
    }

    /// While the index lacks most of a large table, the first searches read the table
    /// through, since there may be no more.
    fn scanned(&self, columns: &[usize], keys: &[u64], cost: u8) -> Option<Index> {
        let is_due = |lookup: &mut Lookup| {
            let is_behind = lookup.index.as_ref().is_none_or(|index| 2 * index.len() < self.len);
            if is_behind {
                lookup.scans = lookup.scans.saturating_add(cost);
            }
            is_behind && lookup.scans <= scan::BUDGET
        };
        (self.len >= scan::MANY_ROWS && self.with_lookup(columns, is_due))
            .then(|| scan::index(&self.rows, self.arity, columns, keys))
    }

    /// About how many rows agree with a given row on `columns`.
    pub(super) fn fan_out(&self, columns: &[usize]) -> f64 {
        self.with_lookup(columns, |lookup| match lookup.fan_out {
            Some((fan_out, len)) if self.len <= 2 * len => fan_out,
            _ => lookup.fan_out.insert((self.sample_fan_out(columns), self.len)).0,
        })
    }

    /// From how often two rows of a sample agree.
    fn sample_fan_out(&self, columns: &[usize]) -> f64 {
        let size = self.len.min(4 * self.len.isqrt() + 16);
        if size < 2 {
            return size as f64;
        }
        // Equal keys often arrive together, so even strides would miss them.
        let mut picks: Vec<_> = match size == self.len {
            true => (0..size).collect(),
            false => (0..size as u64).map(|nth| (mix(nth) >> 32) as usize % self.len).collect(),
        };
        picks.sort_unstable();
        picks.dedup();
        let key_of =
            |pick: &usize| key(columns.iter().map(|column| self.rows[pick * self.arity + column]));
        let mut keys: Vec<_> = picks.iter().map(key_of).collect();
        keys.sort_unstable();
        let agreeing: usize =
            keys.chunk_by(|a, b| a == b).map(|run| run.len() * (run.len() - 1)).sum();
        1.0 + agreeing as f64 / (keys.len() * (keys.len() - 1)).max(1) as f64
            * (self.len - 1) as f64
    }

    pub(super) fn bytes(&self) -> usize {
        let lookups = self.lookups.lock().unwrap_or_else(PoisonError::into_inner);
        let indexes: usize =
            lookups.iter().flat_map(|lookup| &lookup.index).map(|index| index.bytes()).sum();
        let sieves: usize = lookups.iter().flat_map(|it| &it.sieve).map(|it| it.bytes()).sum();
        let bloom = self
            .bloom
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .as_deref()
            .map_or(0, Bloom::bytes);
        4 * self.rows.len() + self.row_set().bytes() + indexes + sieves + bloom
    }
}

impl Clone for Table {
    fn clone(&self) -> Self {
        Self { len: self.len, rows: self.rows.clone(), ..Self::new(self.arity) }
    }
}
