//! How a fact follows from the clauses and the data.

mod derivation;
mod describe;
mod pattern;
mod render;
mod search;

pub use self::derivation::{Derivation, FactKind, Reason, Step};
pub(crate) use self::search::Search;
