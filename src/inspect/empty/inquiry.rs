//! What the help for an empty result works from.

use std::sync::Arc;
use std::time::Duration;

use crate::base::clause::{Clause, Description, ElementPattern, Node, Term};
use crate::base::error::Result;
use crate::base::limits::{Budget, Limits};
use crate::base::term::{Document, Id, IdSet, Name, Prefixes, Terms, Text};

/// Gives the answers of a description's only query on the loaded data, and the store that has them.
pub(crate) type Evaluate<'e> = &'e dyn Fn(Description, &Budget) -> Result<(Vec<Id>, Arc<Terms>)>;

/// A run that left some query without answers.
pub(crate) struct Inquiry<'i> {
    pub(crate) description: &'i Description,
    pub(crate) parameters: &'i [(Name, Text)],
    pub(crate) terms: &'i Arc<Terms>,
    /// Each predicate of the data with its subjects and objects in turn.
    pub(crate) graph: &'i [(Id, &'i [Id])],
    pub(crate) graph_names: &'i [Id],
    /// The names of those, and of the files.
    pub(crate) sources: &'i [Id],
    pub(crate) documents: &'i [Document],
    /// Those that the data declares.
    pub(crate) prefixes: &'i Prefixes,
    /// Whether all of the data was kept, and not just the predicates that the queries read.
    pub(crate) is_whole: bool,
    pub(crate) evaluate: Evaluate<'i>,
    /// Those of the run.
    pub(crate) limits: &'i Limits,
    /// About how long all help may take.
    pub(crate) time: Duration,
}

pub(super) struct Inquirer<'i> {
    pub(super) inquiry: &'i Inquiry<'i>,
    pub(super) budget: &'i Budget,
    pub(super) query: &'i str,
    pub(super) terms: Terms,
    pub(super) wildcards: IdSet,
    /// The rules that have been looked into.
    pub(super) visited: Vec<&'i Clause>,
}

pub(super) fn element_node(name: Term, attributes: Vec<(Term, Term)>, children: Vec<Node>) -> Node {
    ElementPattern::new(name, attributes, children).into()
}
