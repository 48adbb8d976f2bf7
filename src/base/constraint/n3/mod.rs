//! The built-ins of N3, under their N3 names.

mod dates;
mod list;
mod math;
mod node;
mod string;
mod time;

pub(super) use list::TABLE as LISTS;
#[cfg(feature = "compiler")]
pub(crate) use list::{CELL, NODE_SEPARATOR};
pub(super) use math::TABLE as MATH;
pub(super) use node::TABLE as NODES;
#[cfg(feature = "compiler")]
pub(crate) use node::literal_node;
pub(crate) use node::node_literal;
pub(super) use string::TABLE as STRINGS;
pub(super) use time::TABLE as TIMES;
