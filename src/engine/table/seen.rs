//! A set of rows for one thread, which is filled and cleared again and again.

use super::Table;
use super::sets::Sets;
use crate::base::term::Id;

/// Sets of fewer slots than this are kept emptier, since they stay in the cache all the same.
const SMALL: usize = 1 << 16;

/// Distinct rows in order of arrival.
pub(crate) struct Seen {
    arity: usize,
    rows: Vec<Id>,
    slots: Slots,
}

/// Open addressing on whole rows, with 0 for a free slot.
enum Slots {
    Narrow(Vec<u64>),
    Wide(Vec<u128>),
    /// For more than four columns. It holds the rows too.
    Table(Box<Table>),
    /// For pairs, a set for each value of this column. They hold the rows too.
    Sets(Box<Sets>, usize),
}

trait Word: Copy + Default + Eq {
    /// The complement, since no row is all [`Id::NONE`].
    fn of(row: &[Id]) -> Self;
    fn hash(self) -> u64;
}

const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;

impl Word for u64 {
    #[inline]
    fn of(row: &[Id]) -> Self {
        !row.iter().rfold(0, |word, id| word << 32 | u64::from(id.0))
    }

    #[inline]
    fn hash(self) -> u64 {
        self.wrapping_mul(SPREAD)
    }
}

impl Word for u128 {
    #[inline]
    fn of(row: &[Id]) -> Self {
        !row.iter().rfold(0, |word, id| word << 32 | u128::from(id.0))
    }

    #[inline]
    fn hash(self) -> u64 {
        (self as u64).hash().wrapping_add(((self >> 64) as u64).wrapping_mul(0xD6E8_FEB8_6659_FD93))
    }
}

impl Seen {
    pub(crate) fn new(arity: usize) -> Self {
        let slots = match arity {
            ..=2 => Slots::Narrow(Vec::new()),
            3 | 4 => Slots::Wide(Vec::new()),
            _ => Slots::Table(Box::new(Table::new(arity))),
        };
        Self { arity, rows: Vec::new(), slots }
    }

    /// One for rows that come in runs of one value in `column`.
    pub(crate) fn in_runs(arity: usize, column: usize) -> Self {
        match arity {
            2 => Self { arity, rows: Vec::new(), slots: Slots::Sets(Box::default(), column) },
            _ => Self::new(arity),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.rows().len() / self.arity
    }

    /// The rows one after another.
    pub(crate) fn rows(&self) -> &[Id] {
        match &self.slots {
            Slots::Table(table) => table.rows(),
            Slots::Sets(sets, _) => sets.new.as_flattened(),
            _ => &self.rows,
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.rows[..])
            + match &self.slots {
                Slots::Narrow(slots) => size_of_val(&slots[..]),
                Slots::Wide(slots) => size_of_val(&slots[..]),
                Slots::Table(table) => table.bytes(),
                Slots::Sets(sets, _) => sets.bytes(),
            }
    }

    /// Adds those of `rows` that are new.
    pub(crate) fn insert(&mut self, rows: &[Id]) {
        match (&mut self.slots, self.arity) {
            (Slots::Narrow(slots), 1) => insert::<_, 1>(slots, &mut self.rows, rows),
            (Slots::Narrow(slots), _) => insert::<_, 2>(slots, &mut self.rows, rows),
            (Slots::Wide(slots), 3) => insert::<_, 3>(slots, &mut self.rows, rows),
            (Slots::Wide(slots), _) => insert::<_, 4>(slots, &mut self.rows, rows),
            (Slots::Table(table), _) => table.insert(rows),
            (Slots::Sets(sets, column), _) => _ = sets.insert(rows.as_chunks().0, *column),
        }
    }

    /// It keeps room for about as many rows as it had.
    pub(crate) fn clear(&mut self) {
        fn clear<W: Word>(slots: &mut Vec<W>, rows: usize) {
            slots.truncate(2 * slots_for(rows));
            slots.fill(W::default());
        }
        let len = self.len();
        match &mut self.slots {
            Slots::Narrow(slots) => clear(slots, len),
            Slots::Wide(slots) => clear(slots, len),
            Slots::Table(table) => table.truncate(0),
            Slots::Sets(sets, _) => sets.clear(),
        }
        self.rows.clear();
    }
}

fn slots_for(rows: usize) -> usize {
    (4 * rows).min(SMALL).max(2 * rows).next_power_of_two().max(16)
}

fn insert<W: Word, const N: usize>(slots: &mut Vec<W>, known: &mut Vec<Id>, rows: &[Id]) {
    for group in rows.as_chunks::<N>().0.chunks(1024) {
        let mut len = known.len() / N;
        if slots_for(len + group.len()) > slots.len() {
            slots.clear();
            slots.resize(slots_for(len + group.len()), W::default());
            known.as_chunks::<N>().0.iter().for_each(|row| _ = put(slots, W::of(row)));
        }
        known.resize((len + group.len()) * N, Id::NONE);
        let (slots, places) = (&mut slots[..], known.as_chunks_mut::<N>().0);
        // Each row is written before it is known to be new, which spares a branch that nothing could predict.
        for row in group {
            places[len] = *row;
            len += usize::from(put(slots, W::of(row)));
        }
        known.truncate(len * N);
    }
}

/// Says whether it is new.
#[inline(always)]
fn put<W: Word>(slots: &mut [W], word: W) -> bool {
    let mut at = super::hash::home(word.hash(), slots.len());
    loop {
        let is_free = slots[at] == W::default();
        if std::hint::select_unpredictable(is_free, word, slots[at]) == word {
            slots[at] = word;
            return is_free;
        }
        at = (at + 1) & (slots.len() - 1);
    }
}

#[cfg(test)]
mod tests {
    use hashbrown::HashSet;

    use super::super::hash::mix;
    use super::*;

    #[test]
    fn rows_stay_in_order_of_arrival_from_one_filling_to_the_next() {
        for mut seen in (1..=5).map(Seen::new).chain([Seen::in_runs(2, 1)]) {
            let arity = seen.arity;
            let mut random = (0..).map(|nth| Id((mix(nth) >> 40) as u32 % 13));
            for size in [3000, 2, 0, 700] {
                let rows: Vec<_> = random.by_ref().take(size * arity).collect();
                rows.chunks(100 * arity).for_each(|some| seen.insert(some));
                let mut model = HashSet::new();
                let distinct = rows.chunks(arity).filter(|&row| model.insert(row));
                assert_eq!(seen.rows(), Vec::from_iter(distinct.flatten().copied()));
                seen.clear();
            }
        }
    }
}
