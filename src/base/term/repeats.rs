//! Finding the repeats among many keys, which are partitioned by hash so that each table fits the cache.

use super::Id;
use crate::base::parallel;

/// About how many keys a partition has, unless that would take more partitions than the other.
const PARTITION: usize = 1 << 14;
const MOST_PARTITIONS: usize = 1 << 10;

/// The numbers below `len` whose key is that of a lower number, in no order. `push_key` appends a key.
pub(super) fn repeats(
    len: usize,
    threads: usize,
    push_key: impl Fn(usize, &mut Vec<Id>) + Sync,
) -> Vec<u32> {
    let threads = if len < parallel::WORTH_FROM { 1 } else { threads };
    let (count, share) =
        (len.div_ceil(PARTITION).next_power_of_two().min(MOST_PARTITIONS), len.div_ceil(threads));
    // An entry is half of the hash, and then the number plus one.
    let shares = parallel::each(threads, 0..threads, |nth| {
        let room = share / count + share / count / 8;
        let mut partitions: Vec<Vec<u64>> = (0..count).map(|_| Vec::with_capacity(room)).collect();
        let mut key = Vec::new();
        for number in nth * share..len.min((nth + 1) * share) {
            key.clear();
            push_key(number, &mut key);
            let hash = hash(&key);
            partitions[hash as usize & (count - 1)].push(hash >> 32 << 32 | (number as u64 + 1));
        }
        partitions
    });
    let found = parallel::each(threads, 0..threads, |nth| {
        let (mut found, mut slots, mut keys) = (Vec::new(), Vec::new(), Vec::new());
        let mut are_equal = |a: u64, b: u64| {
            keys.clear();
            push_key(a as u32 as usize - 1, &mut keys);
            let middle = keys.len();
            push_key(b as u32 as usize - 1, &mut keys);
            keys[..middle] == keys[middle..]
        };
        for partition in (nth..count).step_by(threads) {
            let entries = shares.iter().map(|share| &share[partition]);
            let size = (3 * entries.clone().map(Vec::len).sum::<usize>()).next_power_of_two();
            slots.clear();
            slots.resize(size, 0u64);
            for &entry in entries.flatten() {
                let mut at = (entry >> 32) as usize & (size - 1);
                while slots[at] != 0
                    && !(slots[at] >> 32 == entry >> 32 && are_equal(slots[at], entry))
                {
                    at = (at + 1) & (size - 1);
                }
                match slots[at] {
                    0 => slots[at] = entry,
                    _ => found.push(entry as u32 - 1),
                }
            }
        }
        found
    });
    found.concat()
}

/// Word by word, since wider loads would have to wait for the key to be written.
#[inline]
fn hash(key: &[Id]) -> u64 {
    key.iter().fold(0x243F_6A88_85A3_08D3, |hash, word| {
        let product = u128::from(hash ^ u64::from(word.0)) * 0x9E37_79B9_7F4A_7C15;
        product as u64 ^ (product >> 64) as u64
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_but_the_first_of_equal_keys_are_repeats() {
        for (len, distinct, threads) in [(0, 1, 1), (9, 4, 2), (100_000, 70_001, 3)] {
            let mut found =
                repeats(len, threads, |number, key| key.push(Id(number as u32 % distinct)));
            found.sort_unstable();
            assert!(found.into_iter().eq(distinct..len as u32));
        }
    }
}
