//! What a transaction has changed.

use std::io::Write;
use std::sync::Arc;

use super::elements::position_of;
use super::triple::sorted;
use super::{Elements, Triple};
use crate::base::error::{Result, Warning};
use crate::base::term::{Id, Name, Prefixes, Terms};
use crate::io::write::{Format, Style, changes};

const REMOVED: usize = 0;
const ADDED: usize = 1;

/// The answers or the triples of a [`Live`](crate::Live) model that have appeared and disappeared.
///
/// A row that SPARQL or a `list` gives several times is there once for each that has come or gone.
pub struct Changes {
    pub(super) transaction: u64,
    pub(super) view: Arc<View>,
    pub(super) terms: Arc<Terms>,
    /// For each query. Each has those that are removed, and then those that are added.
    pub(super) answers: Vec<[Vec<Id>; 2]>,
    pub(super) triples: [Vec<[Id; 3]>; 2],
    pub(super) warnings: Vec<Warning>,
}

/// What a live model shows, and how.
pub(super) struct View {
    /// None if it shows the graph.
    pub(super) queries: Option<Vec<Name>>,
    pub(super) prefixes: Arc<Prefixes>,
    pub(super) is_exact: bool,
    pub(super) threads: usize,
}

impl Changes {
    /// How many transactions have been committed, this one included. The first result has 0.
    pub fn transaction(&self) -> u64 {
        self.transaction
    }

    /// Whether nothing has changed.
    pub fn is_empty(&self) -> bool {
        self.answers.iter().flatten().all(Vec::is_empty) && self.triples.iter().all(Vec::is_empty)
    }

    /// The names of the queries that are asked.
    pub fn queries(&self) -> impl Iterator<Item = &str> {
        self.view.queries.iter().flatten().map(|name| &**name)
    }

    /// The answers of a query that have appeared, sorted. It is an error if that is not asked.
    pub fn added(&self, query: &str) -> Result<Elements<'_>> {
        self.elements(query, ADDED)
    }

    /// The answers of a query that have disappeared, likewise.
    pub fn removed(&self, query: &str) -> Result<Elements<'_>> {
        self.elements(query, REMOVED)
    }

    fn elements(&self, query: &str, side: usize) -> Result<Elements<'_>> {
        let answers =
            &self.answers[position_of(query, self.view.queries.as_deref().unwrap_or_default())?];
        Ok(Elements::new(
            &answers[side],
            &self.terms,
            self.view.prefixes.clone(),
            self.view.is_exact,
        ))
    }

    /// The triples that have appeared in a [live graph](crate::Run::live_graph), sorted.
    pub fn added_triples(&self) -> impl ExactSizeIterator<Item = Triple> {
        sorted(self.triples[ADDED].clone(), &self.terms)
    }

    /// The triples that have disappeared from it, sorted.
    pub fn removed_triples(&self) -> impl ExactSizeIterator<Item = Triple> {
        sorted(self.triples[REMOVED].clone(), &self.terms)
    }

    /// What the transaction found suspicious, and the contradictions that it has brought.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Writes answers as lines of JSON, and the changes to a graph as one transaction of RDF Patch.
    /// The warnings say what RDF could not hold.
    pub fn write(&self, mut out: impl Write) -> Result<Vec<Warning>> {
        self.write_to(&mut out)
    }

    fn write_to(&self, out: &mut dyn Write) -> Result<Vec<Warning>> {
        let View { ref queries, ref prefixes, is_exact, threads } = *self.view;
        let style = Style {
            format: Format::JsonLines,
            prefixes,
            raw: false,
            is_exact,
            is_part: false,
            threads,
        };
        if queries.is_none() {
            return changes::patch(out, &self.triples, &mut Terms::over(self.terms.clone()), style);
        }
        changes::answers(
            out,
            self.transaction,
            self.queries().zip(&self.answers),
            &self.terms,
            style,
        )?;
        Ok(Vec::new())
    }
}

impl std::fmt::Debug for Changes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let count = |side: usize| {
            self.answers.iter().map(|it| it[side].len()).sum::<usize>() + self.triples[side].len()
        };
        f.debug_struct("Changes")
            .field("removed", &count(REMOVED))
            .field("added", &count(ADDED))
            .finish_non_exhaustive()
    }
}
