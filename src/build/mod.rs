//! The helper for users' `build.rs`.

mod identifiers;
mod module;
mod shape;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use crate::base::error::{Error, Location, Result};
use crate::io::read;
use crate::io::write;
use crate::{Compiler, Constraints};

/// Compiles a folder of `.rdd` files in a build script, and generates a Rust module for them.
///
/// ```no_run
/// // build.rs
/// fn main() -> rddc::Result<()> {
///     rddc::Build::new("rules").generate()
/// }
/// ```
///
/// ```text
/// mod rules {
///     include!(concat!(env!("OUT_DIR"), "/rules.rs"));
/// }
/// ```
///
/// The module embeds the program, and needs only the evaluator. It has `program()`, and for each
/// query a function that takes an [`IntoRun`](crate::IntoRun) and the query's parameters. That returns
/// a struct for each answer if the query's heads have one fixed shape, and else an
/// [`Element`](crate::Element).
#[derive(Clone, Debug)]
#[must_use = "nothing is compiled until `generate` is called"]
pub struct Build {
    folder: PathBuf,
    name: Option<String>,
    files: Vec<PathBuf>,
    libraries: Vec<String>,
    /// Name, number of inputs, and whether it is a function.
    declared: Vec<(String, usize, bool)>,
}

impl Build {
    /// For the `.rdd` files under `folder`, which make one program.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        let (name, files, libraries, declared) = Default::default();
        Self { folder: folder.into(), name, files, libraries, declared }
    }

    /// Writes `NAME.rs`, and not a file named after the folder.
    pub fn name(mut self, name: &str) -> Self {
        self.name = Some(name.to_owned());
        self
    }

    /// Adds one more source, in any language.
    pub fn file(mut self, path: impl Into<PathBuf>) -> Self {
        self.files.push(path.into());
        self
    }

    /// Adds a built-in library, as `@use` does.
    pub fn library(mut self, name: &str) -> Self {
        self.libraries.push(name.to_owned());
        self
    }

    /// Declares a test that the application will add with [`Constraints::test`].
    pub fn host_test(mut self, name: &str, inputs: usize) -> Self {
        self.declared.push((name.to_owned(), inputs, false));
        self
    }

    /// Declares a function that the application will add with [`Constraints::function`].
    pub fn host_function(mut self, name: &str, inputs: usize) -> Self {
        self.declared.push((name.to_owned(), inputs, true));
        self
    }

    /// Writes the module into `OUT_DIR`.
    ///
    /// It prints Cargo's instructions: to run again when a source changes, and to show each warning
    /// and error with its place. An error fails the build, and is returned too.
    pub fn generate(&self) -> Result<()> {
        let out_dir = std::env::var_os("OUT_DIR").ok_or_else(|| {
            Error::usage("`OUT_DIR` is not set").help("call this from `build.rs`")
        })?;
        self.generate_in(Path::new(&out_dir), &mut |instruction| println!("{instruction}"))
    }

    fn generate_in(&self, out_dir: &Path, print: &mut dyn FnMut(String)) -> Result<()> {
        // Each line is an instruction of its own, so none may come from a name or a message.
        let mut tell = |key: &str, value: &str| {
            print(format!("cargo::{key}={}", value.replace(['\n', '\r'], " ")));
        };
        let written = self.write(out_dir, &mut tell);
        written.inspect_err(|error| tell("error", &placed(error.location(), error.message())))
    }

    fn write(&self, out_dir: &Path, tell: &mut dyn FnMut(&str, &str)) -> Result<()> {
        let program = self.compiler()?.compile()?;
        // Cargo watches all of a folder, new files included.
        let outside = program.source_files().iter().filter(|file| self.is_outside(file));
        for path in [&self.folder].into_iter().chain(outside) {
            tell("rerun-if-changed", &path.to_string_lossy());
        }
        for warning in program.warnings() {
            tell("warning", &placed(warning.location(), warning.message()));
        }
        let of_folder = || Some(self.folder.file_name()?.to_str()?.to_owned());
        let name = self.name.clone().or_else(of_folder).unwrap_or_else(|| "rules".to_owned());
        let compiled = out_dir.join(format!("{name}.rddc"));
        let module =
            module::text(&program, &compiled.file_name().unwrap_or_default().to_string_lossy());
        let files =
            [(compiled.with_extension("rs"), module.into()), (compiled, program.to_bytes()?)];
        files.iter().try_for_each(|(path, content): &(_, Vec<u8>)| {
            write::replace_file(path, |out| Ok(out.write_all(content)?))
        })
    }

    fn is_outside(&self, file: &Path) -> bool {
        !file.starts_with(&self.folder) || file.iter().any(|part| part == "..")
    }

    fn compiler(&self) -> Result<Compiler> {
        let mut constraints = Constraints::new();
        for (name, inputs, is_function) in &self.declared {
            constraints.declare(name, *inputs, *is_function)?;
        }
        let found = read::files_under(&self.folder, |name| name.to_lowercase().ends_with(".rdd"))?;
        if found.is_empty() && self.files.is_empty() {
            let folder = self.folder.display();
            return Err(Error::usage(format!("the folder {folder} has no .rdd files")));
        }
        let compiler = Compiler::new().constraints(&constraints);
        let compiler = found.iter().chain(&self.files).fold(compiler, Compiler::file);
        Ok(self.libraries.iter().fold(compiler, |compiler, name| compiler.library(name)))
    }
}

fn placed(location: Option<Location>, message: &str) -> String {
    match location {
        Some(at) => format!("{}:{}:{}: {message}", at.file, at.line, at.column),
        None => message.to_owned(),
    }
}
