//! Language tags.

use crate::base::error::{Error, Result};

/// Fails unless `tag` is well formed by BCP 47.
pub(super) fn check(tag: &str) -> Result<()> {
    match oxrdf::Literal::new_language_tagged_literal("", tag) {
        Ok(_) => Ok(()),
        Err(_) => Err(Error::data(format!("`{tag}` is not a language tag"))),
    }
}
