//! The base and the prefixes of a Turtle file.

use std::rc::Rc;

use hashbrown::HashMap;

use super::lexer::Token;
use crate::base::error::{Error, Result};
use crate::base::term::iri::has_scheme;
use crate::io::read::iri::{self, Base, FILE_BASE, Resolver};
use crate::io::read::short::Recent;

pub(super) struct Names {
    resolver: Resolver,
    prefixes: HashMap<String, Rc<str>>,
    recent: Recent<Rc<str>>,
    /// Whether a name was resolved against the base that the file's own name gives.
    pub(super) has_relative: bool,
}

impl Names {
    pub(super) fn new(base: Base) -> Self {
        let (prefixes, recent) = Default::default();
        Self { resolver: Resolver::new(base), prefixes, recent, has_relative: false }
    }

    pub(super) fn set_base(&mut self, base: Base) {
        self.resolver = Resolver::new(base);
    }

    pub(super) fn declare(&mut self, prefix: String, namespace: String) {
        let namespace = Rc::<str>::from(namespace);
        self.recent.insert(&prefix, namespace.clone());
        self.prefixes.insert(prefix, namespace);
    }

    /// The last namespace of each, sorted.
    pub(super) fn prefixes(&self) -> Vec<(&String, &Rc<str>)> {
        let mut prefixes = Vec::from_iter(&self.prefixes);
        prefixes.sort_unstable();
        prefixes
    }

    /// Sets `out` to the IRI of a token, which should have been `what` if it has none.
    #[inline]
    pub(super) fn expand(&mut self, token: &Token<'_>, what: &str, out: &mut String) -> Result<()> {
        out.clear();
        match *token {
            Token::Iri(ref reference) => {
                self.has_relative |=
                    !has_scheme(reference) && self.resolver.base().starts_with(FILE_BASE);
                self.resolver.resolve(reference, out)
            }
            Token::Prefixed { prefix, local, is_plain } => {
                match self.recent.get(prefix) {
                    Some(namespace) => out.push_str(namespace),
                    None => self.push_namespace(prefix, out)?,
                }
                if is_plain {
                    out.push_str(local);
                    return Ok(());
                }
                out.extend(local.split('\\'));
                iri::check(out)
            }
            _ => Err(token.unexpected(what)),
        }
    }

    #[cold]
    fn push_namespace(&mut self, prefix: &str, out: &mut String) -> Result<()> {
        let undeclared = || Error::data(format!("the prefix {prefix}: has not been declared"));
        let namespace = self.prefixes.get(prefix).ok_or_else(undeclared)?;
        self.recent.insert(prefix, namespace.clone());
        out.push_str(namespace);
        Ok(())
    }
}
