//! Shows on a terminal that a long run is alive.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use rddc::Progress;

/// Shorter work shows nothing.
const PATIENCE: Duration = Duration::from_millis(700);
const TICK: Duration = Duration::from_millis(100);

/// Does `work`, showing `activity` and the count of derived facts while it lasts.
pub(super) fn showing<T>(activity: &str, progress: &Progress, work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    let (working, finished) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let style = ProgressStyle::with_template("{spinner} {msg} ({elapsed})");
            let spinner = ProgressBar::new_spinner()
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
            let mut pause = PATIENCE;
            while finished.recv_timeout(std::mem::replace(&mut pause, TICK))
                == Err(RecvTimeoutError::Timeout)
            {
                spinner.set_message(match progress.derived() {
                    0 => activity.to_owned(),
                    facts => format!("{activity}: {} facts", HumanCount(facts as u64)),
                });
                spinner.tick();
            }
            spinner.finish_and_clear();
        });
        let _working = working;
        work()
    })
}
