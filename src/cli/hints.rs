//! Help for a query that has no answers.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::console;
use crate::base::clause::Description;
use crate::base::limits::Budget;
use crate::base::term::{Facts, Name, Terms};
use crate::compile;
use crate::inspect::stepper::Inquiry;
use crate::io::read::Loader;
use crate::{Program, Run, Warning};

/// How long the help may take.
const PATIENCE: Duration = Duration::from_secs(2);
/// How much of each data file is read again, where only some predicates were kept.
const GLIMPSE_BYTES: u64 = 1 << 20;
const GLIMPSE_FILES: usize = 8;

/// Says on standard error why these queries have none. `files` are the command's data. It never fails.
pub(super) fn explain_no_answers<'q>(
    run: &Run<'_>,
    queries: impl Iterator<Item = &'q Name>,
    files: &[PathBuf],
) {
    // No user wrote the clauses of these, and those of a SPARQL query are only a part of it.
    let sparql = &run.program.compiled().sparql;
    let is_made =
        |name: &Name| name.contains([':', '#']) || sparql.iter().any(|it| it.query == *name);
    let queries: Vec<Name> = queries.filter(|name| !is_made(name)).cloned().collect();
    if !queries.is_empty() {
        console::warn(&why_no_answers(run, &queries, files));
    }
}

pub(crate) fn why_no_answers(run: &Run<'_>, queries: &[Name], files: &[PathBuf]) -> Vec<Warning> {
    let (data, constraints) = (&run.dataset.data, &run.program.constraints);
    let evaluate = |description: Description, budget: &Budget| {
        let compiled = compile::compile(description, constraints, &[], &mut |_, _, _| {})?;
        let program = Program::new(compiled, constraints.clone(), Vec::new(), Vec::new());
        let mut probe = program.run(run.dataset).threads(run.choices.threads);
        probe.choices.budget = Some(budget.clone());
        let answers = probe.answers()?;
        let built = answers.build(budget)?;
        Ok((built.elements.clone(), built.terms.clone()))
    };
    let mut terms = Terms::over(data.terms().clone());
    let glimpsed = glimpse(run, files, &mut terms);
    let mut graph = data.pairs();
    graph.extend(glimpsed.by_predicate.iter().map(|(&predicate, pairs)| (predicate, &pairs[..])));
    graph.sort_by(|a, b| terms.compare(a.0, b.0));
    let limits = &run.budget().limits;
    let inquiry = Inquiry {
        description: &run.program.compiled().description(),
        parameters: &run.choices.parameters,
        terms: &Arc::new(terms),
        graph: &graph,
        documents: data.documents(),
        is_whole: run.dataset.only_predicates.is_none(),
        evaluate: &evaluate,
        limits,
        time: limits.timeout.map_or(PATIENCE, |timeout| timeout.min(PATIENCE)),
    };
    inquiry.explain(queries)
}

/// The first triples of each file, if the predicate that the user meant may not have been kept.
fn glimpse(run: &Run<'_>, files: &[PathBuf], terms: &mut Terms) -> Facts {
    let budget = run.budget();
    let mut loader = Loader::new(terms, &run.dataset.options, &budget);
    let paths = run.program.data_files().chain(files.iter().map(PathBuf::as_path));
    let paths = paths.filter(|path| run.dataset.only_predicates.is_some() && path.is_file());
    for path in paths.take(GLIMPSE_FILES) {
        // It is likely cut in the middle of a statement, and those before that one will do.
        if let Ok(file) = File::open(path) {
            let _ = loader.read_stream(&path.to_string_lossy(), &mut file.take(GLIMPSE_BYTES));
        }
    }
    loader.facts
}
