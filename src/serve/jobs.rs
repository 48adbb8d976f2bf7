//! The work for one request: on a thread of its own, within its limits, and only while its client waits.

use std::sync::Arc;
use std::time::{Duration, Instant};

use hyper::StatusCode;
use hyper::header::RETRY_AFTER;
use rddc::{Cancel, Limits};
use tokio::sync::Semaphore;
use tokio::time::timeout;

use super::options::{Host, Options};
use super::reply::{Outcome, Refusal};
use super::served::{Current, Served};

/// How long a request waits for its turn. A burst of short ones is no reason to refuse any.
const WAIT: Duration = Duration::from_millis(500);
/// How often a long job is looked at.
const LOOK: Duration = Duration::from_millis(20);
/// How long it has to notice the timeout itself, and to say which clause was growing.
const GRACE: Duration = Duration::from_millis(300);

/// What all requests share.
pub(super) struct Jobs {
    pub(super) options: Arc<Options>,
    pub(super) host: Box<dyn Host>,
    pub(super) current: Current,
    turns: Arc<Semaphore>,
}

/// What the work for one request has.
pub(super) struct Job {
    pub(super) options: Arc<Options>,
    pub(super) served: Arc<Served>,
    pub(super) limits: Limits,
    pub(super) cancel: Cancel,
}

/// The future of a request is dropped when its client leaves.
struct CancelOnDrop(Cancel);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Jobs {
    pub(super) fn new(options: Options, host: Box<dyn Host>, served: Served) -> Self {
        let turns = Arc::new(Semaphore::new(options.requests.min(Semaphore::MAX_PERMITS)));
        Self { options: Arc::new(options), host, current: Current::new(served), turns }
    }

    pub(super) async fn run(&self, work: impl FnOnce(&Job) -> Outcome + Send + 'static) -> Outcome {
        let (options, unavailable) = (&self.options, StatusCode::SERVICE_UNAVAILABLE);
        let Ok(Ok(turn)) = timeout(WAIT, self.turns.clone().acquire_owned()).await else {
            let limit = format!("{} requests at once", options.requests);
            return Err(
                Refusal::limit(unavailable, &limit, "--max-requests").with_header(RETRY_AFTER, "1")
            );
        };
        let (started, job) = (Instant::now(), self.job());
        let _cancel = CancelOnDrop(job.cancel.clone());
        let mut working = tokio::task::spawn_blocking(move || {
            let mut reply = work(&job).map_err(|refusal| job.reworded(refusal))?;
            reply.body.turn = Some(turn);
            Ok(reply)
        });
        loop {
            if let Ok(done) = timeout(LOOK, &mut working).await {
                let failed = |_| {
                    Err(Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, "the server has a fault"))
                };
                return done.unwrap_or_else(failed);
            }
            if started.elapsed().saturating_sub(GRACE) > options.timeout {
                let limit = format!("{} seconds", options.timeout.as_secs_f64());
                return Err(Refusal::limit(unavailable, &limit, "--timeout"));
            }
            if self.host.memory_taken().is_some_and(|taken| taken > options.limits.memory_bytes) {
                let limit = format!("{} bytes of memory", options.limits.memory_bytes);
                return Err(Refusal::limit(unavailable, &limit, "--max-memory"));
            }
        }
    }

    fn job(&self) -> Job {
        let (options, served) = (self.options.clone(), self.current.served());
        let mut limits = options.limits.clone();
        (limits.timeout, limits.timeout_start) = (Some(options.timeout), Some(Instant::now()));
        // A run counts the data too, and the indexes that it may yet get.
        if let Some(loaded) = served.memory {
            limits.memory_bytes =
                limits.memory_bytes.min(options.request_memory.saturating_add(2 * loaded));
        }
        Job { options, served, limits, cancel: Cancel::new() }
    }
}

impl Job {
    /// The library knows only one limit on memory, and names the wrong flag for that of a request.
    fn reworded(&self, refusal: Refusal) -> Refusal {
        let is_own = self.limits.memory_bytes < self.options.limits.memory_bytes;
        if !is_own || !refusal.error.helps().iter().any(|help| help.ends_with("--max-memory")) {
            return refusal;
        }
        let limit = format!("{} bytes of memory for one request", self.options.request_memory);
        Refusal::limit(refusal.status, &limit, "--max-request-memory")
    }
}
