//! `rddc explain`

use rddc::{Dataset, Result};

use super::console::usage;
use super::output::{OutputArgs, by_extension};
use super::query::QueryArgs;
use super::session::{Session, SessionArgs};
use super::sources::{PassArgs, SourceArgs};

/// Show the description after each pass of the compiler, and then the program
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  rddc explain staff.rdd --query team\n  rddc explain staff.rdd --data people.ttl --profile"
)]
pub(super) struct Args {
    #[command(flatten)]
    sources: SourceArgs,
    #[command(flatten)]
    query: QueryArgs,
    #[command(flatten)]
    passes: PassArgs,
    /// Run the program, and show each rule's join order, rows and time
    #[arg(long)]
    profile: bool,
    #[command(flatten)]
    session: SessionArgs,
    /// text, or dot for a graph of the dependencies [default: by the extension of -o, else text]
    #[arg(short, long, value_enum, hide_possible_values = true, help_heading = "Output")]
    format: Option<Format>,
    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    #[value(alias = "gv")]
    Dot,
}

pub(super) fn run(args: Args) -> Result<()> {
    let format = args.output.format(args.format, by_extension)?.unwrap_or_default();
    let mut session = Session::start(&args.session);
    let program =
        args.sources.program_writing_to(&args.output, &args.session.data, &args.passes)?;
    session.compiled(&program);
    let explanation = if args.profile {
        if format == Format::Dot {
            return Err(usage("a profile is shown only as text")
                .help("leave out `--profile`, or give `--format text`"));
        }
        // Without a query, what there is to explain is the model.
        let asks = program.queries().next().is_some() || !args.query.queries.is_empty();
        let predicates = if asks { args.query.predicates(&program)? } else { None };
        let dataset = session.load(&program, predicates)?;
        let run = args.query.apply(&program, session.run(&program, &dataset))?;
        let explanation = session.evaluating(|| run.profile())?;
        session.finished("evaluate", String::new);
        explanation
    } else {
        args.query.select(program.run(&Dataset::new())).explain()?
    };
    args.output.write(|out| match format {
        Format::Dot => explanation.write_dot(out),
        Format::Text => explanation.write_text(out),
    })
}
