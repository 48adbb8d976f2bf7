//! `rddc test`

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rddc::{Error, ErrorKind, Result};

use super::console::usage;
use super::options::{default_limits, seconds};
use super::output::OutputArgs;
use super::suite;
use super::suite::{Outcome, Report, Settings};

/// Compare the answers of each suite file with the snapshot beside it
#[derive(clap::Args)]
#[command(after_help = "\
A suite file gives the arguments of each run in a comment, with paths relative to itself:
  % @setup --data people.ttl
  % @test --query team --param who=ann
  % @test --max-facts 2 --error 'reached the limit'

Example:
  rddc test suites --update
  rddc test suites --filter team --junit report.xml")]
pub(super) struct Args {
    /// Suite files (.rdd, .rq, .rdql, .n3, .sapl), or folders of them
    #[arg(value_name = "FOLDER", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Write the snapshots that are missing or differ
    #[arg(short, long)]
    update: bool,
    /// Run only the files whose path contains this text; may be repeated
    #[arg(long, value_name = "TEXT")]
    filter: Vec<String>,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Stop a run after this many seconds, unless its file sets a timeout
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// How many threads to use; the snapshots are the same for any number [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

pub(super) fn run(args: Args) -> Result<()> {
    // The runs share the process, so their own limits bound only their data.
    super::watch::start(&default_limits(), &rddc::Progress::new());
    let settings = Settings { update: args.update, timeout: args.timeout, threads: args.threads };
    let colour = super::console::colour(&std::io::stdout());
    // The status must tell of failures even when nobody reads the rest, as after `| head`.
    let say = |text: &str| _ = std::io::stdout().write_all(text.as_bytes());
    let mut reports = Vec::new();
    let files = args.files()?;
    OutputArgs { output: args.junit.clone() }.spare(&files)?;
    for path in files {
        let started = Instant::now();
        if let Some(outcome) = suite::check(&path, &settings) {
            let report = Report { name: name_of(&path), outcome, time: started.elapsed() };
            say(&report.text(colour));
            reports.push(report);
        }
    }
    if let Some(path) = &args.junit {
        rddc::files::replace_file(path, |out| {
            Ok(out.write_all(suite::junit(&reports).as_bytes())?)
        })?;
    }
    if reports.is_empty() {
        let filtered = if args.filter.is_empty() { "" } else { " that the filter lets through" };
        return Err(usage(format!("found no suite file{filtered}"))
            .note("a suite file is a .rdd file with a query, a .n3 file with a rule, or a .rq, .rdql or .sapl file"));
    }
    let count = |test: fn(&Outcome) -> bool| reports.iter().filter(|it| test(&it.outcome)).count();
    let failed = count(|it| matches!(it, Outcome::Failed { .. }));
    let others = [
        (count(|it| matches!(it, Outcome::Skipped(_))), "skipped"),
        (count(|it| matches!(it, Outcome::Written(_))), "written"),
    ];
    let others = others.iter().filter(|it| it.0 > 0).map(|(count, how)| format!(", {count} {how}"));
    let passed = count(|it| matches!(it, Outcome::Passed));
    say(&format!("\n{passed} passed, {failed} failed{}\n", others.collect::<String>()));
    match failed {
        0 => Ok(()),
        _ => Err(Error::new(
            ErrorKind::Data,
            format!("{failed} of {} suite files failed", reports.len()),
        )),
    }
}

impl Args {
    fn files(&self) -> Result<Vec<PathBuf>> {
        let mut files = Vec::new();
        for path in &self.paths {
            match path.is_file() {
                true => files.push(path.clone()),
                false => files.extend(rddc::files::files_under(path, suite::may_be_suite)?),
            }
        }
        for file in &mut files {
            *file = file.strip_prefix(".").unwrap_or(file).to_owned();
        }
        let mut seen = hashbrown::HashSet::new();
        files.retain(|file| {
            let name = name_of(file);
            (self.filter.is_empty() || self.filter.iter().any(|text| name.contains(text)))
                && seen.insert(name)
        });
        Ok(files)
    }
}

fn name_of(path: &Path) -> String {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}
