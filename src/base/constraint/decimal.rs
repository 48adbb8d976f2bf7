//! Exact decimals of up to 38 digits.

use std::cmp::Ordering;
use std::fmt;

use ethnum::I256;

/// Results are rounded to this many places.
const PLACES: u32 = 18;
/// With no more places than this, any two decimals can be aligned and added in 256 bits.
const MOST_PLACES: usize = 38;

/// `units / 10^places`, with no zero at the end of the fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(Rust, packed(4))]
pub(super) struct Decimal {
    units: i128,
    places: u32,
}

/// The parts of an XSD decimal of any length, without the zeros that say nothing.
pub(super) struct Digits<'a> {
    negative: bool,
    whole: &'a str,
    fraction: &'a str,
}

impl<'a> Digits<'a> {
    pub(super) fn parse(text: &'a str) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let mut digits = whole.bytes().chain(fraction.bytes()).peekable();
        if digits.peek().is_none() || !digits.all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let (whole, fraction) = (whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
        let is_zero = whole.is_empty() && fraction.is_empty();
        Some(Self { negative: text.starts_with('-') && !is_zero, whole, fraction })
    }

    pub(super) fn compare(&self, other: &Self) -> Ordering {
        let size = |it: &Self| (it.whole.len(), it.whole, it.fraction);
        let by_size = size(self).cmp(&size(other));
        let by_sign = other.negative.cmp(&self.negative);
        by_sign.then(if self.negative { by_size.reverse() } else { by_size })
    }

    /// None if there are too many digits.
    pub(super) fn to_decimal(&self) -> Option<Decimal> {
        let mut digits = self.whole.bytes().chain(self.fraction.bytes());
        let size = digits.try_fold(0i128, |size, digit| {
            size.checked_mul(10)?.checked_add(i128::from(digit - b'0'))
        })?;
        let units = if self.negative { -size } else { size };
        (self.fraction.len() <= MOST_PLACES)
            .then_some(Decimal { units, places: self.fraction.len() as u32 })
    }
}

/// `10^exponent`, which must fit.
fn power(exponent: u32) -> I256 {
    10i128.checked_pow(exponent).map_or_else(|| I256::new(10).pow(exponent), I256::new)
}

/// The quotient, rounded half to even.
fn rounded(dividend: I256, divisor: I256) -> I256 {
    let (quotient, left) = (dividend / divisor, (dividend % divisor).abs());
    let away = match left.cmp(&(divisor.abs() - left)) {
        Ordering::Less => false,
        Ordering::Equal => quotient & 1 == 1,
        Ordering::Greater => true,
    };
    if away { quotient + dividend.signum() * divisor.signum() } else { quotient }
}

/// Each operation gives none where the result has too many digits. No divisor may be zero.
impl Decimal {
    pub(super) fn whole(units: i128) -> Self {
        Self { units, places: 0 }
    }

    pub(super) fn to_whole(self) -> Option<i128> {
        (self.places == 0).then_some(self.units)
    }

    fn from_wide(mut units: I256, mut places: u32) -> Option<Self> {
        if places > PLACES {
            units = rounded(units, power(places - PLACES));
            places = PLACES;
        }
        while places > 0 && units % 10 == 0 {
            units /= 10;
            places -= 1;
        }
        Some(Self { units: units.try_into().ok()?, places })
    }

    fn widen(self, places: u32) -> I256 {
        I256::new(self.units) * power(places - self.places)
    }

    fn aligned(self, other: Self) -> (I256, I256, u32) {
        let places = self.places.max(other.places);
        (self.widen(places), other.widen(places), places)
    }

    pub(super) fn plus(self, other: Self) -> Option<Self> {
        let (a, b, places) = self.aligned(other);
        Self::from_wide(a + b, places)
    }

    pub(super) fn minus(self, other: Self) -> Option<Self> {
        let (a, b, places) = self.aligned(other);
        Self::from_wide(a - b, places)
    }

    pub(super) fn times(self, other: Self) -> Option<Self> {
        Self::from_wide(I256::new(self.units) * I256::new(other.units), self.places + other.places)
    }

    pub(super) fn over(self, divisor: Self) -> Option<Self> {
        let (a, b, _) = self.aligned(divisor);
        Self::ratio(a, b)
    }

    /// Has the sign of the dividend.
    pub(super) fn remainder(self, divisor: Self) -> Option<Self> {
        let (a, b, places) = self.aligned(divisor);
        Self::from_wide(a % b, places)
    }

    /// The sum over `divisor`, rounded only once, so that the order of the terms does not matter.
    pub(super) fn sum_over(terms: &[Self], divisor: usize) -> Option<Self> {
        let places = terms.iter().map(|term| term.places).max().unwrap_or(0);
        let sum = terms.iter().try_fold(I256::ZERO, |sum, it| sum.checked_add(it.widen(places)))?;
        Self::ratio(sum, power(places) * I256::new(divisor as i128))
    }

    fn ratio(dividend: I256, divisor: I256) -> Option<Self> {
        Self::from_wide(rounded(dividend.checked_mul(power(PLACES))?, divisor), PLACES)
    }

    #[inline]
    pub(super) fn compare(self, other: Self) -> Ordering {
        if self.places == other.places {
            return { self.units }.cmp(&{ other.units });
        }
        let (a, b, _) = self.aligned(other);
        a.cmp(&b)
    }
}

/// The shortest plain spelling.
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { units, places } = *self;
        if places == 0 {
            return write!(f, "{units}");
        }
        let (size, one) = (units.unsigned_abs(), 10u128.pow(places));
        let sign = if units < 0 { "-" } else { "" };
        write!(f, "{sign}{}.{:0width$}", size / one, size % one, width = places as usize)
    }
}
