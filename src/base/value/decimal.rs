//! Exact decimals of any length. Those of up to 38 digits are computed in machine words.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use num_bigint::{BigInt, Sign};

/// A quotient is rounded to this many places.
const QUOTIENT_PLACES: u32 = 18;
/// The largest power of ten that fits a word.
const MOST_PLACES: u32 = 38;

/// `Display` gives its shortest plain spelling.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Decimal(Size);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Size {
    Word(Word),
    /// Its shortest spelling, so that reading and comparing it take linear time.
    Long(Arc<str>),
}

/// `units / 10^places`, with no zero at the end of the fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(Rust, packed(4))]
struct Word {
    units: i128,
    places: u32,
}

/// Which whole number stands for a fraction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rounding {
    Down,
    Up,
    TowardZero,
    /// The nearest; a half goes up, as in XPath.
    Nearest,
}

/// The parts of an XSD decimal, without the zeros that say nothing.
struct Digits<'a> {
    negative: bool,
    whole: &'a str,
    fraction: &'a str,
}

impl<'a> Digits<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let mut digits = whole.bytes().chain(fraction.bytes()).peekable();
        let is_valid = digits.peek().is_some() && digits.all(|byte| byte.is_ascii_digit());
        is_valid.then(|| Self::new(text.starts_with('-'), whole, fraction))
    }

    fn new(negative: bool, whole: &'a str, fraction: &'a str) -> Self {
        let (whole, fraction) = (whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
        Self { negative: negative && !(whole.is_empty() && fraction.is_empty()), whole, fraction }
    }

    fn compare(&self, other: &Self) -> Ordering {
        let size = |it: &Self| (it.whole.len(), it.whole, it.fraction);
        let by_size = size(self).cmp(&size(other));
        other.negative.cmp(&self.negative).then(if self.negative {
            by_size.reverse()
        } else {
            by_size
        })
    }

    fn to_decimal(&self) -> Decimal {
        let Self { negative, whole, fraction } = *self;
        let mut digits = whole.bytes().chain(fraction.bytes());
        let size = digits.try_fold(0i128, |size, digit| {
            size.checked_mul(10)?.checked_add(i128::from(digit - b'0'))
        });
        Decimal(match size.filter(|_| fraction.len() <= MOST_PLACES as usize) {
            Some(size) => Size::Word(Word {
                units: if negative { -size } else { size },
                places: fraction.len() as u32,
            }),
            None => {
                let (sign, point) =
                    (if negative { "-" } else { "" }, if fraction.is_empty() { "" } else { "." });
                Size::Long(
                    [sign, if whole.is_empty() { "0" } else { whole }, point, fraction]
                        .concat()
                        .into(),
                )
            }
        })
    }
}

impl Word {
    /// None if it does not fit.
    #[inline]
    fn new(mut units: i128, mut places: u32) -> Option<Self> {
        while places > 0 && units % 10 == 0 {
            (units, places) = (units / 10, places - 1);
        }
        (places <= MOST_PLACES && units != i128::MIN).then_some(Self { units, places })
    }

    #[inline]
    fn aligned(self, other: Self) -> Option<(i128, i128, u32)> {
        if self.places == other.places {
            return Some((self.units, other.units, self.places));
        }
        let places = self.places.max(other.places);
        let widened = |it: Self| it.units.checked_mul(10i128.pow(places - it.places));
        Some((widened(self)?, widened(other)?, places))
    }
}

/// The quotient of two whole numbers of one type, rounded half to even.
macro_rules! rounded {
    ($dividend:expr, $divisor:expr, $type:ty) => {{
        let ([zero, one, two], dividend, divisor) =
            ([0, 1, 2].map(<$type>::from), $dividend, $divisor);
        let size = |it: &$type| if *it < zero { -it } else { it + &zero };
        let (quotient, left) = (&dividend / &divisor, size(&(&dividend % &divisor)));
        match left.cmp(&(size(&divisor) - &left)) {
            Ordering::Less => quotient,
            Ordering::Equal if &quotient % two == zero => quotient,
            _ if (dividend < zero) == (divisor < zero) => quotient + one,
            _ => quotient - one,
        }
    }};
}

/// No divisor may be zero.
impl Decimal {
    pub(crate) const ZERO: Self = Self(Size::Word(Word { units: 0, places: 0 }));

    /// A text in the syntax of `xsd:decimal`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        Digits::parse(text).map(|digits| digits.to_decimal())
    }

    pub(crate) fn whole(units: i128) -> Self {
        Word::new(units, 0)
            .map_or_else(|| Self::of_big(&units.into(), 0), |it| Self(Size::Word(it)))
    }

    /// The value, if it has no fraction and fits.
    #[inline]
    pub(crate) fn to_whole(&self) -> Option<i128> {
        self.word().filter(|it| it.places == 0).map(|it| it.units)
    }

    pub(crate) fn is_whole(&self) -> bool {
        match &self.0 {
            Size::Word(word) => word.places == 0,
            Size::Long(text) => !text.contains('.'),
        }
    }

    pub(crate) fn is_negative(&self) -> bool {
        match &self.0 {
            Size::Word(word) => word.units < 0,
            Size::Long(text) => text.starts_with('-'),
        }
    }

    /// How many digits it has, if they are more than a machine word holds; else zero.
    #[inline]
    pub(crate) fn long_digits(&self) -> usize {
        match &self.0 {
            Size::Word(_) => 0,
            Size::Long(text) => {
                text.len() - usize::from(self.is_negative()) - usize::from(!self.is_whole())
            }
        }
    }

    /// The nearest double.
    pub(crate) fn to_f64(&self) -> f64 {
        match self.word() {
            // Both are exact as doubles, so their quotient is rounded once.
            Some(word) if { word.units }.unsigned_abs() < 1 << 53 && word.places <= 18 => {
                word.units as i64 as f64 / 10i64.pow(word.places) as f64
            }
            _ => self.to_string().parse().unwrap_or(f64::NAN),
        }
    }

    /// Whether it has at most 15 digits, so that no other such decimal has the same nearest double.
    pub(super) fn is_told_by_double(&self) -> bool {
        self.word().is_some_and(|word| { word.units }.unsigned_abs() < 10u128.pow(f64::DIGITS))
    }

    #[inline]
    fn word(&self) -> Option<Word> {
        match self.0 {
            Size::Word(word) => Some(word),
            Size::Long(_) => None,
        }
    }

    #[inline]
    fn in_words(
        &self,
        other: &Self,
        operate: impl FnOnce(Word, Word) -> Option<Word>,
    ) -> Option<Self> {
        operate(self.word()?, other.word()?).map(|word| Self(Size::Word(word)))
    }

    fn big(&self) -> (BigInt, u32) {
        match &self.0 {
            Size::Word(word) => ({ word.units }.into(), word.places),
            Size::Long(text) => {
                let places = text.split_once('.').map_or(0, |(_, fraction)| fraction.len());
                (text.replace('.', "").parse().unwrap_or_default(), places as u32)
            }
        }
    }

    fn big_aligned(&self, other: &Self) -> (BigInt, BigInt, u32) {
        let (a, b) = (self.big(), other.big());
        let places = a.1.max(b.1);
        let widened = |(units, own): (BigInt, u32)| units * BigInt::from(10).pow(places - own);
        (widened(a), widened(b), places)
    }

    fn of_big(units: &BigInt, places: u32) -> Self {
        let (digits, places) = (units.magnitude().to_string(), places as usize);
        let digits = "0".repeat(places.saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = digits.split_at(digits.len() - places);
        Digits::new(units.sign() == Sign::Minus, whole, fraction).to_decimal()
    }

    pub(crate) fn negated(&self) -> Self {
        Self(match &self.0 {
            &Size::Word(Word { units, places }) => Size::Word(Word { units: -units, places }),
            Size::Long(text) => Size::Long(
                text.strip_prefix('-').map_or_else(|| format!("-{text}").into(), Arc::from),
            ),
        })
    }

    #[inline]
    pub(crate) fn plus(&self, other: &Self) -> Self {
        let sum = |a: Word, b| {
            a.aligned(b).and_then(|(a, b, places)| Word::new(a.checked_add(b)?, places))
        };
        self.in_words(other, sum).unwrap_or_else(|| {
            let (a, b, places) = self.big_aligned(other);
            Self::of_big(&(a + b), places)
        })
    }

    pub(crate) fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        let product =
            |a: Word, b: Word| Word::new(a.units.checked_mul(b.units)?, a.places + b.places);
        self.in_words(other, product).unwrap_or_else(|| {
            let (a, b) = (self.big(), other.big());
            Self::of_big(&(a.0 * b.0), a.1 + b.1)
        })
    }

    /// Rounded half to even, to 18 places.
    pub(crate) fn over(&self, divisor: &Self) -> Self {
        const SCALE: i128 = 10i128.pow(QUOTIENT_PLACES);
        let quotient = |a: Word, b| {
            let (a, b, _) = a.aligned(b)?;
            Word::new(rounded!(a.checked_mul(SCALE)?, b, i128), QUOTIENT_PLACES)
        };
        self.in_words(divisor, quotient).unwrap_or_else(|| {
            let (a, b, _) = self.big_aligned(divisor);
            Self::of_big(&rounded!(a * SCALE, b, BigInt), QUOTIENT_PLACES)
        })
    }

    /// Has the sign of the dividend.
    pub(crate) fn remainder(&self, divisor: &Self) -> Self {
        let rest = |a: Word, b| a.aligned(b).and_then(|(a, b, places)| Word::new(a % b, places));
        self.in_words(divisor, rest).unwrap_or_else(|| {
            let (a, b, places) = self.big_aligned(divisor);
            Self::of_big(&(a % b), places)
        })
    }

    pub(crate) fn rounded(&self, rounding: Rounding) -> Self {
        let one = Self::whole(1);
        let fraction = self.remainder(&one);
        let (whole, twice) = (self.minus(&fraction), fraction.plus(&fraction));
        let correction = match rounding {
            Rounding::Down if fraction.is_negative() => -1,
            Rounding::Up if fraction > Self::ZERO => 1,
            Rounding::Nearest if twice < one.negated() => -1,
            Rounding::Nearest if twice >= one => 1,
            _ => 0,
        };
        whole.plus(&Self::whole(correction))
    }
}

impl Ord for Decimal {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match self.word().zip(other.word()).and_then(|(a, b)| a.aligned(b)) {
            Some((a, b, _)) => a.cmp(&b),
            None => compare_spellings(self, other),
        }
    }
}

#[cold]
fn compare_spellings(a: &Decimal, b: &Decimal) -> Ordering {
    let (a, b) = (a.to_string(), b.to_string());
    Digits::parse(&a).zip(Digits::parse(&b)).map_or(Ordering::Equal, |(a, b)| a.compare(&b))
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Size::Long(ref text) => f.write_str(text),
            Size::Word(Word { units, places: 0 }) => write!(f, "{units}"),
            Size::Word(Word { units, places }) => {
                let (size, one) = (units.unsigned_abs(), 10u128.pow(places));
                let sign = if units < 0 { "-" } else { "" };
                write!(f, "{sign}{}.{:0width$}", size / one, size % one, width = places as usize)
            }
        }
    }
}
