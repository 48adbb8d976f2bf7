//! What a suite file gives when it is run.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rddc::sapl::Document;
use rddc::{Dataset, Error, ErrorKind, Limits, Program, Result};

use super::super::console::usage;
use super::super::sources::{PassArgs, SourceArgs};
use super::super::step::DEFAULT_STEPS;
use super::directives::{Plan, RunArgs, Test};

/// The content of the snapshot. None for a file that has no query and no directive.
pub(super) fn results(path: &Path, plan: &Plan, settings: &Settings) -> Result<Option<String>> {
    let mut runner = Runner { path, settings, loaded: None };
    let mut results = Vec::new();
    for test in &plan.tests {
        let title = format!("== {}", test.title);
        results.push(format!("{}\n{}", title.trim_end(), runner.result(test, &[])?));
    }
    let plain = &plan.plain;
    if extension(path) == "sapl" || plain.args.error.is_some() {
        results.extend(plan.tests.is_empty().then(|| runner.result(plain, &[])).transpose()?);
    } else if plan.tests.iter().all(|test| !test.args.query.queries.is_empty()) {
        // No query goes untested because the directives forgot it.
        let program = runner.compile(&plain.args, &runner.limits(&plain.args))?;
        let is_asked =
            |name: &str| plan.tests.iter().any(|it| it.args.query.queries.contains(&name.into()));
        let left: Vec<_> = program.queries().filter(|name| !is_asked(name)).collect();
        let has_rules = || {
            let counts = program.clause_counts();
            counts.rules + counts.of_libraries > 0
        };
        if plan.tests.is_empty() && (!left.is_empty() || extension(path) == "n3" && has_rules()) {
            results.push(runner.result(plain, &[])?);
        } else if !left.is_empty() && plain.args.query.queries.is_empty() {
            results.push(format!("== the other queries\n{}", runner.result(plain, &left)?));
        }
    }
    Ok((!results.is_empty()).then(|| results.join("\n")))
}

struct Runner<'a> {
    path: &'a Path,
    settings: &'a Settings,
    /// The last data, after all that decided how it was loaded.
    loaded: Option<(String, Dataset)>,
}

impl Runner<'_> {
    /// Only the text that the file pins is kept of an error. The rest may hold paths, and change.
    fn result(&mut self, test: &Test, queries: &[&str]) -> Result<String> {
        match (self.run(&test.args, queries), &test.args.error) {
            (Ok(text), None) => Ok(text),
            (Err(error), Some(pinned)) if error.message().contains(pinned) => {
                Ok(format!("fails with: {pinned}\n"))
            }
            (Err(error), Some(pinned)) => {
                Err(test.line.mark(error, &format!("this expects an error that says `{pinned}`")))
            }
            (Ok(_), Some(_)) => Err(test.line.mark(
                Error::new(ErrorKind::Description, "the run succeeded"),
                "this expects an error",
            )),
            (Err(error), None) if test.title.is_empty() => Err(match error.kind() {
                ErrorKind::Usage => {
                    error.note("a comment `@test ARGUMENTS` gives the arguments of a run")
                }
                _ => error,
            }),
            (Err(error), None) => Err(test.line.mark(error, "in this run")),
        }
    }

    fn run(&mut self, args: &RunArgs, queries: &[&str]) -> Result<String> {
        let limits = self.limits(args);
        if extension(self.path) == "sapl" {
            let given = [
                args.sources.len(),
                args.libraries.len(),
                args.data.paths().count(),
                args.query.queries.len(),
            ];
            return match given {
                [0, 0, 0, 0] => stepped(self.path, limits),
                _ => Err(usage("an S-APL document takes only limits and --error")),
            };
        }
        let threads = self.settings.threads.map_or_else(|| args.limits.threads(), usize::from);
        let program = self.compile(args, &limits)?;
        let dataset = self.load(&program, args, &limits, threads)?;
        let run =
            args.query.apply(&program, program.run(dataset).limits(limits).threads(threads))?;
        if program.queries().next().is_none() && args.query.queries.is_empty() {
            return Ok(run.only_derived(true).model()?.to_string());
        }
        Ok(queries.iter().fold(run, |run, query| run.query(query)).answers()?.to_string())
    }

    fn limits(&self, args: &RunArgs) -> Limits {
        let mut limits = args.limits.limits();
        limits.timeout = limits.timeout.or(self.settings.timeout);
        limits
    }

    fn compile(&self, args: &RunArgs, limits: &Limits) -> Result<Program> {
        let others = args.sources.iter().map(|source| beside(self.path, source));
        let sources = [self.path.to_owned()].into_iter().chain(others).collect();
        SourceArgs { sources, libraries: args.libraries.clone() }.program_within(
            limits,
            &args.data,
            &PassArgs::default(),
        )
    }

    fn load(
        &mut self,
        program: &Program,
        args: &RunArgs,
        limits: &Limits,
        threads: usize,
    ) -> Result<&Dataset> {
        let options = args.data.read_options();
        let key =
            format!("{:?}", (&args.sources, &args.data.files, &args.data.named, &options, limits));
        if let Some(loaded) = self.loaded.take().filter(|(known, _)| *known == key) {
            return Ok(&self.loaded.insert(loaded).1);
        }
        let mut dataset = Dataset::new();
        dataset.set_read_options(options);
        dataset.set_limits(limits.clone());
        dataset.set_threads(threads);
        // These go first, so that `FROM NAMED` does not load one of them again.
        let named =
            args.data.named.iter().map(|file| rddc::files::Input::Path(beside(self.path, file)));
        dataset.load_named(&named.collect::<Vec<_>>())?;
        dataset.load_data_of(program)?;
        for file in &args.data.files {
            dataset.load_path(beside(self.path, file))?;
        }
        Ok(&self.loaded.insert((key, dataset)).1)
    }
}

/// What the command line says of all files.
pub(crate) struct Settings {
    pub(crate) update: bool,
    pub(crate) timeout: Option<Duration>,
    pub(crate) threads: Option<NonZeroUsize>,
}

pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// A path that a suite file gives relative to itself.
fn beside(suite_file: &Path, path: &Path) -> PathBuf {
    suite_file.parent().unwrap_or(Path::new("")).join(path)
}

/// What `rddc step FILE` prints: the final document, and the outcome as a comment.
fn stepped(path: &Path, limits: Limits) -> Result<String> {
    let mut document = Document::new();
    document.set_limits(limits);
    document.add_file(path)?;
    let outcome = document.run(DEFAULT_STEPS)?;
    Ok(format!("{document}// {outcome}\n"))
}
