//! The constraints: what each is called, what it takes, and what it gives.

mod aggregate;
mod arithmetic;
mod compare;
mod datatype;
mod date;
mod evaluator;
mod fold;
mod graph;
mod n3;
mod operation;
mod rdql;
mod registry;
mod sparql;
mod table;
mod text;

pub(crate) use self::compare::{Comparison, term_keys, value_keys};
pub(crate) use self::evaluator::{BuiltInEvaluator, Fault, Mismatch};
pub(crate) use self::fold::Accumulator;
pub(crate) use self::operation::Operation;
pub(crate) use self::registry::Registry;
pub(crate) use n3::node_literal;
#[cfg(feature = "compiler")]
pub(crate) use n3::{CELL, NODE_SEPARATOR, literal_node};

pub(crate) use self::table::{Signature, Takes};

#[cfg(test)]
mod tests;
