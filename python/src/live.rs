//! Live models.

use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::types::PyList;
use rddc::Transaction;

use crate::constraints::Raised;
use crate::errors::{exception, warn};
use crate::results::if_flat;
use crate::values::{Statement, columns, trees, triple, triples};
use crate::work::interruptible;

#[pyclass(frozen, module = "rddc._native")]
pub(crate) struct Live {
    live: Arc<Mutex<rddc::Live>>,
    raised: Raised,
}

impl Live {
    pub(crate) fn new(live: rddc::Live, raised: Raised) -> Self {
        Self { live: Arc::new(Mutex::new(live)), raised }
    }
}

#[pymethods]
impl Live {
    /// A document without content is deleted.
    fn commit(
        &self,
        py: Python<'_>,
        deleted: Vec<Statement>,
        inserted: Vec<Statement>,
        documents: Vec<(String, Option<Vec<u8>>)>,
    ) -> PyResult<Changes> {
        let mut transaction = Transaction::new();
        for (statements, is_inserted) in [(deleted, false), (inserted, true)] {
            for (triple, graph) in statements.into_iter().map(triple) {
                match (graph, is_inserted) {
                    (Some(graph), true) => transaction.insert_quad(triple.in_graph(&graph)),
                    (Some(graph), false) => transaction.delete_quad(triple.in_graph(&graph)),
                    (None, true) => transaction.insert(triple),
                    (None, false) => transaction.delete(triple),
                };
            }
        }
        for (name, content) in documents {
            match content {
                Some(content) => transaction.insert_document(&name, content),
                None => transaction.delete_document(&name),
            };
        }
        let live = self.live.clone();
        let changes = interruptible(py, move |cancel| {
            let mut live = live.lock().unwrap_or_else(PoisonError::into_inner);
            live.cancel_on(cancel);
            live.commit(&transaction)
        });
        Changes::new(py, changes.map_err(|error| self.raised.chain(py, error))?)
    }
}

#[pyclass(frozen, module = "rddc._native")]
pub(crate) struct Changes(rddc::Changes);

impl Changes {
    pub(crate) fn new(py: Python<'_>, changes: rddc::Changes) -> PyResult<Self> {
        warn(py, changes.warnings()).map(|()| Self(changes))
    }

    fn side(&self, query: &str, is_added: bool) -> PyResult<rddc::Elements<'_>> {
        if is_added { self.0.added(query) } else { self.0.removed(query) }.map_err(exception)
    }
}

#[pymethods]
impl Changes {
    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn queries(&self) -> Vec<&str> {
        self.0.queries().collect()
    }

    fn count(&self, query: &str, is_added: bool) -> PyResult<usize> {
        Ok(self.side(query, is_added)?.len())
    }

    /// None if they are not flat.
    fn columns<'py>(
        &self,
        py: Python<'py>,
        query: &str,
        is_added: bool,
    ) -> PyResult<Option<Bound<'py, PyList>>> {
        let side = self.side(query, is_added)?;
        let table = py.detach(|| if_flat(side.table())).map_err(exception)?;
        table.map(|table| columns(py, &table)).transpose()
    }

    fn trees<'py>(
        &self,
        py: Python<'py>,
        query: &str,
        is_added: bool,
    ) -> PyResult<Bound<'py, PyList>> {
        trees(py, self.side(query, is_added)?)
    }

    fn triples<'py>(&self, py: Python<'py>, is_added: bool) -> PyResult<Bound<'py, PyList>> {
        let all = || {
            if is_added {
                Vec::from_iter(self.0.added_triples())
            } else {
                Vec::from_iter(self.0.removed_triples())
            }
        };
        triples(py, &py.detach(all))
    }
}
