//! The rows of one relation: the stated ones, and the derived ones.

use std::sync::Arc;

use super::table;
use super::table::Table;
use crate::base::term::Id;

/// The rows of the data, which are shared, and then those that this run derived.
pub(crate) struct Relation {
    pub(crate) arity: usize,
    pub(crate) stated: Option<Arc<Table>>,
    pub(crate) derived: Table,
    /// If it is a table of the graph.
    pub(crate) predicate: Option<Id>,
}

impl Relation {
    pub(crate) fn new(arity: usize, stated: Option<&Arc<Table>>) -> Self {
        let stated = stated.filter(|table| table.len() > 0).cloned();
        Self { arity, stated, derived: Table::new(arity), predicate: None }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.stated.as_ref().map_or(0, |table| table.len()) + self.derived.len()
    }

    /// Those that have rows.
    #[inline]
    pub(crate) fn layers(&self) -> impl Iterator<Item = &Table> + Clone {
        self.stated
            .as_deref()
            .into_iter()
            .chain(Some(&self.derived).filter(|table| table.len() > 0))
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = &[Id]> + Clone {
        self.layers().flat_map(|table| table.rows().chunks_exact(self.arity))
    }

    /// The row at a position, counted from the first stated one.
    #[inline]
    pub(crate) fn row(&self, position: usize) -> &[Id] {
        let stated = self.stated.as_ref().map_or(&[][..], |table| table.rows());
        let start = position * self.arity;
        &start
            .checked_sub(stated.len())
            .map_or_else(|| &stated[start..], |it| &self.derived.rows()[it..])[..self.arity]
    }

    /// The derived rows from this position on.
    pub(crate) fn derived_since(&self, position: usize) -> &[Id] {
        &self.derived.rows()[position * self.arity..]
    }

    /// The rows of a relation of pairs from this position on, counted from the first stated one.
    pub(crate) fn pairs_from(&self, position: usize) -> impl Iterator<Item = &[Id; 2]> + Clone {
        let stated = self.stated.as_ref().map_or(&[][..], |table| table.rows().as_chunks().0);
        let derived = self.derived_since(position.saturating_sub(stated.len()));
        stated.get(position..).unwrap_or_default().iter().chain(derived.as_chunks().0)
    }

    /// How many rows have `values` in `columns`.
    pub(crate) fn count(&self, columns: &[usize], values: &[Id]) -> usize {
        let key = table::key(values.iter().copied());
        self.layers()
            .map(|table| table.index_for(columns, &[key]).get(key).len() / self.arity)
            .sum()
    }

    /// Visits the rows that have `value` in `column`.
    pub(crate) fn each_with(&self, column: usize, value: Id, mut visit: impl FnMut(&[Id])) {
        for table in self.layers() {
            table
                .index(&[column])
                .get(table::key(std::iter::once(value)))
                .chunks_exact(self.arity)
                .for_each(&mut visit);
        }
    }

    /// Sets `found` to say which of `rows` it holds.
    pub(crate) fn find(&self, rows: &[Id], found: &mut Vec<bool>) {
        found.clear();
        found.resize(rows.len() / self.arity, false);
        self.layers().for_each(|table| table.find(rows, found));
    }
}
