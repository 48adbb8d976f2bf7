//! What the compiler made of a description, and what running that costs.

mod describe;
mod explanation;
mod render;

pub(crate) use self::describe::{Plan, stages};
pub use self::explanation::{
    Effort, Explanation, Loaded, Output, Read, Relation, Rule, Stage, Stratum,
};
