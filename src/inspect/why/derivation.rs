//! A derivation as data.

use crate::base::error::Location;
use crate::inspect::origin::Origin;

/// Facts, each with those that it follows from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Derivation {
    /// Premises come before what follows from them.
    pub steps: Vec<Step>,
    /// The positions in `steps` of the facts that were asked about.
    pub roots: Vec<usize>,
}

/// One fact of a derivation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// What sort of fact it is.
    pub kind: FactKind,
    /// The fact on one line. A large element is shown without its children.
    pub fact: String,
    /// Why it holds.
    pub reason: Reason,
    /// Positions among the steps.
    pub premises: Vec<usize>,
}

/// What sort of thing a step says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FactKind {
    /// An answer of a query.
    Answer,
    /// An element of the model.
    Element,
    /// A triple of the graph.
    Triple,
    /// A row of a private relation.
    Helper,
    /// A constraint that holds.
    Constraint,
    /// A body that has no solution.
    Absence,
    /// What a block collects.
    Set,
}

/// Why a fact holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// This rule derives it from the premises.
    Rule(Origin),
    /// This unit clause states it.
    UnitClause(Origin),
    /// It was loaded, from these files if the dataset tracks them.
    Data(Vec<String>),
    /// The premise is an element that states this triple.
    Stated,
    /// The constraint or the block at this place holds.
    Holds(Option<Location>),
}
