//! What the built-in constraints remember while they run.

use regex::Regex;

use super::Number;
use super::moment::Moment;
use crate::base::term::{Id, IdMap, Terms};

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
    patterns: IdMap<Option<Regex>>,
}

/// What a text is to comparison and arithmetic.
#[derive(Clone)]
pub(super) enum Reading {
    Number(Number),
    Moment(Box<Moment>),
    Text,
}

impl BuiltInEvaluator {
    /// The number that a text or a literal is.
    pub(crate) fn number(&mut self, text: Id, terms: &Terms) -> Option<Number> {
        self.make_room();
        let position = self.position(text, terms);
        match &self.readings[position] {
            Reading::Number(number) => Some(number.clone()),
            _ => None,
        }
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
        let (lexical, tag) = (terms.lexical(text), terms.tag_str(text));
        let moment = || Moment::parse(lexical, tag).map(Box::new).map(Reading::Moment);
        let reading = Number::parse(lexical, tag).map(Reading::Number).or_else(moment);
        self.positions.insert(text, self.readings.len() as u32);
        self.readings.push(reading.unwrap_or(Reading::Text));
        self.readings.len() - 1
    }

    /// The regular expression that a text spells, if it is a valid one.
    pub(super) fn pattern(&mut self, text: Id, terms: &Terms) -> Option<&Regex> {
        if self.patterns.len() >= MOST_PATTERNS && !self.patterns.contains_key(&text) {
            self.patterns.clear();
        }
        self.patterns.entry(text).or_insert_with(|| Regex::new(terms.lexical(text)).ok()).as_ref()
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
