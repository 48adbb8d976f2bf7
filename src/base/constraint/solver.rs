//! Running constraints.

use regex::Regex;

use super::moment::Moment;
use super::table::Code;
use super::{Definition, Hosted, Number, Operation};
use crate::base::error::{Error, Result};
use crate::base::limits::{Limit, Limits};
use crate::base::term::{Id, IdMap, Terms, Text};

/// Patterns that come from data may be countless, and each one is large.
const MOST_PATTERNS: usize = 256;

/// No limit counts the readings, so they are forgotten before they take much memory.
const MOST_READINGS: usize = 1 << 19;

/// Solves ground constraints over one store, and remembers the numbers and patterns that it has read.
///
/// The inputs fit the signature. Errors have no place: the caller adds it.
#[derive(Default)]
pub(crate) struct Solver {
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

impl Solver {
    /// Whether a constraint that is no function holds.
    #[inline]
    pub(crate) fn test(&mut self, test: &Operation, inputs: &[Id], terms: &Terms) -> Result<bool> {
        match &test.0 {
            Definition::BuiltIn(row) => match row.code {
                Code::Test(code) => code(self, inputs, terms),
                Code::Function(_) => Err(misused(row.name, "needs an argument for its result")),
            },
            Definition::Hosted(hosted) => Ok(call(hosted, inputs, terms)?.is_some()),
        }
    }

    /// The result of a function, always a text; none where the constraint is false.
    #[inline]
    pub(crate) fn apply(
        &mut self,
        function: &Operation,
        inputs: &[Id],
        terms: &mut Terms,
        limits: &Limits,
    ) -> Result<Option<Id>> {
        match &function.0 {
            Definition::BuiltIn(row) => match row.code {
                Code::Function(code) => code(self, inputs, terms, limits),
                Code::Test(_) => Err(misused(row.name, "has no result")),
            },
            Definition::Hosted(hosted) => {
                let Some(result) = call(hosted, inputs, terms)? else { return Ok(None) };
                limits.check(Limit::ValueBytes, result.lexical.len())?;
                Ok(Some(terms.intern_text(&result)))
            }
        }
    }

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

fn call(hosted: &Hosted, inputs: &[Id], terms: &Terms) -> Result<Option<Text>> {
    let inputs: Vec<Text> = inputs.iter().map(|&input| terms.text(input)).collect();
    (hosted.function)(&inputs)
        .map_err(|cause| Error::data(format!("the constraint `{}` failed: {cause}", hosted.name)))
}

#[cold]
fn misused(name: &str, fault: &str) -> Error {
    Error::description(format!("the constraint `{name}` {fault}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn readings_are_forgotten_and_read_again() {
        let (mut solver, mut terms) = (Solver::default(), Terms::default());
        let [seven, spelled, eight] = ["7", "7.0", "8"].map(|text| terms.intern(text));
        assert!(solver.equal(seven, spelled, &terms));
        solver.readings.resize(MOST_READINGS, Reading::Text);
        assert!(!solver.equal(eight, seven, &terms));
        assert!(solver.equal(spelled, seven, &terms));
        assert_eq!(solver.readings.len(), 3);
    }
}
