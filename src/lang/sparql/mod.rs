//! SPARQL 1.1 queries.
//!
//! Each basic graph pattern becomes a query clause, so it gets the compiler's demand and the
//! evaluator's joins. `spareval` does the rest of the algebra over the rows that those clauses give.

mod around;
mod choice;
mod columns;
mod evaluate;
#[cfg(feature = "compiler")]
mod lower;
mod order;
mod parse;
mod results;
mod slips;
mod spelling;
mod split;
mod tables;
mod terms;
mod tokens;

pub(crate) use self::evaluate::evaluate;
#[cfg(feature = "compiler")]
pub(crate) use self::lower::add;
pub(crate) use self::results::Results;

/// Runs `work` on a stack of its own. The SPARQL crates recurse without a check: once for each level
/// of the algebra, which is bounded, and while parsing and dropping once for every few bytes.
fn with_room<T>(text: &str, work: impl FnOnce() -> T) -> T {
    stacker::grow((128 << 20) + text.len().min(8 << 20) * 128, work)
}
