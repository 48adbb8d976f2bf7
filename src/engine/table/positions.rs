//! Where in a table its rows are. Tables do not keep that, since only derivations ask.

use super::hash::{home, key, mix};
use crate::base::digraph::Digraph;
use crate::base::term::Id;

/// Reading the rows through this often costs about as much as sorting them into buckets.
const SCANS: usize = 24;
const ROWS_PER_BUCKET: usize = 16;

/// Each call must be given the same rows.
#[derive(Default)]
pub(crate) struct Positions {
    scans: usize,
    buckets: Option<Digraph>,
}

impl Positions {
    /// The first of `row` among `rows`.
    pub(crate) fn of(&mut self, row: &[Id], rows: &[Id]) -> Option<usize> {
        let (arity, each) = (row.len(), rows.chunks_exact(row.len()));
        self.scans += 1;
        if self.scans <= SCANS {
            return each.clone().position(|it| it[0] == row[0] && it == row);
        }
        let count = (each.len() / ROWS_PER_BUCKET).next_power_of_two().max(2);
        let bucket = |row: &[Id]| home(mix(key(row.iter().copied())), count) as u32;
        let buckets =
            self.buckets.get_or_insert_with(|| Digraph::new(count, each.map(bucket).zip(0..)));
        let mut positions = buckets.successors(bucket(row)).iter().map(|&it| it as usize);
        positions.find(|it| rows[it * arity..][..arity] == *row)
    }
}
