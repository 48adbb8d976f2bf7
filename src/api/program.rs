//! A compiled program.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::{HashMap, HashSet};

use super::Engine;
use crate::base::clause::Clause;
use crate::base::constraint::Registry;
use crate::base::error::{Error, Result, Warning};
use crate::base::limits::Budget;
use crate::base::program::Compiled;
use crate::base::term::Name;
use crate::engine::rules::{Flattening, Rules, Wanted, flatten};
use crate::engine::{self, Backend, Prepared};
use crate::lang::library;

/// A compiled description. Cloning it is cheap, and any number of threads may run it at once.
#[derive(Clone)]
pub struct Program {
    shared: Arc<Shared>,
    pub(crate) constraints: Registry,
}

struct Shared {
    compiled: Compiled,
    sources: Sources,
    is_in_view: bool,
    backend: Arc<dyn Backend>,
    /// The rules for what has been asked so far.
    prepared: Mutex<HashMap<(Asked, Engine), Arc<dyn Prepared>>>,
}

/// What only a program that was compiled in this process knows.
#[derive(Clone, Default)]
pub(crate) struct Sources {
    pub(crate) warnings: Vec<Warning>,
    pub(crate) files: Vec<PathBuf>,
    /// The clauses that the compiler keeps in another spelling, as written and with their positions.
    #[cfg(feature = "compiler")]
    pub(crate) respelled: Vec<(usize, Clause)>,
    /// The places that ask for a library.
    #[cfg(feature = "compiler")]
    pub(crate) libraries: Vec<crate::base::source::Span>,
    #[cfg(feature = "compiler")]
    pub(crate) skipped: Vec<crate::compile::Pass>,
}

/// How many clauses a program has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(hidden)]
pub struct ClauseCounts {
    /// Those of its sources.
    pub own: usize,
    /// Those of its sources that are no ground unit clauses.
    pub rules: usize,
    /// Those of the built-in libraries.
    pub of_libraries: usize,
}

/// What a run is to derive. The libraries' checks always come with it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Asked {
    wanted: Wanted,
    /// Positions among the queries.
    queries: Vec<usize>,
    with_noise: bool,
    /// Whether the clauses that no triple depends on are left out, and so their warnings and errors.
    is_pruned: bool,
}

impl Asked {
    pub(crate) fn answers(queries: &[usize]) -> Self {
        Self { queries: queries.to_vec(), ..Self::model(Wanted::Answers, true) }
    }

    pub(crate) fn model(wanted: Wanted, with_noise: bool) -> Self {
        Self { wanted, queries: Vec::new(), with_noise, is_pruned: false }
    }

    pub(crate) fn triples_alone() -> Self {
        Self { is_pruned: true, ..Self::model(Wanted::Graph, true) }
    }
}

impl Program {
    pub(crate) fn new(compiled: Compiled, constraints: Registry, sources: Sources) -> Self {
        let backend = engine::default_backend(compiled.flattens);
        Self::on(backend, compiled, constraints, sources)
    }

    pub(crate) fn on(
        backend: Arc<dyn Backend>,
        compiled: Compiled,
        constraints: Registry,
        sources: Sources,
    ) -> Self {
        Self {
            shared: Arc::new(Shared {
                is_in_view: compiled.is_in_view(),
                compiled,
                sources,
                backend,
                prepared: Mutex::default(),
            }),
            constraints,
        }
    }

    /// The same program with the flatten pass off: it gives the same answers, more slowly.
    #[must_use]
    #[doc(hidden)]
    pub fn without_flatten(&self) -> Self {
        let compiled = Compiled { flattens: false, ..self.compiled().clone() };
        Self::new(compiled, self.constraints.clone(), self.sources().clone())
    }

    /// The names of its queries, in source order.
    pub fn queries(&self) -> impl Iterator<Item = &str> {
        let names = self.compiled().queries.iter().map(|it| &*it.query.name);
        names.filter(|&name| name != library::CLASH_QUERY)
    }

    /// The files that `@data` names. A run reads only its dataset, so load them into that.
    pub fn data_files(&self) -> impl Iterator<Item = &Path> {
        self.compiled().data.iter().map(|file| file.path.as_path())
    }

    /// What the compiler found suspicious.
    pub fn warnings(&self) -> &[Warning] {
        &self.sources().warnings
    }

    pub(crate) fn compiled(&self) -> &Compiled {
        &self.shared.compiled
    }

    /// Whether some clause is in the document view.
    pub(crate) fn is_in_view(&self) -> bool {
        self.shared.is_in_view
    }

    /// Every source file that was read, imports included; none if the program was loaded.
    pub fn source_files(&self) -> &[PathBuf] {
        &self.sources().files
    }

    pub(crate) fn sources(&self) -> &Sources {
        &self.shared.sources
    }

    /// How many clauses it has, before any pass.
    #[doc(hidden)]
    pub fn clause_counts(&self) -> ClauseCounts {
        let clauses = &self.compiled().clauses;
        let own = clauses.iter().filter(|clause| !clause.origin.library);
        let (rules, own) = (own.clone().filter(|clause| !clause.is_fact()).count(), own.count());
        let stated = self.compiled().stated.as_ref().map_or(0, |it| it.count());
        ClauseCounts { own: own + stated, rules, of_libraries: clauses.len() - own }
    }

    /// Fails if the program has no finite model to give, because only a query can bind one of its variables.
    #[doc(hidden)]
    pub fn check_model(&self) -> Result<()> {
        let mut rules =
            self.compiled().clauses.iter().filter(|it| it.gives().is_some() && !it.is_fact());
        rules.try_for_each(|it| it.check_closed().map_err(|unbound| it.unbound_error(&unbound)))
    }

    /// The clauses that give the answers of the queries at these positions, and the model if it is wanted.
    fn clauses(&self, wanted: Wanted, queries: &[usize]) -> Vec<Arc<Clause>> {
        let compiled = self.compiled();
        if wanted == Wanted::Answers {
            if let [only] = queries {
                return compiled.queries[*only].clauses.clone();
            }
            let mut seen = HashSet::new();
            let all = queries.iter().flat_map(|&query| &compiled.queries[query].clauses);
            return all.filter(|&clause: &&Arc<Clause>| seen.insert(clause)).cloned().collect();
        }
        let is_asked = |name: &crate::base::term::Name| {
            queries.iter().any(|&query| compiled.queries[query].query.name == *name)
        };
        let needed = compiled.clauses.iter().filter(|clause| match &clause.head {
            crate::base::clause::Head::Answer { query, .. } => is_asked(query),
            crate::base::clause::Head::Fact(_) => true,
        });
        needed
            .cloned()
            .chain(compiled.uses_library().then(|| Arc::new(Clause::need_all())))
            .collect()
    }

    /// The logical rules of what is asked.
    pub(crate) fn rules(&self, asked: &Asked, budget: &Budget) -> Result<Rules> {
        let queries: Vec<_> = asked.queries.iter().copied().chain(self.checks()).collect();
        let mut clauses = self.clauses(asked.wanted, &queries);
        #[cfg(feature = "compiler")]
        if asked.is_pruned {
            clauses = crate::compile::for_triples(&clauses, budget)?;
        }
        if !asked.with_noise {
            clauses.extend(library::without_noise(&clauses).map(Arc::new));
        }
        flatten(&clauses, Flattening::of(self.compiled(), asked.wanted, budget))
    }

    /// Those rules, ready to run. They are kept for the next run.
    pub(super) fn prepared(
        &self,
        asked: (Asked, Engine),
        backend: &dyn Backend,
        budget: &Budget,
    ) -> Result<Arc<dyn Prepared>> {
        // The lock is not held while preparing, since a run that waited for it could not be stopped.
        let known = || self.shared.prepared.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(prepared) = known().get(&asked) {
            return Ok(prepared.clone());
        }
        let prepared = backend.prepare(self.rules(&asked.0, budget)?, budget)?;
        Ok(known().entry(asked).or_insert(prepared).clone())
    }

    pub(crate) fn backend(&self) -> &dyn Backend {
        &*self.shared.backend
    }

    /// The position of the query by which the libraries find contradictions.
    pub(crate) fn checks(&self) -> Option<usize> {
        self.compiled().queries.iter().rposition(|it| &*it.query.name == library::CLASH_QUERY)
    }
}

impl std::fmt::Debug for Program {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Program")
            .field("queries", &self.queries().collect::<Vec<_>>())
            .finish_non_exhaustive()
    }
}

impl Program {
    pub(crate) fn query_names(&self, positions: &[usize]) -> Vec<Name> {
        positions.iter().map(|&query| self.compiled().queries[query].query.name.clone()).collect()
    }

    /// The positions of the named queries, or of all if none is named.
    pub(crate) fn select(&self, names: &[String]) -> Result<Vec<usize>> {
        let queries = &self.compiled().queries;
        let own = || (0..queries.len()).filter(|&query| Some(query) != self.checks());
        if own().next().is_none() {
            return Err(Error::usage("the description has no query")
                .help("write one as `query NAME: head <- body .`, or print all that follows with `rddc model`"));
        }
        let position = |name: &String| {
            own().find(|&query| *queries[query].query.name == **name).ok_or_else(|| {
                Error::usage(format!("there is no query `{name}`"))
                    .note(format!(
                        "the queries are: {}",
                        self.queries().collect::<Vec<_>>().join(", ")
                    ))
                    .suggest(name, self.queries())
            })
        };
        let mut selected: Vec<_> = names.iter().map(position).collect::<Result<_>>()?;
        selected.sort_unstable();
        selected.dedup();
        Ok(if names.is_empty() { own().collect() } else { selected })
    }
}
