//! The texts of a store that have been read as values.

use smallvec::SmallVec;

use super::reading::Reading;
use crate::base::term::{Id, IdMap, Terms};

/// No limit counts the readings, so they are forgotten before they take much memory.
const MOST_READINGS: usize = 1 << 19;

/// Reads each text of one store once.
#[derive(Default)]
pub(crate) struct Readings {
    /// For each text that was read, its position in `readings`.
    positions: IdMap<u32>,
    readings: Vec<Reading>,
}

impl Readings {
    #[inline]
    pub(crate) fn of(&mut self, text: Id, terms: &Terms) -> &Reading {
        self.make_room();
        let position = self.position(text, terms);
        &self.readings[position]
    }

    #[inline]
    pub(crate) fn of_both(&mut self, a: Id, b: Id, terms: &Terms) -> (&Reading, &Reading) {
        self.make_room();
        let (a, b) = (self.position(a, terms), self.position(b, terms));
        (&self.readings[a], &self.readings[b])
    }

    /// Brings what is known of these texts into the cache, a kind at a time, so that the misses overlap.
    pub(crate) fn expect(&self, texts: impl Iterator<Item = Id>) {
        let known: SmallVec<[u32; 256]> =
            texts.filter_map(|text| self.positions.get(&text).copied()).collect();
        let numbers =
            known.iter().filter(|&&at| matches!(self.readings[at as usize], Reading::Number(_)));
        std::hint::black_box(numbers.count());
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
        let (mut known, mut terms) = (Readings::default(), Terms::default());
        let [seven, eight] = ["7", "8"].map(|text| terms.intern(text));
        let spelled = |it: &Reading| it.to_text(false).unwrap().lexical.to_string();
        assert_eq!(spelled(known.of(seven, &terms)), "7");
        known.readings.resize(MOST_READINGS, Reading::Text);
        let (a, b) = known.of_both(eight, seven, &terms);
        assert_eq!([a, b].map(spelled), ["8", "7"]);
        assert_eq!(known.readings.len(), 2);
    }
}
