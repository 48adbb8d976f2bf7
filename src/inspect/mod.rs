//! Looking into a program and its runs.
//!
//! Each call gives data, which its `write_…` methods render as the command does. Facts and clauses in
//! that data are text in RDD's notation. All of this text is for people, and may change.
//!
//! | call | gives |
//! |---|---|
//! | [`Run::why`](crate::Run::why) | a [`why::Derivation`] of one fact |
//! | [`Run::explain`](crate::Run::explain), [`Run::profile`](crate::Run::profile) | an [`explain::Explanation`] of the program |
//! | [`Run::trace`](crate::Run::trace) | a [`trace::Event`] for each transformation |
//! | [`Run::why_no_answers`](crate::Run::why_no_answers) | a [`Warning`](crate::Warning) for each empty result |
//! | [`Run::rules_that_never_fire`](crate::Run::rules_that_never_fire) | a [`Warning`](crate::Warning) for each such rule |

mod dot;
pub(crate) mod empty;
pub mod explain;
mod origin;
pub(crate) mod stepper;
pub mod trace;
pub mod why;

pub use self::origin::Origin;
