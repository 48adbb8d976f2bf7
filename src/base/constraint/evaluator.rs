//! What the built-in constraints remember while they run.

use hashbrown::HashMap;
use smallvec::SmallVec;

use crate::base::term::{Id, IdMap, Terms};
use crate::base::value::{Number, Pattern, Reading};

/// Patterns that come from data may be countless, and each one is large.
const MOST_PATTERNS: usize = 256;

/// No limit counts the readings, so they are forgotten before they take much memory.
const MOST_READINGS: usize = 1 << 19;

/// Solves ground constraints over one store, and remembers the numbers and patterns that it has read.
///
/// The inputs fit the signature. Errors have no place: the caller adds it.
#[derive(Default)]
pub(crate) struct BuiltInEvaluator {
    /// For each text that was read, its position in `readings`.
    positions: IdMap<u32>,
    readings: Vec<Reading>,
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
        self.make_room();
        let position = self.position(text, terms);
        &self.readings[position]
    }

    /// Brings what is known of these texts into the cache, a kind at a time, so that the misses overlap.
    pub(crate) fn expect(&self, texts: impl Iterator<Item = Id>) {
        let known: SmallVec<[u32; 256]> =
            texts.filter_map(|text| self.positions.get(&text).copied()).collect();
        let numbers =
            known.iter().filter(|&&at| matches!(self.readings[at as usize], Reading::Number(_)));
        std::hint::black_box(numbers.count());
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
        self.make_room();
        let (a, b) = (self.position(a, terms), self.position(b, terms));
        (&self.readings[a], &self.readings[b])
    }

    #[inline]
    fn make_room(&mut self) {
        if self.readings.len() >= MOST_READINGS {
            self.positions.clear();
            self.readings.clear();
        }
    }

    #[inline]
    fn position(&mut self, text: Id, terms: &Terms) -> usize {
        match self.positions.get(&text) {
            Some(&position) => position as usize,
            None => self.read(text, terms),
        }
    }

    fn read(&mut self, text: Id, terms: &Terms) -> usize {
        self.positions.insert(text, self.readings.len() as u32);
        self.readings.push(Reading::of(terms.lexical(text), terms.tag_str(text)));
        self.readings.len() - 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn readings_are_forgotten_and_read_again() {
        let (mut evaluator, mut terms) = (BuiltInEvaluator::default(), Terms::default());
        let [seven, spelled, eight] = ["7", "7.0", "8"].map(|text| terms.intern(text));
        assert!(evaluator.equal(seven, spelled, &terms));
        evaluator.readings.resize(MOST_READINGS, Reading::Text);
        assert!(!evaluator.equal(eight, seven, &terms));
        assert!(evaluator.equal(spelled, seven, &terms));
        assert_eq!(evaluator.readings.len(), 3);
    }
}
