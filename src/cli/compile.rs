//! `rddc compile`

use std::io::IsTerminal;
use std::path::PathBuf;

use rddc::{Compiler, Constraints, Pass, Result};

use super::console;
use super::console::usage;
use super::output::OutputArgs;
use super::sources::{PassArgs, SourceArgs};

/// Compile descriptions to a program that runs without them
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  rddc compile staff.rdd -o staff.rddc\n  rddc run staff.rddc --data people.ttl",
    mut_arg("skipped", |arg| arg.help("Skip a pass: prune, unfold, specialize or demand"))
)]
pub(super) struct Args {
    /// Descriptions (.rdd), rules (.n3) and queries (.rq, .rdql)
    #[arg(value_name = "FILE", required_unless_present = "libraries")]
    sources: Vec<PathBuf>,
    /// Add a built-in library: rdfs, owl-rl or daml
    #[arg(long = "use", value_name = "LIBRARY")]
    libraries: Vec<String>,
    /// The file to write, or - for standard output [default: the first FILE, as .rddc]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The base IRI of sources that need one and declare none
    #[arg(long, value_name = "IRI")]
    base: Option<String>,
    /// Declare a test with N inputs that the embedding program will register
    #[arg(long, value_name = "NAME/N", value_parser = signature)]
    host_test: Vec<(String, usize)>,
    /// Declare a function with N inputs that the embedding program will register
    #[arg(long, value_name = "NAME/N", value_parser = signature)]
    host_function: Vec<(String, usize)>,
    #[command(flatten)]
    passes: PassArgs,
}

pub(super) fn run(args: Args) -> Result<()> {
    let sources = SourceArgs { sources: args.sources, libraries: args.libraries };
    let default = || sources.sources.first().map(|first| first.with_extension("rddc"));
    let output = args.output.clone().or_else(default);
    let output = output.ok_or_else(|| usage("name the file to write with `-o FILE`"))?;
    let output = OutputArgs { output: Some(output) };
    if args.passes.skipped.contains(&Pass::Flatten) {
        return Err(usage("a program is flattened when it runs")
            .help("give `--no-pass flatten` to `rddc run`"));
    }
    if let Some(path) = sources.compiled_file()? {
        return Err(usage(format!("{} is compiled already", path.display())));
    }
    output.spare(&sources.sources)?;
    output.refuse_formats_but(&["rddc"])?;
    let mut constraints = Constraints::new();
    // The program is run elsewhere, and the compiler calls none of these.
    for (name, inputs) in &args.host_test {
        constraints.test(name, *inputs, |_| Err("it is only declared".into()))?;
    }
    for (name, inputs) in &args.host_function {
        constraints.function(name, *inputs, |_| Err("it is only declared".into()))?;
    }
    let compiler = sources.for_any_data(&args.passes).constraints(&constraints);
    let program = args.base.as_deref().into_iter().fold(compiler, Compiler::base).compile()?;
    console::warn(program.warnings());
    output.spare_files_of(&program)?;
    match output.file() {
        Some(path) => program.save(path),
        None if std::io::stdout().is_terminal() => {
            Err(usage("a compiled program is no text for a terminal"))
        }
        None => output.write(|out| Ok(out.write_all(&program.to_bytes()?)?)),
    }
}

fn signature(text: &str) -> Result<(String, usize), String> {
    let parsed =
        text.rsplit_once('/').and_then(|(name, n)| Some((name.to_owned(), n.parse().ok()?)));
    parsed.ok_or_else(|| "expected a name and a number of inputs, such as Distance/4".to_owned())
}
