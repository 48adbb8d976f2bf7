//! From clauses to their model: logical rules, and the back ends that run them.
//!
//! ```text
//! clauses ── rules::flatten ──▶ Rules ── Backend::prepare ──▶ Prepared ── run(Data) ──▶ Model
//! ```

mod backend;
pub(crate) mod batch;
mod cells;
mod data;
#[cfg(feature = "dataflow")]
pub(crate) mod dataflow;
mod files;
mod ground;
mod linked;
mod matches;
mod mismatches;
mod model;
mod named;
mod operations;
mod outline;
mod pattern;
#[cfg(feature = "dataflow")]
pub(crate) mod peers;
mod progress;
mod relation;
pub(crate) mod rules;
mod shaped;
mod sorter;
mod table;

pub(crate) use self::backend::{Backend, Prepared, Settings};
pub(crate) use self::data::Data;
pub(crate) use self::data::Extent;
pub(crate) use self::ground::ground_element;
pub(crate) use self::model::Model;
pub(crate) use self::named::NamedGraphs;
pub(crate) use self::progress::Progress;

/// The back end that programs run on. Without `shortcuts`, it runs every rule as it is written.
pub(crate) fn default_backend(shortcuts: bool) -> std::sync::Arc<dyn Backend> {
    std::sync::Arc::new(batch::BatchBackend { shortcuts })
}
