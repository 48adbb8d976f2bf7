//! Reading a table through for a few keys, which costs about a tenth of indexing it.

use super::hash::{key, mix};
use super::index::Index;
use crate::base::term::Id;

/// What scans may [`cost`] before the table gets an index.
pub(super) const BUDGET: u8 = 12;
pub(super) const FEW_KEYS: usize = 256;
pub(super) const MANY_ROWS: usize = 1 << 12;

/// The bits of a key that the filter looks at.
const BITS: u32 = 14;

/// One value of one column is compared without hashing, so that scan counts for less.
pub(super) fn cost(columns: &[usize], keys: &[u64]) -> u8 {
    if columns.len() == 1 && keys.len() == 1 { 1 } else { 4 }
}

/// An index of the rows with these keys, and of a few others.
pub(super) fn index(table: &[Id], arity: usize, columns: &[usize], keys: &[u64]) -> Index {
    let place = |key: u64| (mix(key) >> (u64::BITS - BITS)) as usize;
    let mut is_wanted = [false; 1 << BITS];
    keys.iter().for_each(|&key| is_wanted[place(key)] = true);
    let (rows, mut kept, mut index) = (table.chunks_exact(arity), Vec::new(), Index::new(arity));
    match (columns, keys) {
        (&[column], &[only]) => {
            kept.extend(rows.filter(|row| u64::from(row[column].0) == only).flatten())
        }
        _ => {
            let key_of = |row: &[Id]| key(columns.iter().map(|&column| row[column]));
            kept.extend(rows.filter(|row| is_wanted[place(key_of(row))]).flatten());
        }
    }
    if !kept.is_empty() {
        index.catch_up(&kept, columns);
    }
    index
}
