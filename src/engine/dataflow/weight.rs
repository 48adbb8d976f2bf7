//! The difference type: by how much an update changes a row.

use differential_dataflow::difference::{Abelian, IsZero, Monoid, Semigroup};
use serde::{Deserialize, Serialize};

use crate::base::error::{Error, ErrorKind, Result};

/// A count that has overflowed stays so.
const OVERFLOW: i64 = i64::MIN;
/// Statements that a named graph lends to the default graph are counted from this bit on.
const LENT_SHIFT: u32 = 16;

/// In how many ways a row holds, and how often the data states it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[repr(Rust, packed(4))]
pub(super) struct Weight {
    count: i64,
    stated: i32,
}

impl Weight {
    pub(super) const ONE: Self = Self::ways(1);
    pub(super) const STATED: Self = Self { count: 1, stated: 1 };
    /// A triple that is in the default graph only as a part of the union.
    pub(super) const LENT: Self = Self { count: 1, stated: 1 << LENT_SHIFT };

    pub(super) const fn ways(count: i64) -> Self {
        Self { count, stated: 0 }
    }

    pub(super) fn count(self) -> Result<i64> {
        match self.count {
            OVERFLOW => Err(Error::new(ErrorKind::Limit, "a row holds in more than 2^63 ways")
                .help("split the rule, so that its first part gives only what the rest needs")),
            count => Ok(count),
        }
    }

    /// That of a pair of rows.
    #[inline]
    pub(super) fn times(self, other: Self) -> Self {
        Self::ways(combine(self.count, other.count, i64::checked_mul))
    }

    /// The weight of a row in a set: one of the three constants.
    #[inline]
    pub(super) fn once(self) -> Self {
        match self.stated {
            0 => Self::ONE,
            stated if stated as u16 == 0 => Self::LENT,
            _ => Self::STATED,
        }
    }

    /// For a change to a set: 1 if the row comes and -1 if it goes, and the same for its being stated.
    #[inline]
    pub(super) fn changes(self) -> (i64, i64) {
        let own = i32::from(self.stated as i16);
        (self.count, (own + ((self.stated - own) >> LENT_SHIFT)).into())
    }

    pub(super) fn negated(self) -> Self {
        Self { count: self.count.wrapping_neg(), stated: self.stated.wrapping_neg() }
    }
}

#[inline]
fn combine(a: i64, b: i64, operation: fn(i64, i64) -> Option<i64>) -> i64 {
    operation(a, b).filter(|_| a != OVERFLOW && b != OVERFLOW).unwrap_or(OVERFLOW)
}

impl IsZero for Weight {
    #[inline]
    fn is_zero(&self) -> bool {
        *self == Self::default()
    }
}

impl Semigroup for Weight {
    #[inline]
    fn plus_equals(&mut self, other: &Self) {
        self.count = combine(self.count, other.count, i64::checked_add);
        self.stated = self.stated.wrapping_add(other.stated);
    }
}

impl Monoid for Weight {
    fn zero() -> Self {
        Self::default()
    }
}

impl Abelian for Weight {
    #[inline]
    fn negate(&mut self) {
        *self = self.negated();
    }
}

#[test]
fn an_overflow_is_never_cancelled() {
    let mut weight = Weight::ways(1 << 32).times(Weight::ways(1 << 32));
    weight.plus_equals(&weight.negated());
    assert!(!weight.is_zero() && weight.count().is_err());
}

#[test]
fn a_change_says_whether_a_row_came_and_whether_it_became_stated() {
    let states = [Weight::default(), Weight::ONE, Weight::STATED, Weight::LENT];
    let flags = [(0, 0), (1, 0), (1, 1), (1, 1)];
    for (before, was) in states.into_iter().zip(flags) {
        for (mut after, is) in states.into_iter().zip(flags) {
            after.plus_equals(&before.negated());
            assert_eq!(after.changes(), (is.0 - was.0, is.1 - was.1));
        }
    }
}
