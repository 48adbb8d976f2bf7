//! `rddc model`

use rddc::{Format, Result};

use super::console;
use super::engine::EngineArgs;
use super::output::FormatArgs;
use super::session::{Session, SessionArgs};
use super::sources::{PassArgs, SourceArgs};
use super::watch::{self, Stage};

/// Print all that follows from descriptions and data: the graph as ttl or in another format, or the elements as xml
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  rddc model --use rdfs --data schema.ttl --data people.ttl --derived -o new.nt"
)]
pub(super) struct Args {
    #[command(flatten)]
    sources: SourceArgs,
    /// Print only what the data and the unit clauses do not state
    #[arg(long)]
    derived: bool,
    /// Print the libraries' noise too: axiomatic triples, `x owl:sameAs x`, typings as rdfs:Resource or owl:Thing
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    session: SessionArgs,
    #[command(flatten)]
    output: FormatArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

pub(super) fn run(mut args: Args) -> Result<()> {
    let (engine, has_parts) = (args.engine.engine()?, args.engine.name_part(&mut args.output.to));
    let format = args.output.format()?.unwrap_or(Format::Turtle);
    let mut session = Session::start(&args.session);
    let program = args.sources.program_writing_to(
        &args.output.to,
        &args.session.data,
        &PassArgs::default(),
    )?;
    session.compiled(&program);
    program.check_model_on(engine)?;
    args.engine.take_part(&program, has_parts, format, |role| {
        let dataset = session.load_into(role.dataset(), &program, None)?;
        let run = role
            .apply(session.run(&program, &dataset))
            .with_noise(args.all)
            .only_derived(args.derived);
        let model =
            session.evaluating(|| if format == Format::Xml { run.model() } else { run.graph() })?;
        console::warn(model.warnings());
        session.finished("evaluate", || {
            format!("{} facts derived{}", model.derived_facts(), role.traffic())
        });
        let options = session.write_options(args.output.raw);
        role.write(
            &args.output.to,
            || model.triple_count(),
            |out| model.write_with(out, format, &options),
        )?;
        session.finished("write", String::new);
        watch::enter(Stage::Advising);
        if model.derives_nothing() {
            drop(model);
            console::warn(&run.rules_that_never_fire());
        }
        Ok(())
    })
}
