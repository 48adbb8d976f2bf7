//! Keys for joining by value.
//!
//! Equality of numbers is not transitive: a decimal is rounded to meet a float or a double. Rounding
//! every key as far would put many long numbers under one. So a value has a key of its own, and a decimal
//! has one more for each type that it would lose digits to, which only values of that type share.

use smallvec::{SmallVec, smallvec};
use xxhash_rust::xxh3::xxh3_64;

use super::number::{Number, Rank};
use crate::base::term::Id;

/// Two equal values from different sides have exactly one in common, and other values seldom any. They
/// stand for nothing in a store.
pub(crate) type JoinKeys = SmallVec<[Id; 3]>;

/// One of the two operands of an equality.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    Right,
}

/// Keys of different classes differ.
#[derive(Clone, Copy)]
enum Class {
    Other,
    /// Numbers that a float can hold, those that take a double, and longer ones.
    Single,
    Double,
    Long,
    /// A decimal on this side, rounded to meet a float or a double on the other.
    LeftToFloat,
    RightToFloat,
    LeftToDouble,
    RightToDouble,
}

impl Class {
    fn key(self, bytes: &[u8]) -> Id {
        Id::unused((self as u32) << 27 | (xxh3_64(bytes) >> 37) as u32)
    }

    fn of_size(self, size: f64) -> Id {
        self.key(&(size + 0.0).to_le_bytes())
    }
}

/// The key of a value that is no number, from a spelling that its equals share.
pub(crate) fn spelled_key(spelling: &str) -> JoinKeys {
    smallvec![Class::Other.key(spelling.as_bytes())]
}

impl Number {
    pub(crate) fn join_keys(&self, side: Side) -> JoinKeys {
        let [(float, other_float), (double, other_double)] = match side {
            Side::Left => [
                (Class::LeftToFloat, Class::RightToFloat),
                (Class::LeftToDouble, Class::RightToDouble),
            ],
            Side::Right => [
                (Class::RightToFloat, Class::LeftToFloat),
                (Class::RightToDouble, Class::LeftToDouble),
            ],
        };
        let size = self.to_f64();
        let is_single = f64::from(size as f32) == size;
        let own = if is_single { Class::Single } else { Class::Double }.of_size(size);
        let as_float = || float.of_size(self.promote(Rank::Float));
        match self.rank {
            Rank::Float => smallvec![own, other_float.of_size(size)],
            Rank::Double => smallvec![own, other_double.of_size(size)],
            _ if self.is_long() => {
                let own = Class::Long.key(self.to_string().as_bytes());
                smallvec![own, as_float(), double.of_size(size)]
            }
            _ if is_single => smallvec![own],
            _ => smallvec![own, as_float()],
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cmp::Ordering;

    use super::*;

    #[test]
    fn numbers_share_one_key_if_they_are_equal_and_else_none() {
        let spellings = "0 -0 0.0 1 1.0 0.1 0.10000000149011612 0.100000001490116119384765625 \
            0.1000000000000000055511151231257827 16777216 16777217 9780000000001 9780000000002 \
            9007199254740992 9007199254740993 12345678901234567890 12345678901234567891 \
            1.00000005960464477539062500000001 1.0000001 340282356779733661637539395458142568448 INF";
        let of_each_type =
            |text| ["decimal", "float", "double"].map(|it| Number::parse_as(text, it));
        let numbers: Vec<_> =
            spellings.split_whitespace().flat_map(of_each_type).flatten().collect();
        for (a, b) in numbers.iter().flat_map(|a| numbers.iter().map(move |b| (a, b))) {
            let (left, right) = (a.join_keys(Side::Left), b.join_keys(Side::Right));
            let shared = left.iter().filter(|key| right.contains(key)).count();
            assert_eq!(shared, usize::from(a.compare(b) == Some(Ordering::Equal)), "{a:?} {b:?}");
        }
    }
}
