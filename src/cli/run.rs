//! `rddc run`

use super::output::FormatArgs;
use super::query::QueryArgs;
use super::session::{Session, SessionArgs};
use super::sources::{PassArgs, SourceArgs};
use super::{console, hints};
use crate::base::error::Result;
use crate::{Dataset, Format};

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
    // A wrong call is reported before any data is read.
    let queries = program.select(&args.query.queries)?;
    args.query.apply(program.run(&Dataset::new()))?.check_parameters(&queries)?;
    let dataset = session.load(&program, Some(&*program.answer_rules(&queries)?))?;
    let run = args.query.apply(session.run(&program, &dataset))?;
    let answers = session.evaluating(|| run.answers())?;
    console::warn(answers.warnings());
    session.finished("evaluate", || {
        format!("{} facts derived, {} answers", answers.model.derived_rows(), answers.len())
    });
    console::warn(
        &args
            .output
            .to
            .write(|out| answers.write_within(out, format, args.output.raw, &session.budget))?,
    );
    session.finished("write", String::new);
    let unanswered = answers.queries.iter().zip(answers.counts()).filter(|(_, count)| *count == 0);
    // To an ASK query, no is an answer.
    let is_ask = |query: &str| answers.sparql(query).is_some_and(|results| results.is_truth());
    let unanswered = unanswered.map(|(query, _)| query).filter(|query| !is_ask(query));
    hints::explain_no_answers(&run, unanswered, &args.session.data.files);
    Ok(())
}
