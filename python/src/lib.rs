//! The native part of the Python package. `rddc/_native.pyi` has its signatures, and the classes that
//! users see are in Python.

mod constraints;
mod dataset;
mod errors;
mod live;
mod options;
mod program;
mod results;
mod run;
mod values;
mod work;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        dataset::Dataset,
        live::{Changes, Live},
        program::Program,
        results::{Answers, Derivation, Model},
        run::Run,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the command, and gives its exit status.
    #[pyfunction]
    fn command(py: Python<'_>, words: Vec<OsString>) -> u8 {
        py.detach(|| rddc::cli::run(words))
    }
}
