//! What the reader of each syntax gets, and what it notes beside facts.

use super::batch::Sink;
use super::iri::Base;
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

/// Prefixes only make output pleasant, so a file that declares endless ones need not be followed.
const MOST_PREFIXES: usize = 512;

pub(crate) fn add_prefix(prefixes: &mut Prefixes, prefix: &str, namespace: &str) {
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
