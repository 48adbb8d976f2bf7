//! The base and the prefixes of a Turtle file.

use hashbrown::HashMap;

use super::lexer::Token;
use crate::base::error::{Error, Result};
use crate::base::term::iri::has_scheme;
use crate::io::read::iri::{self, Base, FILE_BASE};

pub(super) struct Names {
    pub(super) base: Base,
    prefixes: HashMap<String, String>,
    /// Whether a name was resolved against the base that the file's own name gives.
    pub(super) has_relative: bool,
}

impl Names {
    pub(super) fn new(base: Base) -> Self {
        Self { base, prefixes: HashMap::new(), has_relative: false }
    }

    pub(super) fn declare(&mut self, prefix: String, namespace: String) {
        self.prefixes.insert(prefix, namespace);
    }

    /// The last namespace of each, sorted.
    pub(super) fn prefixes(&self) -> Vec<(&String, &String)> {
        let mut prefixes = Vec::from_iter(&self.prefixes);
        prefixes.sort_unstable();
        prefixes
    }

    /// Sets `out` to the IRI of a token, which should have been `what` if it has none.
    #[inline]
    pub(super) fn expand(&mut self, token: &Token<'_>, what: &str, out: &mut String) -> Result<()> {
        out.clear();
        match token {
            Token::Iri(reference) => {
                self.has_relative |=
                    !has_scheme(reference) && self.base.as_str().starts_with(FILE_BASE);
                self.base.resolve_checked(reference, out)
            }
            &Token::Prefixed(prefix, local) => {
                let undeclared =
                    || Error::data(format!("the prefix {prefix}: has not been declared"));
                out.push_str(self.prefixes.get(prefix).ok_or_else(undeclared)?);
                if local.bytes().all(|it| it != b'\\' && it.is_ascii()) {
                    out.push_str(local);
                    return Ok(());
                }
                out.extend(local.split('\\'));
                iri::check(out)
            }
            other => Err(other.unexpected(what)),
        }
    }
}
