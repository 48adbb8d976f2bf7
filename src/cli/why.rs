//! `rddc why`

use rddc::Result;

use super::output::{OutputArgs, by_extension};
use super::query::QueryArgs;
use super::session::{Session, SessionArgs};
use super::sources::{PassArgs, SourceArgs};

/// Show how an answer, an element or a triple follows from the clauses and the data
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  rddc why staff.rdd --fact '<member>Ann</member>'\n  rddc why --use rdfs --data people.ttl --fact 'ex:ann a ex:Person'"
)]
pub(super) struct Args {
    #[command(flatten)]
    sources: SourceArgs,
    /// An element pattern, or a triple as in Turtle; it may have variables
    #[arg(long, value_name = "PATTERN")]
    fact: String,
    #[command(flatten)]
    query: QueryArgs,
    #[command(flatten)]
    session: SessionArgs,
    /// How to show the derivation [default: by the extension of -o, else text]
    #[arg(short, long, value_enum, help_heading = "Output")]
    format: Option<Format>,
    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
    #[value(alias = "gv")]
    Dot,
}

pub(super) fn run(args: Args) -> Result<()> {
    let format = args.output.format(args.format, by_extension)?.unwrap_or_default();
    let mut session = Session::start(&args.session);
    let program =
        args.sources.program_writing_to(&args.output, &args.session.data, &PassArgs::default())?;
    session.compiled(&program);
    let dataset = session.load_by_file(&program)?;
    let run = args.query.apply(&program, session.run(&program, &dataset))?;
    let derivation = session.evaluating(|| run.why(&args.fact))?;
    session.finished("evaluate", || format!("{} steps", derivation.steps.len()));
    args.output.write(|out| match format {
        Format::Text => derivation.write_text(out),
        Format::Json => derivation.write_json(out),
        Format::Dot => derivation.write_dot(out),
    })
}
