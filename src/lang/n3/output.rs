//! The clauses that N3 rules have given so far.

use hashbrown::HashSet;

use super::calls::Callable;
use crate::base::clause::{Atom, Clause, Goal, Head, Origin};
use crate::base::error::Error;
use crate::base::term::Terms;
use crate::lang::build::Body;

#[derive(Default)]
pub(super) struct Output {
    /// That of the rule at hand.
    pub(super) origin: Origin,
    pub(super) callable: Callable,
    pub(super) clauses: Vec<Clause>,
    pub(super) facts: HashSet<Atom>,
    pub(super) warnings: Vec<Error>,
    pub(super) needs_lists: bool,
    /// For naming the cells of constant lists.
    pub(super) terms: Terms,
}

impl Output {
    pub(super) fn derive(&mut self, head: Atom, body: &Body) {
        let is_premise = |goal: &Goal| matches!(goal, Goal::Atom(atom) if *atom == head);
        if body.items.iter().any(|item| is_premise(&item.goal))
            || body.variables.is_empty()
                && body.items.is_empty()
                && !self.facts.insert(head.clone())
        {
            return;
        }
        let Body { items: body, variables, .. } = body.clone();
        self.clauses.push(Clause {
            head: Head::Fact(head),
            body,
            variables,
            origin: self.origin.clone(),
        });
    }

    /// Adds to a relation of `lists.rdd`. Nothing shows those, so a constant row needs no condition.
    pub(super) fn derive_for_lists(&mut self, row: Atom, body: &Body) {
        self.needs_lists = true;
        let is_constant = row.vars().is_empty();
        let nothing = Body::default();
        self.derive(row, if is_constant { &nothing } else { body });
    }

    /// A rule may be lowered several times, and warns once.
    pub(super) fn warn(&mut self, warning: Error) {
        if self.warnings.last().is_none_or(|last| last.location() != warning.location()) {
            self.warnings.push(warning);
        }
    }
}
