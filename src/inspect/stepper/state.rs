//! The description between two steps.
//!
//! All its large parts are persistent, so that a copy costs nothing and steps can be tried on it.

use std::collections::BTreeMap;
use std::rc::Rc;

use im::{HashMap, HashSet, Vector};

use super::bindings::Bindings;
use super::ground::Fact;
use crate::base::term::{Id, Name};

#[derive(Clone, Default)]
pub(super) struct State {
    /// The clauses that are still to be rewritten, the next one first.
    pub(super) agenda: Vector<Rc<Derived>>,
    /// The label of every clause there has been, so that a repeated one is dropped.
    pub(super) seen: HashMap<Instance, Name>,
    /// How many labels each stem has had.
    pub(super) labels: HashMap<Name, usize>,
    /// The ground unit clauses, in order of arrival.
    pub(super) units: Vector<Unit>,
    pub(super) facts: HashSet<Fact>,
    /// The clauses that were unfolded at an atom. Each meets the unit clauses that come later too.
    pub(super) unfolded: Vector<Selected>,
    pub(super) subgoals: Vector<Subgoal>,
    /// For each scope, the specializations under which it was posed, with their positions in `subgoals`.
    pub(super) remembered: HashMap<usize, Vector<(Bindings, usize)>>,
    /// Each answer with its query and the label of its clause.
    pub(super) answers: Vector<(Name, Id, Name)>,
    /// For the scope of each query clause whose answers have an order, those answers.
    pub(super) lists: BTreeMap<usize, Vec<Id>>,
    /// The value that each group of a relation for `@least` or `@greatest` has.
    pub(super) chosen: Chosen,
    /// Whether a value has had to give way to a better one.
    pub(super) has_replaced: bool,
}

/// By the name of the relation, and all columns but the last.
pub(super) type Chosen = HashMap<(Name, Vec<Id>), Id>;

/// What is left of a subgoal's clause, and the specialization that applies to it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Instance {
    pub(super) subgoal: usize,
    pub(super) scope: usize,
    /// Positions in the scope's body.
    pub(super) pending: Vec<usize>,
    pub(super) bindings: Bindings,
}

/// A clause that a step made.
pub(super) struct Derived {
    pub(super) label: Name,
    pub(super) instance: Instance,
}

/// A clause and one of its body items.
#[derive(Clone)]
pub(super) struct Selected {
    pub(super) clause: Rc<Derived>,
    pub(super) part: usize,
}

#[derive(Clone)]
pub(super) struct Unit {
    pub(super) fact: Fact,
    pub(super) source: Source,
}

/// Where a ground unit clause comes from.
#[derive(Clone)]
pub(super) enum Source {
    Data,
    /// The clause of this scope, as it is written.
    Written(usize),
    /// The clause with this label.
    Derived(Name),
}

/// A query clause, a clause that a pattern asked for, or the inside of a block.
#[derive(Clone)]
pub(super) struct Subgoal {
    /// The label of its first clause.
    pub(super) label: Name,
    /// The weight of the pattern that asked for it.
    pub(super) weight: usize,
    /// The subgoals that wait for what this one gives.
    pub(super) users: HashSet<usize>,
    pub(super) block: Option<Block>,
}

/// How far the inside of a block has come.
#[derive(Clone)]
pub(super) struct Block {
    /// The place that first needed it.
    pub(super) first: Selected,
    /// The least spelling of each member, by its canonical id. A refutation is the empty text.
    pub(super) members: HashMap<Id, Id>,
    /// Those of an optional block or an aggregate, in order of arrival.
    pub(super) matches: Vector<Bindings>,
    /// The clauses that wait for it to be closed.
    pub(super) suspended: Vector<Selected>,
    pub(super) is_closed: bool,
}

impl Block {
    pub(super) fn new(first: &Selected) -> Self {
        let (members, matches, suspended) = Default::default();
        Self { first: first.clone(), members, matches, suspended, is_closed: false }
    }

    /// How much it has found.
    pub(super) fn len(&self) -> usize {
        self.members.len() + self.matches.len()
    }
}

/// One equivalent transformation.
pub(super) struct Step {
    pub(super) action: Action,
    pub(super) products: Vec<Product>,
}

pub(super) enum Action {
    /// The products are the query's clauses.
    Start,
    Unfold(Selected),
    /// A constraint, or a parameter.
    Solve(Selected),
    /// A block, which may be closed already.
    Enter(Selected),
    /// The clause has no body left.
    Conclude(Rc<Derived>, Conclusion),
    /// No more can be found for the block whose first clause has this label.
    Close(Name, Block),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Conclusion {
    New,
    Repeated,
    /// Its head is no element.
    Invalid,
}

/// A clause that a step gives.
pub(super) struct Product {
    pub(super) from: Parent,
    /// The specialization, of the parent's variables.
    pub(super) theta: Bindings,
    pub(super) clause: Rc<Derived>,
    /// If so, it is dropped, and its label is that of the earlier one.
    pub(super) is_repeated: bool,
}

pub(super) enum Parent {
    /// The clause or block of the product's scope.
    Scope,
    /// A clause less one item, which this unit clause met if it was an atom.
    Item(Selected, Option<Source>),
}
