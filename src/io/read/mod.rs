//! Reading data files.
//!
//! Bytes are unpacked and decoded into a [`Window`] that slides over the text. The reader of each
//! syntax turns that into batches of hashed texts and of steps over them, and [`intern`] turns the
//! batches into values and facts, on a second thread if the file is large.

mod bases;
mod batch;
mod blanks;
mod decode;
mod detect;
mod files;
mod gzip;
mod intern;
pub(crate) mod iri;
mod jsonld;
mod language;
mod lines;
mod loader;
mod options;
#[cfg(feature = "dataflow")]
mod patch;
mod reading;
mod share;
mod short;
mod statement;
mod table;
#[cfg(test)]
pub(crate) mod tests;
mod tree;
mod turtle;
mod version;
mod window;
mod xml;

pub(crate) use self::bases::UsedBases;
pub(crate) use self::blanks::Blanks;
pub(crate) use self::files::files_to_read;
#[cfg(feature = "compiler")]
pub(crate) use self::files::source;
pub use self::files::{Input, data_files, files_under};
pub(crate) use self::lines::each_quad;
pub(crate) use self::loader::{Graphs, Loader};
pub use self::options::{ReadOptions, Syntax};
#[cfg(feature = "dataflow")]
pub(crate) use self::patch::{Patch, Statement as PatchStatement};
pub(crate) use self::reading::add_prefix;
pub(crate) use self::share::Share;
pub(crate) use self::table::column_name;
use self::window::Window;
