//! Tests of the command and the public API, in one binary so that they link once.

#[macro_use]
mod support;

mod dataflow;
mod engine;
mod errors;
mod http;
mod io;
mod languages;
mod layers;
mod manual;
mod onto;
mod product;
mod sapl;
mod stepper;
mod translate;

/// The server, compiled outside the crate for the copy of the command in `layers`.
#[path = "../../src/serve/mod.rs"]
mod serve;
