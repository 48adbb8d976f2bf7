//! Sorting many rows of few distinct values: each value is ranked once, and rows are sorted by counting.

use super::{Id, Terms};
use crate::base::parallel;

/// Fewer values than this are sorted on one thread.
const PARALLEL_FROM: usize = 1 << 17;

/// A number for each of some texts and literals.
pub(crate) struct Ranks(Vec<u32>);

impl Ranks {
    /// The distinct ones among `values`, and room for their ranks.
    pub(crate) fn distinct(values: &[&[Id]], terms: &Terms) -> (Vec<Id>, Self) {
        let mut ranks = Self(vec![0; 2 * terms.text_count()]);
        let (count, values) =
            (values.iter().map(|it| it.len()).sum::<usize>(), values.iter().copied().flatten());
        if count < ranks.0.len() {
            let is_new = |&value: &Id| std::mem::replace(ranks.slot(value), 1) == 0;
            return (values.copied().filter(is_new).collect(), ranks);
        }
        values.for_each(|&value| *ranks.slot(value) = 1);
        let value = |slot: u32| {
            if slot.is_multiple_of(2) { Id(slot / 2) } else { Id(slot / 2).to_literal() }
        };
        (
            (0..)
                .zip(&ranks.0)
                .filter(|(_, seen)| **seen != 0)
                .map(|(slot, _)| value(slot))
                .collect(),
            ranks,
        )
    }

    #[inline]
    pub(crate) fn slot(&mut self, value: Id) -> &mut u32 {
        &mut self.0[Self::position(value)]
    }

    #[inline]
    pub(super) fn of(&self, value: Id) -> u32 {
        self.0[Self::position(value)]
    }

    pub(super) fn of_all(&self, values: Vec<Id>, threads: usize) -> Vec<u32> {
        let mut ranks: Vec<u32> = values.into_iter().map(|value| value.0).collect();
        parallel::each(threads, ranks.chunks_mut(PARALLEL_FROM), |part| {
            part.iter_mut().for_each(|value| *value = self.of(Id(*value)));
        });
        ranks
    }

    #[inline]
    fn position(value: Id) -> usize {
        2 * value.index() + usize::from(value.is_literal())
    }
}

/// Sorts rows of `width` ranks, each below `ranks`: by counting on the first column, which leaves
/// groups that fit the cache.
pub(crate) fn sort_rows(rows: &[u32], width: usize, ranks: usize, threads: usize) -> Vec<u32> {
    let mut sizes = vec![0; ranks];
    rows.iter().step_by(width).for_each(|&first| sizes[first as usize] += width);
    let threads = if rows.len() < PARALLEL_FROM { 1 } else { threads };
    let (mut sorted, mut parts) = (vec![0; rows.len()], Vec::new());
    let (mut room, mut first) = (&mut sorted[..], 0);
    while !room.is_empty() {
        let (mut end, mut size) = (first, 0);
        while size < rows.len().div_ceil(threads).min(room.len()) {
            (size, end) = (size + sizes[end], end + 1);
        }
        let (part, rest) = room.split_at_mut(size);
        parts.push(Part { first, sizes: &sizes[first..end], room: part });
        (room, first) = (rest, end);
    }
    // With the width a constant, a row is moved without a call and compared as one number.
    parallel::each(threads, parts, |part| match width {
        2 => {
            let mut bits = vec![0; ranks.div_ceil(64)];
            part.fill(rows, 2, |group| sort_pairs(group.as_chunks_mut().0, &mut bits));
        }
        3 => part.fill(rows, 3, |group| {
            group
                .as_chunks_mut::<3>()
                .0
                .sort_unstable_by_key(|&[_, b, c]| u64::from(b) << 32 | u64::from(c));
        }),
        1 => part.fill(rows, 1, |_| {}),
        4 => part.fill(rows, 4, |group| group.as_chunks_mut::<4>().0.sort_unstable()),
        _ => part.fill(rows, width, |group| {
            let mut rows: Vec<_> = group.chunks(width).collect();
            rows.sort_unstable();
            let sorted = rows.concat();
            group.copy_from_slice(&sorted);
        }),
    });
    sorted
}

/// The rows whose first rank is one of a range.
struct Part<'a> {
    first: usize,
    /// For each rank of the range, how many values its rows have.
    sizes: &'a [usize],
    room: &'a mut [u32],
}

impl Part<'_> {
    #[inline(always)]
    fn fill(self, rows: &[u32], width: usize, mut sort: impl FnMut(&mut [u32])) {
        let starts =
            self.sizes.iter().scan(0, |total, size| Some(std::mem::replace(total, *total + size)));
        let mut next: Vec<_> = starts.collect();
        for row in rows.chunks_exact(width) {
            if let Some(place) = next.get_mut((row[0] as usize).wrapping_sub(self.first)) {
                self.room[*place..*place + width].copy_from_slice(row);
                *place += width;
            }
        }
        for (end, &size) in next.into_iter().zip(self.sizes).filter(|(_, size)| **size > width) {
            sort(&mut self.room[end - size..end]);
        }
    }
}

/// Sorts by the second ranks. `bits` has one for each rank, and is left clear.
fn sort_pairs(pairs: &mut [[u32; 2]], bits: &mut [u64]) {
    if 8 * pairs.len() < bits.len() {
        return pairs.sort_unstable_by_key(|&[_, second]| second);
    }
    pairs.iter().for_each(|&[_, second]| bits[second as usize / 64] |= 1 << (second % 64));
    if bits.iter().map(|word| word.count_ones() as usize).sum::<usize>() < pairs.len() {
        bits.fill(0);
        return pairs.sort_unstable_by_key(|&[_, second]| second);
    }
    let mut next = 0;
    for (start, word) in (0..).step_by(64).zip(bits) {
        while *word != 0 {
            pairs[next][1] = start + word.trailing_zeros();
            *word &= *word - 1;
            next += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_sort_as_slices_do() {
        for (width, ranks, threads) in
            [(1, 50, 1), (2, 400, 3), (2, 90_000, 2), (3, 70, 2), (4, 9, 1), (5, 7, 2)]
        {
            let rank = |nth: usize| {
                (nth.wrapping_mul(nth).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as u32 % ranks
            };
            let mut rows: Vec<Vec<_>> = (0..90_000)
                .map(|row| (0..width).map(|at| rank(row * width + at)).collect())
                .collect();
            let mut seen = hashbrown::HashSet::new();
            rows.retain(|row| seen.insert(row.clone()) || row[0].is_multiple_of(2));
            let sorted = sort_rows(&rows.concat(), width, ranks as usize, threads);
            rows.sort();
            assert_eq!(sorted, rows.concat());
        }
    }
}
