//! Triples that a program states. They mean what unit clauses would, in a fraction of the memory.

use std::collections::BTreeMap;
use std::fmt;

#[cfg(feature = "compiler")]
use crate::base::source::{Source, Span};
use crate::base::term::{Id, IdMap, Name, Terms};

#[derive(Default)]
pub(crate) struct StatedTriples {
    /// A store of their own.
    pub(crate) terms: Terms,
    pub(crate) files: Vec<StatedFile>,
}

pub(crate) struct StatedFile {
    pub(crate) name: Name,
    /// Each triple with its line. A literal object is marked as one.
    pub(crate) rows: Vec<([Id; 3], u32)>,
}

impl StatedTriples {
    pub(crate) fn count(&self) -> usize {
        self.files.iter().map(|file| file.rows.len()).sum()
    }

    /// Each triple with its file and its line.
    pub(crate) fn rows(&self) -> impl Iterator<Item = ([Id; 3], &Name, u32)> {
        self.files.iter().flat_map(|file| file.rows.iter().map(|it| (it.0, &file.name, it.1)))
    }

    /// One of their values in another store.
    pub(crate) fn copy(&self, id: Id, to: &mut Terms) -> Id {
        let text = to.intern_tagged(self.terms.lexical(id), self.terms.tag_str(id));
        if id.is_literal() { text.to_literal() } else { text }
    }

    /// For each wanted predicate, its subjects and objects in turn, all in the store `to`.
    pub(crate) fn pairs(
        &self,
        to: &mut Terms,
        is_wanted: impl Fn(Id) -> bool,
    ) -> BTreeMap<Id, Vec<Id>> {
        let mut pairs = BTreeMap::<_, Vec<_>>::new();
        let mut wanted = IdMap::default();
        for ([subject, predicate, object], ..) in self.rows() {
            let copy = || Some(self.copy(predicate, to)).filter(|&it| is_wanted(it));
            if let Some(predicate) = *wanted.entry(predicate).or_insert_with(copy) {
                pairs
                    .entry(predicate)
                    .or_default()
                    .extend([subject, object].map(|it| self.copy(it, to)));
            }
        }
        pairs
    }

    /// Where a triple of [`Self::rows`] is written.
    #[cfg(feature = "compiler")]
    pub(crate) fn place(file: &str, line: u32) -> Span {
        Source::excerpt(file, line as usize, "").span(0..0)
    }
}

impl fmt::Debug for StatedTriples {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} triples", self.count())
    }
}
