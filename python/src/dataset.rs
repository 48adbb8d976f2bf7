//! Loading data.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use pyo3::types::PyDict;
use rddc::ReadOptions;
use rddc::files::Input;

use crate::errors::{exception, warn};
use crate::options::Limits;
use crate::values::{Statement, triple};
use crate::work::interruptible;

/// The syntax, the base IRI, whether to be lenient or strict, and the files for JSON-LD contexts.
type Reading = (Option<String>, Option<String>, bool, bool, Vec<(String, PathBuf)>);

/// A run keeps the data as it was at its start, so a load during one makes a copy.
#[pyclass(frozen, module = "rddc._native")]
pub(crate) struct Dataset(Arc<Mutex<Arc<rddc::Dataset>>>);

fn locked<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Dataset {
    pub(crate) fn now(&self, py: Python<'_>) -> Arc<rddc::Dataset> {
        py.detach(|| locked(&self.0).clone())
    }

    fn load(
        &self,
        py: Python<'_>,
        load: impl FnOnce(&mut rddc::Dataset) -> rddc::Result<()> + Send + 'static,
    ) -> PyResult<()> {
        let shared = self.0.clone();
        let warnings = interruptible(py, move |cancel| {
            let mut current = locked(&shared);
            let (known, dataset) = (current.warnings().len(), Arc::make_mut(&mut current));
            dataset.cancel_on(cancel);
            load(dataset).map(|()| dataset.warnings()[known..].to_vec())
        })?;
        warn(py, &warnings)
    }

    fn read(
        &self,
        py: Python<'_>,
        (syntax, base, lenient, strict, contexts): Reading,
        read: impl FnOnce(&mut rddc::Dataset) -> rddc::Result<()> + Send + 'static,
    ) -> PyResult<()> {
        let mut options = ReadOptions::default();
        options.syntax = syntax.map(|name| name.parse()).transpose().map_err(exception)?;
        (options.base, options.lenient, options.strict, options.contexts) =
            (base, lenient, strict, contexts);
        self.load(py, move |dataset| {
            dataset.set_read_options(options.clone());
            let done = read(dataset);
            // The others also hold for the `@data` of a program and the documents of a live model.
            options.syntax = None;
            dataset.set_read_options(options);
            done
        })
    }
}

#[pymethods]
impl Dataset {
    #[new]
    fn new(limits: &Bound<'_, PyDict>) -> PyResult<Self> {
        let (mut dataset, limits) = (rddc::Dataset::new(), Limits::of(limits)?);
        dataset.track_files();
        dataset.set_limits(limits.bounds);
        limits.threads.inspect(|&threads| dataset.set_threads(threads));
        Ok(Self(Arc::new(Mutex::new(Arc::new(dataset)))))
    }

    fn load_path(
        &self,
        py: Python<'_>,
        path: PathBuf,
        is_named: bool,
        reading: Reading,
    ) -> PyResult<()> {
        self.read(py, reading, move |dataset| match is_named {
            true => dataset.load_named(&[Input::Path(path)]),
            false => dataset.load_path(path),
        })
    }

    fn load_text(
        &self,
        py: Python<'_>,
        name: String,
        text: String,
        reading: Reading,
    ) -> PyResult<()> {
        self.read(py, reading, move |dataset| dataset.load_str(&name, &text))
    }

    fn load_bytes(
        &self,
        py: Python<'_>,
        name: String,
        bytes: Vec<u8>,
        reading: Reading,
    ) -> PyResult<()> {
        self.read(py, reading, move |dataset| dataset.load_reader(&name, &bytes[..]))
    }

    fn add_table(
        &self,
        py: Python<'_>,
        name: String,
        headings: Vec<String>,
        rows: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let rows: Vec<Vec<String>> =
            rows.try_iter()?.map(|row| row?.extract()).collect::<PyResult<_>>()?;
        self.load(py, move |dataset| dataset.add_table(&name, &headings, rows))
    }

    fn add_statements(
        &self,
        py: Python<'_>,
        statements: &Bound<'_, PyAny>,
        prefixes: Vec<(String, String)>,
    ) -> PyResult<()> {
        let (mut triples, mut quads) = (Vec::new(), Vec::new());
        for statement in statements.try_iter()? {
            match triple(statement?.extract::<Statement>()?) {
                (triple, Some(graph)) => quads.push(triple.in_graph(&graph)),
                (triple, None) => triples.push(triple),
            }
        }
        self.load(py, move |dataset| {
            // Two loads must add all or nothing, as one does.
            let before = (!triples.is_empty() && !quads.is_empty()).then(|| dataset.clone());
            dataset.add_triples(triples)?;
            dataset
                .add_quads(quads)
                .inspect_err(|_| before.into_iter().for_each(|it| *dataset = it))?;
            prefixes.iter().for_each(|(prefix, namespace)| dataset.add_prefix(prefix, namespace));
            Ok(())
        })
    }

    fn counts(&self, py: Python<'_>) -> (usize, usize) {
        let dataset = self.now(py);
        (dataset.triple_count(), dataset.document_count())
    }

    fn graph_names(&self, py: Python<'_>) -> Vec<String> {
        self.now(py).graph_names().into_iter().map(String::from).collect()
    }

    fn prefixes(&self, py: Python<'_>) -> Vec<(String, String)> {
        self.now(py)
            .prefixes()
            .map(|(prefix, namespace)| (prefix.into(), namespace.into()))
            .collect()
    }
}
