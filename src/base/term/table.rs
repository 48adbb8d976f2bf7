//! The hash index of texts and of nodes.

use prefetch_index::prefetch_index;

use crate::base::parallel::written_zeros;

/// Most hashes lie within this many slots from where they start.
const NEAR: usize = 4;

/// Finds positions by hash, with linear probing.
///
/// Unlike a general table it tells where a hash lives, so that a loader can fetch the slots of many
/// values at once instead of waiting for memory on each.
#[derive(Clone)]
pub(super) struct Table {
    /// Zero, or a hash above its position plus one. A hash starts at the slot that its high bits
    /// name, so growing moves through both tables in order and never reads the values.
    slots: Vec<u64>,
    shift: u32,
    len: usize,
}

impl Default for Table {
    fn default() -> Self {
        Self { slots: vec![0; 16], shift: 28, len: 0 }
    }
}

impl Table {
    #[inline]
    pub(super) fn find(&self, hash: u32, is_wanted: impl Fn(usize) -> bool) -> Option<usize> {
        let mut at = self.home(hash);
        loop {
            let slot = self.slots[at];
            let position = (slot as u32).checked_sub(1)? as usize;
            if (slot >> 32) as u32 == hash && is_wanted(position) {
                return Some(position);
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
    }

    #[inline]
    pub(super) fn insert(&mut self, hash: u32, position: usize) {
        if self.len >= self.capacity() {
            self.grow();
        }
        self.len += 1;
        self.place(u64::from(hash) << 32 | (position as u64 + 1));
    }

    /// Takes in the entries of a table whose positions come after `first` of its own.
    pub(super) fn append(&mut self, other: Self, first: usize) {
        self.len += other.len;
        while self.len > self.capacity() {
            self.grow();
        }
        other.slots.iter().filter(|&&it| it != 0).for_each(|it| self.place(it + first as u64));
    }

    /// Starts to bring the slots of this hash into the cache.
    #[inline]
    pub(super) fn prefetch(&self, hash: u32) {
        prefetch_index(&self.slots, self.home(hash));
        prefetch_index(&self.slots, self.home(hash) + NEAR - 1);
    }

    /// The position under this hash if it is in the first slots, or else 0. It takes no branch.
    #[inline]
    pub(super) fn guess(&self, hash: u32) -> usize {
        let near = &self.slots[self.home(hash).min(self.slots.len() - NEAR)..][..NEAR];
        let number = |&slot: &u64| if (slot >> 32) as u32 == hash { slot as u32 } else { 0 };
        near.iter().map(number).fold(0, |all, it| all | it).saturating_sub(1) as usize
    }

    pub(super) fn bytes(&self) -> usize {
        8 * self.slots.len()
    }

    #[inline]
    fn capacity(&self) -> usize {
        self.slots.len() / 4 * 3
    }

    #[inline]
    fn home(&self, hash: u32) -> usize {
        (hash >> self.shift) as usize
    }

    #[inline]
    fn place(&mut self, slot: u64) {
        let mut at = self.home((slot >> 32) as u32);
        while self.slots[at] != 0 {
            at = (at + 1) & (self.slots.len() - 1);
        }
        self.slots[at] = slot;
    }

    #[cold]
    fn grow(&mut self) {
        let larger = written_zeros(2 * self.slots.len());
        self.shift -= 1;
        for slot in std::mem::replace(&mut self.slots, larger) {
            if slot != 0 {
                self.place(slot);
            }
        }
    }
}
