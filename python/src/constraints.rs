//! Python functions as constraints.

use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::types::PyTuple;
use rddc::{Constraints, Value};

use crate::errors::exception;
use crate::values::{Literal, object, value};

/// A name, how many inputs it takes, whether it is a test, and a function that gives a literal or `None`.
pub(crate) type Constraint = (String, usize, bool, Py<PyAny>);

/// The last exception that a constraint has raised.
#[derive(Clone, Default)]
pub(crate) struct Raised(Arc<Mutex<Option<PyErr>>>);

impl Raised {
    /// The constraints, which keep their exceptions here.
    pub(crate) fn register(&self, given: Vec<Constraint>) -> PyResult<Constraints> {
        let mut constraints = Constraints::new();
        for (name, inputs, is_test, function) in given {
            let raised = self.clone();
            let call = move |inputs: &[Value]| {
                Python::try_attach(|py| raised.call(function.bind(py), inputs))
                    .unwrap_or_else(|| Err("Python is shutting down".into()))
            };
            match is_test {
                true => constraints.test(&name, inputs, move |inputs| Ok(call(inputs)?.is_some())),
                false => constraints.function(&name, inputs, move |inputs| Ok(call(inputs)?)),
            }
            .map_err(exception)?;
        }
        Ok(constraints)
    }

    fn call(&self, function: &Bound<'_, PyAny>, inputs: &[Value]) -> Result<Option<Value>, String> {
        let py = function.py();
        let result = || {
            let inputs: Vec<_> = inputs.iter().map(|it| object(py, it)).collect::<PyResult<_>>()?;
            function.call1(PyTuple::new(py, inputs)?)?.extract::<Option<Literal>>()
        };
        result().map(|it| it.map(value)).map_err(|error| {
            let text = error.to_string();
            drop(self.replace(Some(error)));
            text
        })
    }

    fn replace(&self, new: Option<PyErr>) -> Option<PyErr> {
        std::mem::replace(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner), new)
    }

    /// Makes the exception of a constraint the cause of the error that it has led to.
    pub(crate) fn chain(&self, py: Python<'_>, error: PyErr) -> PyErr {
        let first_line = |it: &PyErr| it.to_string().lines().next().unwrap_or_default().to_owned();
        if let Some(cause) =
            self.replace(None).filter(|it| error.to_string().contains(&first_line(it)))
        {
            error.set_cause(py, Some(cause));
        }
        error
    }
}
