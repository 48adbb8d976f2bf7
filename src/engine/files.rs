//! Which file states which triples.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::HashMap;

use super::table::Table;
use crate::base::term::{Id, IdMap};

/// The files of loaded data. Their triples are in the default graph, and are not stored again.
#[derive(Default)]
pub(crate) struct Files {
    pub(super) names: Vec<Id>,
    pub(super) shares: IdMap<Vec<Share>>,
    /// What all sources state, for the predicates that patterns have asked for.
    tables: Mutex<HashMap<Option<Id>, Arc<Table>>>,
}

/// The pairs that one file has for one predicate.
#[derive(Clone)]
pub(super) struct Share {
    file: Id,
    /// Where those are in the predicate's table that it was the first to state.
    own: Range<usize>,
    others: Vec<Id>,
}

impl Clone for Files {
    fn clone(&self) -> Self {
        Self { names: self.names.clone(), shares: self.shares.clone(), tables: Mutex::default() }
    }
}

impl Files {
    pub(super) fn add(&mut self, names: &[Id]) {
        self.names.extend(names);
        self.tables = Mutex::default();
    }

    /// The table for a predicate, or with none for all, which `make` gives at the first call.
    pub(super) fn table(&self, predicate: Option<Id>, make: impl FnOnce() -> Table) -> Arc<Table> {
        let mut tables = self.tables.lock().unwrap_or_else(PoisonError::into_inner);
        tables.entry(predicate).or_insert_with(|| Arc::new(make())).clone()
    }

    /// Those of a predicate's pairs that no file was the first to state.
    #[cfg(feature = "dataflow")]
    pub(super) fn outside<'a>(
        &'a self,
        predicate: Id,
        pairs: &'a [Id],
    ) -> impl Iterator<Item = &'a [Id; 2]> {
        let own = self.shares.get(&predicate).into_iter().flatten().map(|share| &share.own);
        let starts = std::iter::once(0).chain(own.clone().map(|it| it.end));
        let gaps = starts.zip(own.map(|it| it.start).chain([pairs.len()]));
        gaps.flat_map(|(start, end)| pairs[start..end].as_chunks().0)
    }

    /// The files, subjects and objects of a predicate that has these pairs in the default graph.
    pub(super) fn rows<'a>(
        &'a self,
        predicate: Id,
        pairs: &'a [Id],
    ) -> impl Iterator<Item = [Id; 3]> {
        self.shares.get(&predicate).into_iter().flatten().flat_map(move |share| {
            let pairs = [&pairs[share.own.clone()], &share.others]
                .into_iter()
                .flat_map(|it| it.as_chunks().0);
            pairs.map(|&[subject, object]| [share.file, subject, object])
        })
    }
}

/// Adds pairs to the table of their predicate. `ends` has each file with where its pairs end.
pub(super) fn insert(table: &mut Table, pairs: Vec<Id>, ends: &[(Id, usize)]) -> Vec<Share> {
    let starts = std::iter::once(0).chain(ends.iter().map(|it| it.1));
    let parts = ends.iter().zip(starts).map(|(&(file, end), start)| (file, start..end));
    // In a dump, a property with one value has ever later subjects, and so no repeats.
    if table.len() == 0 && pairs.iter().step_by(2).is_sorted_by(|a, b| a < b) {
        table.append_new(|rows| *rows = pairs);
        return parts.map(|(file, own)| Share { file, own, others: Vec::new() }).collect();
    }
    table.reserve(pairs.len() / 2);
    let share = |(file, part): (Id, Range<usize>)| {
        let (pairs, start) = (&pairs[part], table.rows().len());
        table.insert(pairs);
        let (own, mut others) = (start..table.rows().len(), Vec::new());
        if start > 0 && own.len() < pairs.len() {
            let mut new = table.rows()[start..].chunks(2).peekable();
            others.extend(pairs.chunks(2).filter(|pair| new.next_if_eq(pair).is_none()).flatten());
        }
        Share { file, own, others }
    };
    let shares = parts.map(share).collect();
    table.insert(&pairs[ends.last().map_or(0, |it| it.1)..]);
    shares
}
