//! `rddc explain`

mod dependencies;
mod listing;

use std::io::Write;
use std::sync::Arc;

use super::output::{OutputArgs, by_extension};
use super::query::QueryArgs;
use super::session::{Session, SessionArgs};
use super::sources::{PassArgs, SourceArgs};
use crate::Program;
use crate::base::clause::{Clause, Description};
use crate::base::error::{Error, Result};
use crate::compile::{self, Pass};
use crate::engine::rules::Wanted;
use crate::lang::print_clauses;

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
    // Without a query, what there is to explain is the model.
    let asks = program.queries().next().is_some() || !args.query.queries.is_empty();
    let queries = if asks { program.select(&args.query.queries)? } else { Vec::new() };
    let rules = if asks {
        program.answer_rules(&queries)
    } else {
        program.model_rules(Wanted::Graph, false)
    }?;
    let mut model = None;
    if args.profile {
        if format == Format::Dot {
            return Err(Error::usage("a profile is shown only as text")
                .help("leave out `--profile`, or give `--format text`"));
        }
        let dataset = session.load(&program, Some(&rules))?;
        let mut run = args.query.apply(session.run(&program, &dataset))?;
        run.check_parameters(&queries)?;
        run.choices.profiled = true;
        model = Some(session.evaluating(|| run.evaluate(&rules, &session.budget))?);
        session.finished("evaluate", String::new);
    }
    args.output.write(|out| match format {
        Format::Dot => dependencies::write(out, &rules),
        Format::Text => {
            passes(out, &program, &queries, &args.passes.skipped)?;
            listing::write(
                out,
                &rules,
                &program.compiled().prefixes,
                model.as_ref().map(|model| &model.profile),
            )
        }
    })
}

/// Runs the passes again, since a program keeps only their outcome.
fn passes(
    out: &mut dyn Write,
    program: &Program,
    queries: &[usize],
    skipped: &[Pass],
) -> Result<()> {
    let description = program.compiled().description();
    if queries.is_empty() {
        return Ok(writeln!(
            out,
            "%%% the description\n\n{}",
            text(&program.compiled().clauses, &description)
        )?);
    }
    let mut stages = Vec::new();
    compile::compile(
        description.clone(),
        &program.constraints,
        skipped,
        &mut |query, pass, clauses| {
            if queries.iter().any(|&asked| description.queries[asked].name == *query) {
                stages.push((query.clone(), pass, text(clauses, &description)));
            }
        },
    )?;
    let mut before = None;
    for (query, pass, text) in &stages {
        write!(out, "%%% {query}, after {}", pass.name())?;
        match before.replace((query, text)) == Some((query, text)) {
            true => writeln!(out, ": no change\n")?,
            false => writeln!(out, "\n\n{text}")?,
        }
    }
    Ok(())
}

/// The passes leave a library's clauses as they are, so those are only counted.
fn text(clauses: &[Arc<Clause>], description: &Description) -> String {
    let own: Vec<_> = clauses
        .iter()
        .filter(|clause| !clause.origin.library)
        .map(|clause| Clause::clone(clause))
        .collect();
    let text = print_clauses(&own, description);
    match clauses.len() - own.len() {
        0 => text,
        more => format!("{text}% and {more} clauses of the libraries\n"),
    }
}
