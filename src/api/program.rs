//! A compiled program.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::{HashMap, HashSet};

use super::{Dataset, Run};
use crate::base::clause::Clause;
use crate::base::constraint::Registry;
use crate::base::error::{Result, Warning};
use crate::base::program::Compiled;
use crate::engine::rules::{Flattening, Rules, Wanted, flatten};
use crate::lang::library;

/// A compiled description. Cloning it is cheap, and any number of threads may run it at once.
#[derive(Clone)]
pub struct Program {
    shared: Arc<Shared>,
    pub(crate) constraints: Registry,
}

struct Shared {
    compiled: Compiled,
    warnings: Vec<Warning>,
    files: Vec<PathBuf>,
    /// The rules for what has been asked so far.
    rules: Mutex<HashMap<Asked, Arc<Rules>>>,
}

#[derive(PartialEq, Eq, Hash)]
struct Asked {
    wanted: Wanted,
    /// Positions among the queries.
    queries: Vec<usize>,
    with_noise: bool,
}

impl Program {
    pub(crate) fn new(
        compiled: Compiled,
        constraints: Registry,
        warnings: Vec<Warning>,
        files: Vec<PathBuf>,
    ) -> Self {
        Self {
            shared: Arc::new(Shared { compiled, warnings, files, rules: Mutex::default() }),
            constraints,
        }
    }

    /// Prepares a run over `dataset`.
    pub fn run<'a>(&'a self, dataset: &'a Dataset) -> Run<'a> {
        Run::new(self, dataset)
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
        &self.shared.warnings
    }

    pub(crate) fn compiled(&self) -> &Compiled {
        &self.shared.compiled
    }

    /// Every source file that was read, imports included.
    pub(crate) fn source_files(&self) -> &[PathBuf] {
        &self.shared.files
    }

    /// The clauses that give the answers of the queries at these positions, and the model if it is wanted.
    pub(crate) fn clauses(&self, wanted: Wanted, queries: &[usize]) -> Vec<Arc<Clause>> {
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

    /// Those clauses, flattened. They are kept for the next run.
    pub(crate) fn rules(&self, wanted: Wanted, queries: &[usize]) -> Result<Arc<Rules>> {
        self.rules_for(Asked { wanted, queries: queries.to_vec(), with_noise: true })
    }

    /// The rules that [`Run::answers`] runs: those of the queries, and the libraries' checks.
    pub(crate) fn answer_rules(&self, queries: &[usize]) -> Result<Arc<Rules>> {
        self.rules(
            Wanted::Answers,
            &queries.iter().copied().chain(self.checks()).collect::<Vec<_>>(),
        )
    }

    /// The rules that [`Run::model`] runs.
    pub(crate) fn model_rules(&self, wanted: Wanted, with_noise: bool) -> Result<Arc<Rules>> {
        self.rules_for(Asked { wanted, queries: self.checks().into_iter().collect(), with_noise })
    }

    /// The position of the query by which the libraries find contradictions.
    pub(crate) fn checks(&self) -> Option<usize> {
        self.compiled().queries.iter().rposition(|it| &*it.query.name == library::CLASH_QUERY)
    }

    fn rules_for(&self, asked: Asked) -> Result<Arc<Rules>> {
        let mut known = self.shared.rules.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(rules) = known.get(&asked) {
            return Ok(rules.clone());
        }
        let mut clauses = self.clauses(asked.wanted, &asked.queries);
        if !asked.with_noise {
            clauses.extend(library::without_noise(&clauses).map(Arc::new));
        }
        let rules = Arc::new(flatten(&clauses, self.flattening(asked.wanted))?);
        known.insert(asked, rules.clone());
        Ok(rules)
    }

    pub(crate) fn flattening(&self, wanted: Wanted) -> Flattening<'_> {
        let Compiled { ordered, flattens, .. } = self.compiled();
        Flattening { wanted, ordered, use_frames: *flattens, use_shortcuts: *flattens }
    }
}

impl std::fmt::Debug for Program {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Program")
            .field("queries", &self.queries().collect::<Vec<_>>())
            .finish_non_exhaustive()
    }
}
