//! Numbers of every XSD type, and their arithmetic.

use std::cmp::Ordering;
use std::fmt;

use super::decimal::{Decimal, Rounding};
use crate::base::error::{Error, Result};
use crate::base::limits::{Limit, Limits};
use crate::base::term::{Id, Tag, Terms, Text, vocab};

/// A number with its type. `Display` gives its shortest spelling.
#[derive(Clone, Debug)]
pub(crate) struct Number {
    pub(super) value: Value,
    pub(super) rank: Rank,
    /// Whether it shows its rank as a datatype.
    pub(super) typed: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Value {
    Exact(Decimal),
    Binary(f64),
}

/// XPath's promotion: of two types, the later one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    #[default]
    Integer,
    Decimal,
    Float,
    Double,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    /// The remainder, with the sign of the dividend.
    Mod,
}

/// The least and the greatest value of an integer type of XSD, where it has one.
pub(super) fn integer_bounds(local: &str) -> Option<[Option<i128>; 2]> {
    let signed = |bits: u32| [Some(-(1 << (bits - 1))), Some((1 << (bits - 1)) - 1)];
    let unsigned = |bits: u32| [Some(0), Some((1 << bits) - 1)];
    Some(match local {
        "integer" => [None, None],
        "nonNegativeInteger" => [Some(0), None],
        "positiveInteger" => [Some(1), None],
        "nonPositiveInteger" => [None, Some(0)],
        "negativeInteger" => [None, Some(-1)],
        "long" => signed(64),
        "int" => signed(32),
        "short" => signed(16),
        "byte" => signed(8),
        "unsignedLong" => unsigned(64),
        "unsignedInt" => unsigned(32),
        "unsignedShort" => unsigned(16),
        "unsignedByte" => unsigned(8),
        _ => return None,
    })
}

impl Operator {
    /// By IEEE 754.
    pub(crate) fn on_doubles(self, a: f64, b: f64) -> f64 {
        match self {
            Operator::Add => a + b,
            Operator::Sub => a - b,
            Operator::Mul => a * b,
            Operator::Div => a / b,
            Operator::Mod => a % b,
        }
    }
}

impl Number {
    /// A plain text that spells an XSD decimal, or a valid literal of a numeric XSD type.
    pub(crate) fn parse(text: &str, tag: Tag<&str>) -> Option<Self> {
        match tag {
            Tag::Plain => {
                let rank = if text.contains('.') { Rank::Decimal } else { Rank::Integer };
                Some(Self { value: Value::Exact(Decimal::parse(text)?), rank, typed: false })
            }
            Tag::Language(_) => None,
            Tag::Datatype(datatype) => Self::parse_as(text, datatype.strip_prefix(vocab::XSD)?),
        }
    }

    /// A valid literal of the XSD type with this local name.
    pub(super) fn parse_as(text: &str, local: &str) -> Option<Self> {
        let (value, rank) = match local {
            "decimal" => (Value::Exact(Decimal::parse(text)?), Rank::Decimal),
            // Rust also reads "inf", "infinity" and "nan", in any case.
            _ if text.contains(['n', 'N']) && !matches!(text, "INF" | "+INF" | "-INF" | "NaN") => {
                return None;
            }
            "float" => (Value::Binary(text.parse::<f32>().ok()?.into()), Rank::Float),
            "double" => (Value::Binary(text.parse().ok()?), Rank::Double),
            _ => {
                let [least, most] = integer_bounds(local)?.map(|bound| bound.map(Decimal::whole));
                let value = Decimal::parse(text).filter(|_| !text.contains('.'))?;
                let fits = least.is_none_or(|it| it <= value) && most.is_none_or(|it| value <= it);
                (Value::Exact(fits.then_some(value)?), Rank::Integer)
            }
        };
        Some(Self { value, rank, typed: true })
    }

    /// A plain integer.
    pub(crate) fn whole(value: i128) -> Self {
        Self::plain(Decimal::whole(value))
    }

    pub(crate) fn plain(value: Decimal) -> Self {
        let rank = if value.is_whole() { Rank::Integer } else { Rank::Decimal };
        Self { value: Value::Exact(value), rank, typed: false }
    }

    /// An `xsd:decimal`, even if it is whole.
    pub(crate) fn decimal(value: Decimal) -> Self {
        Self { value: Value::Exact(value), rank: Rank::Decimal, typed: true }
    }

    /// An `xsd:double`.
    pub(crate) fn double(value: f64) -> Self {
        Self { value: Value::Binary(value), rank: Rank::Double, typed: true }
    }

    /// The same number, with its datatype shown or not.
    pub(crate) fn typed_if(self, typed: bool) -> Self {
        Self { typed, ..self }
    }

    pub(crate) fn is_binary(&self) -> bool {
        self.rank >= Rank::Float
    }

    pub(crate) fn is_nan(&self) -> bool {
        matches!(self.value, Value::Binary(value) if value.is_nan())
    }

    pub(super) fn is_finite(&self) -> bool {
        !matches!(self.value, Value::Binary(value) if !value.is_finite())
    }

    /// The value, if it has no fraction and fits.
    pub(crate) fn to_whole(&self) -> Option<i128> {
        match self.value {
            Value::Exact(ref decimal) => decimal.to_whole(),
            Value::Binary(value) => Some(value as i128).filter(|&whole| whole as f64 == value),
        }
    }

    /// A float or a double counts as its shortest spelling. None if it is not finite.
    pub(crate) fn to_decimal(&self) -> Option<Decimal> {
        match self.value {
            Value::Exact(ref decimal) => Some(decimal.clone()),
            Value::Binary(value) if self.rank == Rank::Float => {
                Decimal::parse(&(value as f32).to_string())
            }
            Value::Binary(value) => Decimal::parse(&value.to_string()),
        }
    }

    /// Whether it is exact, and another such number may have the same nearest double.
    pub(super) fn is_long(&self) -> bool {
        matches!(&self.value, Value::Exact(it) if !it.is_told_by_double())
    }

    /// The nearest double.
    pub(crate) fn to_f64(&self) -> f64 {
        self.promote(Rank::Double)
    }

    pub(super) fn promote(&self, rank: Rank) -> f64 {
        match &self.value {
            Value::Binary(value) => *value,
            Value::Exact(it) if rank == Rank::Float => {
                // Rounding twice goes wrong only from halfway between two floats.
                let double = it.to_f64();
                match (double as f32).is_normal() && double.to_bits().trailing_zeros() != 28 {
                    true => f64::from(double as f32),
                    false => it.to_string().parse::<f32>().map_or(f64::NAN, f64::from),
                }
            }
            Value::Exact(it) => it.to_f64(),
        }
    }

    /// By value; none if one is NaN.
    #[inline]
    pub(crate) fn compare(&self, other: &Self) -> Option<Ordering> {
        match (&self.value, &other.value) {
            (Value::Exact(a), Value::Exact(b)) => Some(a.cmp(b)),
            _ => {
                let rank = self.rank.max(other.rank);
                self.promote(rank).partial_cmp(&other.promote(rank))
            }
        }
    }

    /// Fails if it is too long to compute with.
    #[inline]
    pub(super) fn check(&self, limits: &Limits) -> Result<()> {
        match &self.value {
            Value::Exact(decimal) => limits.check(Limit::Digits, decimal.long_digits()),
            Value::Binary(_) => Ok(()),
        }
    }

    /// `self operator other`; none for division by zero. Overflow of a float or a double is an error.
    pub(crate) fn combine(
        &self,
        operator: Operator,
        other: &Self,
        limits: &Limits,
    ) -> Result<Option<Self>> {
        if matches!(operator, Operator::Div | Operator::Mod) && other.to_whole() == Some(0) {
            return Ok(None);
        }
        self.check(limits).and_then(|()| other.check(limits))?;
        let least = if operator == Operator::Div { Rank::Decimal } else { Rank::Integer };
        let rank = self.rank.max(other.rank).max(least);
        let value = match (&self.value, &other.value) {
            (Value::Exact(a), Value::Exact(b)) => Value::Exact(match operator {
                Operator::Add => a.plus(b),
                Operator::Sub => a.minus(b),
                Operator::Mul => a.times(b),
                Operator::Div => a.over(b),
                Operator::Mod => a.remainder(b),
            }),
            _ => {
                let result = operator.on_doubles(self.promote(rank), other.promote(rank));
                let describe =
                    || format!("{operator:?}({}, {})", self.abridged(), other.abridged());
                binary_result(result, rank, self.is_finite() && other.is_finite())
                    .ok_or_else(|| overflow(&describe()))?
            }
        };
        let result = Self { value, rank, typed: self.typed || other.typed };
        result.check(limits).map(|()| Some(result))
    }

    /// Like [`Self::combine`], as XPath has it: floats and doubles overflow, and are divided by zero,
    /// by IEEE 754.
    pub(crate) fn combine_by_ieee(
        &self,
        operator: Operator,
        other: &Self,
        limits: &Limits,
    ) -> Result<Option<Self>> {
        let rank = self.rank.max(other.rank);
        if rank < Rank::Float {
            return self.combine(operator, other, limits);
        }
        let result = operator.on_doubles(self.promote(rank), other.promote(rank));
        Ok(binary_result(result, rank, false).map(|value| Self { value, rank, typed: true }))
    }

    pub(crate) fn negated(&self) -> Self {
        let value = match &self.value {
            Value::Exact(decimal) => Value::Exact(decimal.negated()),
            Value::Binary(value) => Value::Binary(-value),
        };
        Self { value, ..*self }
    }

    /// A whole number of the same type.
    pub(crate) fn rounded(&self, rounding: Rounding, limits: &Limits) -> Result<Self> {
        self.check(limits)?;
        let value = match self.value {
            Value::Exact(ref decimal) => Value::Exact(decimal.rounded(rounding)),
            Value::Binary(value) => Value::Binary(match rounding {
                Rounding::Down => value.floor(),
                Rounding::Up => value.ceil(),
                Rounding::TowardZero => value.trunc(),
                Rounding::Nearest if value - value.floor() >= 0.5 => value.ceil(),
                Rounding::Nearest => value.floor(),
            }),
        };
        Ok(Self { value, ..*self })
    }

    /// The same as an `xsd:integer`, rounded; none if it is not finite.
    pub(crate) fn to_integer(&self, rounding: Rounding, limits: &Limits) -> Result<Option<Self>> {
        Ok(self.rounded(rounding, limits)?.to_decimal().map(|it| Self::plain(it).typed_if(true)))
    }

    pub(crate) fn absolute(&self) -> Self {
        let value = match &self.value {
            Value::Exact(decimal) if decimal.is_negative() => Value::Exact(decimal.negated()),
            Value::Exact(_) => self.value.clone(),
            Value::Binary(value) => Value::Binary(value.abs()),
        };
        Self { value, ..*self }
    }

    /// Plain, or one of `xsd:integer`, `xsd:decimal`, `xsd:float` and `xsd:double`.
    pub(crate) fn tag(&self) -> Tag<Id> {
        let datatype = match self.rank {
            Rank::Integer => vocab::XSD_INTEGER,
            Rank::Decimal => vocab::XSD_DECIMAL,
            Rank::Float => vocab::XSD_FLOAT,
            Rank::Double => vocab::XSD_DOUBLE,
        };
        if self.typed { Tag::Datatype(datatype) } else { Tag::Plain }
    }

    pub(crate) fn intern(&self, terms: &mut Terms) -> Id {
        terms.intern_with(&self.to_string(), self.tag())
    }

    pub(crate) fn to_text(&self) -> Text {
        Text::tagged(self.to_string(), self.tag().map(vocab::iri))
    }

    fn abridged(&self) -> String {
        let text = self.to_string();
        if text.len() > 45 { format!("{}…", &text[..40]) } else { text }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.value {
            Value::Exact(ref decimal) => decimal.fmt(f),
            Value::Binary(f64::INFINITY) => f.write_str("INF"),
            Value::Binary(f64::NEG_INFINITY) => f.write_str("-INF"),
            Value::Binary(value) => {
                match (self.rank, value == 0.0 || (1e-7..1e21).contains(&value.abs())) {
                    (Rank::Float, true) => write!(f, "{}", value as f32),
                    (Rank::Float, false) => write!(f, "{:E}", value as f32),
                    (_, true) => write!(f, "{value}"),
                    (_, false) => write!(f, "{value:E}"),
                }
            }
        }
    }
}

/// None if finite inputs gave a result that is not.
pub(super) fn binary_result(result: f64, rank: Rank, from_finite: bool) -> Option<Value> {
    let result = if rank == Rank::Float { f64::from(result as f32) } else { result };
    (result.is_finite() || !from_finite).then_some(Value::Binary(result))
}

#[cold]
pub(super) fn overflow(what: &str) -> Error {
    Error::data(format!("overflow in {what}"))
        .note("the result is too large for its floating-point type")
}
