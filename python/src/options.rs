//! The keyword arguments that set limits. They have the names of the command's flags.

use std::time::Duration;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

#[derive(Clone, Default)]
pub(crate) struct Limits {
    pub(crate) bounds: rddc::Limits,
    pub(crate) threads: Option<usize>,
}

impl Limits {
    pub(crate) fn of(keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let Self { mut bounds, mut threads } = Self::default();
        for (name, value) in keywords.iter().filter(|it| !it.1.is_none()) {
            let name: String = name.extract()?;
            let wrong =
                |wanted| PyValueError::new_err(format!("{name} must be {wanted}, not {value:?}"));
            let count = || {
                value.extract::<usize>().map_err(|_| wrong("a whole number that is not negative"))
            };
            match &*name {
                "timeout" => {
                    let seconds =
                        value.extract().ok().and_then(|it| Duration::try_from_secs_f64(it).ok());
                    bounds.timeout = Some(seconds.ok_or_else(|| wrong("a number of seconds"))?);
                }
                "threads" => threads = Some(count()?),
                "max_depth" => bounds.depth = count()?,
                "max_digits" => bounds.digits = count()?,
                "max_entity_bytes" => bounds.entity_bytes = count()?,
                "max_facts" => bounds.facts = count()?,
                "max_memory" => bounds.memory_bytes = count()?,
                "max_splits" => bounds.splits = count()?,
                "max_value_bytes" => bounds.value_bytes = count()?,
                _ => {
                    return Err(PyTypeError::new_err(format!(
                        "unexpected keyword argument '{name}'"
                    )));
                }
            }
        }
        Ok(Self { bounds, threads })
    }
}
