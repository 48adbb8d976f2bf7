//! `rddc run`

use rddc::{Error, ErrorKind, Format, Result};

use super::console;
use super::engine::EngineArgs;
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
    /// Exit with status 1 if there are answers, and do not warn if there are none: for queries that find faults
    #[arg(long)]
    fail_if_any: bool,
    #[command(flatten)]
    engine: EngineArgs,
}

pub(super) fn run(mut args: Args) -> Result<()> {
    let (engine, has_parts) = (args.engine.engine()?, args.engine.name_part(&mut args.output.to));
    let format = args.output.format()?.unwrap_or(Format::Xml);
    if args.root && format != Format::Xml {
        return Err(console::usage("`--root` writes XML").help("leave out `--root`, or the format"));
    }
    if args.root && has_parts {
        return Err(console::usage("`--root` writes one document")
            .help("leave `{process}` out of the file's name"));
    }
    let mut session = Session::start(&args.session);
    let program =
        args.sources.program_writing_to(&args.output.to, &args.session.data, &args.passes)?;
    session.compiled(&program);
    let counts = program.clause_counts();
    let has_data =
        args.session.data.paths().next().is_some() || program.data_files().next().is_some();
    if args.fail_if_any && !has_data && counts.own == counts.rules {
        let warning = console::usage("there is no data to check").help("give it with `--data`");
        console::warn(&[warning.into_warning()]);
    }
    let predicates = args.query.predicates_on(&program, engine)?;
    let mut faults = 0;
    let done = args.engine.take_part(&program, has_parts, format, |role| {
        let dataset = session.load_into(role.dataset(), &program, predicates)?;
        let run = args.query.apply(&program, role.apply(session.run(&program, &dataset)))?;
        let answers = session.evaluating(|| run.answers())?;
        console::warn(answers.warnings());
        session.finished("evaluate", || {
            format!(
                "{} facts derived, {} answers{}",
                answers.derived_facts(),
                answers.len(),
                role.traffic()
            )
        });
        if args.fail_if_any {
            faults = role.sum(answers.len())?;
        }
        let mut options = session.write_options(args.output.raw);
        options.root = args.root;
        let written = role.write(
            &args.output.to,
            || answers.len(),
            |out| answers.write_with(out, format, &options),
        );
        if written.is_ok() {
            session.finished("write", String::new);
        }
        if written.is_ok() && !args.fail_if_any {
            watch::enter(Stage::Advising);
        }
        if (written.is_ok() || args.root) && !args.fail_if_any {
            console::warn(&run.why_no_answers(&answers));
        }
        written
    });
    // A reader that has seen enough, such as `head`, must not make the check pass.
    if faults == 0 || done.as_ref().is_err_and(|it| it.kind() != ErrorKind::ClosedPipe) {
        return done;
    }
    let count = console::counted(faults, "answer", "answers");
    Err(Error::new(ErrorKind::Data, format!("found {count}, where --fail-if-any allows none")))
}
