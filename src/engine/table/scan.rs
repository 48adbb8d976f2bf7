//! Reading a table through for a few keys, which costs about a tenth of indexing it.

use super::hash::{home, key, mix};
use super::index::Index;
use crate::base::term::Id;

/// What scans may [`cost`] before the table gets an index.
pub(super) const BUDGET: u8 = 12;
pub(super) const FEW_KEYS: usize = 256;
pub(super) const MANY_ROWS: usize = 1 << 12;

/// The filter has at least this many places for each key.
const PLACES_PER_KEY: usize = 64;

/// One value of one column is compared without hashing, so that scan counts for less.
pub(super) fn cost(columns: &[usize], keys: &[u64]) -> u8 {
    if columns.len() == 1 && keys.len() == 1 { 1 } else { 4 }
}

/// An index of the rows with these keys, and of a few others.
pub(super) fn index(table: &[Id], arity: usize, columns: &[usize], keys: &[u64]) -> Index {
    let places = (PLACES_PER_KEY * keys.len().max(FEW_KEYS)).next_power_of_two();
    let (place, mut wanted) = (|key: u64| home(mix(key), places), vec![0u64; places / 64]);
    keys.iter().map(|&key| place(key)).for_each(|at| wanted[at / 64] |= 1 << (at % 64));
    let is_wanted = |at: usize| wanted[at / 64] >> (at % 64) & 1 == 1;
    let (rows, mut kept, mut index) = (table.chunks_exact(arity), Vec::new(), Index::new(arity));
    match (columns, keys) {
        (&[column], &[only]) => {
            kept.extend(rows.filter(|row| u64::from(row[column].0) == only).flatten())
        }
        _ => {
            let key_of = |row: &[Id]| key(columns.iter().map(|&column| row[column]));
            kept.extend(rows.filter(|row| is_wanted(place(key_of(row)))).flatten());
        }
    }
    if !kept.is_empty() {
        index.catch_up(&kept, columns);
    }
    index
}
