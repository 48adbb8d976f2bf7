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
use crate::engine::table::{Bloom, Index};

/// A lookup, ready for one batch.
struct Rival {
    arity: usize,
    wanted: usize,
    /// One for each layer of the relation.
    indexes: SmallVec<[Arc<Index>; 2]>,
    /// The same, unless the variable fills several columns.
    blooms: Option<SmallVec<[Arc<Bloom>; 2]>>,
    /// For each input its key, and the sum of the key's [terms](Bloom::term).
    keys: Vec<u64>,
    sums: Vec<u64>,
}

/// Values from one lookup, each with the input that it is for.
#[derive(Default)]
struct Candidates {
    parents: Vec<u32>,
    values: Vec<Id>,
}

impl Rival {
    fn new(lookup: &Lookup, relation: &Relation, input: &Batch) -> Self {
        let (mut keys, mut sums) = (Vec::new(), vec![0u64; input.len]);
        pack_keys(input, &lookup.key, 0..input.len, &mut keys);
        for (&column, &operand) in lookup.columns.iter().zip(&lookup.key) {
            for (row, sum) in sums.iter_mut().enumerate() {
                *sum = sum.wrapping_add(Bloom::term(column, input.get(operand, row)));
            }
        }
        let indexes = relation.layers().map(|it| it.index(&lookup.columns)).collect();
        let blooms = (lookup.columns.len() + 1 == relation.arity)
            .then(|| relation.layers().map(|it| it.bloom()).collect());
        Self { arity: relation.arity, wanted: lookup.wanted, indexes, blooms, keys, sums }
    }

    #[inline]
    fn count(&self, parent: usize) -> usize {
        self.indexes.iter().map(|index| index.get_padded(self.keys[parent]).1).sum()
    }

    #[inline]
    fn offer(&self, parent: usize, Candidates { parents, values }: &mut Candidates) {
        for index in &self.indexes {
            let rows = index.get(self.keys[parent]);
            values.extend(rows.iter().skip(self.wanted).step_by(self.arity));
        }
        parents.resize(values.len(), parent as u32);
    }

    /// Drops most of the candidates that it has no row for.
    fn sift(&self, Candidates { parents, values }: &mut Candidates, marks: &mut Vec<bool>) {
        let Some(blooms) = &self.blooms else { return };
        marks.clear();
        marks.resize(values.len(), false);
        for bloom in blooms {
            for ((mark, &parent), &value) in marks.iter_mut().zip(&*parents).zip(&*values) {
                let sum = self.sums[parent as usize].wrapping_add(Bloom::term(self.wanted, value));
                *mark |= bloom.may_have(sum);
            }
        }
        let mut kept = 0;
        for (at, &mark) in marks.iter().enumerate() {
            (parents[kept], values[kept]) = (parents[at], values[at]);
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
        let mut offered: Vec<_> = rivals.iter().map(|_| Candidates::default()).collect();
        for parent in 0..len {
            for rival in rivals.iter().filter(|_| parent % Index::TOUCHED == 0) {
                let keys = &rival.keys[parent..len.min(parent + Index::TOUCHED)];
                rival.indexes.iter().for_each(|index| index.touch(keys));
            }
            let source = (0..rivals.len()).min_by_key(|&at| rivals[at].count(parent)).unwrap_or(0);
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
