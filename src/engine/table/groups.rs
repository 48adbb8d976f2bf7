//! A set of pairs as one small set for each value of a column.
//!
//! Where pairs arrive in runs of few such values, the sets in use stay in the cache. They also take half
//! the room of one large table, never grow all at once, and let several threads add pairs at a time.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use super::hash::GROUP;
use super::members::Members;
use super::sets::Sets;
use crate::base::term::{Id, IdSet};

/// How many locks the sets are spread over.
const SHARDS: usize = 8;

/// How often a busy shard is tried before waiting for it.
const PATIENCE: usize = 400;

/// How many of the latest pairs show how pairs arrive.
const RECENT: usize = 1024;

pub(super) struct Groups {
    column: usize,
    shards: [Shard; SHARDS],
    /// How many new pairs the shards hold.
    waiting: AtomicUsize,
}

/// Aligned, so that two threads do not write to one cache line.
#[derive(Default)]
#[repr(align(128))]
struct Shard(RwLock<Sets>);

impl Groups {
    /// Empty groups, if the latest of `pairs` have few values in one of their columns.
    pub(super) fn suited_to(pairs: &[Id]) -> Option<Self> {
        let recent = pairs.last_chunk::<{ 2 * RECENT }>()?;
        let values =
            |column: usize| recent[column..].iter().step_by(2).copied().collect::<IdSet>().len();
        let (values, column) = (values(0), 0).min((values(1), 1));
        (values <= RECENT / 3).then(|| Self {
            column,
            shards: Default::default(),
            waiting: AtomicUsize::new(0),
        })
    }

    pub(super) fn bytes(&self) -> usize {
        self.shards.iter().map(|shard| shard.read().bytes()).sum()
    }

    #[inline]
    fn shard(&self, pair: &[Id; 2]) -> usize {
        (pair[self.column].0.wrapping_mul(0x9E37_79B1) >> 16) as usize % SHARDS
    }

    /// Takes the pairs that are new. Gives how many were waiting before, and how many are now.
    pub(super) fn stage(&self, pairs: &[Id]) -> (usize, usize) {
        let pairs = pairs.as_chunks::<2>().0;
        let mut added = 0;
        if let Some(first) = pairs.first()
            && pairs.iter().all(|pair| self.shard(pair) == self.shard(first))
        {
            added = self.shards[self.shard(first)].write().insert(pairs, self.column);
        } else {
            let mut parts: [_; SHARDS] =
                std::array::from_fn(|_| Vec::with_capacity(pairs.len() / 4));
            pairs.iter().for_each(|pair| parts[self.shard(pair)].push(*pair));
            // A shard that another thread holds is left for later, since sleeping costs more than its work.
            for _ in 0..PATIENCE {
                for (shard, part) in
                    self.shards.iter().zip(&mut parts).filter(|(_, part)| !part.is_empty())
                {
                    if let Ok(mut sets) = shard.0.try_write() {
                        added += sets.insert(part, self.column);
                        part.clear();
                    }
                }
                if parts.iter().all(Vec::is_empty) {
                    break;
                }
                std::hint::spin_loop();
            }
            let left = self.shards.iter().zip(&parts).filter(|(_, part)| !part.is_empty());
            added +=
                left.map(|(shard, part)| shard.write().insert(part, self.column)).sum::<usize>();
        }
        let before = self.waiting.fetch_add(added, Ordering::Relaxed);
        (before, before + added)
    }

    /// Hands over the waiting pairs, in some runs.
    pub(super) fn drain(&mut self, mut take: impl FnMut(&[Id])) {
        *self.waiting.get_mut() = 0;
        for shard in &mut self.shards {
            let new = &mut shard.0.get_mut().unwrap_or_else(PoisonError::into_inner).new;
            take(new.as_flattened());
            new.clear();
            new.shrink_to(1 << 16);
        }
    }

    pub(super) fn find(&self, pairs: &[Id], found: &mut [bool]) {
        let shards = self.shards.each_ref().map(Shard::read);
        let mut last = (Id::NONE, Members::default());
        for (group, found) in pairs.as_chunks::<2>().0.chunks(GROUP).zip(found.chunks_mut(GROUP)) {
            let mut sets = [Members::default(); GROUP];
            for (set, pair) in sets.iter_mut().zip(group) {
                if pair[self.column] != last.0 {
                    last = (pair[self.column], shards[self.shard(pair)].members(pair[self.column]));
                }
                *set = last.1;
            }
            let asked = sets.iter().zip(group).map(|(set, pair)| (set, pair[1 - self.column]));
            std::hint::black_box(asked.clone().fold(0, |all, (set, value)| all ^ set.touch(value)));
            asked.zip(found).for_each(|((set, value), found)| *found |= set.contains(value));
        }
    }
}

impl Shard {
    fn read(&self) -> RwLockReadGuard<'_, Sets> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self) -> RwLockWriteGuard<'_, Sets> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }
}
