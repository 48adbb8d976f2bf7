//! The `.rddc` file. `docs/internals/format.md` describes it; every later release must read what this one writes.

mod bytes;
mod check;
mod decode;
mod encode;
mod envelope;
mod fault;
mod paths;
mod sections;

use std::path::{Path, PathBuf};

pub(crate) use self::envelope::MAGIC;
use self::fault::{Checked, Fault};
pub(crate) use self::paths::folder_of;
use super::{Compiled, Stored};
use crate::base::error::{Error, ErrorKind, Result};

/// The bytes of a file that is to lie in `folder`. `sources` are the files that the compiler read.
pub(crate) fn write(compiled: &Compiled, sources: &[PathBuf], folder: &Path) -> Result<Vec<u8>> {
    let bytes =
        envelope::seal(encode::version(compiled), &encode::sections(compiled, sources, folder)?);
    // Better now than on the day when the file is needed and its sources are gone.
    match parse(&bytes, folder) {
        Err(Fault::Damaged(cause)) => {
            Err(Error::description(format!("the program cannot be saved: {cause}")))
        }
        _ => Ok(bytes),
    }
}

pub(crate) fn read_path(path: &Path) -> Result<Stored> {
    let bytes = std::fs::read(path).map_err(|cause| Error::file("read", path, &cause))?;
    read(&bytes, &path.display().to_string(), folder_of(path))
}

/// The program in a file that lies in `folder`. `name` is the subject of error messages.
pub(crate) fn read(bytes: &[u8], name: &str, folder: &Path) -> Result<Stored> {
    parse(bytes, folder).map_err(|fault| {
        let again = "compile it again from its sources";
        let (message, help) = match fault {
            Fault::Foreign => ("is not a compiled program".to_owned(), "`rddc compile` makes one"),
            Fault::Truncated => ("is truncated".to_owned(), again),
            Fault::NeedsSparql => (
                "holds the text of a SPARQL query, which this build cannot read".to_owned(),
                "compile it again from its sources, or turn on the `sparql` feature of rddc",
            ),
            Fault::Damaged(cause) => (format!("is damaged: {cause}"), again),
            Fault::Newer(cause) => (
                format!("is from a newer rddc: it {cause}"),
                "upgrade rddc, or compile the sources with this one",
            ),
        };
        Error::new(ErrorKind::Format, format!("{name} {message}")).help(help)
    })
}

fn parse(bytes: &[u8], folder: &Path) -> Checked<Stored> {
    let stored = decode::program(envelope::open(bytes)?, folder)?;
    check::queries(&stored.0, &stored.1)?;
    Ok(stored)
}
