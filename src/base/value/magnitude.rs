//! Values as doubles, which settle most comparisons without the exact value.

use super::moment::MomentKind;
use super::number::Rank;
use super::reading::Reading;
use crate::base::term::{Id, Tag, Terms};

/// So many magnitudes are soon remembered, and at most so many.
const USUAL: usize = 1 << 17;
const MOST: usize = 1 << 22;
/// Beyond the usual size, it grows after this many misses for each slot. Values that are read only once
/// then take little memory.
const MISSES_PER_SLOT: usize = 4;

/// Of two values on one scale, the one with the lesser size is the lesser. Equal sizes say nothing.
#[derive(Clone, Copy)]
pub(crate) struct Magnitude {
    pub(crate) scale: Scale,
    pub(crate) size: f64,
    has_datatype: bool,
    /// What it is the magnitude of.
    value: Id,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Scale {
    /// Its sizes are all zero.
    None,
    Number,
    /// Apart, since a number is rounded before it is compared with a float.
    Float,
    Moment(MomentKind),
}

impl Magnitude {
    const NONE: Self = Self { scale: Scale::None, size: 0.0, has_datatype: false, value: Id::NONE };

    pub(crate) fn of(value: Id, terms: &Terms) -> Self {
        if !value.is_object() {
            return Self::NONE;
        }
        let tag = terms.tag_str(value);
        let (scale, size) = match Reading::of(terms.lexical(value), tag) {
            Reading::Number(it) if it.is_nan() => return Self::NONE,
            Reading::Number(it) if it.rank == Rank::Float => (Scale::Float, it.to_f64()),
            Reading::Number(it) => (Scale::Number, it.to_f64()),
            Reading::Moment(it) => (Scale::Moment(it.kind), it.instant().to_f64()),
            _ => return Self::NONE,
        };
        // Adding zero makes -0 and 0 one number.
        Self { scale, size: size + 0.0, has_datatype: tag != Tag::Plain, value }
    }

    /// As a comparison sees it that may need a datatype to take a text for a value.
    #[inline]
    pub(crate) fn seen_by(self, needs_datatype: bool) -> Self {
        if needs_datatype && !self.has_datatype { Self::NONE } else { self }
    }
}

/// Those that were last asked for, by the low bits of their ids.
pub(crate) struct Magnitudes {
    slots: Vec<Magnitude>,
    /// Since it last grew.
    misses: usize,
}

impl Default for Magnitudes {
    fn default() -> Self {
        Self { slots: vec![Magnitude::NONE], misses: 0 }
    }
}

impl Magnitudes {
    #[inline]
    pub(crate) fn of(&mut self, value: Id, terms: &Terms) -> Magnitude {
        match self.slots[value.index() & (self.slots.len() - 1)] {
            known if known.value == value => known,
            _ => self.read(value, terms),
        }
    }

    #[inline(never)]
    fn read(&mut self, value: Id, terms: &Terms) -> Magnitude {
        self.misses += 1;
        let len = self.slots.len();
        if self.misses > if len < USUAL { len / 2 } else { MISSES_PER_SLOT * len } && len < MOST {
            // Each slot is then in both places that its id can have.
            self.slots.extend_from_within(..);
            self.misses = 0;
        }
        let at = value.index() & (self.slots.len() - 1);
        self.slots[at] = Magnitude { value, ..Magnitude::of(value, terms) };
        self.slots[at]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_outgrows_its_usual_size_only_for_values_that_come_again() {
        let (mut terms, mut magnitudes) = (Terms::default(), Magnitudes::default());
        let values = Vec::from_iter((0..2 * USUAL).map(|it| terms.intern(&it.to_string())));
        for size in [USUAL, USUAL, 2 * USUAL] {
            for (number, &value) in values.iter().enumerate() {
                assert_eq!(magnitudes.of(value, &terms).size, number as f64);
            }
            assert_eq!(magnitudes.slots.len(), size);
        }
    }
}
