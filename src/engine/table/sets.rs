//! Many small sets of ids in one buffer, each found by an id of its own.

use std::ops::Range;

use super::hash::{GROUP, home, mix, slots_for};
use super::members::{BITS, Members, bit, vacancy};
use crate::base::term::Id;

#[derive(Default)]
pub(super) struct Sets {
    /// Open addressing on the sets' values, where a set without slots is free.
    sets: Vec<Set>,
    len: usize,
    /// The [`Members`] of each set.
    slots: Vec<u32>,
    /// For each power of two, where sets of that size stood before they grew.
    vacated: Vec<Vec<u32>>,
    /// The members of a set that moves.
    moving: Vec<Id>,
    /// The pairs that were new, for the owner to take.
    pub(super) new: Vec<[Id; 2]>,
}

#[derive(Clone, Copy, Default)]
struct Set {
    value: Id,
    /// Counted in lines of [`LINE`] slots.
    start: u32,
    /// How many members a hash table has, or the id of a bitmap's first bit.
    mark: u32,
    /// It has two to the power of this many slots, or none if this is 0.
    power: u8,
    is_bitmap: bool,
}

const LINE: usize = 16;

/// Fewer slots than this stay in the cache by themselves.
const CACHED: usize = 1 << 15;

/// With shorter runs of one value than this, looking for them does not pay.
const RUN: usize = 4;

impl Sets {
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.slots[..]) + size_of_val(&self.sets[..]) + size_of_val(&self.new[..])
    }

    /// It keeps room for about as many sets as it had.
    pub(super) fn clear(&mut self) {
        self.sets.truncate(2 * slots_for(std::mem::take(&mut self.len) + GROUP));
        self.sets.fill(Set::default());
        self.vacated.iter_mut().for_each(Vec::clear);
        self.slots.clear();
        self.new.clear();
    }

    /// Puts the other value of each pair into the set of the one in `column`. Gives how many are new.
    pub(super) fn insert(&mut self, pairs: &[[Id; 2]], column: usize) -> usize {
        let known = self.new.len();
        match column {
            0 => self.insert_by::<0>(pairs),
            _ => self.insert_by::<1>(pairs),
        }
        self.new.len() - known
    }

    fn insert_by<const COLUMN: usize>(&mut self, mut pairs: &[[Id; 2]]) {
        while !pairs.is_empty() {
            let done = self.insert_run::<COLUMN>(pairs);
            pairs = &pairs[done..];
            if done < RUN {
                let (group, later) = pairs.split_at(pairs.len().min(GROUP));
                self.insert_group::<COLUMN>(group);
                pairs = later;
            }
        }
    }

    /// Inserts the first pairs for as long as they fall into one bitmap. Gives how many those are.
    fn insert_run<const COLUMN: usize>(&mut self, pairs: &[[Id; 2]]) -> usize {
        let set = self.set(pairs[0][COLUMN]);
        if !set.is_bitmap {
            return 0;
        }
        let slots = &mut self.slots[set.slots()];
        let (mut new, mut len, mut done) = ([[Id::NONE; 2]; 2 * GROUP], 0, 0);
        for pair in pairs.iter().take(new.len()).take_while(|pair| pair[COLUMN] == set.value) {
            let (at, bit) = bit(set.mark, pair[1 - COLUMN]);
            let Some(slot) = slots.get_mut(at) else { break };
            // It is written before it is known to be new, which spares a branch that nothing could predict.
            new[len] = *pair;
            len += usize::from(*slot & bit == 0);
            *slot |= bit;
            done += 1;
        }
        self.new.extend_from_slice(&new[..len]);
        done
    }

    fn insert_group<const COLUMN: usize>(&mut self, group: &[[Id; 2]]) {
        self.reserve(group.len());
        let (is_large, mut places) = (self.slots.len() >= CACHED, [0; GROUP]);
        if is_large {
            let sets = group.iter().map(|pair| self.sets[self.home(pair[COLUMN])]);
            std::hint::black_box(sets.fold(0, |all, set| all ^ set.mark));
        }
        for (place, pair) in places.iter_mut().zip(group) {
            *place = self.place(pair[COLUMN]);
            if self.sets[*place].power == 0 {
                self.sets[*place] = self.empty_set(pair[COLUMN], LINE, None);
                self.len += 1;
            }
        }
        let asked = places.iter().zip(group);
        if is_large {
            let touch = |(&place, pair): (&usize, &[Id; 2])| {
                self.members_of(self.sets[place]).touch(pair[1 - COLUMN])
            };
            std::hint::black_box(asked.clone().map(touch).fold(0, |all, slot| all ^ slot));
        }
        for (&place, pair) in asked {
            if self.add(place, pair[1 - COLUMN]) {
                self.new.push(*pair);
            }
        }
    }

    /// Says whether the member is new.
    #[inline(always)]
    fn add(&mut self, place: usize, member: Id) -> bool {
        let set = &mut self.sets[place];
        let slots = &mut self.slots[set.slots()];
        if set.is_bitmap {
            let (at, bit) = bit(set.mark, member);
            if let Some(slot) = slots.get_mut(at) {
                return std::mem::replace(slot, *slot | bit) & bit == 0;
            }
        } else {
            let Some(at) = vacancy(slots, member) else { return false };
            if 4 * (set.mark as usize) < 3 * slots.len() {
                (slots[at], set.mark) = (!member.0, set.mark + 1);
                return true;
            }
        }
        self.grow(place, member);
        true
    }

    /// The set of a value.
    #[inline]
    pub(super) fn members(&self, value: Id) -> Members<'_> {
        Some(self.set(value))
            .filter(|set| set.power > 0)
            .map_or_else(Members::default, |set| self.members_of(set))
    }

    #[inline]
    fn members_of(&self, set: Set) -> Members<'_> {
        Members { slots: &self.slots[set.slots()], first: set.is_bitmap.then_some(set.mark) }
    }

    #[inline]
    fn set(&self, value: Id) -> Set {
        if self.len > 0 { self.sets[self.place(value)] } else { Set::default() }
    }

    #[inline]
    fn home(&self, value: Id) -> usize {
        home(mix(value.0.into()), self.sets.len())
    }

    /// Where the set of a value is, or belongs.
    #[inline]
    fn place(&self, value: Id) -> usize {
        let mut at = self.home(value);
        while self.sets[at].value != value && self.sets[at].power > 0 {
            at = (at + 1) & (self.sets.len() - 1);
        }
        at
    }

    fn reserve(&mut self, more: usize) {
        let wanted = slots_for(self.len + more);
        if wanted > self.sets.len() {
            let old = std::mem::replace(&mut self.sets, vec![Set::default(); wanted]);
            for set in old.into_iter().filter(|set| set.power > 0) {
                let at = self.place(set.value);
                self.sets[at] = set;
            }
        }
    }

    fn vacated(&mut self, power: u8) -> &mut Vec<u32> {
        self.vacated.resize_with(usize::BITS as usize, Vec::new);
        &mut self.vacated[usize::from(power)]
    }

    /// One of `size` slots, which is a bitmap if it has a `first` id.
    fn empty_set(&mut self, value: Id, size: usize, first: Option<u32>) -> Set {
        let power = size.ilog2() as u8;
        let start = self.vacated(power).pop().unwrap_or_else(|| {
            let start = self.slots.len();
            self.slots.resize(start + size, 0);
            (start / LINE) as u32
        });
        Set { value, start, mark: first.unwrap_or(0), power, is_bitmap: first.is_some() }
    }

    /// Moves a set that has no room for a new member. It becomes a bitmap if that is no larger than a hash table.
    #[cold]
    fn grow(&mut self, place: usize, member: Id) {
        let (old, mut moving) = (self.sets[place], std::mem::take(&mut self.moving));
        let slot = |id: u32| id as usize / BITS;
        // A bitmap is measured by its slots, and moved by them if it stays one.
        let (len, low, high) = if old.is_bitmap {
            let len: u32 = self.slots[old.slots()].iter().map(|it| it.count_ones()).sum();
            (len as usize, slot(old.mark), slot(old.mark) + old.slots().len() - 1)
        } else {
            self.members_of(old).list(&mut moving);
            let ends = |(low, high): (u32, u32), id: &Id| (low.min(id.0), high.max(id.0));
            let (low, high) = moving.iter().fold((u32::MAX, 0), ends);
            (moving.len(), slot(low), slot(high))
        };
        let (low, high) = (low.min(slot(member.0)), high.max(slot(member.0)));
        // The smallest hash table skips a size, since moving it costs more than its room.
        let hashed = (len + len / 3 + 1).next_power_of_two().max(4 * LINE);
        let size = (high - low + 1).next_power_of_two().max(LINE);
        let new = if size <= hashed {
            // The spare room goes to the side on which it has grown.
            let first = if slot(member.0) == low { (high + 1).saturating_sub(size) } else { low };
            let first = first.min(slot(u32::MAX) + 1 - size);
            self.empty_set(old.value, size, Some((first * BITS) as u32))
        } else {
            self.empty_set(old.value, hashed, None)
        };
        self.sets[place] = new;
        if old.is_bitmap && new.is_bitmap {
            self.slots.copy_within(old.slots(), new.slots().start + slot(old.mark - new.mark));
            moving.clear();
        } else if old.is_bitmap {
            self.members_of(old).list(&mut moving);
        }
        self.slots[old.slots()].fill(0);
        self.vacated(old.power).push(old.start);
        moving.iter().chain([&member]).for_each(|&id| _ = self.add(place, id));
        self.moving = moving;
    }
}

impl Set {
    #[inline]
    fn slots(&self) -> Range<usize> {
        let start = self.start as usize * LINE;
        start..start + (1 << self.power)
    }
}

#[cfg(test)]
mod tests {
    use hashbrown::HashSet;

    use super::*;

    #[test]
    fn sets_keep_their_members_between_hash_tables_and_bitmaps() {
        let random = |nth: u32, below: u32| (mix(nth.into()) >> 32) as u32 % below;
        let shapes: [(&dyn Fn(u32) -> u32, bool); 6] = [
            (&|nth| random(nth, 3000), true),
            (&|nth| 1000 + nth + random(nth, 9), true),
            (&|nth| 9000 - nth + random(nth, 9), true),
            (&|nth| u32::MAX - 1 - random(nth, 700), true),
            (&|nth| random(nth, u32::MAX), false),
            (&|nth| if nth % 1999 == 1998 { 1 << 31 | nth } else { random(nth, 900) }, false),
        ];
        let mut sets = Sets::default();
        for (member, is_dense) in shapes {
            for (column, run) in [(0, 1), (0, 50), (1, 7)] {
                let pair = |nth: u32| {
                    let mut pair = [Id(nth / run % 3), Id(member(nth))];
                    pair.swap(0, column);
                    pair
                };
                let (pairs, mut model) = (Vec::from_iter((0..8000).map(pair)), HashSet::new());
                sets.clear();
                pairs.chunks(333).for_each(|some| _ = sets.insert(some, column));
                assert_eq!(
                    sets.new,
                    Vec::from_iter(pairs.iter().copied().filter(|&it| model.insert(it)))
                );
                assert_eq!((0..3).all(|value| sets.set(Id(value)).is_bitmap), is_dense);
                for asked in (7000..8900).map(pair) {
                    let found = sets.members(asked[column]).contains(asked[1 - column]);
                    assert_eq!(found, model.contains(&asked));
                }
            }
        }
    }
}
