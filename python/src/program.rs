//! Compiling, loading and saving programs.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use rddc::Compiler;

use crate::constraints::{Constraint, Raised};
use crate::errors::{exception, warn};
use crate::options::Limits;
use crate::work::interruptible;

#[pyclass(frozen, module = "rddc._native")]
pub(crate) struct Program {
    pub(crate) program: rddc::Program,
    pub(crate) raised: Raised,
}

#[pymethods]
impl Program {
    /// A source is a path, with its text unless that is to be read.
    #[staticmethod]
    fn compile(
        py: Python<'_>,
        sources: Vec<(PathBuf, Option<String>)>,
        libraries: Vec<String>,
        base: Option<String>,
        constraints: Vec<Constraint>,
        limits: &Bound<'_, PyDict>,
    ) -> PyResult<Self> {
        let raised = Raised::default();
        let mut compiler = Compiler::new()
            .constraints(&raised.register(constraints)?)
            .limits(Limits::of(limits)?.bounds);
        for (path, text) in sources {
            compiler = match text {
                Some(text) => compiler.source(&path.to_string_lossy(), &text),
                None => compiler.file(path),
            };
        }
        let compiler = libraries.iter().map(String::as_str).fold(compiler, Compiler::library);
        let compiler = base.as_deref().into_iter().fold(compiler, Compiler::base);
        let program = interruptible(py, move |cancel| compiler.cancel_on(cancel).compile());
        let program = program.map_err(|error| raised.chain(py, error))?;
        warn(py, program.warnings())?;
        Ok(Self { program, raised })
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf, constraints: Vec<Constraint>) -> PyResult<Self> {
        let (program, raised) =
            (interruptible(py, |_| rddc::Program::load(path))?, Raised::default());
        Ok(Self { program: program.with_constraints(&raised.register(constraints)?), raised })
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.program.save(path)).map_err(exception)
    }

    /// Each with its parameters.
    fn queries(&self) -> PyResult<Vec<(&str, Vec<String>)>> {
        let with_parameters =
            |name| Ok((name, self.program.signature(name).map_err(exception)?.parameters));
        self.program.queries().map(with_parameters).collect()
    }
}
