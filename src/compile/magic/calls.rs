//! The clauses that a pattern calls, worked out once for all patterns of one shape.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use super::slots::Slot;
use super::traits::Traits;
use crate::base::clause::Atom;
use crate::base::clause::heads::shape;
use crate::compile::definitions::Definitions;

/// The positions of some clauses. It is cloned, hashed and compared in constant time.
#[derive(Clone)]
pub(super) struct Definers(Rc<Known>);

/// Slots, each with whether the caller has a variable for a string there.
pub(super) type Offer = Vec<(Slot, bool)>;

#[derive(Default)]
struct Known {
    clauses: Vec<usize>,
    may_not_end: bool,
    recursions: HashSet<u32>,
    /// For each offer, which of its slots are of use.
    taken: RefCell<HashMap<Offer, Rc<[bool]>>>,
}

/// Makes the one [`Definers`] for each set of clauses.
#[derive(Default)]
pub(super) struct Calls {
    by_shape: RefCell<HashMap<Atom, Definers>>,
    by_clauses: RefCell<HashMap<Vec<usize>, Definers>>,
}

impl Calls {
    /// No clause, for an item that is no pattern.
    pub(super) fn none(&self) -> Definers {
        self.of_clauses(Vec::new(), &[])
    }

    pub(super) fn of(
        &self,
        atom: &Atom,
        definitions: &Definitions<'_>,
        traits: &[Traits],
    ) -> Definers {
        let find = || self.of_clauses(definitions.definers(atom), traits);
        match definitions.has_few_candidates(atom) {
            true => find(),
            false => self.by_shape.borrow_mut().entry(shape(atom)).or_insert_with(find).clone(),
        }
    }

    fn of_clauses(&self, clauses: Vec<usize>, traits: &[Traits]) -> Definers {
        let new = |clauses: &Vec<usize>| {
            Definers(Rc::new(Known {
                may_not_end: clauses.iter().any(|&it| traits[it].may_not_end),
                recursions: clauses.iter().filter_map(|&it| traits[it].recursion).collect(),
                clauses: clauses.clone(),
                ..Known::default()
            }))
        };
        self.by_clauses.borrow_mut().entry(clauses).or_insert_with_key(new).clone()
    }
}

impl Definers {
    /// Whether that holds of one of them.
    pub(super) fn may_not_end(&self) -> bool {
        self.0.may_not_end
    }

    pub(super) fn has_part_in(&self, recursion: u32) -> bool {
        self.0.recursions.contains(&recursion)
    }

    /// Which slots of an offer are of use, as `choose` has said the first time.
    pub(super) fn takes(
        &self,
        offer: Offer,
        choose: impl FnOnce(&Offer) -> Rc<[bool]>,
    ) -> Rc<[bool]> {
        self.0.taken.borrow_mut().entry(offer).or_insert_with_key(choose).clone()
    }
}

impl Deref for Definers {
    type Target = [usize];

    fn deref(&self) -> &[usize] {
        &self.0.clauses
    }
}

impl PartialEq for Definers {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Definers {}

impl Hash for Definers {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Rc::as_ptr(&self.0).hash(state);
    }
}
