//! From clauses to their model: logical rules, and the back ends that run them.

pub(crate) mod batch;
pub(crate) mod rules;
