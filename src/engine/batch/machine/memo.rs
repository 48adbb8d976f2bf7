//! The latest results of a function of one or two values.

use crate::base::term::Id;

const MOST_SLOTS: usize = 1 << 15;

/// One slot for each key, shared with others. It grows with its misses.
#[derive(Default)]
pub(crate) struct Memo {
    slots: Vec<([Id; 2], Id)>,
    misses: usize,
}

impl Memo {
    /// Ids that lie close together get different slots.
    #[inline]
    fn place(&self, [a, b]: [Id; 2]) -> usize {
        (a.0.wrapping_add(b.0.wrapping_mul(0x9E37_79B2))) as usize
            & self.slots.len().wrapping_sub(1)
    }

    #[inline]
    pub(super) fn get(&self, key: [Id; 2]) -> Option<Id> {
        self.slots.get(self.place(key)).filter(|slot| slot.0 == key).map(|slot| slot.1)
    }

    pub(super) fn set(&mut self, key: [Id; 2], result: Id) {
        self.misses += 1;
        if self.slots.is_empty() {
            self.slots.push((key, result));
        } else if 8 * self.misses > self.slots.len() && self.slots.len() < MOST_SLOTS {
            self.slots.extend_from_within(..);
        }
        let at = self.place(key);
        self.slots[at] = (key, result);
    }
}
