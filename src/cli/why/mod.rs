//! `rddc why`

mod pattern;
mod render;

use self::pattern::Wanted;
use super::output::{OutputArgs, by_extension};
use super::query::QueryArgs;
use super::session::{Session, SessionArgs};
use super::sources::{PassArgs, SourceArgs};
use crate::Run;
use crate::base::clause::{Clause, Head};
use crate::base::error::Result;
use crate::compile;
use crate::engine::batch::Extent;
use crate::engine::batch::derivation::{Derivation, Subject, derive};
use crate::engine::rules::{self, Flattening, flatten};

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
    format: Option<render::Format>,
    #[command(flatten)]
    output: OutputArgs,
}

pub(super) fn run(args: Args) -> Result<()> {
    let format = args.output.format(args.format, by_extension)?.unwrap_or_default();
    let mut session = Session::start(&args.session);
    let program =
        args.sources.program_writing_to(&args.output, &args.session.data, &PassArgs::default())?;
    session.compiled(&program);
    let (dataset, files) = session.load_by_file(&program)?;
    let run = args.query.apply(session.run(&program, &dataset))?;
    let prefixes = run.prefixes();
    let wanted = Wanted::parse(&args.fact, &prefixes, &program.constraints)?;
    // The data's `:` must not hide the elements of a description whose names are bare.
    let mut named = prefixes.clone();
    named.retain(|it| !it.0.is_empty() || program.compiled().prefixes.contains(it));
    let bare = Wanted::parse(&args.fact, &named, &program.constraints).ok();
    let bare = bare.filter(|bare| bare.questions != wanted.questions);
    let mut attempts = [&wanted].into_iter().chain(&bare).map(|it| find(&run, &files, it));
    let found = session.evaluating(|| attempts.find_map(Result::transpose)).transpose()?;
    let derivation = found.ok_or_else(|| wanted.no_match())?;
    session.finished("evaluate", || format!("{} steps", derivation.steps.len()));
    args.output.write(|out| render::write(out, derivation, &prefixes, format))
}

/// Looks among the answers, then the elements, then the triples.
fn find(run: &Run<'_>, files: &[(String, Extent)], wanted: &Wanted) -> Result<Option<Derivation>> {
    let (program, budget) = (run.program, run.budget());
    let explain = |questions: Vec<Clause>, subject: &Subject<'_>| {
        let clauses =
            compile::for_derivations(program.compiled(), questions, &program.constraints)?;
        let rules = flatten(
            &clauses,
            Flattening { use_shortcuts: false, ..program.flattening(rules::Wanted::Answers) },
        )?;
        derive(&rules, &run.dataset.data, files, run.settings(&budget), subject)
    };
    if let Some(template) = &wanted.answer {
        let gives_match = |clause: &Clause| matches!(&clause.head, Head::Answer { element, .. } if wanted.may_match(element));
        let questions: Vec<_> = asked(run)?.into_iter().filter(gives_match).collect();
        if let Some(derivation) = explain(questions, &Subject::Answer(template))? {
            return Ok(Some(derivation));
        }
    }
    let mut attempts =
        wanted.questions.iter().map(|question| explain(vec![question.clone()], &Subject::Match));
    attempts.find_map(Result::transpose).transpose()
}

/// The clauses of the queries that were named; if none was, of all whose parameters have values.
fn asked(run: &Run<'_>) -> Result<Vec<Clause>> {
    let (compiled, choices) = (run.program.compiled(), &run.choices);
    if !choices.queries.is_empty() {
        run.check_parameters(&run.program.select(&choices.queries)?)?;
    }
    let queries = compiled.queries.iter().map(|it| &it.query).filter(|query| {
        (choices.queries.is_empty() || choices.queries.iter().any(|name| **name == *query.name))
            && query.parameters.iter().all(|name| choices.parameters.iter().any(|it| it.0 == *name))
    });
    let names: Vec<_> = queries.map(|query| &query.name).collect();
    let is_asked = |clause: &&Clause| matches!(&clause.head, Head::Answer { query, .. } if names.contains(&query));
    Ok(compiled.clauses.iter().map(|clause| &**clause).filter(is_asked).cloned().collect())
}
