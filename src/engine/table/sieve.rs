//! A Bloom filter for each bucket of an index, over the first column that is not part of the key.
//!
//! Its words are in the order of the index's rows, so testing many values against one key reads few cache
//! lines, and those of frequent keys stay in the cache. One filter for the whole table would outgrow it.

use prefetch_index::prefetch_index;

use super::hash::{key, three_bits};
use super::index::{Index, Room};
use crate::base::term::Id;

/// About one in a hundred absent values gets through.
const PLACES_PER_WORD: usize = 4;

/// How many words are prefetched before the first of them is read.
const GROUP: usize = 256;

#[derive(Clone)]
pub(crate) struct Sieve {
    words: Vec<u64>,
    /// How many rows and how many places the index had.
    len: usize,
    places: usize,
    /// The [`Index::builds`] that it is for.
    builds: usize,
}

impl Default for Sieve {
    fn default() -> Self {
        // An empty room lies in the first word.
        Self { words: vec![0], len: 0, places: 0, builds: 0 }
    }
}

impl Sieve {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.words[..])
    }

    /// Takes in what has changed in the index, which is on these columns and has all rows of `table`.
    pub(super) fn catch_up(&mut self, index: &Index, table: &[Id], columns: &[usize]) {
        let arity = table.len() / index.len();
        if self.builds != index.builds() {
            *self = Self { len: index.len(), builds: index.builds(), ..Self::default() };
        }
        let wanted = (0..arity).find(|it| !columns.contains(it)).unwrap_or(0);
        let places = index.places();
        self.words.resize(places.len() / arity / PLACES_PER_WORD + 1, 0);
        // A bucket that has moved lies in the new places.
        let moved = places[self.places * arity..].chunks_exact(arity);
        for row in moved.chain(table[self.len * arity..].chunks_exact(arity)) {
            let room = index.room(key(columns.iter().map(|&column| row[column])));
            if room.len > 0 {
                let (word, bits) = place(room, row[wanted]);
                self.words[word] |= bits;
            }
        }
        (self.len, self.places) = (index.len(), places.len() / arity);
    }

    /// Sets the mark of each value that a row in its room has, and of a few others.
    #[inline]
    pub(crate) fn mark(&self, asked: impl Iterator<Item = (Room, Id)>, marks: &mut [bool]) {
        let words = &self.words[..];
        let mut places = asked.map(|(room, value)| place(room, value));
        for marks in marks.chunks_mut(GROUP) {
            let mut group = [(0, 0); GROUP];
            for (kept, place) in group.iter_mut().zip(&mut places) {
                prefetch_index(words, place.0);
                *kept = place;
            }
            for (mark, &(word, bits)) in marks.iter_mut().zip(&group) {
                *mark |= words[word] & bits == bits;
            }
        }
    }
}

#[inline]
fn place(room: Room, value: Id) -> (usize, u64) {
    // Small buckets share words, and often values.
    let salted = u64::from(value.0 ^ room.start.wrapping_mul(0x9E37_79B1));
    let hash = salted.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let offset = ((hash >> 32) * u64::from(room.size)) >> 32;
    ((room.start as usize + offset as usize) / PLACES_PER_WORD, three_bits(hash))
}
