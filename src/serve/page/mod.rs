//! The page at `/`, and the requests that its script makes. Those may change with it.

mod document;
mod editor;
mod examples;

pub(super) use self::document::document;
pub(super) use self::editor::{refusal, run, status, why};
pub(super) use self::examples::examples;
