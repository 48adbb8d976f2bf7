//! Paths that say nothing of the machine that compiled the program.

use std::path::{Component, Path, PathBuf};

use crate::base::clause::DataFile;
use crate::base::error::{Error, Result};

/// The folder that holds `file`; empty for the working directory.
pub(crate) fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

/// What to call a source: a file by its path from the first one, any other by the name it was given.
pub(super) fn source_name(name: &str, sources: &[PathBuf]) -> String {
    let path = Path::new(name);
    let file_name = || path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let shown = match sources.first() {
        Some(first) if sources.iter().any(|source| source == path) => {
            let from = resolved(folder_of(first)).ok();
            let to = resolved(folder_of(path)).ok().map(|folder| folder.join(file_name()));
            from.zip(to).and_then(|(from, to)| between(&from, &to))
        }
        _ => Some(name.to_owned()).filter(|_| !path.has_root()),
    };
    shown.unwrap_or_else(file_name)
}

/// The way from `folder` to a data file, unless the description itself gives an absolute path.
pub(super) fn data_path(file: &DataFile, folder: &Path) -> Result<String> {
    let at = file.span.excerpt();
    if let Some(path) = file.path.to_str().filter(|_| file.path.is_absolute())
        && at.as_ref().is_some_and(|at| at.text.contains(path))
    {
        return Ok(path.to_owned());
    }
    // A link in the part that the description wrote is to be followed when the program runs.
    let source = folder_of(Path::new(at.map_or("", |at| at.file)));
    let (start, written) = match file.path.strip_prefix(source) {
        Ok(written) => (source, written),
        Err(_) => (Path::new(""), &*file.path),
    };
    let find = |folder| resolved(folder).map_err(|cause| Error::file("find", folder, &cause));
    between(&find(folder)?, &without_dots(&find(start)?.join(written))).ok_or_else(|| {
        let path = file.path.display();
        Error::description(format!("no portable path leads from the compiled file to {path}"))
            .at(&file.span, "")
    })
}

/// An absolute path to a folder, with no links in it if the folder exists.
fn resolved(folder: &Path) -> std::io::Result<PathBuf> {
    let folder = Path::new(".").join(folder);
    folder.canonicalize().or_else(|_| Ok(without_dots(&std::path::absolute(folder)?)))
}

fn without_dots(absolute: &Path) -> PathBuf {
    let mut path = PathBuf::new();
    for part in absolute.components() {
        match part {
            Component::ParentDir => _ = path.pop(),
            other => path.push(other),
        }
    }
    path
}

/// The relative path between two absolute ones, with `/`. None across drives, or if it is not UTF-8.
fn between(folder: &Path, target: &Path) -> Option<String> {
    let common = folder.components().zip(target.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(common).map(|_| Some(".."));
    let down = target.components().skip(common).map(|part| part.as_os_str().to_str());
    let parts: Vec<_> = up.chain(down).collect::<Option<_>>().filter(|_| common > 0)?;
    Some(if parts.is_empty() { ".".to_owned() } else { parts.join("/") })
}
