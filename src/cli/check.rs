//! `rddc check`

use rddc::{Compiler, Dataset, Error, ErrorKind, Result, Warning};

use super::console::{self, counted};
use super::session::{Session, SessionArgs};
use super::sources::{PassArgs, SourceArgs};

/// The shapes that are declared as such, or that have a target or a property shape.
const SHAPES: &str = "PREFIX sh: <http://www.w3.org/ns/shacl#>
SELECT DISTINCT ?shape {
  { ?shape a sh:NodeShape } UNION { ?shape a sh:PropertyShape }
  UNION { ?shape sh:targetClass|sh:targetNode|sh:targetSubjectsOf|sh:targetObjectsOf|sh:property [] }
  UNION { GRAPH ?graph { ?shape a sh:NodeShape } } UNION { GRAPH ?graph { ?shape a sh:PropertyShape } }
  UNION { GRAPH ?graph { ?shape sh:targetClass|sh:targetNode|sh:targetSubjectsOf|sh:targetObjectsOf|sh:property [] } }
}";

/// Compile descriptions and report their faults, running nothing; with --data or --read-data, check the data too: that it is consistent under the libraries, and that each rule fires
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  rddc check staff.rdd\n  rddc check --use owl-rl --data ontology.ttl --data people.ttl"
)]
pub(super) struct Args {
    #[command(flatten)]
    sources: SourceArgs,
    /// Check the files that `@data` names, as any --data does
    #[arg(long)]
    read_data: bool,
    #[command(flatten)]
    session: SessionArgs,
}

pub(super) fn run(args: Args) -> Result<()> {
    let mut session = Session::start(&args.session);
    let program = args.sources.program(&args.session.data, &PassArgs::default())?;
    session.compiled(&program);
    let queries = program.queries().count();
    if queries == 0 {
        // Then it can only be meant for `model`, where nothing binds a variable from outside.
        if let Err(error) = program.check_model() {
            console::warn(&[error
                .note("only a query that binds it can use this clause")
                .into_warning()]);
        }
    }
    let reads_data = args.read_data || args.session.data.paths().next().is_some();
    if reads_data {
        let dataset = session.load(&program, None)?;
        let run = session.run(&program, &dataset);
        let found = session.evaluating(|| run.inconsistencies())?;
        if args.session.data.paths().next().is_some() || program.data_files().next().is_some() {
            console::warn(&session.evaluating(|| run.rules_that_never_fire()));
        }
        console::warn(unchecked_shapes(&session, &dataset)?.as_slice());
        found.examples.iter().for_each(console::error);
        if found.count > 0 {
            let count = counted(found.count, "inconsistency", "inconsistencies");
            return Err(Error::new(ErrorKind::Data, format!("found {count}")));
        }
    }
    let clauses = program.clause_counts().own;
    let unread = match !reads_data && program.data_files().next().is_some() {
        true => "; the `@data` files were not read: `--read-data` checks them too",
        false => "",
    };
    console::say(&format!(
        "ok: {}, {}{unread}",
        counted(clauses, "clause", "clauses"),
        counted(queries, "query", "queries")
    ));
    Ok(())
}

/// Nobody should take "ok" to mean that the data fits its shapes.
fn unchecked_shapes(session: &Session, dataset: &Dataset) -> Result<Option<Warning>> {
    let program = Compiler::new().source("shapes.rq", SHAPES).compile()?;
    let count = session.run(&program, dataset).answers()?.len();
    let shapes = counted(count, "SHACL shape", "SHACL shapes");
    let warning = Error::new(
        ErrorKind::Data,
        format!("the data holds {shapes}, which rddc does not validate"),
    )
    .help("use a SHACL validator, or write each check as a query and use `rddc run --fail-if-any`");
    Ok((count > 0).then(|| warning.into_warning()))
}
