//! `rddc completions`

use std::io::Write;

use rddc::Result;

/// Print a script that completes rddc's commands and flags in a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  rddc completions bash > ~/.local/share/bash-completion/completions/rddc"
)]
pub(super) struct Args {
    /// The shell to print it for
    shell: clap_complete::Shell,
}

pub(super) fn run(args: Args, mut command: clap::Command) -> Result<()> {
    // The generator panics on a failed write, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "rddc", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}
