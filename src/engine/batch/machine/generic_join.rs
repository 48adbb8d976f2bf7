//! Binding a variable that several relations constrain.

use std::sync::Arc;

use smallvec::SmallVec;

use super::bindings::{BATCH, Batch};
use super::pipe::Pipe;
use super::read::pack_keys;
use super::state::Machine;
use crate::base::error::Result;
use crate::base::term::Id;
use crate::engine::batch::plan::Lookup;
use crate::engine::relation::Relation;
use crate::engine::table::{Index, Room, Sieve, Table};

/// How many inputs ahead the buckets and the rows are prefetched.
const BUCKETS_AHEAD: usize = 32;
const ROWS_AHEAD: usize = 8;

/// A lookup, ready for one batch.
struct Rival {
    arity: usize,
    wanted: usize,
    layers: SmallVec<[Layer; 2]>,
}

struct Layer {
    index: Arc<Index>,
    sieve: Arc<Sieve>,
    /// One for each input.
    rooms: Vec<Room>,
}

/// Values from one lookup, each with the input that it is for.
#[derive(Default)]
struct Candidates {
    parents: Vec<u32>,
    values: Vec<Id>,
}

impl Rival {
    fn new(lookup: &Lookup, relation: &Relation, input: &Batch) -> Self {
        let mut keys = Vec::new();
        pack_keys(input, &lookup.key, 0..input.len, &mut keys);
        let layer = |table: &Table| {
            let (index, sieve) = table.sieved_index(&lookup.columns);
            let room = |(at, &key): (usize, &u64)| {
                keys.get(at + BUCKETS_AHEAD).inspect(|&&later| index.prefetch(later));
                index.room(key)
            };
            Layer { rooms: keys.iter().enumerate().map(room).collect(), index, sieve }
        };
        let layers = relation.layers().map(layer).collect();
        Self { arity: relation.arity, wanted: lookup.wanted, layers }
    }

    #[inline]
    fn count(&self, parent: usize) -> usize {
        self.layers.iter().map(|layer| layer.rooms[parent].len as usize).sum()
    }

    #[inline]
    fn prefetch(&self, parent: usize) {
        self.layers.iter().for_each(|layer| layer.index.prefetch_rows(layer.rooms[parent]));
    }

    #[inline]
    fn offer(&self, parent: usize, Candidates { parents, values }: &mut Candidates) {
        let wanted = self.wanted;
        for rows in self.layers.iter().map(|layer| layer.index.rows_in(layer.rooms[parent])) {
            match self.arity {
                2 => values.extend(rows.as_chunks::<2>().0.iter().map(move |row| row[wanted & 1])),
                arity => values.extend(rows.chunks_exact(arity).map(|row| row[wanted])),
            }
        }
        parents.resize(values.len(), parent as u32);
    }

    /// Drops most of the candidates that it has no row for.
    fn sift(&self, Candidates { parents, values }: &mut Candidates, marks: &mut Vec<bool>) {
        marks.clear();
        marks.resize(values.len(), false);
        for Layer { sieve, rooms, .. } in &self.layers {
            let asked = parents.iter().map(|&it| rooms[it as usize]).zip(values.iter().copied());
            sieve.mark(asked, marks);
        }
        let (all_parents, all_values, mut kept) = (&mut parents[..], &mut values[..], 0);
        for (at, &mark) in marks.iter().enumerate() {
            (all_parents[kept], all_values[kept]) = (all_parents[at], all_values[at]);
            kept += usize::from(mark);
        }
        parents.truncate(kept);
        values.truncate(kept);
    }
}

impl Machine<'_> {
    /// For each input, takes the values of the lookup that has the fewest, but for most of those that
    /// another lacks.
    pub(super) fn generic_join(
        &mut self,
        lookups: &[Lookup],
        pipe: &mut Pipe<'_, '_>,
    ) -> Result<()> {
        let (relations, len) = (&self.database.relations, pipe.input.len);
        let open = |it: &Lookup| Rival::new(it, &relations[it.relation], pipe.input);
        let rivals: Vec<_> = lookups.iter().map(open).collect();
        let fewest = |parent| (0..rivals.len()).min_by_key(|&at| rivals[at].count(parent));
        let sources: Vec<_> = (0..len).map(|parent| fewest(parent).unwrap_or(0)).collect();
        let mut offered: Vec<_> = rivals.iter().map(|_| Candidates::default()).collect();
        for (parent, &source) in sources.iter().enumerate() {
            if let Some(&later) = sources.get(parent + ROWS_AHEAD) {
                rivals[later].prefetch(parent + ROWS_AHEAD);
            }
            rivals[source].offer(parent, &mut offered[source]);
            if offered[source].values.len() >= BATCH {
                self.pass_on(&rivals, source, &mut offered[source], pipe)?;
            }
        }
        let mut rest = offered.iter_mut().enumerate();
        rest.try_for_each(|(source, candidates)| self.pass_on(&rivals, source, candidates, pipe))
    }

    fn pass_on(
        &mut self,
        rivals: &[Rival],
        source: usize,
        candidates: &mut Candidates,
        pipe: &mut Pipe<'_, '_>,
    ) -> Result<()> {
        let offered = candidates.values.len();
        let others = rivals.iter().enumerate().filter(|it| it.0 != source);
        others.for_each(|(_, rival)| rival.sift(candidates, &mut pipe.state.marks));
        // Those that were dropped count as rows, since that is how work is measured.
        pipe.state.rows += offered - candidates.values.len();
        self.spend(offered)?;
        let mut values = &candidates.values[..];
        for alike in candidates.parents.chunk_by(|a, b| a == b) {
            pipe.extend(self, alike[0] as usize, &values[..alike.len()])?;
            values = &values[alike.len()..];
        }
        candidates.parents.clear();
        candidates.values.clear();
        Ok(())
    }
}
