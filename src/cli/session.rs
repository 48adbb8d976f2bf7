//! The phases that the evaluating commands share: compile, load, evaluate, write.

use std::path::PathBuf;
use std::time::Instant;

use rddc::{Dataset, Limits, Program, Progress, Result, Run, WriteOptions};

use super::options::{DataArgs, LimitArgs};
use super::watch::{self, Stage};
use super::{console, progress};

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
    limits: Limits,
    progress: Progress,
    phase_started: Instant,
}

impl<'a> Session<'a> {
    pub(super) fn start(args: &'a SessionArgs) -> Self {
        let progress = Progress::new();
        let limits = args.limits.started(&progress);
        Self { args, limits, progress, phase_started: Instant::now() }
    }

    /// For a command that goes on for as long as it gets input. The timeout holds for each piece of work.
    pub(super) fn start_open_ended(args: &'a SessionArgs) -> Self {
        let (progress, limits) = (Progress::new(), args.limits.limits());
        let mut of_process = limits.clone();
        of_process.timeout = None;
        watch::start(&of_process, &progress);
        Self { args, limits, progress, phase_started: Instant::now() }
    }

    pub(super) fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Starts a phase. The time since the last was spent waiting.
    pub(super) fn resume(&mut self) {
        self.phase_started = Instant::now();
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
        self.finished("compile", || {
            let counts = program.clause_counts();
            format!("{} clauses", counts.own + counts.of_libraries)
        });
    }

    /// Loads the program's data and the command's. Of large data, only these predicates are kept.
    pub(super) fn load(
        &mut self,
        program: &Program,
        predicates: Option<Vec<String>>,
    ) -> Result<Dataset> {
        self.load_into(Dataset::new(), program, predicates)
    }

    /// The same, into a dataset that is still empty.
    pub(super) fn load_into(
        &mut self,
        mut dataset: Dataset,
        program: &Program,
        predicates: Option<Vec<String>>,
    ) -> Result<Dataset> {
        let files = program.data_files().chain(self.args.data.paths().map(PathBuf::as_path));
        let bytes: u64 = files.map(|path| path.metadata().map_or(0, |it| it.len())).sum();
        if let Some(predicates) = predicates.filter(|_| bytes > LARGE_DATA) {
            dataset.keep_only(predicates);
        }
        self.fill(&mut dataset, program)?;
        self.finished("load", || {
            format!(
                "{} triples kept, {} documents",
                dataset.triple_count(),
                dataset.document_count()
            )
        });
        Ok(dataset)
    }

    /// Loads all the data, and notes which file each fact is from.
    pub(super) fn load_by_file(&mut self, program: &Program) -> Result<Dataset> {
        let mut dataset = Dataset::new();
        dataset.track_files();
        self.fill(&mut dataset, program)?;
        self.finished("load", || format!("{} triples", dataset.triple_count()));
        Ok(dataset)
    }

    fn fill(&self, dataset: &mut Dataset, program: &Program) -> Result<()> {
        dataset.keep_markup_for(program);
        dataset.set_threads(self.args.limits.threads());
        dataset.set_limits(self.limits.clone());
        progress::showing("loading", &self.progress, || self.args.data.load(dataset, program))?;
        console::warn(dataset.warnings());
        Ok(())
    }

    /// A run under this session's limits.
    pub(super) fn run<'r>(&self, program: &'r Program, dataset: &'r Dataset) -> Run<'r> {
        let run = program.run(dataset).threads(self.args.limits.threads());
        run.limits(self.limits.clone()).report_to(&self.progress)
    }

    /// How to write under this session's limits.
    pub(super) fn write_options(&self, raw: bool) -> WriteOptions {
        let mut options = WriteOptions::default();
        (options.raw, options.limits) = (raw, self.limits.clone());
        options
    }

    pub(super) fn evaluating<T>(&self, work: impl FnOnce() -> T) -> T {
        let done = progress::showing("deriving", &self.progress, work);
        watch::enter(Stage::Writing);
        done
    }
}
