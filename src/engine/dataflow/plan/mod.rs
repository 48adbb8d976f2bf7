//! Rules as the dataflow runs them: stages, which lead from one operator to the next.
//!
//! ```text
//! r(x, z) <- a(x, y), b(y, z), LT(x, z)
//!
//! on a fact a(x, y):              probe b[y] with x
//! on a fact b(y, z):              enter z into b[y]
//! on a pair in b[y] of x and z:   LT(x, z), then the fact r(x, z)
//! ```
//!
//! Every process makes the same plan, though constants have other ids in each.

mod blocks;
mod bodies;
mod joins;
mod order;
mod pattern;
mod planner;
mod routes;
mod sizes;
mod sketch;
mod stage;
mod strata;

pub(super) use self::pattern::{Operand, Pattern};
pub(super) use self::sizes::Sizes;
pub(super) use self::stage::{Plan, Reducer, Reduces, Slot, Spread, Stage, Step};
pub(super) use self::strata::plan;
