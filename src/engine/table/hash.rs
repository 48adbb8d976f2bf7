//! Hashing rows, and sizing the tables that hold them.

use crate::base::term::Id;

/// A one-to-one scrambling whose high bits place a key. It is zero only for two [`Id::NONE`].
#[inline]
pub(super) fn mix(packed: u64) -> u64 {
    let spread = (!packed).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (spread ^ (spread >> 32)).wrapping_mul(0xD6E8_FEB8_6659_FD93)
}

/// Some ids as one number. For one or two ids it tells which they are.
#[inline]
pub(crate) fn key(ids: impl Iterator<Item = Id>) -> u64 {
    let mut ids = ids.map(|id| u64::from(id.0));
    let first = ids.next().unwrap_or(0);
    let pair = ids.next().map_or(first, |second| first << 32 | second);
    // With its low bit clear, no key mixes to zero.
    ids.fold(pair, |key, id| mix(mix(key) ^ id) & !1)
}

/// How many keys are looked up together. Their slots are read first, in a loop without branches, so
/// that the cache misses overlap.
pub(super) const GROUP: usize = 32;

/// A number of slots, a power of two, that leaves `keys` room enough for linear probing.
pub(super) fn slots_for(keys: usize) -> usize {
    (keys + keys / 2 + 1).next_power_of_two().max(8)
}

/// The slot where the search for `word` starts.
#[inline]
pub(super) fn home(word: u64, slots: usize) -> usize {
    (word >> (slots.leading_zeros() + 1 + u64::BITS - usize::BITS)) as usize
}

/// The bits that a hash sets in its word of a Bloom filter. Its high half is left for choosing the word.
#[inline]
pub(super) fn three_bits(hash: u64) -> u64 {
    let bit = |shift: u32| 1 << (hash >> shift & 63);
    bit(14) | bit(20) | bit(26)
}
