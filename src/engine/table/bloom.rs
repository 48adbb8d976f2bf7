//! A Bloom filter over the rows of a table. It is small enough to stay in the cache when the rows do not.

use super::hash::{home, mix};
use crate::base::term::Id;

/// With three bits in one word for each row, about one in twenty-five absent rows gets through.
const MOST_ROWS_PER_WORD: usize = 8;

#[derive(Clone, Default)]
pub(crate) struct Bloom {
    words: Vec<u64>,
    /// How many rows it has.
    len: usize,
}

impl Bloom {
    /// What a value in a column adds to the sum by which its row is known.
    #[inline]
    pub(crate) fn term(column: usize, value: Id) -> u64 {
        u64::from(value.0).wrapping_mul(mix(column as u64 + 1) | 1)
    }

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
            let terms = row.iter().enumerate().map(|(column, &value)| Self::term(column, value));
            let (word, bits) = self.place(terms.fold(0, u64::wrapping_add));
            self.words[word] |= bits;
        }
        self.len = len;
    }

    /// False only if no row has this wrapping sum of [terms](Self::term). The filter must have some rows.
    #[inline]
    pub(crate) fn may_have(&self, sum: u64) -> bool {
        let (word, bits) = self.place(sum);
        self.words[word] & bits == bits
    }

    #[inline]
    fn place(&self, sum: u64) -> (usize, u64) {
        let hash = (sum ^ sum >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let bit = |shift: u32| 1 << (hash >> shift & 63);
        (home(hash, self.words.len()), bit(14) | bit(20) | bit(26))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_has_all_its_rows_and_few_others() {
        let row = |nth: u32| [Id(nth % 100), Id(nth / 100)];
        let sum = |[a, b]: [Id; 2]| Bloom::term(0, a).wrapping_add(Bloom::term(1, b));
        let mut bloom = Bloom::default();
        for len in [1, 9, 10, 8000, 8192] {
            bloom.catch_up(&Vec::from_iter((0..len).flat_map(row)), 2);
            assert!((0..len).all(|nth| bloom.may_have(sum(row(nth)))));
        }
        assert!((10_000..20_000).filter(|&nth| bloom.may_have(sum(row(nth)))).count() < 600);
    }
}
