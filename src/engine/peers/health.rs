//! Whether the cluster is still whole, and if not, why.

use std::net::{Shutdown, TcpStream};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Cancel;

pub(super) struct Health {
    addresses: Vec<String>,
    /// The first failure. Later ones mostly follow from it.
    failure: OnceLock<Error>,
    pub(super) cancel: Cancel,
    /// The connections of runs, on which threads may be waiting.
    links: Mutex<Vec<Weak<TcpStream>>>,
}

impl Health {
    pub(super) fn new(addresses: Vec<String>) -> Self {
        Self { addresses, failure: OnceLock::new(), cancel: Cancel::new(), links: Mutex::default() }
    }

    pub(super) fn check(&self) -> Result<()> {
        self.failure.get().cloned().map_or(Ok(()), Err)
    }

    /// A process as messages call it.
    pub(super) fn name(&self, process: usize) -> String {
        format!("process {process} at {}", self.addresses[process])
    }

    pub(super) fn differs(&self, peer: usize, what: &str) -> Error {
        Error::usage(format!("{} differs from this one in its {what}", self.name(peer)))
            .help("give every process the same arguments but for `--process`, the same files and the same rddc")
    }

    /// Notes a failure of another process.
    pub(super) fn fail(&self, error: Error) {
        let _ = self.failure.set(error);
        self.cancel.cancel();
        self.close_links();
    }

    /// Notes that another process is gone without a word.
    pub(super) fn lose(&self, peer: usize, cause: &std::io::Error) {
        let cause = match cause.kind() {
            std::io::ErrorKind::WouldBlock | std::io::ErrorKind::TimedOut => {
                "it no longer answers".to_owned()
            }
            std::io::ErrorKind::UnexpectedEof => "it has closed the connection".to_owned(),
            _ => cause.to_string(),
        };
        self.fail(Error::new(ErrorKind::Io, format!("lost {}: {cause}", self.name(peer))));
    }

    /// Notes an error of this process, and gives what to tell the others: the first failure that it knows of.
    pub(super) fn give_up(&self, process: usize, error: &Error) -> (ErrorKind, String) {
        let first = self.failure.get_or_init(|| {
            let place = error.location().map_or(String::new(), |at| format!("{at}: "));
            Error::new(
                error.kind(),
                format!("{} has failed: {place}{}", self.name(process), error.message()),
            )
        });
        (first.kind(), first.message().to_owned())
    }

    pub(super) fn add_link(&self, socket: &Arc<TcpStream>) {
        let mut links = self.links.lock().unwrap_or_else(PoisonError::into_inner);
        links.retain(|link| link.strong_count() > 0);
        links.push(Arc::downgrade(socket));
        drop(links);
        if self.failure.get().is_some() {
            self.close_links();
        }
    }

    pub(super) fn close_links(&self) {
        let links = self.links.lock().unwrap_or_else(PoisonError::into_inner);
        links.iter().filter_map(Weak::upgrade).for_each(|link| _ = link.shutdown(Shutdown::Both));
    }
}

/// The error for a connection that cannot be set up.
pub(super) fn unusable(cause: std::io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot use a connection: {cause}"))
}
