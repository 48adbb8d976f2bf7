//! Snapshot files, and how two differ.

use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rddc::files::{Input, SourceFile};
use rddc::{Error, ErrorKind, Result};

/// The first line, before the version. A later release that writes another must still read this one.
const HEADER: &str = "# rddc snapshot ";
const VERSION: &str = "1";

/// A longer diff is cut: `--update` and version control show it better.
const DIFF_LINES: usize = 200;

pub(super) struct Snapshot(PathBuf);

impl Snapshot {
    pub(super) fn beside(suite_file: &Path) -> Self {
        Self(suite_file.with_added_extension("snap"))
    }

    pub(super) fn exists(&self) -> bool {
        self.0.exists()
    }

    /// What follows the header, whatever line ends and encoding an editor or a checkout has left.
    pub(super) fn read(&self) -> Result<Option<String>> {
        if !self.exists() {
            return Ok(None);
        }
        let source = SourceFile::read(&Input::Path(self.0.clone()))?;
        let (first, rest) = source.text().split_once('\n').unwrap_or((source.text(), ""));
        let fault = match first.trim_end().strip_prefix(HEADER) {
            Some(VERSION) => return Ok(Some(tidied(rest))),
            Some(other) => format!("{self} has version {other}, and this rddc reads {VERSION}"),
            None => format!("{self} does not start with `{HEADER}{VERSION}`"),
        };
        Err(Error::new(ErrorKind::Format, fault).help("--update writes it anew"))
    }

    pub(super) fn write(&self, results: &str) -> Result<()> {
        rddc::files::replace_file(&self.0, |out| Ok(write!(out, "{HEADER}{VERSION}\n{results}")?))
    }
}

impl fmt::Display for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.display().fmt(f)
    }
}

/// Editors add and remove white space at the ends of lines, and answers never have any there.
pub(super) fn tidied(text: &str) -> String {
    text.trim_end().lines().flat_map(|line| [line.trim_end(), "\n"]).collect()
}

/// The changed lines with some around them. Each group starts with the run and the query that it is in.
pub(super) fn diff(old: &str, new: &str) -> String {
    let diff = similar::TextDiff::configure().timeout(Duration::from_secs(5)).diff_lines(old, new);
    let (mut lines, new_lines) = (Vec::new(), new.lines().collect::<Vec<_>>());
    for group in diff.grouped_ops(2) {
        if lines.len() <= DIFF_LINES {
            let before = &new_lines[..group.first().map_or(0, |op| op.new_range().start)];
            lines.push(format!("@@ {}", place(before)).trim_end().to_owned());
        }
        for change in group.iter().flat_map(|op| diff.iter_changes(op)) {
            lines.push(format!("{}{}", change.tag(), change.value().trim_end_matches('\n')));
        }
    }
    if lines.len() > DIFF_LINES {
        let more = lines.split_off(DIFF_LINES).len();
        lines.push(format!("… and {more} more lines"));
    }
    lines.into_iter().map(|line| line + "\n").collect()
}

/// The titles that are in force after these lines.
fn place(before: &[&str]) -> String {
    let run = before.iter().rposition(|line| line.starts_with("=="));
    let query = before[run.unwrap_or(0)..].iter().rfind(|line| line.starts_with("query "));
    let titles = run.map(|at| before[at]).into_iter().chain(query.copied());
    titles.collect::<Vec<_>>().join("  ")
}
