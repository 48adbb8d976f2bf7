//! Why an element does not fit a type.

use std::fmt;

/// An element does not fit the type.
#[derive(Debug)]
pub(super) struct Mismatch {
    pub(super) cause: String,
    /// The fields that lead to it, innermost first.
    pub(super) path: Vec<String>,
    /// Set until the struct that lacks this field has seen it.
    pub(super) missing: Option<&'static str>,
}

impl serde::de::Error for Mismatch {
    fn custom<T: fmt::Display>(cause: T) -> Self {
        Self { cause: cause.to_string(), path: Vec::new(), missing: None }
    }

    fn missing_field(field: &'static str) -> Self {
        Self { missing: Some(field), ..Self::custom(format_args!("it has no `{field}`")) }
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause)
    }
}

impl std::error::Error for Mismatch {}
