//! `rddc step`

use std::path::PathBuf;

use rddc::sapl::{Document, Outcome};
use rddc::{Error, Result};

use super::console;
use super::options::{DataArgs, LimitArgs, count};
use super::output::OutputArgs;
use super::sources::refuse_compiled;

/// How many steps a run takes at most, unless it is told.
pub(super) const DEFAULT_STEPS: usize = 10_000;

/// Let an S-APL document change itself until it is stable or revolves
///
/// Prints the resulting document. The last line, a comment, says how the run ended.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rddc step examples/sapl/counter.sapl --changes")]
pub(super) struct Args {
    /// S-APL files, which are merged into one document
    #[arg(required = true, value_name = "FILE")]
    documents: Vec<PathBuf>,
    /// Take at most this many steps; exit status 3 if each gives a new document
    #[arg(long, visible_alias = "max-steps", value_name = "N", value_parser = count, default_value_t = DEFAULT_STEPS)]
    steps: usize,
    /// Print the answers to the S-APL query in this file instead of the document
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    query: Option<PathBuf>,
    /// Print what each step removes and adds instead of the document
    #[arg(long, help_heading = "Output")]
    changes: bool,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    data: DataArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub(super) fn run(args: Args) -> Result<()> {
    refuse_compiled(&args.documents)?;
    if !args.data.named.is_empty() {
        return Err(console::usage("S-APL has no named graphs").help("load the file with `--data`"));
    }
    args.output.spare(args.documents.iter().chain(&args.query).chain(&args.data.files))?;
    args.output.refuse_formats_but(&["sapl", "n3"])?;
    let mut document = Document::new();
    document.set_limits(args.limits.started(&rddc::Progress::new()));
    args.documents.iter().try_for_each(|path| document.add_file(path))?;
    let (data, options) = (args.data.inputs(), args.data.read_options());
    console::warn(&document.add_inputs(&data, &options, args.limits.threads())?);
    // A fault in the query shows before the run, which may be long.
    let question = args.query.map(|path| document.read_question(path)).transpose()?;
    let (outcome, changes) = match args.changes {
        true => document.run_with_changes(args.steps)?,
        false => (document.run(args.steps)?, String::new()),
    };
    let answers = question.map(|question| document.answer(&question)).transpose()?;
    args.output.write(|out| {
        out.write_all(changes.as_bytes())?;
        match answers.as_deref() {
            Some([]) => writeln!(out, "// no answers")?,
            Some(answers) => answers.iter().try_for_each(|answer| writeln!(out, "{answer}"))?,
            None if args.changes => {}
            None => write!(out, "{document}")?,
        }
        Ok(writeln!(out, "// {outcome}")?)
    })?;
    if args.output.file().is_some() {
        console::say(&outcome.to_string());
    }
    match outcome {
        Outcome::Unfinished { steps } => Err(Error::limit(&format!("{steps} steps"), "--steps")),
        _ => Ok(()),
    }
}
