//! Many small hash sets of ids in one buffer, each found by an id of its own.

use super::hash::{GROUP, home, mix, slots_for};
use crate::base::term::Id;

#[derive(Default)]
pub(super) struct Sets {
    /// Open addressing on the sets' values, where a set without slots is free.
    sets: Vec<Set>,
    len: usize,
    /// For each set, open addressing on the complement of an id, with 0 for a free slot.
    slots: Vec<u32>,
    /// For each power of two, where sets of that size stood before they grew.
    vacated: Vec<Vec<u32>>,
    /// The pairs that were new, for the owner to take.
    pub(super) new: Vec<[Id; 2]>,
}

/// Its place and size are counted in lines of [`LINE`] slots.
#[derive(Clone, Copy, Default)]
struct Set {
    value: Id,
    len: u32,
    start: u32,
    lines: u32,
}

const LINE: usize = 16;

impl Sets {
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.slots[..]) + size_of_val(&self.sets[..]) + size_of_val(&self.new[..])
    }

    /// Puts the other value of each pair into the set of the one in `column`. Gives how many are new.
    pub(super) fn insert(&mut self, pairs: &[[Id; 2]], column: usize) -> usize {
        let (known, mut places) = (self.new.len(), [0; GROUP]);
        for group in pairs.chunks(GROUP) {
            self.reserve(group.len());
            let sets = group.iter().map(|pair| self.sets[self.home(pair[column])]);
            std::hint::black_box(sets.fold(0, |all, set| all ^ set.len));
            for (place, pair) in places.iter_mut().zip(group) {
                *place = self.place(pair[column]);
                if self.sets[*place].lines == 0 {
                    self.sets[*place] =
                        Set { value: pair[column], len: 0, start: self.room(1), lines: 1 };
                    self.len += 1;
                }
            }
            let homes = places
                .iter()
                .zip(group)
                .map(|(&place, pair)| self.sets[place].home(!pair[1 - column].0));
            std::hint::black_box(homes.fold(0, |all, at| all ^ self.slots[at]));
            for (&place, pair) in places.iter().zip(group) {
                let (set, value) = (&mut self.sets[place], !pair[1 - column].0);
                let at = set.slot(&self.slots, value);
                if self.slots[at] == 0 {
                    self.slots[at] = value;
                    set.len += 1;
                    if 3 * set.len as usize > 2 * set.size() {
                        self.grow(place);
                    }
                    self.new.push(*pair);
                }
            }
        }
        self.new.len() - known
    }

    pub(super) fn contains(&self, pair: &[Id; 2], column: usize) -> bool {
        let set = (self.len > 0).then(|| self.sets[self.place(pair[column])]);
        set.is_some_and(|set| {
            set.lines > 0 && self.slots[set.slot(&self.slots, !pair[1 - column].0)] != 0
        })
    }

    #[inline]
    fn home(&self, value: Id) -> usize {
        home(mix(value.0.into()), self.sets.len())
    }

    /// Where the set of a value is, or belongs.
    #[inline]
    fn place(&self, value: Id) -> usize {
        let mut at = self.home(value);
        while self.sets[at].value != value && self.sets[at].lines > 0 {
            at = (at + 1) & (self.sets.len() - 1);
        }
        at
    }

    fn reserve(&mut self, more: usize) {
        let wanted = slots_for(self.len + more);
        if wanted > self.sets.len() {
            let old = std::mem::replace(&mut self.sets, vec![Set::default(); wanted]);
            for set in old.into_iter().filter(|set| set.lines > 0) {
                let at = self.place(set.value);
                self.sets[at] = set;
            }
        }
    }

    fn vacated(&mut self, lines: u32) -> &mut Vec<u32> {
        self.vacated.resize_with(u32::BITS as usize, Vec::new);
        &mut self.vacated[lines.ilog2() as usize]
    }

    /// The start of this many free lines.
    fn room(&mut self, lines: u32) -> u32 {
        self.vacated(lines).pop().unwrap_or_else(|| {
            let start = self.slots.len();
            self.slots.resize(start + lines as usize * LINE, 0);
            (start / LINE) as u32
        })
    }

    /// The smallest set skips a size, since moving it costs more than its room.
    #[cold]
    fn grow(&mut self, place: usize) {
        let old = self.sets[place];
        let lines = old.lines * if old.lines < 4 { 4 } else { 2 };
        let new = Set { start: self.room(lines), lines, ..old };
        // Packing the values first spares a branch that nothing could predict.
        let (first, mut end) = (old.first(), old.first());
        for at in first..first + old.size() {
            let value = self.slots[at];
            self.slots[end] = value;
            end += usize::from(value != 0);
        }
        for from in first..end {
            let to = new.slot(&self.slots, self.slots[from]);
            self.slots[to] = self.slots[from];
        }
        self.slots[first..first + old.size()].fill(0);
        self.vacated(old.lines).push(old.start);
        self.sets[place] = new;
    }
}

impl Set {
    #[inline]
    fn first(&self) -> usize {
        self.start as usize * LINE
    }

    #[inline]
    fn size(&self) -> usize {
        self.lines as usize * LINE
    }

    #[inline]
    fn home(&self, value: u32) -> usize {
        self.first() + home(u64::from(value).wrapping_mul(0x9E37_79B9_7F4A_7C15), self.size())
    }

    /// Where a value is, or belongs.
    #[inline]
    fn slot(&self, slots: &[u32], value: u32) -> usize {
        let mut at = self.home(value);
        while slots[at] != value && slots[at] != 0 {
            at = self.first() + ((at + 1 - self.first()) & (self.size() - 1));
        }
        at
    }
}
