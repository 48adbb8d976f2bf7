//! `rddc trace`, and the help for a query without answers, a fact that does not hold and a rule that never fires.

mod empty;
mod idle;
mod trace;
mod why_not;

use crate::support::{Outcome, Scratch};

/// Runs a command on `main.rdd`. Gives the files as text too, to stand beside what it prints.
fn call(command: &str, files: &[(&str, &str)], flags: &[&str]) -> (String, Outcome) {
    let shown = files.iter().map(|(name, text)| format!("==> {name}\n{}\n", text.trim_end()));
    let outcome = Scratch::new(files).rddc(&[&[command, "main.rdd"], flags].concat());
    (shown.collect::<String>() + "==> printed\n", outcome)
}
