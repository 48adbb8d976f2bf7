//! Numbers of every XSD type, and their arithmetic.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use super::decimal::{Decimal, Digits};
use crate::base::error::{Error, Result};
#[cfg(feature = "compiler")]
use crate::base::term::Text;
use crate::base::term::{Id, Tag, Terms, vocab};

const INTEGER_TYPES: [&str; 13] = [
    "integer",
    "int",
    "long",
    "short",
    "byte",
    "nonNegativeInteger",
    "positiveInteger",
    "nonPositiveInteger",
    "negativeInteger",
    "unsignedLong",
    "unsignedInt",
    "unsignedShort",
    "unsignedByte",
];

/// A number with its type. `Display` gives its shortest spelling.
#[derive(Clone, Debug)]
pub(crate) struct Number {
    value: Value,
    rank: Rank,
    /// Whether it shows its rank as a datatype.
    typed: bool,
}

#[derive(Clone, Debug)]
enum Value {
    Exact(Decimal),
    /// A decimal with too many digits to compute with. It can still be compared.
    Long(Arc<str>),
    Binary(f64),
}

/// XPath's promotion: of two types, the later one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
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

impl Number {
    /// A plain text that spells an XSD decimal, or a well-formed literal of a numeric XSD type.
    pub(crate) fn parse(text: &str, tag: Tag<&str>) -> Option<Self> {
        let rank = match tag {
            Tag::Plain if text.contains('.') => Rank::Decimal,
            Tag::Plain => Rank::Integer,
            Tag::Language(_) => return None,
            Tag::Datatype(datatype) => match datatype.strip_prefix(vocab::XSD)? {
                "decimal" => Rank::Decimal,
                "float" => Rank::Float,
                "double" => Rank::Double,
                name if INTEGER_TYPES.contains(&name) && !text.contains('.') => Rank::Integer,
                _ => return None,
            },
        };
        let value = if rank >= Rank::Float {
            // Rust also reads "inf", "infinity" and "nan", in any case.
            let is_word = text.contains(['n', 'N']);
            if is_word && !matches!(text, "INF" | "+INF" | "-INF" | "NaN") {
                return None;
            }
            Value::Binary(read_binary(text, rank)?)
        } else {
            Digits::parse(text)?.to_decimal().map_or_else(|| Value::Long(text.into()), Value::Exact)
        };
        Some(Self { value, rank, typed: tag != Tag::Plain })
    }

    /// A plain integer.
    pub(crate) fn whole(value: i128) -> Self {
        Self { value: Value::Exact(Decimal::whole(value)), rank: Rank::Integer, typed: false }
    }

    /// An `xsd:double`.
    pub(crate) fn double(value: f64) -> Self {
        Self { value: Value::Binary(value), rank: Rank::Double, typed: true }
    }

    /// The value, if it has no fraction.
    pub(crate) fn to_whole(&self) -> Option<i128> {
        match self.value {
            Value::Exact(decimal) => decimal.to_whole(),
            Value::Long(_) => None,
            Value::Binary(value) => Some(value as i128).filter(|&whole| whole as f64 == value),
        }
    }

    /// The nearest double.
    pub(crate) fn to_f64(&self) -> f64 {
        self.promote(Rank::Double)
    }

    fn promote(&self, rank: Rank) -> f64 {
        match self.value {
            Value::Binary(value) => value,
            _ => read_binary(&self.spelling(), rank).unwrap_or(f64::NAN),
        }
    }

    /// By value; none if one is NaN.
    #[inline]
    pub(crate) fn compare(&self, other: &Self) -> Option<Ordering> {
        match (&self.value, &other.value) {
            (Value::Exact(a), Value::Exact(b)) => Some(a.compare(*b)),
            (Value::Binary(_), _) | (_, Value::Binary(_)) => {
                let rank = self.rank.max(other.rank);
                self.promote(rank).partial_cmp(&other.promote(rank))
            }
            _ => Some(Digits::parse(&self.spelling())?.compare(&Digits::parse(&other.spelling())?)),
        }
    }

    /// `self operator other`; none for division by zero. Overflow is an error.
    pub(crate) fn combine(&self, operator: Operator, other: &Self) -> Result<Option<Self>> {
        let divides = matches!(operator, Operator::Div | Operator::Mod);
        if divides && other.to_whole() == Some(0) {
            return Ok(None);
        }
        let least = if operator == Operator::Div { Rank::Decimal } else { Rank::Integer };
        let rank = self.rank.max(other.rank).max(least);
        let value = if rank >= Rank::Float {
            let (a, b) = (self.promote(rank), other.promote(rank));
            let result = match operator {
                Operator::Add => a + b,
                Operator::Sub => a - b,
                Operator::Mul => a * b,
                Operator::Div => a / b,
                Operator::Mod => a % b,
            };
            binary_result(result, rank, self.is_finite() && other.is_finite())
        } else {
            let operation = match operator {
                Operator::Add => Decimal::plus,
                Operator::Sub => Decimal::minus,
                Operator::Mul => Decimal::times,
                Operator::Div => Decimal::over,
                Operator::Mod => Decimal::remainder,
            };
            self.exact().zip(other.exact()).and_then(|(a, b)| operation(a, b)).map(Value::Exact)
        };
        let describe = || format!("{operator:?}({}, {})", self.abridged(), other.abridged());
        let value = value.ok_or_else(|| overflow(&describe(), rank))?;
        Ok(Some(Self { value, rank, typed: self.typed || other.typed }))
    }

    /// The same in whatever order the numbers come. That of none is 0.
    pub(crate) fn sum(numbers: &[Self]) -> Result<Self> {
        Self::sum_over(numbers, 1, Rank::Integer)
    }

    /// The same in whatever order the numbers come.
    pub(crate) fn mean(numbers: &[Self]) -> Result<Option<Self>> {
        let count = numbers.len();
        (count > 0).then(|| Self::sum_over(numbers, count, Rank::Decimal)).transpose()
    }

    fn sum_over(numbers: &[Self], divisor: usize, least: Rank) -> Result<Self> {
        let rank = numbers.iter().map(|number| number.rank).fold(least, Rank::max);
        let value = if rank >= Rank::Float {
            let mut terms: Vec<f64> = numbers.iter().map(|number| number.promote(rank)).collect();
            terms.sort_unstable_by(f64::total_cmp);
            let result = terms.iter().sum::<f64>() / divisor as f64;
            binary_result(result, rank, numbers.iter().all(Self::is_finite))
        } else {
            let terms: Option<Vec<_>> = numbers.iter().map(Self::exact).collect();
            terms.and_then(|terms| Decimal::sum_over(&terms, divisor)).map(Value::Exact)
        };
        let value = value.ok_or_else(|| overflow("a sum", rank))?;
        Ok(Self { value, rank, typed: numbers.iter().any(|number| number.typed) })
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
        terms.intern_with(&self.spelling(), self.tag())
    }

    #[cfg(feature = "compiler")]
    pub(crate) fn to_text(&self) -> Text {
        Text::tagged(self.spelling(), self.tag().map(vocab::iri))
    }

    fn exact(&self) -> Option<Decimal> {
        match self.value {
            Value::Exact(decimal) => Some(decimal),
            _ => None,
        }
    }

    fn is_finite(&self) -> bool {
        !matches!(self.value, Value::Binary(value) if !value.is_finite())
    }

    fn spelling(&self) -> Cow<'_, str> {
        match &self.value {
            Value::Exact(decimal) => decimal.to_string().into(),
            Value::Long(text) => Cow::Borrowed(text),
            &Value::Binary(f64::INFINITY) => "INF".into(),
            &Value::Binary(f64::NEG_INFINITY) => "-INF".into(),
            &Value::Binary(value) => {
                let is_moderate = value == 0.0 || (1e-7..1e21).contains(&value.abs());
                match (self.rank, is_moderate) {
                    (Rank::Float, true) => format!("{}", value as f32).into(),
                    (Rank::Float, false) => format!("{:E}", value as f32).into(),
                    (_, true) => format!("{value}").into(),
                    (_, false) => format!("{value:E}").into(),
                }
            }
        }
    }

    fn abridged(&self) -> String {
        let text = self.spelling();
        if text.len() > 45 { format!("{}…", &text[..40]) } else { text.into_owned() }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelling())
    }
}

fn read_binary(text: &str, rank: Rank) -> Option<f64> {
    if rank == Rank::Float { text.parse::<f32>().ok().map(f64::from) } else { text.parse().ok() }
}

/// None if finite inputs gave a result that is not.
fn binary_result(result: f64, rank: Rank, from_finite: bool) -> Option<Value> {
    let result = if rank == Rank::Float { f64::from(result as f32) } else { result };
    (result.is_finite() || !from_finite).then_some(Value::Binary(result))
}

#[cold]
fn overflow(what: &str, rank: Rank) -> Error {
    let error = Error::data(format!("overflow in {what}"));
    if rank >= Rank::Float {
        return error.note("the result is too large for its floating-point type");
    }
    error.note("exact numbers have at most 38 digits").help("an xsd:double has a wider range")
}
