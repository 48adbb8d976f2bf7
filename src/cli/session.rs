//! The phases that the evaluating commands share: compile, load, evaluate, write.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::time::Instant;

use super::options::{DataArgs, LimitArgs, read_data};
use super::{console, progress};
use crate::base::error::{ErrorKind, Result};
use crate::base::limits::Budget;
use crate::engine::batch::Extent;
use crate::engine::rules::Rules;
use crate::io::read;
use crate::{Dataset, Program, Run};

/// With less data than this, all of it is kept, so that the help for an empty result can look at it.
const LARGE_DATA: u64 = 8 << 20;

#[derive(clap::Args)]
pub(super) struct SessionArgs {
    /// Print times and counts on standard error
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    pub(super) data: DataArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub(super) struct Session<'a> {
    args: &'a SessionArgs,
    /// One clock for all phases.
    pub(super) budget: Budget,
    derived: Arc<AtomicUsize>,
    phase_started: Instant,
}

impl<'a> Session<'a> {
    pub(super) fn start(args: &'a SessionArgs) -> Self {
        Self {
            args,
            budget: Budget::start(args.limits.limits(), None),
            derived: Arc::default(),
            phase_started: Instant::now(),
        }
    }

    /// Ends a phase. `counts` says what it came to.
    pub(super) fn finished(&mut self, phase: &str, counts: impl FnOnce() -> String) {
        if self.args.stats {
            let line = format!(
                "{phase:<9}{:>9.3} s  {}",
                self.phase_started.elapsed().as_secs_f64(),
                counts()
            );
            console::say(line.trim_end());
            self.phase_started = Instant::now();
        }
    }

    pub(super) fn compiled(&mut self, program: &Program) {
        console::warn(program.warnings());
        self.finished("compile", || format!("{} clauses", program.compiled().clauses.len()));
    }

    /// Loads the program's data and the command's. Of large data, only what `rules` can read is kept.
    pub(super) fn load(&mut self, program: &Program, rules: Option<&Rules>) -> Result<Dataset> {
        let (declared, given) = (&program.compiled().data, &self.args.data.files);
        let size = |path: &std::path::PathBuf| path.metadata().map_or(0, |it| it.len());
        let is_large =
            declared.iter().map(|file| &file.path).chain(given).map(size).sum::<u64>() > LARGE_DATA;
        let mut dataset = Dataset::new();
        (dataset.options, dataset.threads) =
            (self.args.data.read_options(), self.args.limits.threads());
        dataset.only_predicates = rules.filter(|_| is_large).and_then(Rules::predicates);
        progress::showing("loading", &self.derived, || {
            dataset.load(&self.budget, |loader| {
                for file in declared {
                    loader.read_path(&file.path).map_err(|error| match error.kind() {
                        ErrorKind::Io => error.at(&file.span, "named here"),
                        _ => error,
                    })?;
                }
                given.iter().try_for_each(|path| read_data(loader, path))
            })
        })?;
        console::warn(dataset.warnings());
        let data = &dataset.data;
        self.finished("load", || {
            format!("{} triples kept, {} documents", data.triple_count(), data.documents().len())
        });
        Ok(dataset)
    }

    /// Loads the data one file at a time, and notes how far the data reached after each.
    pub(super) fn load_by_file(
        &mut self,
        program: &Program,
    ) -> Result<(Dataset, Vec<(String, Extent)>)> {
        let mut dataset = Dataset::new();
        (dataset.options, dataset.threads) = (self.args.data.read_options(), 1);
        let mut extents = Vec::new();
        for path in
            program.data_files().chain(self.args.data.files.iter().map(|path| path.as_path()))
        {
            let files = if path.is_dir() { read::data_files(path)? } else { Vec::new() };
            for file in
                files.iter().map(|file| file.as_path()).chain(files.is_empty().then_some(path))
            {
                dataset.load(&self.budget, |loader| read_data(loader, file))?;
                extents.push((file.display().to_string(), dataset.data.extent()));
            }
        }
        console::warn(dataset.warnings());
        self.finished("load", || format!("{} triples", dataset.data.triple_count()));
        Ok((dataset, extents))
    }

    /// A run under this session's limits.
    pub(super) fn run<'r>(&self, program: &'r Program, dataset: &'r Dataset) -> Run<'r> {
        let mut run = program.run(dataset).threads(self.args.limits.threads());
        (run.choices.budget, run.choices.progress) =
            (Some(self.budget.clone()), Some(self.derived.clone()));
        run
    }

    pub(super) fn evaluating<T>(&self, work: impl FnOnce() -> T) -> T {
        progress::showing("deriving", &self.derived, work)
    }
}
