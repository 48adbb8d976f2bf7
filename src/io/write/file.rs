//! Files that are never left half written.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::base::error::{Error, Result};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// Lets `fill` write a file, which is replaced only once all of it is written.
///
/// Links, owner and mode stay. A device, a pipe or an open descriptor is written to directly.
#[doc(hidden)]
pub fn replace_file<T>(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let failed = |cause: io::Error| Error::file("write", path, &cause);
    let write = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        let done = fill(&mut out)?;
        out.flush()?;
        Ok(done)
    };
    let (target, old) = match destination(path).map_err(failed)? {
        Destination::Stream(stream) => return write(&stream),
        Destination::File(target, old) => (target, old),
    };
    let folder = folder_of(&target);
    let (mut new, can_rename) = match (create_in(folder), &old) {
        (Ok(new), None) => (new, true),
        (Ok(new), Some(old)) => {
            let can_rename = takes_place_of(new.as_file(), old);
            new.as_file().set_permissions(old.permissions()).map_err(failed)?;
            (new, can_rename)
        }
        // The file may be writable though its folder is not.
        (Err(cause), Some(_)) if cause.kind() == io::ErrorKind::PermissionDenied => {
            (NamedTempFile::new().map_err(failed)?, false)
        }
        (Err(cause), _) => return Err(failed(cause)),
    };
    let done = write(new.as_file())?;
    if can_rename {
        new.as_file().sync_all().map_err(failed)?;
        match new.persist(&target) {
            Ok(_) => return Ok(done),
            // A file that is mounted by itself, as in a container, cannot be renamed over.
            Err(refused) if refused.error.kind() == io::ErrorKind::ResourceBusy => {
                new = refused.file
            }
            Err(refused) => return Err(failed(refused.error)),
        }
    }
    overwrite(&target, new.as_file()).map_err(failed)?;
    Ok(done)
}

enum Destination {
    Stream(File),
    /// Where the links lead, and the regular file that is there.
    File(PathBuf, Option<Metadata>),
}

fn destination(path: &Path) -> io::Result<Destination> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if let Some(descriptor) = descriptor(&path) {
            return descriptor.map(Destination::Stream);
        }
        match fs::symlink_metadata(&path) {
            Ok(link) if link.is_symlink() => path = folder_of(&path).join(fs::read_link(&path)?),
            Ok(old) if old.is_file() => return Ok(Destination::File(path, Some(old))),
            Ok(_) => return File::options().write(true).open(path).map(Destination::Stream),
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                return Ok(Destination::File(path, None));
            }
            Err(cause) => return Err(cause),
        }
    }
    Err(io::Error::other("its links lead in a circle"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Opened as any new file is, and not for its owner alone as temporary files are.
fn create_in(folder: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().prefix(".rddc-").make_in(folder, |name| File::create_new(name))
}

/// Copies `new` into the file itself. What it grows by goes first, so that a full disk leaves it as it was.
fn overwrite(target: &Path, mut new: &File) -> io::Result<()> {
    let mut file = File::options().write(true).open(target)?;
    let (old_len, new_len) = (file.metadata()?.len(), new.metadata()?.len());
    let mut copy = |from: u64, to: u64| {
        new.seek(SeekFrom::Start(from))?;
        file.seek(SeekFrom::Start(from))?;
        io::copy(&mut new.take(to.saturating_sub(from)), &mut file)
    };
    if let Err(cause) = copy(old_len, new_len) {
        file.set_len(old_len)?;
        return Err(cause);
    }
    copy(0, old_len.min(new_len))?;
    file.set_len(new_len)?;
    file.sync_all()
}

/// The open descriptor that a path such as `/proc/self/fd/1` names.
#[cfg(unix)]
fn descriptor(path: &Path) -> Option<io::Result<File>> {
    use std::os::fd::AsFd;

    let folder = folder_of(path).canonicalize().ok()?;
    let is_own = folder == Path::new("/dev/fd")
        || folder.starts_with(format!("/proc/{}", std::process::id()));
    if !folder.ends_with("fd") || !is_own && !folder.starts_with("/proc") {
        return None;
    }
    // A duplicate shares its position with the shell, and works for a socket too.
    Some(match path.file_name()?.to_str()? {
        "1" if is_own => io::stdout().as_fd().try_clone_to_owned().map(File::from),
        "2" if is_own => io::stderr().as_fd().try_clone_to_owned().map(File::from),
        _ => File::options().append(true).open(path),
    })
}

#[cfg(not(unix))]
fn descriptor(_: &Path) -> Option<io::Result<File>> {
    None
}

/// Gives `new` the owner of `old`. False if it cannot, or if `old` has other names that a rename would leave behind.
#[cfg(unix)]
fn takes_place_of(new: &File, old: &Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};

    let has_owner = new.metadata().is_ok_and(|it| (it.uid(), it.gid()) == (old.uid(), old.gid()));
    (has_owner || fchown(new, Some(old.uid()), Some(old.gid())).is_ok()) && old.nlink() == 1
}

#[cfg(not(unix))]
fn takes_place_of(_: &File, _: &Metadata) -> bool {
    true
}
