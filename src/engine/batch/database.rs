//! The relations of one run.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use hashbrown::HashSet;

use super::equal::Superseded;
use super::profile::Shortcuts;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::{Limit, Limits};
use crate::base::source::Span;
use crate::base::term::place::DocumentOrder;
use crate::base::term::{Id, IdMap, Terms};
use crate::engine::relation::Relation;
use crate::engine::rules::RelationId;
use crate::engine::table::Table;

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
    /// If set, the current stratum stops once more rows than this have been derived.
    pub(super) quota: Option<usize>,
    /// Whether a limit has found fewer rows than it asks for.
    pub(super) fell_short: AtomicBool,
    /// The relations with rows that wait for a commit.
    staged: Mutex<Vec<RelationId>>,
    /// Staged rows of predicates that have no table yet.
    pending: Mutex<IdMap<Table>>,
    /// The loaded documents that are in the model.
    pub(super) documents: Vec<Id>,
    document_order: OnceLock<DocumentOrder>,
    pub(super) superseded: Superseded,
    pub(super) shortcuts: Shortcuts,
    /// The relations that hold parts of joins. Their rows do not count as derived.
    pub(super) uncounted: HashSet<RelationId>,
    /// A `SetOf` that is added up, and takes equal siblings of a document for one.
    pub(super) merged_in_sum: Option<Span>,
}

impl Database {
    pub(super) fn document_order(&self) -> &DocumentOrder {
        self.document_order.get_or_init(|| DocumentOrder::new(&self.documents))
    }

    pub(super) fn check_facts(&self, limits: &Limits) -> Result<()> {
        check_facts(self.derived.load(Ordering::Relaxed), self.quota, limits)
    }

    /// How many derived rows each relation has.
    pub(super) fn sizes(&self) -> Vec<usize> {
        self.relations.iter().map(|relation| relation.derived.len()).collect()
    }

    /// Forgets the rows that have been derived since it had these sizes, but for those of some relations.
    pub(super) fn go_back(&mut self, sizes: &[usize], is_spared: impl Fn(RelationId) -> bool) {
        self.superseded = Superseded::default();
        for relation in (0..self.relations.len()).filter(|&it| !is_spared(it)) {
            self.truncate(relation, sizes.get(relation).copied().unwrap_or(0));
        }
    }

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

    pub(super) fn add_table(&mut self, predicate: Id, stated: Option<&Arc<Table>>) -> RelationId {
        self.add(Relation { predicate: Some(predicate), ..Relation::new(2, stated) })
    }

    /// Takes those of `rows` that are new, for the next commit. It uses up `rows`.
    pub(super) fn stage(&self, id: RelationId, rows: &mut Vec<Id>, found: &mut Vec<bool>) {
        let relation = &self.relations[id];
        if let Some(stated) = &relation.stated {
            found.clear();
            found.resize(rows.len() / relation.arity, false);
            stated.find(rows, found);
            drop_found(rows, relation.arity, found);
        }
        self.note(id, relation.derived.stage(rows));
        rows.clear();
    }

    /// Like [`Self::stage`], for rows that are known to be distinct and new.
    pub(super) fn stage_new(&self, id: RelationId, rows: &mut Vec<Id>) {
        self.note(id, self.relations[id].derived.stage_new(rows));
        rows.clear();
    }

    fn note(&self, id: RelationId, (before, now): (usize, usize)) {
        if now > before && !self.uncounted.contains(&id) {
            self.derived.fetch_add(now - before, Ordering::Relaxed);
        }
        if before == 0 && now > 0 {
            self.staged.lock().unwrap_or_else(PoisonError::into_inner).push(id);
        }
    }

    /// Like [`Self::stage`], for the table of a predicate.
    pub(super) fn stage_triples(&self, predicate: Id, pairs: &mut Vec<Id>, found: &mut Vec<bool>) {
        if let Some(&id) = self.tables.get(&predicate) {
            return self.stage(id, pairs, found);
        }
        let mut pending = self.pending.lock().unwrap_or_else(PoisonError::into_inner);
        let (before, now) = pending.entry(predicate).or_insert_with(|| Table::new(2)).stage(pairs);
        self.derived.fetch_add(now - before, Ordering::Relaxed);
        pairs.clear();
    }

    /// Adds all that was staged. Notes each relation that grew, with how many derived rows it had.
    pub(super) fn commit(&mut self, terms: &mut Terms, grown: &mut Vec<(RelationId, usize)>) {
        let mut staged =
            std::mem::take(self.staged.get_mut().unwrap_or_else(PoisonError::into_inner));
        let pending = self.pending.get_mut().unwrap_or_else(PoisonError::into_inner);
        if !pending.is_empty() {
            let mut pending: Vec<_> =
                pending.drain().filter(|it| terms.is_valid_name(it.0)).collect();
            pending.sort_unstable_by_key(|it| it.0);
            for (predicate, derived) in pending {
                staged.push(self.add(Relation {
                    arity: 2,
                    stated: None,
                    derived,
                    predicate: Some(predicate),
                }));
            }
        }
        for id in staged.drain(..) {
            grown.push((id, self.change(id, Table::commit).1));
        }
        *self.staged.get_mut().unwrap_or_else(PoisonError::into_inner) = staged;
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
        let forgotten = if self.uncounted.contains(&id) { 0 } else { before.saturating_sub(len) };
        let _ = self.derived.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |it| {
            Some(it.saturating_sub(forgotten))
        });
    }

    pub(super) fn bytes(&self) -> usize {
        self.relations
            .iter()
            .flat_map(|it| it.stated.as_deref().into_iter().chain([&it.derived]))
            .map(Table::bytes)
            .sum()
    }
}

pub(super) fn check_facts(facts: usize, quota: Option<usize>, limits: &Limits) -> Result<()> {
    if quota.is_some_and(|quota| facts > quota) {
        Err(enough())
    } else {
        limits.check(Limit::Facts, facts)
    }
}

/// Unwinds work that has found enough. Whoever asked for that must catch it.
pub(super) fn enough() -> Error {
    Error::new(ErrorKind::Cancelled, "enough rows were found")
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
