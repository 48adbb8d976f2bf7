//! `rddc live`

use std::io::{BufWriter, Write};
use std::path::Path;

use rddc::{Changes, Engine, Error, ErrorKind, PatchReader, Result};

use super::console::{self, usage};
use super::query::QueryArgs;
use super::session::{Session, SessionArgs};
use super::sources::{PassArgs, SourceArgs};

/// Keep answers up to date: read RDF Patch on standard input, and print what each transaction changes
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rddc live staff.rdd --data people.ttl < changes.rdfp\n\n\
    The input has rows such as `A <s> <p> <o> .` and `D <s> <p> <o> .` between `TX .` and `TC .`\n\
    The limits, also --timeout, hold for each transaction by itself.")]
pub(super) struct Args {
    #[command(flatten)]
    sources: SourceArgs,
    #[command(flatten)]
    query: QueryArgs,
    /// Print the changes to the graph as RDF Patch, and not those to the answers as lines of JSON
    #[arg(long, conflicts_with_all = ["queries", "parameters"])]
    model: bool,
    /// With --model, print only what the data and the unit clauses do not state
    #[arg(long, requires = "model")]
    derived: bool,
    /// With --model, print the libraries' noise too
    #[arg(long, requires = "model")]
    all: bool,
    #[command(flatten)]
    session: SessionArgs,
}

pub(super) fn run(args: Args) -> Result<()> {
    if args.sources.sources.iter().chain(args.session.data.paths()).any(|it| it == Path::new("-")) {
        return Err(usage(
            "standard input has the changes, so it cannot have the data or the rules",
        ));
    }
    let mut session = Session::start_open_ended(&args.session);
    let program = args.sources.program(&args.session.data, &PassArgs::default())?;
    session.compiled(&program);
    let predicates = match args.model {
        true => program.check_model_on(Engine::Dataflow).map(|()| None)?,
        false => args.query.predicates_on(&program, Engine::Dataflow)?,
    };
    let dataset = session.load(&program, predicates)?;
    let run = args
        .query
        .apply(&program, session.run(&program, &dataset))?
        .with_noise(args.all)
        .only_derived(args.derived);
    let (mut live, first) =
        session.evaluating(|| if args.model { run.live_graph() } else { run.live() })?;
    drop(dataset);
    session.finished("evaluate", String::new);
    let mut out = BufWriter::with_capacity(1 << 16, std::io::stdout().lock());
    print(first, &mut out)?;
    session.finished("write", String::new);
    let mut faults = 0;
    for transaction in
        PatchReader::new("stdin", std::io::stdin().lock()).limits(session.limits().clone())
    {
        session.resume();
        match transaction.and_then(|it| live.commit(&it)) {
            Ok(changes) => {
                let number = changes.transaction();
                print(changes, &mut out)?;
                session.finished("commit", || format!("transaction {number}"));
            }
            Err(error) => {
                console::error(&error);
                faults += 1;
            }
        }
    }
    match faults {
        0 => Ok(()),
        1 => Err(Error::new(ErrorKind::Data, "one transaction was refused")),
        _ => Err(Error::new(ErrorKind::Data, format!("{faults} transactions were refused"))),
    }
}

fn print(changes: Changes, out: &mut impl Write) -> Result<()> {
    console::warn(changes.warnings());
    console::warn(&changes.write(&mut *out)?);
    Ok(out.flush()?)
}
