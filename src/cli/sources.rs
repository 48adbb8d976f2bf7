//! The files that make the program.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::options::DataArgs;
use super::output::OutputArgs;
use crate::base::error::{Error, Result};
use crate::base::program::{Compiled, file};
use crate::compile::Pass;
use crate::lang::may_be_plain_xml;
use crate::{Compiler, Program};

#[derive(clap::Args)]
pub(super) struct SourceArgs {
    /// Descriptions (.rdd), rules (.n3) and queries (.rq, .rdql), or one compiled program (.rddc)
    #[arg(value_name = "FILE", required_unless_present_any = ["libraries", "files"])]
    pub(super) sources: Vec<PathBuf>,
    /// Add a built-in library: rdfs, owl-rl or daml
    #[arg(long = "use", value_name = "LIBRARY")]
    pub(super) libraries: Vec<String>,
}

#[derive(clap::Args, Default)]
pub(super) struct PassArgs {
    /// Skip a pass: prune, unfold, specialize, demand or flatten. The answers stay the same, but clauses that need demand are an error without it
    #[arg(long = "no-pass", value_name = "PASS", value_parser = pass)]
    pub(super) skipped: Vec<Pass>,
}

impl SourceArgs {
    /// A compiler that assumes nothing about the data.
    pub(super) fn for_any_data(&self, passes: &PassArgs) -> Compiler {
        let compiler = self.sources.iter().fold(Compiler::new(), Compiler::file);
        let mut compiler =
            self.libraries.iter().fold(compiler, |compiler, name| compiler.library(name));
        compiler.skipped.clone_from(&passes.skipped);
        compiler
    }

    pub(super) fn compiler(&self, data: &DataArgs, passes: &PassArgs) -> Compiler {
        let (mut compiler, options) = (self.for_any_data(passes), data.read_options());
        compiler.no_more_xml =
            options.syntax.is_none() && !data.files.iter().any(|path| may_be_plain_xml(path));
        compiler.base = options.base;
        compiler
    }

    /// The compiled program, if that is what was given.
    pub(super) fn compiled_file(&self) -> Result<Option<&Path>> {
        let Some(path) = self.sources.iter().find(|path| is_compiled(path)) else {
            return Ok(None);
        };
        if self.sources.len() > 1 || !self.libraries.is_empty() {
            let path = path.display();
            return Err(Error::usage(format!("{path} is compiled, so nothing can be added to it"))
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
        output.spare(self.sources.iter().chain(&data.files))?;
        let program = self.program(data, passes)?;
        output.spare_files_of(&program)?;
        Ok(program)
    }

    pub(super) fn program(&self, data: &DataArgs, passes: &PassArgs) -> Result<Program> {
        let Some(path) = self.compiled_file()? else {
            return self.compiler(data, passes).compile();
        };
        if let Some(pass) = passes.skipped.iter().find(|&&pass| pass != Pass::Flatten) {
            let (name, path) = (pass.name(), path.display());
            return Err(Error::usage(format!("`{name}` ran when {path} was compiled"))
                .help(format!("give `--no-pass {name}` to `rddc compile`")));
        }
        let flattens = passes.skipped.is_empty();
        Ok(Program::loaded(Compiled { flattens, ..file::read_path(path)? }))
    }
}

/// For the commands that cannot use a compiled program.
pub(super) fn refuse_compiled(paths: &[PathBuf]) -> Result<()> {
    paths.iter().find(|path| is_compiled(path)).map_or(Ok(()), |path| {
        let path = path.display();
        Err(Error::usage(format!("{path} is a compiled program, and this command needs sources")))
    })
}

/// By its extension, or by its first bytes if looking at them does not use them up.
fn is_compiled(path: &Path) -> bool {
    let mut start = [0; file::MAGIC.len()];
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("rddc"))
        || path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == file::MAGIC
}

fn pass(name: &str) -> Result<Pass, String> {
    let found = Pass::ALL.into_iter().find(|pass| pass.name() == name);
    found.ok_or_else(|| format!("the passes are {}", Pass::ALL.map(Pass::name).join(", ")))
}
