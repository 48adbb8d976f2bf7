//! The `rddc` command. It is no part of the library's API.

mod check;
mod compile;
mod completions;
mod console;
mod engine;
mod explain;
mod live;
mod model;
mod options;
mod output;
mod progress;
mod query;
mod run;
mod serve;
mod session;
mod sources;
mod step;
mod suite;
mod test;
mod trace;
mod translate;
mod watch;
mod why;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use rddc::{ErrorKind, Result};

/// A rule and query engine for RDF and XML
#[derive(Parser)]
#[command(name = "rddc", version)]
struct Call {
    #[command(subcommand)]
    command: Command,
}

// Each command's help is on its `Args`.
#[derive(Subcommand)]
enum Command {
    Run(run::Args),
    Model(model::Args),
    Live(live::Args),
    Serve(serve::Args),
    Check(check::Args),
    Compile(compile::Args),
    Explain(explain::Args),
    Test(test::Args),
    Trace(trace::Args),
    Why(why::Args),
    Translate(translate::Args),
    Step(step::Args),
    Completions(completions::Args),
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Command::Run(args) => run::run(args),
            Command::Model(args) => model::run(args),
            Command::Live(args) => live::run(args),
            Command::Serve(args) => serve::run(args),
            Command::Check(args) => check::run(args),
            Command::Compile(args) => compile::run(args),
            Command::Test(args) => test::run(args),
            Command::Completions(args) => completions::run(args, Call::command()),
            Command::Explain(args) => explain::run(args),
            Command::Why(args) => why::run(args),
            Command::Trace(args) => trace::run(args),
            Command::Translate(args) => translate::run(args),
            Command::Step(args) => step::run(args),
        }
    }
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    run(std::env::args_os()).into()
}

/// Runs a command line, which starts with the program's name, and gives the exit status. It may end the process itself.
pub fn run(words: impl IntoIterator<Item = OsString>) -> u8 {
    let done = Call::parse_from(words).command.run();
    watch::enter(watch::Stage::Ended);
    let Err(error) = done else { return 0 };
    let status = match error.kind() {
        ErrorKind::ClosedPipe => return 0,
        ErrorKind::Usage => 2,
        ErrorKind::Limit | ErrorKind::Cancelled => 3,
        _ => 1,
    };
    console::error(&error);
    status
}
