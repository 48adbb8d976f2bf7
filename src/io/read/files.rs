//! Finding files, and reading a source file whole.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::detect;
use super::options::{ReadOptions, Syntax};
use super::window::{LineEnds, Window};
use crate::base::error::{Error, Result, Warning};
use crate::base::limits::Budget;
use crate::base::source::Source;
use crate::io::write::counted;

/// Something to read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Input {
    /// A file; for data, also the data files under a folder.
    Path(PathBuf),
    /// The standard input of the process.
    Stdin,
}

impl std::fmt::Display for Input {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Input::Path(path) => path.display().fmt(f),
            Input::Stdin => f.write_str("-"),
        }
    }
}

impl Input {
    /// Like [`source`].
    pub(crate) fn source(&self) -> Result<Arc<Source>> {
        match self {
            Input::Path(path) => source(path),
            Input::Stdin => decode_source("stdin", &mut std::io::stdin().lock()),
        }
    }
}

pub(super) fn open(path: &Path) -> Result<File> {
    File::open(path).map_err(|cause| Error::file("read", path, &cause))
}

/// The files under `folder` that have a data extension.
#[doc(hidden)]
pub fn data_files(folder: &Path) -> Result<Vec<PathBuf>> {
    files_under(folder, detect::is_data_file)
}

/// Those that a folder stands for: its tables if the syntax is that of one, and else its data files.
/// With them comes a warning if it has others.
pub(crate) fn files_to_read(
    folder: &Path,
    options: &ReadOptions,
) -> Result<(Vec<PathBuf>, Option<Warning>)> {
    const MOST_SHOWN: usize = 5;
    let is_read = match options.syntax {
        Some(Syntax::Csv | Syntax::Tsv) => detect::is_table_file,
        _ => detect::is_data_file,
    };
    let (files, others): (Vec<_>, Vec<_>) = files_under(folder, |name| !detect::is_own_file(name))?
        .into_iter()
        .partition(|path| is_read(&path.to_string_lossy()));
    let explained = |error: Error| {
        let error = error
            .note("files in a folder are chosen by extension, such as .ttl, .nt, .rdf or .xml");
        match others.iter().any(|path| detect::is_table_file(&path.to_string_lossy())) {
            true => error.help("its tables are read with `--data-format csv` or `tsv`"),
            false => error,
        }
    };
    if files.is_empty() {
        return Err(explained(Error::data(format!(
            "the folder {} has no data files",
            folder.display()
        ))));
    }
    let shown: Vec<_> = others.iter().take(MOST_SHOWN).map(|it| it.display().to_string()).collect();
    let more = if others.len() > MOST_SHOWN { ", …" } else { "" };
    let message = format!(
        "passed over {} in a folder: {}{more}",
        counted(others.len(), "file"),
        shown.join(", ")
    );
    let warning = explained(Error::data(message))
        .help("to read a file of any name, give it to `--data` by itself");
    Ok((files, (!others.is_empty()).then(|| warning.into_warning())))
}

/// The files under `folder` whose names `keep` accepts, sorted. Hidden ones are passed over.
#[doc(hidden)]
pub fn files_under(folder: &Path, keep: impl Fn(&str) -> bool) -> Result<Vec<PathBuf>> {
    let (mut files, mut folders) = (Vec::new(), vec![folder.to_owned()]);
    // Links can lead to a folder twice, or in a circle.
    let mut seen = hashbrown::HashSet::new();
    while let Some(folder) = folders.pop() {
        let failed = |cause| Error::file("read", &folder, &cause);
        if !seen.insert(folder.canonicalize().map_err(failed)?) {
            continue;
        }
        let entries = folder.read_dir().and_then(Iterator::collect::<std::io::Result<Vec<_>>>);
        let mut entries = entries.map_err(failed)?;
        entries.sort_by_key(|entry| std::cmp::Reverse(entry.file_name()));
        for entry in entries {
            let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
            if name.starts_with('.') {
                continue;
            } else if path.is_dir() {
                folders.push(path);
            } else if keep(&name) {
                files.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}

/// A source file as text: decoded, with no byte-order mark, and with `\n` for every line end.
pub(crate) fn source(path: &Path) -> Result<Arc<Source>> {
    decode_source(&path.display().to_string(), &mut open(path)?)
}

pub(super) fn decode_source(name: &str, stream: &mut dyn Read) -> Result<Arc<Source>> {
    let budget = Budget::default();
    let mut window = Window::open(name, stream, &budget, false)?;
    window.set_line_ends(LineEnds::All);
    while window.advance(0)? {}
    Ok(Source::new(name, window.text))
}
