//! Queries: a container becomes a list of goals, which are solved in whatever order is cheapest.

mod compile;
pub(super) mod expression;
mod functions;
mod nested;
mod search;

pub(super) use compile::Reading;
pub(super) use nested::{DEEPEST, Nested};
pub(super) use search::{Search, bind};

use super::graph::{Kind, Node, Set, Statement, Store};
use crate::base::error::{Error, Result};
use expression::Expression;

/// The place of a variable among a query's values.
pub(super) type Slot = usize;
/// The place of a goal among a query's goals.
type GoalId = usize;

/// A compiled query. Goals refer to each other by index, so that dropping them never recurses.
#[derive(Default)]
pub(super) struct Query {
    goals: Vec<Goal>,
    /// The goals that must all hold.
    root: Vec<GoalId>,
    /// The variable of each slot; `*` for one that holds a container which the query looks into.
    pub(super) variables: Vec<Node>,
    /// For each slot, whether a pattern binds it in every answer. Giving such a slot a value
    /// beforehand selects answers and changes none.
    pub(super) certain: Vec<bool>,
    /// The other slots that an optional pattern binds. Where it does not, `=` gives them no value.
    optional: Set<Slot>,
}

#[derive(Clone, Copy)]
pub(super) enum Term {
    /// `*` fits anything.
    Is(Node),
    Slot(Slot),
}

struct Goal {
    task: Task,
    /// The slots that it mentions, at any depth.
    slots: Vec<Slot>,
    /// Those of them that it may bind.
    binds: Vec<Slot>,
}

enum Task {
    Match {
        pattern: [Term; 3],
        /// None for the beliefs that the query is put to.
        inside: Option<Inside>,
        /// Whether other goals look into a container of the statement.
        has_inner: bool,
    },
    IsContainer(Term),
    /// The predicate is one of the filters.
    Compare(Term, Node, Term),
    Compute {
        result: Term,
        expression: Expression,
        inputs: Vec<Slot>,
        written: Statement,
    },
    Either([Vec<GoalId>; 2]),
    Optional(Vec<GoalId>),
    Not(Vec<GoalId>),
}

/// A container that an earlier goal has found.
#[derive(Clone, Copy)]
struct Inside {
    goal: GoalId,
    slot: Slot,
}

impl Term {
    /// `*` if it is not bound.
    pub(super) fn value(self, values: &[Node]) -> Node {
        match self {
            Term::Is(node) => node,
            Term::Slot(slot) => values[slot],
        }
    }

    fn slot(self) -> Option<Slot> {
        match self {
            Term::Is(_) => None,
            Term::Slot(slot) => Some(slot),
        }
    }
}

impl Query {
    /// Values with nothing bound.
    pub(super) fn unbound(&self) -> Vec<Node> {
        vec![Node::ANY; self.variables.len()]
    }
}

/// Whether a query would compute this statement, and not look it up.
pub(super) fn is_computed(statement: Statement) -> bool {
    match statement.0 {
        [_, Node::TYPE, Node::CONTAINER] | [_, Node::EXPRESSION | Node::COUNT | Node::SOME, _] => {
            true
        }
        [_, predicate, _] => predicate.is_filter(),
    }
}

/// Checks an object that is an expression or a regular expression. The error has no place.
pub(super) fn check_object(statement: Statement, store: &mut Store) -> Result<()> {
    match statement.0 {
        [_, Node::EXPRESSION, text] if text.kind() == Kind::Literal => {
            Expression::parse(text, store).map(drop)
        }
        [_, Node::REGEX, pattern] if pattern.kind() == Kind::Literal => {
            let pattern = store.terms.text(store.text(pattern));
            functions::constraint("Regex")?.check_constants(&[None, Some(&pattern)])
        }
        _ => Ok(()),
    }
}

/// Gives an error the place of the statement that it is about, if that was written as it is.
fn placed(error: Error, statement: Statement, store: &Store) -> Error {
    match store.places.get(&statement) {
        Some(span) => error.at(span, ""),
        None => error,
    }
}
