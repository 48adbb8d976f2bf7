//! A Bloom filter over the rows of a table. It is small enough to stay in the cache when the rows do not.

use super::hash::{home, key, mix, three_bits};
use crate::base::term::Id;

/// With three bits in one word for each row, about one in twenty-five absent rows gets through.
const MOST_ROWS_PER_WORD: usize = 8;

#[derive(Clone, Default)]
pub(super) struct Bloom {
    words: Vec<u64>,
    /// How many rows it has.
    len: usize,
}

impl Bloom {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.words[..])
    }

    /// Takes in the rows of `table` that came since the last time.
    pub(super) fn catch_up(&mut self, table: &[Id], arity: usize) {
        let len = table.len() / arity;
        if len > MOST_ROWS_PER_WORD * self.words.len() {
            let words = len.div_ceil(MOST_ROWS_PER_WORD).next_power_of_two().max(2);
            *self = Self { words: vec![0; words], len: 0 };
        }
        for row in table[self.len * arity..].chunks_exact(arity) {
            let (word, bits) = self.place(row);
            self.words[word] |= bits;
        }
        self.len = len;
    }

    /// False only if it lacks the row. The filter must have some rows.
    #[inline]
    fn may_have(&self, row: &[Id]) -> bool {
        let (word, bits) = self.place(row);
        self.words[word] & bits == bits
    }

    /// The positions of those of `rows` that it may have.
    pub(super) fn sift(&self, rows: &[Id], arity: usize) -> Vec<usize> {
        let (mut passed, mut len) = (vec![0; rows.len() / arity], 0);
        // Each is written before it is known to pass, which spares a branch.
        let mut test = |(at, row): (usize, &[Id])| {
            passed[len] = at;
            len += usize::from(self.may_have(row));
        };
        match arity {
            2 => rows.as_chunks::<2>().0.iter().enumerate().for_each(|(at, row)| test((at, row))),
            _ => rows.chunks_exact(arity).enumerate().for_each(test),
        }
        passed.truncate(len);
        passed
    }

    #[inline]
    fn place(&self, row: &[Id]) -> (usize, u64) {
        let hash = mix(key(row.iter().copied()));
        (home(hash, self.words.len()), three_bits(hash))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_has_all_its_rows_and_few_others() {
        let row = |nth: u32| [Id(nth % 100), Id(nth / 100)];
        let mut bloom = Bloom::default();
        for len in [1, 9, 10, 8000, 8192] {
            bloom.catch_up(&Vec::from_iter((0..len).flat_map(row)), 2);
            assert!((0..len).all(|nth| bloom.may_have(&row(nth))));
        }
        assert!((10_000..20_000).filter(|&nth| bloom.may_have(&row(nth))).count() < 600);
    }
}
