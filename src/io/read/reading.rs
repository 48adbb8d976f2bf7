//! What the reader of each syntax gets, and what it notes beside facts.

use oxrdf::{QuadRef, TermRef};

use super::batch::Sink;
use super::iri::{Base, FILE_BASE};
use super::options::ReadOptions;
use super::window::Window;
use crate::base::error::Warning;
use crate::base::term::{Name, Prefixes};

/// What a file gives beside its facts.
#[derive(Default)]
pub(super) struct Notes {
    pub(super) prefixes: Prefixes,
    pub(super) warnings: Vec<Warning>,
    /// Whether a name was resolved against the base that the file's own name gives.
    pub(super) has_relative_names: bool,
}

impl Notes {
    /// Looks at a statement that one of the Oxigraph parsers read, with its names resolved.
    pub(super) fn see(&mut self, quad: QuadRef<'_>) {
        let is_local =
            |term| matches!(term, TermRef::NamedNode(it) if it.as_str().starts_with(FILE_BASE));
        self.has_relative_names |=
            [quad.subject.into(), quad.predicate.into(), quad.object].into_iter().any(is_local);
    }
}

/// Prefixes only make output pleasant, so a file that declares endless ones need not be followed.
const MOST_PREFIXES: usize = 512;

pub(super) fn add_prefix(prefixes: &mut Prefixes, prefix: &str, namespace: &str) {
    let is_new = |known: &(Name, Name)| (&*known.0, &*known.1) != (prefix, namespace);
    if prefixes.len() < MOST_PREFIXES && !namespace.is_empty() && prefixes.iter().all(is_new) {
        prefixes.push((prefix.into(), namespace.into()));
    }
}

/// One file on its way in.
pub(super) struct Reading<'a, 'w, 's> {
    pub(super) window: &'a mut Window<'w>,
    pub(super) sink: &'a mut Sink<'s>,
    pub(super) options: &'a ReadOptions,
    pub(super) base: Base,
    pub(super) notes: &'a mut Notes,
    /// Whether plain XML keeps all its trivia.
    pub(super) is_exact: bool,
    pub(super) threads: usize,
}
