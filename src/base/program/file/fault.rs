//! Why bytes are no program.

/// Why bytes are no program.
#[derive(Debug)]
pub(super) enum Fault {
    Foreign,
    Truncated,
    NeedsSparql,
    /// Completes "it …".
    Newer(String),
    Damaged(String),
}

pub(super) type Checked<T> = std::result::Result<T, Fault>;

pub(super) fn damaged(cause: impl Into<String>) -> Fault {
    Fault::Damaged(cause.into())
}
