//! `rddc run`

use rddc::{Format, Result};

use super::console;
use super::output::FormatArgs;
use super::query::QueryArgs;
use super::session::{Session, SessionArgs};
use super::sources::{PassArgs, SourceArgs};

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
}

pub(super) fn run(args: Args) -> Result<()> {
    let format = args.output.format()?.unwrap_or(Format::Xml);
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
    let options = session.write_options(args.output.raw);
    console::warn(&args.output.to.write(|out| answers.write_with(out, format, &options))?);
    session.finished("write", String::new);
    console::warn(&run.why_no_answers(&answers));
    Ok(())
}
