//! What runs give.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyList;
use rddc::{Cancel, Error, ErrorKind, Format, Table, Warning, WriteOptions};

use crate::errors::{exception, warn};
use crate::values::{columns, trees, triples};
use crate::work::interruptible;

/// The name of a format, a file to write in place of giving the text, and the options `raw` and `root`.
type Output = (Option<String>, Option<PathBuf>, bool, bool);

#[pyclass(frozen, module = "rddc._native")]
pub(crate) struct Answers(pub(crate) Arc<rddc::Answers>);

#[pymethods]
impl Answers {
    fn count(&self) -> usize {
        self.0.len()
    }

    /// None if they are not flat.
    fn columns<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyList>>> {
        let answers = self.0.clone();
        let table = interruptible(py, move |cancel| if_flat(answers.table(&cancellable(cancel))))?;
        table.map(|table| columns(py, &table)).transpose()
    }

    fn trees<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        trees(py, self.0.iter())
    }

    fn write(&self, py: Python<'_>, output: Output) -> PyResult<String> {
        let answers = self.0.clone();
        write(py, output, move |out, format, options| answers.write_with(out, format, options))
    }
}

pub(crate) fn if_flat(table: rddc::Result<Table>) -> rddc::Result<Option<Table>> {
    table
        .map(Some)
        .or_else(|error| if error.kind() == ErrorKind::Data { Ok(None) } else { Err(error) })
}

#[pyclass(frozen, module = "rddc._native")]
pub(crate) struct Model(pub(crate) Arc<rddc::Model>);

#[pymethods]
impl Model {
    fn count(&self, py: Python<'_>) -> usize {
        py.detach(|| self.0.triple_count())
    }

    fn triples<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let model = self.0.clone();
        triples(py, &interruptible(py, move |_| Ok(Vec::from_iter(model.triples())))?)
    }

    fn write(&self, py: Python<'_>, output: Output) -> PyResult<String> {
        let model = self.0.clone();
        write(py, output, move |out, format, options| model.write_with(out, format, options))
    }
}

#[pyclass(frozen, module = "rddc._native")]
pub(crate) struct Derivation(pub(crate) rddc::inspect::why::Derivation);

#[pymethods]
impl Derivation {
    fn text(&self) -> PyResult<String> {
        text_of(|out| self.0.write_text(out))
    }

    fn json(&self) -> PyResult<String> {
        text_of(|out| self.0.write_json(out))
    }

    fn dot(&self) -> PyResult<String> {
        text_of(|out| self.0.write_dot(out))
    }
}

fn text_of(write: impl FnOnce(&mut Vec<u8>) -> rddc::Result<()>) -> PyResult<String> {
    let mut bytes = Vec::new();
    write(&mut bytes).map_err(exception)?;
    Ok(String::from_utf8(bytes)?)
}

fn cancellable(cancel: &Cancel) -> WriteOptions {
    let mut options = WriteOptions::default();
    options.cancel = Some(cancel.clone());
    options
}

fn write(
    py: Python<'_>,
    (format, path, raw, root): Output,
    write: impl FnOnce(&mut dyn Write, Format, &WriteOptions) -> rddc::Result<Vec<Warning>>
    + Send
    + 'static,
) -> PyResult<String> {
    let (bytes, warnings) = interruptible(py, move |cancel| {
        let unknown = || {
            Error::new(ErrorKind::Usage, "the file's extension is that of no format")
                .help("give `format=`")
        };
        let format = match format {
            Some(name) => name.parse()?,
            None => path.as_deref().and_then(Format::of_path).ok_or_else(unknown)?,
        };
        let (mut options, mut bytes) = (cancellable(cancel), Vec::new());
        (options.raw, options.root) = (raw, root);
        let write = |out: &mut dyn Write| write(&mut UntilCancelled(out, cancel), format, &options);
        let warnings = match path {
            Some(path) => rddc::files::replace_file(&path, write)?,
            None => write(&mut bytes)?,
        };
        Ok((bytes, warnings))
    })?;
    warn(py, &warnings)?;
    Ok(String::from_utf8(bytes)?)
}

struct UntilCancelled<'a>(&'a mut dyn Write, &'a Cancel);

impl Write for UntilCancelled<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.1.is_cancelled() {
            Err(io::ErrorKind::BrokenPipe.into())
        } else {
            self.0.write(bytes)
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
