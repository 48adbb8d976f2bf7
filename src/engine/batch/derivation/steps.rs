//! A derivation, over the ids of its run.

use crate::base::clause::Origin;
use crate::base::source::Span;
use crate::base::term::{Id, Name, Terms};

/// Facts, each with those that it follows from.
pub(crate) struct Derivation {
    pub(crate) terms: Terms,
    /// Premises come before what follows from them.
    pub(crate) steps: Vec<Step>,
    pub(crate) roots: Vec<usize>,
}

pub(crate) struct Step {
    pub(crate) fact: Fact,
    pub(crate) reason: Reason,
    pub(crate) premises: Vec<usize>,
}

pub(crate) enum Fact {
    Answer(Id),
    Element(Id),
    Triple([Id; 3]),
    /// A named graph, and what it states.
    Quad(Id, [Id; 3]),
    /// A row of a private relation.
    Helper(String, Vec<Id>),
    /// A constraint that holds.
    Constraint(String, Vec<Id>),
    /// A `Not` holds, with these values fixed.
    Absent(Vec<(Name, Id)>),
    /// A `SetOf` has this value.
    Set(Id),
    /// The aggregate that starts with this word has this value.
    Aggregate(&'static str, Id),
    /// A rule of a rewrite has put an E-value in the place of an element.
    Replaced(Id, Id),
    /// An optional block has no solution with these values fixed.
    Missing(Vec<(Name, Id)>),
}

pub(crate) enum Reason {
    Rule(Origin),
    UnitClause(Origin),
    /// The files that it was read from.
    Data(Vec<String>),
    /// An element states this triple.
    Stated,
    /// A constraint or a block at this place.
    Holds(Span),
}
