//! Where a clause was written.

use crate::base::clause;
use crate::base::error::Location;

/// The source clause that something comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// Its label, if it has one.
    pub label: Option<String>,
    /// None for a clause that the compiler made.
    pub location: Option<Location>,
}

impl Origin {
    pub(super) fn of(origin: &clause::Origin) -> Self {
        Self {
            label: origin.label.as_deref().map(str::to_owned),
            location: Location::of(&origin.span),
        }
    }
}

pub(super) fn place(location: Option<&Location>) -> String {
    location.map_or("(generated)".to_owned(), Location::to_string)
}
