//! How answers and models are written.

use crate::base::limits::{Budget, Cancel, Limits};

/// Choices for writing, beside the format.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WriteOptions {
    /// Writes values as they are: csv and tsv cells that look like formulas, and literals as subjects.
    pub raw: bool,
    /// Writes the one answer as the whole XML document. Any other format or number of answers is an error.
    pub root: bool,
    /// Bounds the building of the elements to write. By default nothing does.
    pub limits: Limits,
    /// Lets another thread stop that too.
    pub cancel: Option<Cancel>,
}

impl WriteOptions {
    /// Starts the clock.
    pub(super) fn budget(&self) -> Budget {
        Budget::start(self.limits.clone(), self.cancel.clone())
    }
}

impl Default for WriteOptions {
    fn default() -> Self {
        Self { raw: false, root: false, limits: no_limits(), cancel: None }
    }
}

/// For work after the run, which its limits no longer bound.
pub(super) fn no_limits() -> Limits {
    let most = usize::MAX;
    Limits { depth: most, value_bytes: most, facts: most, memory_bytes: most, ..Limits::default() }
}
