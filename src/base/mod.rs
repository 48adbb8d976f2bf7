//! What every other wing speaks of: values, terms, clauses, constraints, the program, errors and limits.

pub(crate) mod clause;
pub(crate) mod constraint;
pub(crate) mod digraph;
pub(crate) mod error;
pub(crate) mod escape;
pub(crate) mod expression;
pub(crate) mod limits;
mod machine;
pub(crate) mod parallel;
pub(crate) mod parameters;
pub(crate) mod program;
pub(crate) mod solutions;
pub(crate) mod source;
pub(crate) mod term;
pub(crate) mod value;
