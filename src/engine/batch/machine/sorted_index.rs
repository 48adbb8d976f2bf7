//! An index for reading the rows that lie within bounds.

use crate::base::term::Id;
use crate::base::value::{Magnitude, Scale};

/// A relation's rows by key, scale and size. It is built once reading without it has cost about as much.
#[derive(Default)]
pub(crate) struct SortedIndex {
    /// How many rows the relation had, and about how many have been read since.
    pub(super) len: usize,
    pub(super) read: f64,
    pub(super) is_built: bool,
    /// Without those that constants rule out.
    pub(super) entries: Vec<Entry>,
    pub(super) rows: Vec<Id>,
}

pub(super) struct Entry {
    pub(super) key: u64,
    pub(super) scale: Scale,
    pub(super) size: f64,
}

impl SortedIndex {
    /// Where the rows of a key start and end that may lie within the bounds. All on other scales may.
    pub(super) fn candidates(
        &self,
        key: u64,
        lower: Option<Magnitude>,
        upper: Option<Magnitude>,
    ) -> [[usize; 2]; 3] {
        let first_not = |[start, end]: [usize; 2], is_before: &dyn Fn(&Entry) -> bool| {
            start + self.entries[start..end].partition_point(is_before)
        };
        let all = [0, self.entries.len()];
        let keyed = [first_not(all, &|it| it.key < key), first_not(all, &|it| it.key <= key)];
        let Some(scale) = lower.or(upper).map(|it| it.scale) else {
            return [keyed, [0; 2], [0; 2]];
        };
        let alike =
            [first_not(keyed, &|it| it.scale < scale), first_not(keyed, &|it| it.scale <= scale)];
        let start = lower.map_or(alike[0], |lower| first_not(alike, &|it| it.size < lower.size));
        let upper = upper.filter(|it| it.scale == scale);
        let end = upper
            .map_or(alike[1], |upper| first_not([start, alike[1]], &|it| it.size <= upper.size));
        [[keyed[0], alike[0]], [start, end], [alike[1], keyed[1]]]
    }
}
