//! The files that make the program.

use std::path::{Path, PathBuf};

use rddc::{Compiler, Limits, Pass, Program, Result};

use super::console::usage;
use super::options::{DataArgs, by_name, default_limits};
use super::output::OutputArgs;

#[derive(clap::Args)]
pub(super) struct SourceArgs {
    /// Descriptions (.rdd), rules (.n3) and queries (.rq, .rdql), or one compiled program (.rddc)
    #[arg(value_name = "FILE", required_unless_present_any = ["libraries", "files", "named"])]
    pub(super) sources: Vec<PathBuf>,
    /// Add a built-in library: rdfs, owl-rl or daml
    #[arg(long = "use", value_name = "LIBRARY")]
    pub(super) libraries: Vec<String>,
}

#[derive(clap::Args, Default)]
pub(super) struct PassArgs {
    /// Skip a pass: prune, unfold, specialize, demand or flatten. The answers stay the same, but clauses that need demand are an error without it
    #[arg(long = "no-pass", value_name = "PASS", value_parser = by_name::<Pass>)]
    pub(super) skipped: Vec<Pass>,
}

impl SourceArgs {
    /// A compiler that assumes nothing about the data.
    pub(super) fn for_any_data(&self, passes: &PassArgs) -> Compiler {
        let compiler = self.sources.iter().fold(Compiler::new(), Compiler::file);
        let compiler =
            self.libraries.iter().fold(compiler, |compiler, name| compiler.library(name));
        passes.skipped.iter().copied().fold(compiler, Compiler::skip)
    }

    fn compiler(&self, data: &DataArgs, passes: &PassArgs) -> Compiler {
        let (compiler, options) = (self.for_any_data(passes), data.read_options());
        let compiler = options.base.as_deref().into_iter().fold(compiler, Compiler::base);
        // With a syntax given, a file's name does not tell what it holds.
        if options.syntax.is_none() { compiler.expect_data(&data.files) } else { compiler }
    }

    /// The compiled program, if that is what was given.
    pub(super) fn compiled_file(&self) -> Result<Option<&Path>> {
        let Some(path) = self.sources.iter().find(|path| Program::is_compiled_file(path)) else {
            return Ok(None);
        };
        if self.sources.len() > 1 || !self.libraries.is_empty() {
            let path = path.display();
            return Err(usage(format!("{path} is compiled, so nothing can be added to it"))
                .help("compile all the sources and libraries together; give data with `--data`"));
        }
        Ok(Some(path))
    }

    /// The program, unless `output` would replace one of its files or of the data.
    pub(super) fn program_writing_to(
        &self,
        output: &OutputArgs,
        data: &DataArgs,
        passes: &PassArgs,
    ) -> Result<Program> {
        output.spare(self.sources.iter().chain(data.paths()))?;
        let program = self.program(data, passes)?;
        output.spare_files_of(&program)?;
        Ok(program)
    }

    pub(super) fn program(&self, data: &DataArgs, passes: &PassArgs) -> Result<Program> {
        self.program_within(&default_limits(), data, passes)
    }

    /// For where the limits are not those of the whole process, which is watched.
    pub(super) fn program_within(
        &self,
        limits: &Limits,
        data: &DataArgs,
        passes: &PassArgs,
    ) -> Result<Program> {
        let Some(path) = self.compiled_file()? else {
            return self.compiler(data, passes).limits(limits.clone()).compile();
        };
        if let Some(pass) = passes.skipped.iter().find(|&&pass| pass != Pass::Flatten) {
            let (name, path) = (pass.name(), path.display());
            return Err(usage(format!("`{name}` ran when {path} was compiled"))
                .help(format!("give `--no-pass {name}` to `rddc compile`")));
        }
        let program = Program::load(path)?;
        Ok(if passes.skipped.is_empty() { program } else { program.without_flatten() })
    }
}

/// For the commands that cannot use a compiled program.
pub(super) fn refuse_compiled(paths: &[PathBuf]) -> Result<()> {
    paths.iter().find(|path| Program::is_compiled_file(path)).map_or(Ok(()), |path| {
        let path = path.display();
        Err(usage(format!("{path} is a compiled program, and this command needs sources")))
    })
}
