//! Saving and loading a program.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::Program;
use super::program::Sources;
use crate::base::constraint::Registry;
use crate::base::error::Result;
use crate::base::program::{Stored, file};
use crate::io::write::replace_file;

impl Program {
    /// Loads a `.rddc` file that this or any earlier release wrote.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        file::read_path(path.as_ref()).and_then(Self::loaded)
    }

    /// Whether a file is a compiled program: by its extension, or by its first bytes if looking at
    /// them does not use them up.
    #[doc(hidden)]
    pub fn is_compiled_file(path: impl AsRef<Path>) -> bool {
        let (path, mut start) = (path.as_ref(), [0; file::MAGIC.len()]);
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("rddc"))
            || path.is_file()
                && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
                && start == file::MAGIC
    }

    /// Loads the content of a `.rddc` file. Its `@data` paths start from the working directory.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        file::read(bytes, "the input", Path::new("")).and_then(Self::loaded)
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

    fn loaded(stored: Stored) -> Result<Self> {
        #[cfg(feature = "sparql")]
        let stored = super::upgrade::with_queries_lowered(stored)?;
        Ok(Self::new(stored.0, Registry::default(), Sources::default()))
    }
}
