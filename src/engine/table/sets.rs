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

/// The slots of one set.
#[derive(Clone, Copy, Default)]
pub(super) struct Members<'s>(&'s [u32]);

impl Members<'_> {
    /// Brings the place of a value into the cache.
    #[inline]
    pub(super) fn touch(self, value: Id) -> u32 {
        if self.0.is_empty() { 0 } else { self.0[line(!value.0, self.0.len())] }
    }

    #[inline]
    pub(super) fn contains(self, value: Id) -> bool {
        !self.0.is_empty() && vacancy(self.0, !value.0).is_none()
    }
}

/// Where the search for a value starts. Each run of [`PROBE`] slots is filled from its start.
#[inline]
fn line(value: u32, slots: usize) -> usize {
    home(u64::from(value).wrapping_mul(0x9E37_79B9_7F4A_7C15), slots) & !(PROBE - 1)
}

/// How many slots are compared at once, without a branch.
const PROBE: usize = 8;

/// The slot where a value belongs, unless it is there.
#[inline(always)]
fn vacancy(slots: &[u32], value: u32) -> Option<usize> {
    let mut at = line(value, slots.len());
    loop {
        let some = &slots[at..at + PROBE];
        if some.iter().fold(false, |any, &slot| any | (slot == value)) {
            return None;
        }
        if some[PROBE - 1] == 0 {
            return Some(at + some.iter().map(|&slot| u32::from(slot != 0)).sum::<u32>() as usize);
        }
        at = (at + PROBE) & (slots.len() - 1);
    }
}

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
                if let Some(at) = set.vacancy(&self.slots, value) {
                    self.slots[at] = value;
                    set.len += 1;
                    if 4 * set.len as usize > 3 * set.size() {
                        self.grow(place);
                    }
                    self.new.push(*pair);
                }
            }
        }
        self.new.len() - known
    }

    /// The set of a value.
    #[inline]
    pub(super) fn members(&self, value: Id) -> Members<'_> {
        let set = if self.len > 0 { self.sets[self.place(value)] } else { Set::default() };
        Members(&self.slots[set.first()..][..set.size()])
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
            if let Some(to) = new.vacancy(&self.slots, self.slots[from]) {
                self.slots[to] = self.slots[from];
            }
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
        self.first() + line(value, self.size())
    }

    /// Where a value belongs, unless it is there.
    #[inline(always)]
    fn vacancy(&self, slots: &[u32], value: u32) -> Option<usize> {
        vacancy(&slots[self.first()..][..self.size()], value).map(|at| self.first() + at)
    }
}
