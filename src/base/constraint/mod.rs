//! The constraints: what each is called, what it takes, and what it gives.

mod aggregate;
mod arithmetic;
mod compare;
mod datatype;
mod decimal;
mod evaluator;
mod graph;
mod moment;
mod n3;
mod number;
mod operation;
mod rdql;
mod registry;
mod table;
mod text;
mod xsd;

pub(crate) use self::evaluator::BuiltInEvaluator;
pub(crate) use self::operation::Operation;
pub(crate) use self::registry::Registry;
#[cfg(feature = "compiler")]
pub(crate) use n3::literal_node;
pub(crate) use n3::node_literal;
pub(crate) use number::{Number, Operator};

pub(crate) use self::table::{Signature, Takes};

#[cfg(test)]
mod tests;
