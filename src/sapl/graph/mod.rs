//! The graph of a document: nodes, statements, and containers as values.

mod beliefs;
mod change;
mod draft;
mod fill;
mod naming;
mod node;
mod order;
mod store;
mod versions;

pub(super) use beliefs::Beliefs;
pub(super) use change::Change;
pub(super) use draft::{Cuts, Draft};
pub(super) use fill::Fill;
pub(super) use node::{Kind, Node, SAPL, SAPLVAR, Statement, is_variable_char};
pub(super) use order::Order;
pub(super) use store::Store;

/// With a fixed hasher, even the choice between two errors is the same in every run.
pub(super) type Hasher = foldhash::fast::FixedState;
pub(super) type Map<K, V> = hashbrown::HashMap<K, V, Hasher>;
pub(super) type Set<T> = hashbrown::HashSet<T, Hasher>;
