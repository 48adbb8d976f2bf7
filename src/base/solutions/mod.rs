//! SPARQL's solution modifiers, on rows of RDF terms: order, slices and groups.

mod element;
mod group;
mod order;
mod rows;
mod slice;

pub(crate) use self::element::ElementMaker;
use self::group::Groups;
pub(crate) use self::order::arrange;
pub(crate) use self::rows::Rows;
use self::slice::{Best, Earliest};
use crate::base::clause::{Modifier, Selection};
use crate::base::error::Result;
use crate::base::limits::{Budget, Limit};
use crate::base::term::Terms;
use crate::base::value::Readings;

/// Takes the solutions of a body, a few at a time, and gives the rows of a [`Selection`].
pub(crate) enum Selector<'s> {
    Slice(Best<'s>),
    Earliest(Earliest<'s>),
    Group(Groups<'s>),
}

impl<'s> Selector<'s> {
    /// `width` is the number of values in a solution.
    pub(crate) fn new(selection: &'s Selection, width: usize) -> Self {
        match &selection.modifier {
            Modifier::Slice(slice) => Self::Slice(Best::new(selection, slice, width)),
            Modifier::Group(totals) => Self::Group(Groups::new(selection, totals, width)),
        }
    }

    /// Like [`Self::new`], but a slice takes the solutions as they come.
    pub(crate) fn earliest(selection: &'s Selection, width: usize) -> Self {
        match &selection.modifier {
            Modifier::Slice(slice) => Self::Earliest(Earliest::new(selection, slice)),
            Modifier::Group(_) => Self::new(selection, width),
        }
    }

    pub(crate) fn add(
        &mut self,
        solutions: &Rows,
        readings: &mut Readings,
        terms: &Terms,
        budget: &Budget,
    ) -> Result<()> {
        let bytes = match self {
            Self::Slice(best) => best.add(solutions, terms, budget)?,
            Self::Earliest(earliest) => earliest.add(solutions),
            Self::Group(groups) => groups.add(solutions, readings, terms, budget)?,
        };
        budget.limits.check(Limit::Memory, bytes + terms.bytes())
    }

    /// Whether further solutions would change nothing.
    pub(crate) fn has_enough(&self) -> bool {
        matches!(self, Self::Earliest(it) if it.has_enough())
    }

    pub(crate) fn finish(
        self,
        readings: &mut Readings,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Rows> {
        match self {
            Self::Slice(best) => best.finish(terms, budget),
            Self::Earliest(earliest) => Ok(earliest.finish()),
            Self::Group(groups) => groups.finish(readings, terms, budget),
        }
    }
}
