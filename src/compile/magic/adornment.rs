//! Adornments, and which clauses each one restricts.

use std::collections::{BTreeSet, VecDeque};

use hashbrown::{HashMap, HashSet};

use super::calls::{Calls, Definers};
use super::names::Names;
use super::slots::Slot;
use super::traits::Traits;
use crate::base::clause::{Clause, Node, Purpose};
use crate::base::error::Error;
use crate::base::term::Name;
use crate::compile::definitions::Definitions;

/// A way to ask for the facts of some clauses: by the parts that the caller knows.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Adornment {
    pub(super) slots: Vec<Slot>,
    pub(super) definers: Definers,
}

pub(super) struct MagicSets<'a> {
    pub(super) definitions: Definitions<'a>,
    pub(super) calls: Calls,
    pub(super) traits: Vec<Traits>,
    pub(super) ordered: &'a [Name],
    pub(super) uses_library: bool,
    /// The clauses that are needed whole, and so get no magic atom. It grows from one round to the next.
    pub(super) whole: BTreeSet<usize>,
    /// The calls that leave a variable of one of their clauses unbound. It grows likewise.
    pub(super) impossible: HashMap<Adornment, Error>,
}

/// One attempt to rewrite all that the query reaches.
#[derive(Default)]
pub(super) struct Round {
    pub(super) names: Names,
    pub(super) relations: HashMap<Adornment, String>,
    /// The calls whose clauses have been queued.
    pub(super) placed: HashSet<Adornment>,
    pub(super) seen: HashSet<(usize, Option<Adornment>)>,
    pub(super) waiting: VecDeque<(usize, Option<Adornment>)>,
    pub(super) clauses: Vec<Clause>,
    /// What is needed whatever the data.
    pub(super) seeds: Vec<Clause>,
}

impl MagicSets<'_> {
    /// What the head of a clause has in a slot, if that is certain.
    pub(super) fn project(&self, number: usize, slot: &Slot) -> Option<Node> {
        let clause = &self.definitions.clauses[number];
        let part = slot.in_head(clause.gives()?, self.traits[number].is_open, self.ordered)?;
        part.vars().is_disjoint(&clause.maybe_absent()).then_some(part)
    }

    /// Queues the clauses of a call. Gives the relation that restricts them, unless none gets a magic atom.
    pub(super) fn place(&mut self, adornment: &Adornment, round: &mut Round) -> Option<String> {
        if !round.placed.insert(adornment.clone()) {
            return round.relations.get(adornment).cloned();
        }
        let mut restricted = Vec::new();
        for &definer in adornment.definers.iter() {
            let traits = &self.traits[definer];
            let binds =
                |slot| self.project(definer, slot).is_some_and(|part| !part.vars().is_empty());
            let needs_magic =
                traits.reaches_open || (traits.may_not_end && !adornment.slots.is_empty());
            if !needs_magic && (traits.is_opaque || !adornment.slots.iter().any(binds)) {
                self.whole.insert(definer);
            }
            if self.whole.contains(&definer) {
                round.reach(definer, None);
            } else {
                restricted.push(definer);
            }
        }
        restricted.iter().for_each(|&definer| round.reach(definer, Some(adornment.clone())));
        let name = || round.names.next(Purpose::Magic);
        (!restricted.is_empty())
            .then(|| round.relations.entry(adornment.clone()).or_insert_with(name).clone())
    }
}

impl Round {
    pub(super) fn reach(&mut self, clause: usize, adornment: Option<Adornment>) {
        if self.seen.insert((clause, adornment.clone())) {
            self.waiting.push_back((clause, adornment));
        }
    }
}
