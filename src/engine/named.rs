//! The named graphs of loaded data.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use super::table::Table;
use crate::base::term::{Id, IdMap, IdSet, vocab};

/// What named graphs state. Each graph also states that it [is one](vocab::IS_GRAPH), with its own name
/// as subject and object.
#[derive(Clone, Default)]
pub(crate) struct NamedGraphs {
    /// For each predicate: graphs, subjects and objects.
    by_predicate: BTreeMap<Id, Arc<Table>>,
    /// All of those with the predicate last, once a pattern has left it open.
    all: OnceLock<Arc<Table>>,
    /// For each predicate, the pairs that are in the default graph only as a part of the union.
    borrowed: IdMap<Arc<Table>>,
    /// The graphs that are no part of the union.
    pub(super) apart: IdSet,
}

impl NamedGraphs {
    /// With no predicate, that of all.
    pub(super) fn table(&self, predicate: Option<Id>) -> Option<&Arc<Table>> {
        let all = || {
            let mut table = Table::new(4);
            table
                .append_new(|rows| rows.extend(self.quads().flat_map(|[s, p, o, g]| [g, s, o, p])));
            Arc::new(table)
        };
        predicate.map_or_else(|| Some(self.all.get_or_init(all)), |it| self.by_predicate.get(&it))
    }

    fn of(&self, predicate: Id) -> impl Iterator<Item = [Id; 4]> {
        let rows = self.by_predicate.get(&predicate).map_or(&[][..], |table| table.rows());
        rows.as_chunks()
            .0
            .iter()
            .map(move |&[graph, subject, object]| [subject, predicate, object, graph])
    }

    /// Subjects, predicates, objects and graphs.
    pub(crate) fn quads(&self) -> impl Iterator<Item = [Id; 4]> {
        self.by_predicate.keys().filter(|&&it| it != vocab::IS_GRAPH).flat_map(|&it| self.of(it))
    }

    /// Its quads, and those that say which graphs there are.
    #[cfg(feature = "compiler")]
    pub(crate) fn statements(&self) -> Vec<[Id; 4]> {
        self.quads().chain(self.of(vocab::IS_GRAPH)).collect()
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = Id> {
        self.of(vocab::IS_GRAPH).map(|quad| quad[3])
    }

    pub(crate) fn quad_count(&self) -> usize {
        self.by_predicate.values().map(|table| table.len()).sum::<usize>() - self.names().count()
    }

    /// Whether only named graphs put this triple into the default graph.
    pub(crate) fn has_lent(&self, [subject, predicate, object]: [Id; 3]) -> bool {
        let mut found = [false];
        self.borrowed.get(&predicate).inspect(|table| table.find(&[subject, object], &mut found));
        found[0]
    }

    /// Notes how a graph is loaded, before its quads are added. Once in the union, it stays there.
    pub(super) fn note_graph(&mut self, name: Id, is_apart: bool) {
        let mut is_known = [false];
        if !is_apart {
            self.apart.remove(&name);
        } else if let Some(graphs) = self.by_predicate.get(&vocab::IS_GRAPH) {
            graphs.find(&[name; 3], &mut is_known);
        }
        self.apart.extend((is_apart && !is_known[0]).then_some(name));
    }

    pub(super) fn add(&mut self, predicate: Id, rows: &[Id]) {
        self.all.take();
        insert(self.by_predicate.entry(predicate).or_insert_with(|| Arc::new(Table::new(3))), rows);
    }

    /// Notes pairs that the union has just added to the default graph.
    pub(super) fn lend(&mut self, predicate: Id, pairs: &[Id]) {
        let table = self.borrowed.entry(predicate).or_insert_with(|| Arc::new(Table::new(2)));
        Arc::make_mut(table).append_new(|rows| rows.extend(pairs));
    }

    /// Notes pairs that are stated outside any named graph.
    pub(super) fn restate(&mut self, predicate: Id, pairs: &[Id]) {
        let Some(old) = self.borrowed.remove(&predicate) else { return };
        let (mut stated, mut found) = (Table::new(2), vec![false; old.len()]);
        stated.insert(pairs);
        stated.find(old.rows(), &mut found);
        let kept = old.rows().chunks(2).zip(found).filter(|it| !it.1).flat_map(|it| it.0);
        self.lend(predicate, &kept.copied().collect::<Vec<_>>());
    }
}

pub(super) fn insert(table: &mut Arc<Table>, rows: &[Id]) {
    Arc::make_mut(table).insert(rows);
}
