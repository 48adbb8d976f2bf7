//! The public API. The command is built on it.

mod answers;
#[cfg(feature = "dataflow")]
mod changes;
mod checks;
#[cfg(feature = "dataflow")]
mod cluster;
#[cfg(feature = "compiler")]
mod compiler;
mod constraints;
mod dataset;
mod de;
mod element;
mod elements;
#[cfg(feature = "compiler")]
mod empty;
mod engine;
mod file;
pub mod files;
mod insert;
#[cfg(feature = "compiler")]
mod inspect;
mod into_run;
mod listing;
#[cfg(feature = "dataflow")]
mod live;
mod misnamed;
mod model;
mod output;
mod parameter;
mod program;
mod quad;
mod reordered;
mod results;
mod run;
mod signature;
mod table;
#[cfg(feature = "dataflow")]
mod transaction;
#[cfg(feature = "compiler")]
mod translator;
mod triple;
#[cfg(feature = "sparql")]
mod upgrade;
mod value;

pub use self::answers::Answers;
pub use self::checks::Inconsistencies;
#[cfg(feature = "compiler")]
pub use self::compiler::Compiler;
pub use self::constraints::Constraints;
pub use self::dataset::Dataset;
pub use self::output::WriteOptions;
#[cfg(test)]
pub(crate) use self::program::Sources;
#[cfg(feature = "compiler")]
pub use self::translator::{Target, Translator};

pub use self::element::{Child, Element};
pub use self::elements::Elements;
pub use self::engine::Engine;
pub use self::into_run::IntoRun;
pub use self::model::Model;
pub use self::program::{ClauseCounts, Program};
pub use self::quad::Quad;
pub use self::run::{Progress, Run};
pub use self::signature::{QueryForm, Signature};
pub use self::table::{Cell, Column, Table};
pub use self::triple::Triple;
pub use self::value::Value;
#[cfg(feature = "dataflow")]
pub use self::{
    changes::Changes,
    cluster::Cluster,
    live::Live,
    transaction::{PatchReader, Transaction},
};

/// One for each core.
fn default_threads() -> usize {
    // Asking the system takes longer than a small query does.
    static CORES: std::sync::OnceLock<usize> = std::sync::OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
}
