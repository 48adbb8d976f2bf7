//! How a document changes itself.
//!
//! δ fires every rule for every answer. But a rule that stays has already had its effect, and firing it
//! again changes nothing, unless a change since then touches its query, takes away what it concluded,
//! or brings back what it removes. So rules sleep, and such a change wakes a rule for just the answers
//! that involve it.

mod agenda;
mod conclusion;
mod delta;
mod outcome;
mod rule;
mod watchers;

pub(super) use delta::State;
pub(super) use outcome::History;
pub use outcome::Outcome;
