//! Finding a constraint by its name.

use std::sync::Arc;

use super::operation::{Definition, HostFunction, Hosted, Operation};
use super::table::{BuiltIn, Signature};
use super::{aggregate, arithmetic, compare, datatype, graph, n3, rdql, text};
use crate::base::term::Name;

/// Every built-in constraint is a row of one of these.
const TABLES: &[&[BuiltIn]] = &[
    compare::TABLE,
    arithmetic::TABLE,
    text::TABLE,
    aggregate::TABLE,
    graph::TABLE,
    datatype::TABLE,
    rdql::TABLE,
    n3::NODES,
    n3::MATH,
    n3::STRINGS,
    n3::TIMES,
    // One table a line.
];

/// The built-in constraints and the host's.
#[derive(Clone, Default)]
pub(crate) struct Registry {
    pub(super) hosted: Vec<Arc<Hosted>>,
}

fn built_ins() -> impl Iterator<Item = &'static BuiltIn> {
    TABLES.iter().copied().flatten()
}

impl Registry {
    /// Adds a constraint over texts, in place of an earlier one of the host's with this name.
    /// A built-in name keeps its meaning, since lowered clauses rely on it.
    pub(crate) fn register(&mut self, name: Name, signature: Signature, function: HostFunction) {
        self.hosted.retain(|hosted| hosted.name != name);
        self.hosted.push(Arc::new(Hosted { name, signature, function }));
    }

    pub(crate) fn find(&self, name: &str) -> Option<Operation> {
        let hosted = || self.hosted.iter().find(|hosted| &*hosted.name == name).cloned();
        let built_in = built_ins().find(|row| row.name == name);
        built_in
            .map(Definition::BuiltIn)
            .or_else(|| hosted().map(Definition::Hosted))
            .map(Operation)
    }

    /// For suggestions.
    pub(crate) fn names(&self) -> Vec<Name> {
        let hosted = self.hosted.iter().map(|hosted| hosted.name.clone());
        built_ins().map(|row| row.name.into()).chain(hosted).collect()
    }
}
