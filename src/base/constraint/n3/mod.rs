//! The built-ins of N3, under their N3 names.

mod math;
mod node;
mod string;
mod time;

use std::fmt::Write;

pub(super) use math::TABLE as MATH;
pub(super) use node::TABLE as NODES;
pub(crate) use node::{literal_node, node_literal};
pub(super) use string::TABLE as STRINGS;
pub(super) use time::TABLE as TIMES;

/// Percent-encodes all but ASCII letters, digits and `kept`.
fn percent_encoded(text: &str, kept: &[u8]) -> String {
    text.bytes().fold(String::with_capacity(text.len()), |mut out, byte| {
        match byte.is_ascii_alphanumeric() || kept.contains(&byte) {
            true => out.push(byte.into()),
            false => _ = write!(out, "%{byte:02X}"),
        }
        out
    })
}
