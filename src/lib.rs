//! A rule and query engine for RDF and XML.
//!
//! A [`Program`] is compiled from rules and queries, or loaded from a `.rddc` file. A [`Dataset`] holds
//! triples and XML documents. A [`Run`] of one over the other gives [`Answers`] or the whole [`Model`].
//! Any number of threads may share a program and a dataset. Nothing here exits, only `Cluster` opens
//! connections, only `Build` prints, and bad input is an [`Error`].
//!
//! ```
//! let rules = r#"
//!     @prefix : <http://example.org/> .
//!     @graph .
//!     query team($S:who):
//!         <member>$S:name</member>
//!      <- <Staff rdf:about=$S:_> <name>$S:name</name> <boss rdf:resource=$S:who/> </Staff> .
//! "#;
//! let program = rddc::Compiler::new().source("team.rdd", rules).compile()?;
//!
//! let mut dataset = rddc::Dataset::new();
//! dataset.load_str("people.ttl", r#"
//!     @prefix : <http://example.org/> .
//!     :bob a :Staff ; :name "Bob" ; :boss :ann .
//! "#)?;
//!
//! let answers = program.run(&dataset).param("who", "http://example.org/ann").answers()?;
//! assert_eq!(answers.deserialize::<String>()?, ["Bob"]);
//! # Ok::<(), rddc::Error>(())
//! ```
//!
//! | feature | adds |
//! |---|---|
//! | none | the evaluator: load a compiled program and data, run, and read or write the answers |
//! | `compiler` | `Compiler`, `Build` for build scripts, `Translator`, and the modules `inspect` and `sapl` |
//! | `sparql` | SPARQL queries |
//! | `dataflow` | `Live` models that follow changes to their data, and `Cluster`s of processes |
//! | `cli`, the default | all of those, and the `rddc` command |

// The command names the crate as any other client does.
#[cfg(feature = "cli")]
extern crate self as rddc;

#[cfg(all(test, feature = "cli"))]
mod agreement;
mod api;
mod base;
#[cfg(feature = "compiler")]
mod build;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "compiler")]
mod compile;
mod engine;
#[cfg(feature = "compiler")]
pub mod inspect;
mod io;
mod lang;
#[cfg(feature = "compiler")]
pub mod sapl;
#[cfg(feature = "cli")]
mod serve;
#[cfg(feature = "compiler")]
mod translate;

pub use api::{
    Answers, Cell, Child, ClauseCounts, Column, Constraints, Dataset, Element, Elements, Engine,
    Inconsistencies, IntoRun, Model, Program, Progress, Quad, QueryForm, Run, Signature, Table,
    Triple, Value, WriteOptions, files,
};
#[cfg(feature = "dataflow")]
pub use api::{Changes, Cluster, Live, PatchReader, Transaction};
#[cfg(feature = "compiler")]
pub use api::{Compiler, Target, Translator};
pub use base::error::{Error, ErrorKind, Location, Result, Warning};
pub use base::limits::{Cancel, Limits};
#[cfg(feature = "compiler")]
pub use build::Build;
#[cfg(feature = "compiler")]
pub use compile::Pass;
pub use io::read::{ReadOptions, Syntax};
pub use io::write::Format;

#[cfg(doctest)]
#[doc = include_str!("../docs/guide/embedding.md")]
struct EmbeddingGuide;

#[cfg(all(doctest, feature = "dataflow"))]
#[doc = include_str!("../docs/reference/dataflow.md")]
struct DataflowGuide;
