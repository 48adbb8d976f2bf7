//! One state of the files: the program, its data, and all that follows from them.

use std::sync::{Arc, OnceLock, PoisonError, RwLock};
use std::time::Duration;

use rddc::{Compiler, Dataset, Error, ErrorKind, Program, Result};

use super::options::{Host, Options};

/// Deriving the graph may take this long, however short the timeout of a request is.
const LEAST_TIME_TO_DERIVE: Duration = Duration::from_secs(10);

pub(super) struct Served {
    /// The number of the load that gave it, from 1.
    pub(super) version: u64,
    pub(super) program: Program,
    pub(super) data: Dataset,
    /// A program without rules.
    pub(super) no_rules: Program,
    /// The data with all that follows, unless that could not be derived.
    closed: Option<Dataset>,
    /// What the process took once this was loaded.
    pub(super) memory: Option<usize>,
    /// Those of the page, once it has asked for them.
    pub(super) examples: OnceLock<serde_json::Value>,
}

impl Served {
    pub(super) fn load(
        program: Program,
        version: u64,
        host: &dyn Host,
        options: &Options,
    ) -> Result<Self> {
        let (data, mut limits) = (host.load(&program)?, options.limits.clone());
        limits.timeout = Some(options.timeout.max(LEAST_TIME_TO_DERIVE));
        let closed = program.run(&data).threads(options.threads).limits(limits).materialize();
        match &closed {
            Ok(closed) => host.warn(closed.warnings()),
            Err(cause) => {
                let warning =
                    Error::new(ErrorKind::Data, "the whole graph cannot be derived ahead")
                        .note("so each SPARQL query derives what it needs, which is slower");
                host.warn(&[warning.into_warning(), cause.clone().into_warning()]);
            }
        }
        let (no_rules, memory) = (Compiler::new().compile()?, host.memory_taken());
        Ok(Self {
            version,
            program,
            data,
            no_rules,
            closed: closed.ok(),
            memory,
            examples: OnceLock::new(),
        })
    }

    /// The rules and the data that a SPARQL query is put to.
    pub(super) fn graph(&self) -> (&Program, &Dataset) {
        self.closed.as_ref().map_or((&self.program, &self.data), |closed| (&self.no_rules, closed))
    }

    /// What it holds, in a few words.
    pub(super) fn summary(&self) -> String {
        let stated = self.data.triple_count();
        let counts = [
            (stated, "triple", "triples"),
            (self.graph().1.triple_count() - stated, "derived", "derived"),
            (self.data.graph_names().len(), "named graph", "named graphs"),
            (self.data.document_count(), "document", "documents"),
            (self.program.queries().count(), "query", "queries"),
        ];
        let shown = counts.iter().enumerate().filter(|(at, it)| *at == 0 || it.0 > 0);
        let words = shown.map(|(_, &(count, one, many))| {
            format!("{count} {}", if count == 1 { one } else { many })
        });
        Vec::from_iter(words).join(", ")
    }
}

/// The last good state, and what has gone wrong since.
pub(super) struct Current(RwLock<(Arc<Served>, Option<Error>)>);

impl Current {
    pub(super) fn new(served: Served) -> Self {
        Self(RwLock::new((Arc::new(served), None)))
    }

    pub(super) fn served(&self) -> Arc<Served> {
        self.0.read().unwrap_or_else(PoisonError::into_inner).0.clone()
    }

    /// Why the files as they are now cannot be loaded.
    pub(super) fn failure(&self) -> Option<Error> {
        self.0.read().unwrap_or_else(PoisonError::into_inner).1.clone()
    }

    pub(super) fn set(&self, loaded: Result<Served>) {
        // The old state is dropped only after the lock, since freeing it takes time.
        let old = self.served();
        *self.0.write().unwrap_or_else(PoisonError::into_inner) = match loaded {
            Ok(served) => (Arc::new(served), None),
            Err(error) => (old.clone(), Some(error)),
        };
    }
}
