//! The `rddc` command.

fn main() -> std::process::ExitCode {
    rddc::cli::main()
}
