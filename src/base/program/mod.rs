//! The transformation program: what the compiler gives, and a `.rddc` file holds.

pub(crate) mod file;

use std::sync::Arc;

use super::clause::{Clause, DataFile, Query, StatedTriples};
use super::source::{Source, Span};
use super::term::{Name, Prefixes};
#[cfg(feature = "compiler")]
use crate::base::clause::Description;

/// Logical clauses only. How they are flattened, ordered and indexed is decided when they run.
///
/// In all of them a function's result is a variable, and joins are exact.
#[derive(Clone, Default)]
pub(crate) struct Compiled {
    /// The description before any pass, for the model and for derivations.
    pub(crate) clauses: Vec<Arc<Clause>>,
    /// The facts of N3 files. Like data, they are there for every query.
    pub(crate) stated: Option<Arc<StatedTriples>>,
    pub(crate) queries: Vec<CompiledQuery>,
    pub(crate) ordered: Vec<Name>,
    pub(crate) prefixes: Prefixes,
    pub(crate) data: Vec<DataFile>,
    pub(crate) bare_attributes: Vec<(Name, Span)>,

    /// Whether the flatten pass is on.
    pub(crate) flattens: bool,
}

#[derive(Clone)]
pub(crate) struct CompiledQuery {
    pub(crate) query: Query,
    /// All that this query needs, after the passes. Those of several queries may run together.
    pub(crate) clauses: Vec<Arc<Clause>>,
}

/// A SPARQL query in a file of format version 1. Its stored clauses are only its basic graph patterns.
#[cfg_attr(not(feature = "sparql"), expect(dead_code))]
pub(crate) struct SparqlText {
    pub(crate) query: Name,
    pub(crate) source: Arc<Source>,
    pub(crate) base: String,
}

/// A program from a file, and the texts of those of its queries that must be compiled again.
pub(crate) type Stored = (Compiled, Vec<SparqlText>);

impl Compiled {
    /// The description that it was compiled from, in an equivalent spelling.
    #[cfg(feature = "compiler")]
    pub(crate) fn description(&self) -> Description {
        Description {
            clauses: self.clauses.iter().map(|clause| Clause::clone(clause)).collect(),
            stated: self.stated.clone(),
            queries: self.queries.iter().map(|it| it.query.clone()).collect(),
            ordered: self.ordered.clone(),
            prefixes: self.prefixes.clone(),
            data: self.data.clone(),
            libraries: Vec::new(),
            bare_attributes: self.bare_attributes.clone(),
        }
    }

    /// Whether some clause is in the document view.
    pub(crate) fn is_in_view(&self) -> bool {
        self.clauses.iter().any(|clause| clause.is_in_view())
    }

    pub(crate) fn uses_library(&self) -> bool {
        self.clauses.iter().any(|clause| clause.origin.library)
    }
}
