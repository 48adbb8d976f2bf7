//! What the built-in constraints remember while they run.

use hashbrown::HashMap;

use crate::base::expression::Expression;
use crate::base::term::{Id, IdMap, Terms};
use crate::base::value::{Magnitudes, Number, Pattern, Reading, Readings};

/// Patterns that come from data may be countless, and each one is large.
const MOST_PATTERNS: usize = 256;

/// Solves ground constraints over one store, and remembers the numbers and patterns that it has read.
///
/// The inputs fit the signature. Errors have no place: the caller adds it.
#[derive(Default)]
pub(crate) struct BuiltInEvaluator {
    pub(crate) readings: Readings,
    pub(crate) magnitudes: Magnitudes,
    /// By their text.
    pub(super) expressions: IdMap<Expression>,
    /// By their text and their flags.
    patterns: HashMap<(Id, Option<Id>), Option<Pattern>>,
    /// What the last constraint found amiss, until its caller takes it.
    pub(crate) mismatch: Option<Mismatch>,
}

/// A value of the wrong kind for a constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Mismatch {
    pub(crate) value: Id,
    pub(crate) fault: Fault,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Fault {
    NoNumber,
    NoDate,
    NoDuration,
    /// It has no order with the other value.
    Incomparable,
    /// It is compared with a date, by code point.
    ComparedAsText,
    /// It does not have the format or the datatype that was asked for.
    Unreadable,
}

impl BuiltInEvaluator {
    /// The number that a text or a literal is.
    pub(crate) fn number(&mut self, text: Id, terms: &Terms) -> Option<Number> {
        match self.reading(text, terms) {
            Reading::Number(number) => Some(number.clone()),
            _ => None,
        }
    }

    /// Like [`Self::number`], where anything else is a mismatch.
    #[inline]
    pub(crate) fn needed_number(&mut self, text: Id, terms: &Terms) -> Option<Number> {
        self.number(text, terms).or_else(|| self.refuse(text, Fault::NoNumber))
    }

    /// Notes a mismatch, and gives no result.
    #[cold]
    pub(super) fn refuse<T>(&mut self, value: Id, fault: Fault) -> Option<T> {
        self.mismatch = Some(Mismatch { value, fault });
        None
    }

    #[inline]
    pub(super) fn reading(&mut self, text: Id, terms: &Terms) -> &Reading {
        self.readings.of(text, terms)
    }

    /// The regular expression that a text spells, if it is a valid one. With flags, it is XPath's.
    pub(super) fn pattern(
        &mut self,
        text: Id,
        flags: Option<Id>,
        terms: &Terms,
    ) -> Option<&Pattern> {
        if self.patterns.len() >= MOST_PATTERNS && !self.patterns.contains_key(&(text, flags)) {
            self.patterns.clear();
        }
        let read = || Pattern::new(terms.lexical(text), flags.map(|it| terms.lexical(it))).ok();
        self.patterns.entry((text, flags)).or_insert_with(read).as_ref()
    }

    #[inline]
    pub(super) fn read_both(&mut self, a: Id, b: Id, terms: &Terms) -> (&Reading, &Reading) {
        self.readings.of_both(a, b, terms)
    }
}
