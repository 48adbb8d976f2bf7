//! The state of lowering one clause.

use super::ast::Place;
use super::namespaces::Namespaces;
use super::scopes::Scopes;
use crate::base::clause::{Goal, Head, Item, Term, Var};
use crate::base::constraint::Registry;
use crate::base::error::Error;
use crate::lang::Parsed;

/// A head with the items that only it needs, or with its whole body.
pub(super) type Rule = (Head, Vec<Item>);

/// Which of `@graph` and `@document` a file has.
#[derive(Clone, Copy)]
pub(super) struct Views {
    pub(super) graph: bool,
    pub(super) document: bool,
}

/// The state of lowering one clause.
pub(super) struct Lowering<'a, 's> {
    pub(super) parsed: &'a mut Parsed,
    pub(super) constraints: &'a Registry,
    pub(super) names: &'a mut Namespaces<'s>,
    /// Whether the file has `@graph`.
    pub(super) graph: bool,
    /// Whether its elements are in the document view.
    pub(super) document: bool,
    /// Those of the query.
    pub(super) parameters: Vec<Var>,
    pub(super) is_query: bool,
    pub(super) scopes: Scopes<'s>,
    /// Which side of the clause is being read.
    pub(super) side: Side,
    pub(super) rests: Vec<Rest>,
    /// The clauses that define the paths of the graph view.
    pub(super) paths: Vec<Rule>,
}

impl<'a, 's> Lowering<'a, 's> {
    pub(super) fn new(
        parsed: &'a mut Parsed,
        constraints: &'a Registry,
        names: &'a mut Namespaces<'s>,
        Views { graph, document }: Views,
    ) -> Self {
        let (scopes, rests, paths) = (Scopes::new(names.source), Vec::new(), Vec::new());
        Self {
            parsed,
            constraints,
            names,
            graph,
            document,
            parameters: Vec::new(),
            is_query: false,
            scopes,
            side: Side::Head,
            rests,
            paths,
        }
    }

    pub(super) fn error(&self, message: impl Into<String>, at: &Place, label: &str) -> Error {
        Error::description(message).at(&self.names.span(at), label)
    }

    pub(super) fn item(&self, goal: Goal, at: &Place) -> Item {
        Item { goal, span: self.names.span(at) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Head,
    Body,
}

/// An E-, P- or I-variable among properties, where it stands for nothing.
pub(super) struct Rest {
    pub(super) var: Var,
    pub(super) subject: Term,
    pub(super) side: Side,
    pub(super) at: Place,
}
