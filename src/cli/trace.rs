//! `rddc trace`

use rddc::Result;

use super::options::count;
use super::output::OutputArgs;
use super::query::QueryArgs;
use super::session::{Session, SessionArgs};
use super::sources::{PassArgs, SourceArgs};

/// Answer queries by one equivalent transformation at a time, and print each step
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rddc trace staff.rdd --query team --param who=ann")]
pub(super) struct Args {
    #[command(flatten)]
    sources: SourceArgs,
    #[command(flatten)]
    query: QueryArgs,
    /// Stop after this many steps
    #[arg(long, value_name = "N", value_parser = count, default_value_t = 10_000)]
    max_steps: usize,
    #[command(flatten)]
    session: SessionArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub(super) fn run(args: Args) -> Result<()> {
    args.output.refuse_formats_but(&[])?;
    let mut session = Session::start(&args.session);

    let program =
        args.sources.program_writing_to(&args.output, &args.session.data, &PassArgs::default())?;
    session.compiled(&program);
    args.query.predicates(&program)?;
    let dataset = session.load(&program, None)?;
    let run = args.query.apply(&program, session.run(&program, &dataset))?;
    args.output.write(|out| run.trace(args.max_steps, |event| event.write_text(&mut *out)))?;
    session.finished("trace", String::new);
    Ok(())
}
