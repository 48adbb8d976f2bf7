//! Snapshot suites. `docs/reference/testing.md` describes them.

mod directives;
mod report;
mod runs;
mod snapshot;

use std::path::Path;

use rddc::files::{Input, SourceFile};
use rddc::{Error, ErrorKind, Result};

use self::directives::Plan;
pub(super) use self::report::{Outcome, Report, junit};
pub(super) use self::runs::Settings;
use self::runs::extension;
use self::snapshot::Snapshot;

/// As far as its name tells.
pub(super) fn may_be_suite(name: &str) -> bool {
    matches!(&*extension(Path::new(name)), "rdd" | "rq" | "sparql" | "rdql" | "n3" | "sapl")
}

/// Runs one file against its snapshot. None if it only serves other files.
pub(super) fn check(path: &Path, settings: &Settings) -> Option<Outcome> {
    let failed = |error: Error| Outcome::Failed {
        cause: error.message().to_owned(),
        details: format!("{error}\n"),
    };
    compare(path, settings).unwrap_or_else(|error| Some(failed(error)))
}

fn compare(path: &Path, settings: &Settings) -> Result<Option<Outcome>> {
    let plan = Plan::of(SourceFile::read(&Input::Path(path.to_owned()))?)?;
    if let Some(reason) = plan.skipped {
        return Ok(Some(Outcome::Skipped(reason)));
    }
    let snapshot = Snapshot::beside(path);
    let Some(found) = runs::results(path, &plan, settings)? else {
        if snapshot.exists() {
            return Err(Error::new(
                ErrorKind::Description,
                "it has a snapshot, but nothing to run",
            )
            .help(format!("if it is no suite file any more, remove {snapshot}")));
        }
        return Ok(None);
    };
    let found = snapshot::tidied(&found);
    let expected = match snapshot.read() {
        Err(_) if settings.update => None,
        read => read?,
    };
    if expected.as_ref() == Some(&found) {
        return Ok(Some(Outcome::Passed));
    }
    let diff = snapshot::diff(expected.as_deref().unwrap_or_default(), &found);
    if settings.update {
        snapshot.write(&found)?;
        return Ok(Some(Outcome::Written(if expected.is_some() { diff } else { String::new() })));
    }
    let cause = match expected {
        Some(_) => format!("the answers (+) differ from {snapshot} (-)"),
        None => format!("the snapshot {snapshot} is missing"),
    };
    let details = format!("{cause}\n{diff}if the new answers are right, run again with --update\n");
    Ok(Some(Outcome::Failed { cause, details }))
}
