//! The slots of one small set of ids: a hash table, or a bitmap if the ids lie close together.

use super::hash::home;
use crate::base::term::Id;

/// How many slots are compared at once, without a branch.
const PROBE: usize = 8;

/// How many ids one slot of a bitmap stands for.
pub(super) const BITS: usize = u32::BITS as usize;

#[derive(Clone, Copy, Default)]
pub(super) struct Members<'s> {
    /// A hash table has open addressing on the complement of an id, with 0 for a free slot.
    pub(super) slots: &'s [u32],
    /// The id of the first bit, if it is a bitmap.
    pub(super) first: Option<u32>,
}

impl Members<'_> {
    /// Brings the place of a value into the cache.
    #[inline]
    pub(super) fn touch(self, value: Id) -> u32 {
        let at = match self.first {
            Some(first) => bit(first, value).0,
            None if self.slots.is_empty() => 0,
            None => line(value, self.slots.len()),
        };
        self.slots.get(at).copied().unwrap_or(0)
    }

    #[inline]
    pub(super) fn contains(self, value: Id) -> bool {
        match self.first.map(|first| bit(first, value)) {
            Some((at, bit)) => self.slots.get(at).is_some_and(|slot| slot & bit != 0),
            None => !self.slots.is_empty() && vacancy(self.slots, value).is_none(),
        }
    }

    /// Puts them all into `ids`, in no order.
    pub(super) fn list(self, ids: &mut Vec<Id>) {
        ids.clear();
        if let Some(first) = self.first {
            for (at, mut slot) in self.slots.iter().copied().enumerate() {
                while slot != 0 {
                    ids.push(Id(first + (at * BITS) as u32 + slot.trailing_zeros()));
                    slot &= slot - 1;
                }
            }
            return;
        }
        // Each is written before it is known to be one, which spares a branch that nothing could predict.
        ids.resize(self.slots.len(), Id::NONE);
        let mut len = 0;
        for &slot in self.slots {
            ids[len] = Id(!slot);
            len += usize::from(slot != 0);
        }
        ids.truncate(len);
    }
}

/// The slot of a value in a bitmap, which may lie beyond its end, and the bit there.
#[inline]
pub(super) fn bit(first: u32, value: Id) -> (usize, u32) {
    let offset = value.0.wrapping_sub(first) as usize;
    (offset / BITS, 1 << (offset % BITS))
}

/// Where the search for a value starts. Each run of [`PROBE`] slots is filled from its start.
#[inline]
fn line(value: Id, slots: usize) -> usize {
    home(u64::from(!value.0).wrapping_mul(0x9E37_79B9_7F4A_7C15), slots) & !(PROBE - 1)
}

/// The slot of a hash table where a value belongs, unless it is there.
#[inline(always)]
pub(super) fn vacancy(slots: &[u32], value: Id) -> Option<usize> {
    let mut at = line(value, slots.len());
    loop {
        let some = &slots[at..at + PROBE];
        if some.iter().fold(false, |any, &slot| any | (slot == !value.0)) {
            return None;
        }
        if some[PROBE - 1] == 0 {
            return Some(at + some.iter().map(|&slot| u32::from(slot != 0)).sum::<u32>() as usize);
        }
        at = (at + PROBE) & (slots.len() - 1);
    }
}
