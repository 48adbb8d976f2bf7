//! `rddc model`

use super::console;
use super::output::FormatArgs;
use super::session::{Session, SessionArgs};
use super::sources::{PassArgs, SourceArgs};
use crate::base::clause::Atom;
use crate::base::error::{Error, Result};
use crate::engine::rules::Wanted;
use crate::{Format, Model, Run};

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
}

pub(super) fn run(args: Args) -> Result<()> {
    let format = args.output.format()?.unwrap_or(Format::Turtle);
    let mut session = Session::start(&args.session);
    let program = args.sources.program_writing_to(
        &args.output.to,
        &args.session.data,
        &PassArgs::default(),
    )?;
    session.compiled(&program);
    let wanted = if format == Format::Xml { Wanted::Model } else { Wanted::Graph };
    let dataset = session.load(&program, Some(&*program.model_rules(wanted, args.all)?))?;
    let run = session.run(&program, &dataset).with_noise(args.all);
    let mut model = session.evaluating(|| Model::new(&run, wanted))?;
    console::warn(model.warnings());
    session.finished("evaluate", || format!("{} facts derived", model.model.derived_rows()));
    if wanted == Wanted::Graph && may_have_elements(&run) && model.triple_count() == 0 {
        let warning = Error::data("the graph is empty").help("`--format xml` prints the elements");
        console::warn(&[warning.into_warning()]);
    }
    if args.derived {
        model = model.only_derived(&run)?;
    }
    console::warn(
        &args
            .output
            .to
            .write(|out| model.write_within(out, format, args.output.raw, &session.budget))?,
    );
    session.finished("write", String::new);
    Ok(())
}

fn may_have_elements(run: &Run<'_>) -> bool {
    let mut own = run.program.compiled().clauses.iter().filter(|clause| !clause.origin.library);
    !run.dataset.data.documents().is_empty()
        || own.any(|clause| matches!(clause.gives(), Some(Atom::Element(_))))
}
