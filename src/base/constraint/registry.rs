//! Finding a constraint by its name.

use std::sync::Arc;

use super::operation::{Definition, HostFunction, Hosted, Operation};
use super::table::{BuiltIn, Signature};
use super::{aggregate, arithmetic, compare, datatype, date, graph, n3, rdql, sparql, text};
use crate::base::clause::Core;
use crate::base::term::Name;

/// The built-in constraints that came after the first release. A host may have its own of these names.
const ADDED: &[&[BuiltIn]] =
    &[arithmetic::ADDED, text::ADDED, date::ADDED, aggregate::ADDED, graph::ADDED, n3::LISTS];

/// The others, on which lowered clauses rely.
const TABLES: &[&[BuiltIn]] = &[
    compare::TABLE,
    arithmetic::TABLE,
    text::TABLE,
    aggregate::TABLE,
    graph::TABLE,
    datatype::TABLE,
    rdql::TABLE,
    sparql::TABLE,
    n3::NODES,
    n3::MATH,
    n3::STRINGS,
    n3::TIMES,
    // This comment keeps rustfmt from packing the list.
];

/// The built-in constraints and the host's.
#[derive(Clone, Default)]
pub(crate) struct Registry {
    pub(super) hosted: Vec<Arc<Hosted>>,
}

fn built_ins() -> impl Iterator<Item = &'static BuiltIn> {
    TABLES.iter().chain(ADDED).copied().flatten()
}

impl Registry {
    /// Adds a constraint over texts, in place of an earlier one of the host's with this name.
    /// A reserved name keeps its meaning.
    pub(crate) fn register(&mut self, name: Name, signature: Signature, function: HostFunction) {
        self.hosted.retain(|hosted| hosted.name != name);
        self.hosted.push(Arc::new(Hosted { name, signature, function }));
    }

    pub(crate) fn find(&self, name: &str) -> Option<Operation> {
        let hosted =
            self.hosted.iter().find(|hosted| &*hosted.name == name && !Self::is_reserved(name));
        let name = Core::named(name).map_or(name, |it| it.name());
        let built_in = || built_ins().find(|row| row.name == name).map(Definition::BuiltIn);
        hosted.cloned().map(Definition::Hosted).or_else(built_in).map(Operation)
    }

    /// Whether no host can give this name another meaning.
    pub(crate) fn is_reserved(name: &str) -> bool {
        TABLES.iter().copied().flatten().any(|row| row.name == name)
    }

    /// For suggestions.
    pub(crate) fn names(&self) -> Vec<Name> {
        let hosted = self.hosted.iter().map(|hosted| hosted.name.clone());
        let own =
            built_ins().filter(|row| self.hosted.iter().all(|hosted| &*hosted.name != row.name));
        own.map(|row| row.name.into()).chain(hosted).collect()
    }
}
