//! Equivalent Transformation, one step at a time.

mod event;
mod render;

pub use self::event::{Action, Clause, Event, Product, Step};
