//! Saving and loading a program.

use std::path::Path;

use super::Program;
use crate::base::constraint::Registry;
use crate::base::error::Result;
use crate::base::program::{Compiled, file};
use crate::io::write::replace_file;

impl Program {
    /// Loads a `.rddc` file that this or any earlier release wrote.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        file::read_path(path.as_ref()).map(Self::loaded)
    }

    /// Loads the content of a `.rddc` file. Its `@data` paths start from the working directory.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        file::read(bytes, "the input", Path::new("")).map(Self::loaded)
    }

    /// Writes a `.rddc` file, replacing an old one only once the new one is complete.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let bytes = file::write(self.compiled(), self.source_files(), file::folder_of(path))?;
        replace_file(path, |out| Ok(out.write_all(&bytes)?))
    }

    /// What [`Program::save`] would write to a file in the working directory.
    ///
    /// ```
    /// let program = rddc::Compiler::new().source("hello.rdd", "query hello: <hello/> .").compile()?;
    /// let loaded = rddc::Program::from_bytes(&program.to_bytes()?)?;
    /// assert!(loaded.queries().eq(["hello"]));
    /// # Ok::<(), rddc::Error>(())
    /// ```
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        file::write(self.compiled(), self.source_files(), Path::new(""))
    }

    pub(crate) fn loaded(compiled: Compiled) -> Self {
        Self::new(compiled, Registry::default(), Vec::new(), Vec::new())
    }
}
