//! Errors and warnings, as the classes of `rddc._errors`.

use pyo3::prelude::*;
use rddc::{Error, Location, Warning};

fn place(location: Option<Location>) -> Option<(String, usize, usize)> {
    location.map(|it| (it.file, it.line, it.column))
}

pub(crate) fn exception(error: Error) -> PyErr {
    let parts = (
        format!("{:?}", error.kind()),
        error.to_string(),
        error.message(),
        place(error.location()),
    );
    Python::attach(|py| {
        let made = py.import("rddc._errors").and_then(|it| it.call_method1("error", parts));
        made.map_or_else(|failure| failure, PyErr::from_value)
    })
}

pub(crate) fn warn(py: Python<'_>, warnings: &[Warning]) -> PyResult<()> {
    for warning in warnings {
        let parts = (warning.to_string(), warning.message(), place(warning.location()));
        py.import("rddc._errors")?.call_method1("warn", parts)?;
    }
    Ok(())
}
