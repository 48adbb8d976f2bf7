//! Changes to the data of a live model, built in code or read from RDF Patch.

use std::io::BufRead;

use super::{Quad, Triple, Value};
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::base::source::Span;
use crate::base::term::Name;
use crate::io::read::{Patch, PatchStatement};

/// Insertions and deletions for [`Live::commit`](crate::Live::commit). They take effect in their order, and all at once.
///
/// The data is a set: inserting what is there, or deleting a triple that is not, changes nothing.
#[derive(Clone, Debug, Default)]
pub struct Transaction {
    pub(super) steps: Vec<Step>,
    /// Where it ends, if it was read.
    pub(super) span: Option<Span>,
}

#[derive(Clone, Debug)]
pub(super) enum Step {
    /// With its graph, and whether it is inserted.
    Triple(Triple, Option<Name>, bool),
    /// With its content, unless it is deleted.
    Document(String, Option<Vec<u8>>),
}

impl Transaction {
    /// One that changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    fn add(&mut self, step: Step) -> &mut Self {
        self.steps.push(step);
        self
    }

    /// Adds a triple to the default graph. For `in`, a file with the name `inserted` states it.
    pub fn insert(&mut self, triple: Triple) -> &mut Self {
        self.add(Step::Triple(triple, None, true))
    }

    /// Takes a triple out of the default graph, whichever files state it. It stays while a named graph
    /// has it, or rules derive it.
    pub fn delete(&mut self, triple: Triple) -> &mut Self {
        self.add(Step::Triple(triple, None, false))
    }

    /// Adds a triple to its named graph, and so to the default graph, unless that graph was loaded apart.
    pub fn insert_quad(&mut self, quad: Quad) -> &mut Self {
        self.add(Step::Triple(quad.triple().clone(), Some(quad.graph().into()), true))
    }

    /// Takes a triple out of its named graph. The graph goes with its last triple.
    pub fn delete_quad(&mut self, quad: Quad) -> &mut Self {
        self.add(Step::Triple(quad.triple().clone(), Some(quad.graph().into()), false))
    }

    /// Reads `content` as if it were the file `name`: XML, a table or RDF. It replaces any document of
    /// that name, and comes last in document order.
    pub fn insert_document(&mut self, name: &str, content: impl Into<Vec<u8>>) -> &mut Self {
        self.add(Step::Document(name.to_owned(), Some(content.into())))
    }

    /// Takes out all that a file has given, but for its named graphs. `name` is the name or the path that
    /// it was loaded or inserted by, and it is an error if there is none such.
    pub fn delete_document(&mut self, name: &str) -> &mut Self {
        self.add(Step::Document(name.to_owned(), None))
    }
}

/// The transactions of an [RDF Patch](https://afs.github.io/rdf-delta/rdf-patch.html), each as soon as its `TC` is read.
///
/// One that is aborted is passed over. One that is malformed is an error with its line, and those after it still come.
pub struct PatchReader<R>(Patch<R>);

impl<R: BufRead> PatchReader<R> {
    /// Messages call the input `name`.
    pub fn new(name: &str, input: R) -> Self {
        Self(Patch::new(name, input))
    }

    /// Replaces the default limits, which bound the length of a line and the rows of a transaction.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.0.limits = limits;
        self
    }
}

impl<R: BufRead> Iterator for PatchReader<R> {
    type Item = Result<Transaction>;

    fn next(&mut self) -> Option<Self::Item> {
        let step = |PatchStatement { is_added, subject, predicate, object, graph }| {
            Step::Triple(
                Triple::spelled(subject, predicate, Value(object.0), object.1),
                graph,
                is_added,
            )
        };
        let transaction = |(statements, span): (Vec<_>, _)| Transaction {
            steps: statements.into_iter().map(step).collect(),
            span: Some(span),
        };
        Some(self.0.next_transaction()?.map(transaction))
    }
}

impl<R> std::fmt::Debug for PatchReader<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("PatchReader").finish_non_exhaustive()
    }
}
