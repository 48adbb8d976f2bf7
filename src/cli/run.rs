//! `rddc run`

use rddc::{Format, Result};

use super::console;
use super::output::FormatArgs;
use super::query::QueryArgs;
use super::session::{Session, SessionArgs};
use super::sources::{PassArgs, SourceArgs};
use super::watch::{self, Stage};

/// Print the answers of queries, as xml unless another format is asked for
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  rddc run staff.rdd --data people.ttl --query team --param who=ann --format csv"
)]
pub(super) struct Args {
    #[command(flatten)]
    sources: SourceArgs,
    #[command(flatten)]
    query: QueryArgs,
    #[command(flatten)]
    passes: PassArgs,
    #[command(flatten)]
    session: SessionArgs,
    #[command(flatten)]
    output: FormatArgs,
    /// Write the one answer as the XML document, without xdd:Answers around it
    #[arg(long, help_heading = "Output")]
    root: bool,
}

pub(super) fn run(args: Args) -> Result<()> {
    let format = args.output.format()?.unwrap_or(Format::Xml);
    if args.root && format != Format::Xml {
        return Err(console::usage("`--root` writes XML").help("leave out `--root`, or the format"));
    }
    let mut session = Session::start(&args.session);
    let program =
        args.sources.program_writing_to(&args.output.to, &args.session.data, &args.passes)?;
    session.compiled(&program);
    let dataset = session.load(&program, args.query.predicates(&program)?)?;
    let run = args.query.apply(&program, session.run(&program, &dataset))?;
    let answers = session.evaluating(|| run.answers())?;
    console::warn(answers.warnings());
    session.finished("evaluate", || {
        format!("{} facts derived, {} answers", answers.derived_facts(), answers.len())
    });
    let mut options = session.write_options(args.output.raw);
    options.root = args.root;
    let written = args.output.to.write(|out| answers.write_with(out, format, &options));
    if let Ok(warnings) = &written {
        console::warn(warnings);
        session.finished("write", String::new);
        watch::enter(Stage::Advising);
    }
    if written.is_ok() || args.root {
        console::warn(&run.why_no_answers(&answers));
    }
    written.map(drop)
}
