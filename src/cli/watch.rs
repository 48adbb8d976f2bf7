//! A thread that ends the process when it is past its memory or its time, or has lost its cluster.
//!
//! A run checks its limits between steps, and counts only the memory of its data. This holds them
//! within a step too, and for the whole process, which a library must not do to its host.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rddc::{Cluster, Error, Limits, Progress};

use super::console;

/// What the process may always take beside its code, so a smaller limit bounds only the data.
const LEAST_MEMORY: usize = 16 << 20;
/// More than a process can fill in a millisecond.
const BYTES_PER_MILLISECOND: usize = 8 << 20;
const LONGEST_PAUSE_MILLISECONDS: usize = 50;
/// How long a run has to notice the timeout itself.
const GRACE: Duration = Duration::from_millis(200);
/// The same for the failure of another process.
const CLUSTER_GRACE: Duration = Duration::from_secs(3);

/// How far the command has come.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    Working,
    /// The result is known. A slow reader of it is no reason to stop.
    Writing,
    /// The result is written, and what follows is only advice.
    Advising,
    Ended,
}

static STAGE: Mutex<Stage> = Mutex::new(Stage::Working);

fn stage() -> MutexGuard<'static, Stage> {
    STAGE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Goes on to a stage. It does not return if the process is being ended.
pub(super) fn enter(next: Stage) {
    let mut stage = stage();
    *stage = next.max(*stage);
}

/// Watches the process from now on.
pub(super) fn start(limits: &Limits, progress: &Progress) {
    let (memory, timeout, progress) = (limits.memory_bytes, limits.timeout, progress.clone());
    let started = Instant::now();
    let watch = move || {
        let mut room = memory;
        loop {
            let pause = room / BYTES_PER_MILLISECOND;
            let pause = pause.clamp(1, LONGEST_PAUSE_MILLISECONDS);
            std::thread::sleep(Duration::from_millis(pause as u64));
            let (taken, code) = memory_taken().unwrap_or_default();
            let most = memory.max(code + LEAST_MEMORY);
            room = most.saturating_sub(taken);
            let stage = stage();
            let overdue = timeout.filter(|&it| started.elapsed().saturating_sub(GRACE) > it);
            match (*stage, overdue) {
                (Stage::Ended, _) => return,
                (Stage::Advising, _) if taken > most => std::process::exit(0),
                _ if taken > most => {
                    end(&format!("{memory} bytes of memory"), "--max-memory", &progress)
                }
                (Stage::Working, Some(timeout)) => {
                    end(&format!("{} seconds", timeout.as_secs_f64()), "--timeout", &progress)
                }
                _ => {}
            }
        }
    };
    // If the system gives no thread, the run's own checks are left.
    let _ = std::thread::Builder::new().spawn(watch);
}

/// The bytes that are resident or swapped out, and how many of them are code. Only Linux says.
pub(super) fn memory_taken() -> Option<(usize, usize)> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = |name: &str| {
        let value = status.lines().find_map(|line| line.strip_prefix(name))?;
        value.split_whitespace().next()?.parse::<usize>().ok()
    };
    let taken = kilobytes("VmRSS:")? + kilobytes("VmSwap:").unwrap_or(0);
    Some((taken << 10, kilobytes("RssFile:").unwrap_or(0) << 10))
}

fn end(limit: &str, flag: &str, progress: &Progress) -> ! {
    exit(&progress.blame(Error::limit(limit, flag)), 3)
}

fn exit(error: &Error, status: i32) -> ! {
    if std::io::stderr().is_terminal() {
        // The line may hold a spinner.
        console::say("");
    }
    console::error(error);
    remove_unfinished_files();
    std::process::exit(status)
}

/// Does `work`, but ends the process if the cluster has failed and `work` is too busy to notice.
pub(super) fn while_whole<T>(cluster: &Cluster, work: impl FnOnce() -> T) -> T {
    let (working, finished) = mpsc::channel::<()>();
    let goes_on = move || finished.recv_timeout(CLUSTER_GRACE) == Err(RecvTimeoutError::Timeout);
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while goes_on() {
                if let Err(error) = cluster.check()
                    && goes_on()
                {
                    exit(&error, 1);
                }
            }
        });
        let _working = working;
        work()
    })
}

/// No destructor runs, so the file that was to replace that of `-o` is removed here.
fn remove_unfinished_files() {
    let open = std::fs::read_dir("/proc/self/fd").into_iter().flatten().flatten();
    for descriptor in open {
        // The mode of the link is that in which the file is open.
        let is_written = descriptor.metadata().is_ok_and(|it| !it.permissions().readonly());
        let is_standard = matches!(descriptor.file_name().to_str(), Some("0" | "1" | "2"));
        if let Ok(path) = descriptor.path().read_link()
            && is_written
            && !is_standard
            && path.file_name().is_some_and(|it| it.as_encoded_bytes().starts_with(b".rddc-"))
        {
            let _ = std::fs::remove_file(path);
        }
    }
}
