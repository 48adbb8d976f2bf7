//! Loading again when a file changes.
//!
//! The files are looked at in turn. That also works where an editor replaces one, and on any file system.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use rddc::files::files_under;
use rddc::{Program, Result};

use super::options::{Host, Options};
use super::served::{Current, Served};

const PAUSE: Duration = Duration::from_millis(200);
/// Among very many files, the pause is this many times as long as looking at them takes.
const PAUSE_PER_LOOK: u32 = 20;

/// What changes when a file does. There is one for each file under a folder, and none for a missing one.
type Stamps = Vec<(PathBuf, u64, Option<SystemTime>, [i64; 2])>;

#[derive(Default)]
pub(super) struct Watcher {
    /// Each as it was before it was last read.
    known: BTreeMap<PathBuf, Stamps>,
    /// While the sources fail, it is not known which files they name, so they are tried again and again.
    sources_fail: bool,
    loads: u64,
}

impl Watcher {
    pub(super) fn load(&mut self, host: &dyn Host, options: &Options) -> Result<Served> {
        self.known = self.look(host.paths());
        let program = host.compile();
        self.sources_fail = program.is_err();
        let program = program?;
        self.watch_only(host.paths(), &program);
        host.warn(program.warnings());
        self.loads += 1;
        Served::load(program, self.loads, host, options)
    }

    /// The stamps of the known files and of `more`, as they are now.
    fn look(&self, more: Vec<PathBuf>) -> BTreeMap<PathBuf, Stamps> {
        let paths = self.known.keys().cloned().chain(more);
        paths.map(|path| (path.clone(), stamps(&path))).collect()
    }

    fn watch_only(&mut self, given: Vec<PathBuf>, program: &Program) {
        let named =
            program.source_files().iter().cloned().chain(program.data_files().map(Path::to_owned));
        let stamped = |path: PathBuf| {
            (path.clone(), self.known.get(&path).cloned().unwrap_or_else(|| stamps(&path)))
        };
        self.known = given.into_iter().chain(named).map(stamped).collect();
    }

    /// Keeps `current` up to date for as long as the process lives.
    pub(super) fn follow(mut self, current: &Current, host: &dyn Host, options: &Options) -> ! {
        let (mut last, mut pause) = (self.known.clone(), PAUSE);
        loop {
            std::thread::sleep(pause);
            let (started, now) = (Instant::now(), self.look(Vec::new()));
            let is_due = now != self.known || self.sources_fail && host.compile().is_ok();
            pause = PAUSE.max(started.elapsed() * PAUSE_PER_LOOK);
            // A file that still changes may be half written.
            if std::mem::replace(&mut last, now) != last || !is_due {
                continue;
            }
            let loaded = self.load(host, options);
            if self.look(Vec::new()) != self.known {
                continue;
            }
            match &loaded {
                Ok(served) => host.say(&format!("loaded again: {}", served.summary())),
                Err(error) => {
                    host.error(&error.clone().note("the last good state is still served"))
                }
            }
            current.set(loaded);
        }
    }
}

fn stamps(path: &Path) -> Stamps {
    let files = if path.is_dir() {
        files_under(path, |_| true).unwrap_or_default()
    } else {
        vec![path.to_owned()]
    };
    let stamp = |file: PathBuf| {
        let about = file.metadata().ok().filter(|it| it.is_file())?;
        // A copy may keep the size and the time of what it replaces.
        #[cfg(unix)]
        let changed = {
            use std::os::unix::fs::MetadataExt;
            [about.ctime(), about.ctime_nsec()]
        };
        #[cfg(not(unix))]
        let changed = [0; 2];
        Some((file, about.len(), about.modified().ok(), changed))
    };
    files.into_iter().filter_map(stamp).collect()
}
