//! The bounds on a run, and the means to stop one.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant, SystemTime};

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::machine;

/// Bounds on loading and evaluating. Reaching one is an error of kind [`ErrorKind::Limit`].
///
/// ```
/// let mut limits = rddc::Limits::default();
/// limits.timeout = Some(std::time::Duration::from_secs(2));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// How deeply elements may nest, read or derived.
    pub depth: usize,
    /// How many bytes the entities of one XML document may expand to, for each 8 MiB of it.
    pub entity_bytes: usize,
    /// The size in bytes of one text, or of one derived element written out.
    pub value_bytes: usize,
    /// How many facts may be loaded, and how many derived.
    pub facts: usize,
    /// How many bytes values, facts and indexes may take. The host's own memory does not count.
    /// While a table grows, the run can take half as much again, so the default is three fifths of
    /// [`Limits::machine_memory`], and at least 4 GiB.
    pub memory_bytes: usize,
    /// In how many ways E- or P-variables may share out one element.
    pub splits: usize,
    /// How many digits a number may have in a computation. Longer ones can still be compared.
    pub digits: usize,
    /// How long compiling, loading or a run may take.
    pub timeout: Option<Duration>,
    /// When the timeout starts, so that it can bound several calls together. If none, it starts with each.
    pub timeout_start: Option<Instant>,
}

impl Default for Limits {
    fn default() -> Self {
        let least = usize::try_from(4u64 << 30).unwrap_or(usize::MAX);
        Self {
            depth: 10_000,
            entity_bytes: 256 << 20,
            value_bytes: 1 << 30,
            facts: 200_000_000,
            memory_bytes: machine::memory().map_or(least, |all| least.max(all / 5 * 3)),
            splits: 1 << 20,
            digits: 10_000,
            timeout: None,
            timeout_start: None,
        }
    }
}

/// One of the [`Limits`] that is a count.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Limit {
    Depth,
    EntityBytes,
    ValueBytes,
    Facts,
    Memory,
    Splits,
    Digits,
}

impl Limits {
    /// The bytes of memory that the machine has, or the cgroup of this process if that is less.
    /// None on other systems than Linux.
    #[doc(hidden)]
    pub fn machine_memory() -> Option<usize> {
        machine::memory()
    }

    /// Fails if `amount` is past the limit.
    #[inline]
    pub(crate) fn check(&self, limit: Limit, amount: usize) -> Result<()> {
        let (most, what, flag) = match limit {
            Limit::Depth => (self.depth, "levels of nesting", "--max-depth"),
            Limit::EntityBytes => {
                (self.entity_bytes, "bytes of expanded entities", "--max-entity-bytes")
            }
            Limit::ValueBytes => (self.value_bytes, "bytes in one value", "--max-value-bytes"),
            Limit::Facts => (self.facts, "facts", "--max-facts"),
            Limit::Memory => (self.memory_bytes, "bytes of memory", "--max-memory"),
            Limit::Splits => (self.splits, "ways to split one element", "--max-splits"),
            Limit::Digits => (self.digits, "digits in one number", "--max-digits"),
        };
        if amount <= most { Ok(()) } else { Err(reached(most, what, flag)) }
    }
}

/// The error for a limit of `most` `what`, which `flag` adjusts.
#[cold]
pub(crate) fn reached(most: impl std::fmt::Display, what: &str, flag: &str) -> Error {
    Error::limit(&format!("{most} {what}"), flag)
}

/// Stops a run from another thread. Clones share one signal.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A signal that has not been given yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes every run that holds this signal end with [`ErrorKind::Cancelled`].
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether the signal has been given.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Limits whose clock is running.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    pub(crate) limits: Limits,
    started: Instant,
    cancel: Option<Cancel>,
    now: SystemTime,
    seed: u64,
}

impl Budget {
    pub(crate) fn start(limits: Limits, cancel: Option<Cancel>) -> Self {
        let (started, now) = (limits.timeout_start.unwrap_or_else(Instant::now), SystemTime::now());
        Self { started, limits, cancel, now, seed: RandomState::new().hash_one(now) }
    }

    /// When the run began, in microseconds since the start of 1970.
    pub(crate) fn now(&self) -> u128 {
        self.now.duration_since(SystemTime::UNIX_EPOCH).map_or(0, |it| it.as_micros())
    }

    /// A random number that is the same for the whole run.
    pub(crate) fn seed(&self) -> u64 {
        self.seed
    }

    /// One with the same signal, that ends after `time` from now or has derived so many `facts`.
    #[cfg(feature = "compiler")]
    pub(crate) fn anew(&self, time: Duration, facts: usize) -> Self {
        let facts = facts.min(self.limits.facts);
        let limits =
            Limits { facts, timeout: Some(time), timeout_start: None, ..self.limits.clone() };
        Self::start(limits, self.cancel.clone())
    }

    /// What is left of the timeout, if there is one.
    #[cfg(feature = "compiler")]
    pub(crate) fn time_left(&self) -> Option<Duration> {
        self.limits.timeout.map(|timeout| timeout.saturating_sub(self.started.elapsed()))
    }

    /// Its limits and its signal, for a call that is to share its clock.
    #[cfg(feature = "compiler")]
    pub(crate) fn running(&self) -> (Limits, Cancel) {
        let limits = Limits { timeout_start: Some(self.started), ..self.limits.clone() };
        (limits, self.cancel.clone().unwrap_or_default())
    }

    /// Fails once the time is up or the run is cancelled. Long loops call it now and then.
    pub(crate) fn check_time(&self) -> Result<()> {
        if self.cancel.as_ref().is_some_and(Cancel::is_cancelled) {
            return Err(Error::new(ErrorKind::Cancelled, "the run was cancelled"));
        }
        match self.limits.timeout {
            Some(timeout) if self.started.elapsed() > timeout => {
                Err(reached(timeout.as_secs_f64(), "seconds", "--timeout"))
            }
            _ => Ok(()),
        }
    }
}

impl Default for Budget {
    fn default() -> Self {
        Self::start(Limits::default(), None)
    }
}

/// Runs `work` with room on the stack. Every recursion whose depth the input decides goes through it.
#[inline]
pub(crate) fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, work)
}
