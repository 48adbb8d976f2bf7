//! What the server is given.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use rddc::{Dataset, Error, Limits, Program, Result, Warning};

/// The files and the process, which the command knows.
pub(crate) trait Host: Send + Sync + 'static {
    /// The files and folders that were named, beside those that the program names.
    fn paths(&self) -> Vec<PathBuf>;
    fn compile(&self) -> Result<Program>;
    fn load(&self, program: &Program) -> Result<Dataset>;
    /// The bytes that the process takes, if the system says.
    fn memory_taken(&self) -> Option<usize>;
    fn say(&self, line: &str);
    fn warn(&self, warnings: &[Warning]);
    fn error(&self, error: &Error);
}

pub(crate) struct Options {
    pub(crate) address: SocketAddr,
    /// The names that a request may call the server by, beside its addresses and `localhost`.
    pub(crate) hosts: Vec<String>,
    /// The origins whose pages may read the replies. `*` is any.
    pub(crate) origins: Vec<String>,
    /// Those of each request. The one on memory is that of the whole process.
    pub(crate) limits: Limits,
    pub(crate) timeout: Duration,
    pub(crate) threads: usize,
    /// How many requests are worked on at once.
    pub(crate) requests: usize,
    pub(crate) request_bytes: usize,
    pub(crate) response_bytes: usize,
    /// What one request may take beyond the data.
    pub(crate) request_memory: usize,
    /// The base IRI of queries that declare none.
    pub(crate) base: Option<String>,
    /// See [`rddc::WriteOptions::raw`].
    pub(crate) raw: bool,
}
