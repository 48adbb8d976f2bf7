//! `rddc trace`

use super::options::count;
use super::output::OutputArgs;
use super::query::QueryArgs;
use super::session::{Session, SessionArgs};
use super::sources::{PassArgs, SourceArgs};
use crate::Dataset;
use crate::base::clause::Clause;
use crate::base::error::Result;
use crate::base::term::Terms;
use crate::inspect::stepper::Problem;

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
    let compiler = args.sources.compiler(&args.session.data, &PassArgs::default());
    // Only for its checks, so that `trace` refuses what `run` refuses.
    let program =
        args.sources.program_writing_to(&args.output, &args.session.data, &PassArgs::default())?;
    session.compiled(&program);
    let compiled = program.compiled();
    let selected = program.select(&args.query.queries)?;
    args.query.apply(program.run(&Dataset::new()))?.check_parameters(&selected)?;
    let mut description = match args.sources.compiled_file()?.is_some() {
        true => compiled.description(),
        false => compiler.parse()?.description,
    };
    description.clauses.extend(compiled.uses_library().then(Clause::need_all));
    let queries: Vec<_> =
        selected.iter().map(|&at| compiled.queries[at].query.name.clone()).collect();
    let data = session.load(&program, None)?.data;
    let problem = Problem {
        description: &description,
        constraints: &program.constraints,
        graph: &data.pairs(),
        documents: data.documents(),
        queries: &queries,
        parameters: &args.query.parameters(&compiled.prefixes)?,
        budget: session.budget.clone(),
        max_steps: args.max_steps,
    };
    args.output.write(|out| problem.solve(&mut Terms::over(data.terms().clone()), Some(out)))?;
    session.finished("trace", String::new);
    Ok(())
}
