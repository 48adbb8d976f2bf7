//! Files that are never left half written.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::base::error::{Error, Result};

/// Lets `fill` write a file, which is replaced only once all of it is written.
pub fn replace_file<T>(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let failed = |cause: io::Error| Error::file("write", path, &cause);
    let write = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        let done = fill(&mut out)?;
        out.flush()?;
        Ok(done)
    };
    let old = fs::metadata(path).ok();
    // A device or a pipe must not be replaced by a file.
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return write(&File::create(path).map_err(failed)?);
    }
    // A link stays a link.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Opened as any new file is, and not for its owner alone as temporary files are.
    let new =
        tempfile::Builder::new().prefix(".rddc-").make_in(folder, |name| File::create_new(name));
    let new = new.map_err(failed)?;
    if let Some(old) = old {
        new.as_file().set_permissions(old.permissions()).map_err(failed)?;
    }
    let done = write(new.as_file())?;
    new.persist(&target).map_err(|cause| failed(cause.error))?;
    Ok(done)
}
