//! The relations of one run.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use super::table::{self, Table};
use crate::base::term::{Id, IdMap, Terms};
use crate::engine::rules::RelationId;

/// The rows of the data, which are shared, and then those that this run derived.
pub(super) struct Relation {
    pub(super) arity: usize,
    pub(super) given: Option<Arc<Table>>,
    pub(super) derived: Table,
    /// If it is a table of the graph.
    pub(super) predicate: Option<Id>,
}

impl Relation {
    pub(super) fn new(arity: usize, given: Option<&Arc<Table>>) -> Self {
        let given = given.filter(|table| table.len() > 0).cloned();
        Self { arity, given, derived: Table::new(arity), predicate: None }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.given.as_ref().map_or(0, |table| table.len()) + self.derived.len()
    }

    /// Those that have rows.
    #[inline]
    pub(super) fn layers(&self) -> impl Iterator<Item = &Table> + Clone {
        self.given.as_deref().into_iter().chain(Some(&self.derived).filter(|table| table.len() > 0))
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &[Id]> + Clone {
        self.layers().flat_map(|table| table.rows().chunks_exact(self.arity))
    }

    /// The derived rows from this position on.
    pub(super) fn derived_since(&self, position: usize) -> &[Id] {
        &self.derived.rows()[position * self.arity..]
    }

    /// How many rows have `values` in `columns`.
    pub(super) fn count(&self, columns: &[usize], values: &[Id]) -> usize {
        let key = table::key(values.iter().copied());
        self.layers().map(|table| table.index(columns).get(key).len() / self.arity).sum()
    }

    /// Visits the rows that have `value` in `column`.
    pub(super) fn each_with(&self, column: usize, value: Id, mut visit: impl FnMut(&[Id])) {
        for table in self.layers() {
            table
                .index(&[column])
                .get(table::key(std::iter::once(value)))
                .chunks_exact(self.arity)
                .for_each(&mut visit);
        }
    }

    /// Sets `found` to say which of `rows` it holds.
    pub(super) fn find(&self, rows: &[Id], found: &mut Vec<bool>) {
        found.clear();
        found.resize(rows.len() / self.arity, false);
        self.layers().for_each(|table| table.find(rows, found));
    }
}

/// First the relations that the rules name, then those that come up as they run.
#[derive(Default)]
pub(super) struct Database {
    pub(super) relations: Vec<Relation>,
    /// The tables of the graph, by predicate and as a list.
    pub(super) tables: IdMap<RelationId>,
    pub(super) graph: Vec<(Id, RelationId)>,
    pub(super) graph_len: usize,
    /// How many rows have been derived, those that wait included.
    pub(super) derived: Arc<AtomicUsize>,
    /// The relations with rows that wait for a commit.
    offered: Mutex<Vec<RelationId>>,
    /// Offered rows of predicates that have no table yet.
    homeless: Mutex<IdMap<Table>>,
}

impl Database {
    pub(super) fn add(&mut self, relation: Relation) -> RelationId {
        let id = self.relations.len();
        if let Some(predicate) = relation.predicate {
            self.tables.insert(predicate, id);
            self.graph.push((predicate, id));
            self.graph_len += relation.len();
        }
        self.relations.push(relation);
        id
    }

    pub(super) fn add_table(&mut self, predicate: Id, given: Option<&Arc<Table>>) -> RelationId {
        self.add(Relation { predicate: Some(predicate), ..Relation::new(2, given) })
    }

    /// Takes those of `rows` that are new, for the next commit. It uses up `rows`.
    pub(super) fn offer(&self, id: RelationId, rows: &mut Vec<Id>, found: &mut Vec<bool>) {
        let relation = &self.relations[id];
        if let Some(given) = &relation.given {
            found.clear();
            found.resize(rows.len() / relation.arity, false);
            given.find(rows, found);
            drop_found(rows, relation.arity, found);
        }
        self.note(id, relation.derived.offer(rows));
        rows.clear();
    }

    /// Like [`Self::offer`], for rows that are known to be distinct and new.
    pub(super) fn offer_new(&self, id: RelationId, rows: &mut Vec<Id>) {
        self.note(id, self.relations[id].derived.offer_new(rows));
        rows.clear();
    }

    fn note(&self, id: RelationId, (before, now): (usize, usize)) {
        self.derived.fetch_add(now - before, Ordering::Relaxed);
        if before == 0 && now > 0 {
            self.offered.lock().unwrap_or_else(PoisonError::into_inner).push(id);
        }
    }

    /// Like [`Self::offer`], for the table of a predicate.
    pub(super) fn offer_triples(&self, predicate: Id, pairs: &mut Vec<Id>, found: &mut Vec<bool>) {
        if let Some(&id) = self.tables.get(&predicate) {
            return self.offer(id, pairs, found);
        }
        let mut homeless = self.homeless.lock().unwrap_or_else(PoisonError::into_inner);
        let (before, now) = homeless.entry(predicate).or_insert_with(|| Table::new(2)).offer(pairs);
        self.derived.fetch_add(now - before, Ordering::Relaxed);
        pairs.clear();
    }

    /// Adds all that was offered. Notes each relation that grew, with how many derived rows it had.
    pub(super) fn commit(&mut self, terms: &mut Terms, grown: &mut Vec<(RelationId, usize)>) {
        let mut offered =
            std::mem::take(self.offered.get_mut().unwrap_or_else(PoisonError::into_inner));
        let homeless = self.homeless.get_mut().unwrap_or_else(PoisonError::into_inner);
        if !homeless.is_empty() {
            let mut homeless: Vec<_> =
                homeless.drain().filter(|it| terms.is_valid_name(it.0)).collect();
            homeless.sort_unstable_by_key(|it| it.0);
            for (predicate, derived) in homeless {
                offered.push(self.add(Relation {
                    arity: 2,
                    given: None,
                    derived,
                    predicate: Some(predicate),
                }));
            }
        }
        for id in offered.drain(..) {
            grown.push((id, self.change(id, Table::commit).1));
        }
        *self.offered.get_mut().unwrap_or_else(PoisonError::into_inner) = offered;
    }

    /// Changes the derived rows of a relation. Also gives how many there were.
    pub(super) fn change<T>(
        &mut self,
        id: RelationId,
        change: impl FnOnce(&mut Table) -> T,
    ) -> (T, usize) {
        let relation = &mut self.relations[id];
        let before = relation.derived.len();
        let done = change(&mut relation.derived);
        if relation.predicate.is_some() {
            self.graph_len = self.graph_len + relation.derived.len() - before;
        }
        (done, before)
    }

    /// Forgets the derived rows of a relation from this position on.
    pub(super) fn truncate(&mut self, id: RelationId, len: usize) {
        let ((), before) = self.change(id, |table| table.truncate(len));
        let forgotten = before.saturating_sub(len);
        let _ = self.derived.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |it| {
            Some(it.saturating_sub(forgotten))
        });
    }

    pub(super) fn bytes(&self) -> usize {
        self.relations
            .iter()
            .flat_map(|it| it.given.as_deref().into_iter().chain([&it.derived]))
            .map(Table::bytes)
            .sum()
    }
}

fn drop_found(rows: &mut Vec<Id>, arity: usize, found: &[bool]) {
    let mut kept = 0;
    for (row, &found) in found.iter().enumerate() {
        for column in 0..arity {
            rows[kept + column] = rows[row * arity + column];
        }
        kept += if found { 0 } else { arity };
    }
    rows.truncate(kept);
}
