//! Tests of the command and the public API, in one binary so that they link once.

#[macro_use]
mod support;

mod dataflow;
mod engine;
mod errors;
mod io;
mod languages;
mod layers;
mod onto;
mod product;
mod readme;
mod sapl;
mod stepper;
mod translate;

// The command, which `layers` compiles once more, finds the server here.
use layers::serve;
