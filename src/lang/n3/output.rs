//! The clauses that N3 rules have given so far.

use hashbrown::{HashMap, HashSet};

use super::calls::Callable;
use crate::base::clause::{Atom, Clause, Goal, Head, Origin};
use crate::base::error::Error;
use crate::base::source::Span;
use crate::base::term::{Name, Terms};
use crate::lang::build::Body;

#[derive(Default)]
pub(super) struct Output {
    /// That of the rule at hand.
    pub(super) origin: Origin,
    /// Where it first writes each variable.
    pub(super) places: HashMap<Name, Span>,
    pub(super) callable: Callable,
    pub(super) clauses: Vec<Clause>,
    pub(super) facts: HashSet<Atom>,
    pub(super) warnings: Vec<Error>,
    pub(super) needs_lists: bool,
    pub(super) needs_content: bool,
    pub(super) numbered: usize,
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
        self.add(Head::Fact(head), body.clone());
    }

    pub(super) fn add(&mut self, head: Head, Body { items: body, mut variables, .. }: Body) {
        for variable in &mut variables {
            if let Some(place) = self.places.get(&variable.name) {
                variable.span = place.clone();
            }
        }
        self.clauses.push(Clause { head, body, variables, origin: self.origin.clone() });
    }

    /// Adds to a relation that nothing shows, so that a constant row needs no condition.
    pub(super) fn derive_unseen(&mut self, row: Atom, body: &Body) {
        let is_constant = row.vars().is_empty();
        let nothing = Body::default();
        self.derive(row, if is_constant { &nothing } else { body });
    }

    /// Adds to a relation of `lists.rdd`.
    pub(super) fn derive_for_lists(&mut self, row: Atom, body: &Body) {
        self.needs_lists = true;
        self.derive_unseen(row, body);
    }

    /// A number for the name of a new relation.
    pub(super) fn next_number(&mut self) -> usize {
        self.numbered += 1;
        self.numbered
    }

    /// A rule may be lowered several times, and warns once.
    pub(super) fn warn(&mut self, warning: Error) {
        if self.warnings.iter().all(|known| known.location() != warning.location()) {
            self.warnings.push(warning);
        }
    }
}
