//! `rddc step`

use std::path::PathBuf;

use super::console;
use super::options::{DataArgs, LimitArgs, count, read_data};
use super::output::OutputArgs;
use super::sources::refuse_compiled;
use crate::base::error::Result;
use crate::base::limits;
use crate::io::read;
use crate::sapl::{DEFAULT_STEPS, Document, Outcome};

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
    args.output.spare(args.documents.iter().chain(&args.query).chain(&args.data.files))?;
    args.output.refuse_formats_but(&["sapl", "n3"])?;
    let mut document = Document::new();
    document.set_limits(args.limits.limits());
    for path in &args.documents {
        document.add_source(&read::source(path)?)?;
    }
    console::warn(&document.load(&args.data.read_options(), |loader| {
        loader.threads = args.limits.threads();
        args.data.files.iter().try_for_each(|path| read_data(loader, path))
    })?);
    // A fault in the query shows before the run, which may be long.
    let question = args.query.map(|path| document.question(&read::source(&path)?)).transpose()?;

    let (outcome, history) = document.run_with_history(args.steps)?;
    let answers = question.map(|question| document.answer(&question)).transpose()?;
    args.output.write(|out| {
        if args.changes {
            write!(out, "{}", document.changes(&history))?;
        }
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
        Outcome::Unfinished { steps } => Err(limits::reached(steps, "steps", "--steps")),
        _ => Ok(()),
    }
}
