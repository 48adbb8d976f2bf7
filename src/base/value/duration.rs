//! XSD's durations.

use std::fmt;

use super::decimal::Decimal;

/// Some months and some seconds, of one sign. `Display` gives its standard spelling.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Duration {
    pub(super) months: i64,
    pub(super) seconds: Decimal,
    pub(super) kind: DurationKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DurationKind {
    Any,
    YearMonth,
    DayTime,
}

/// More seconds than this are past every date that can be written.
const MOST_SECONDS: i128 = 10i128.pow(28);

impl DurationKind {
    /// By the local name of its datatype.
    pub(super) fn named(local: &str) -> Option<Self> {
        [Self::Any, Self::YearMonth, Self::DayTime].into_iter().find(|kind| kind.name() == local)
    }

    fn name(self) -> &'static str {
        match self {
            Self::Any => "duration",
            Self::YearMonth => "yearMonthDuration",
            Self::DayTime => "dayTimeDuration",
        }
    }
}

/// The sum of the numbers before these letters, each times its factor. `text` must hold nothing else.
fn components(mut text: &str, units: &[(char, i128)]) -> Option<Decimal> {
    let mut total = Decimal::ZERO;
    for &(letter, factor) in units {
        if let Some((number, rest)) = text.split_once(letter) {
            let is_digit = |c: char| c.is_ascii_digit() || c == '.' && letter == 'S';
            let number = Decimal::parse(number).filter(|_| number.chars().all(is_digit))?;
            // The bound keeps the cost of reading linear.
            let number = Some(number).filter(|it| it.long_digits() < 1000)?;
            (total, text) = (total.plus(&number.times(&Decimal::whole(factor))), rest);
        }
    }
    text.is_empty().then_some(total)
}

impl Duration {
    pub(super) fn parse(text: &str, kind: DurationKind) -> Option<Self> {
        let parts = text.strip_prefix('-').unwrap_or(text).strip_prefix('P')?;
        if parts.is_empty() || parts.ends_with('T') {
            return None;
        }
        let (date, time) = parts.split_once('T').unwrap_or((parts, ""));
        let (months, days) = date.split_at(date.rfind(['Y', 'M']).map_or(0, |at| at + 1));
        match kind {
            DurationKind::YearMonth if !days.is_empty() || !time.is_empty() => return None,
            DurationKind::DayTime if !months.is_empty() => return None,
            _ => {}
        }
        let months = components(months, &[('Y', 12), ('M', 1)])?.to_whole()?.try_into().ok()?;
        let time = components(time, &[('H', 3600), ('M', 60), ('S', 1)])?;
        let duration = Self::new(months, components(days, &[('D', 86400)])?.plus(&time), kind)?;
        Some(if text.starts_with('-') { duration.negated() } else { duration })
    }

    /// None if the signs differ, or it is out of range.
    fn new(months: i64, seconds: Decimal, kind: DurationKind) -> Option<Self> {
        let mixes =
            (months < 0 && seconds > Decimal::ZERO) || (months > 0 && seconds.is_negative());
        let fits = (Decimal::whole(-MOST_SECONDS)..Decimal::whole(MOST_SECONDS)).contains(&seconds);
        (!mixes && fits && months != i64::MIN).then_some(Self { months, seconds, kind })
    }

    /// An `xsd:dayTimeDuration`.
    pub(crate) fn of_seconds(seconds: Decimal) -> Self {
        Self { months: 0, seconds, kind: DurationKind::DayTime }
    }

    /// Its length in seconds, if it has no months.
    pub(crate) fn in_seconds(&self) -> Option<&Decimal> {
        (self.months == 0).then_some(&self.seconds)
    }

    /// Like [`Self::of_seconds`]; none if that is out of range.
    pub(crate) fn try_of_seconds(seconds: Decimal) -> Option<Self> {
        Self::new(0, seconds, DurationKind::DayTime)
    }

    /// Its minutes, if it can be the offset of a time zone.
    pub(crate) fn as_zone(&self) -> Option<i32> {
        let seconds = self.seconds.to_whole().filter(|it| self.months == 0 && it % 60 == 0)?;
        (seconds.abs() <= 14 * 3600).then_some(seconds as i32 / 60)
    }

    /// The local name of its datatype.
    pub(crate) fn datatype(&self) -> &'static str {
        self.kind.name()
    }

    pub(crate) fn negated(&self) -> Self {
        Self { months: -self.months, seconds: self.seconds.negated(), kind: self.kind }
    }

    /// None if the months and the seconds of the sum differ in sign.
    pub(crate) fn plus(&self, other: &Self) -> Option<Self> {
        let kind = if self.kind == other.kind { self.kind } else { DurationKind::Any };
        Self::new(self.months.checked_add(other.months)?, self.seconds.plus(&other.seconds), kind)
    }

    /// Without the parts that `kind` does not have.
    pub(super) fn to_kind(&self, kind: DurationKind) -> Self {
        let months = if kind == DurationKind::DayTime { 0 } else { self.months };
        let seconds =
            if kind == DurationKind::YearMonth { Decimal::ZERO } else { self.seconds.clone() };
        Self { months, seconds, kind }
    }
}

impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.months == 0 && self.seconds == Decimal::ZERO {
            return f.write_str(if self.kind == DurationKind::YearMonth { "P0M" } else { "PT0S" });
        }
        if self.months < 0 || self.seconds.is_negative() {
            return write!(f, "-{}", self.negated());
        }
        let seconds = self.seconds.remainder(&Decimal::whole(60));
        let minutes = self.seconds.minus(&seconds).to_whole().unwrap_or_default() / 60;
        let part = |count: i128, letter| {
            if count == 0 { String::new() } else { format!("{count}{letter}") }
        };
        let months = i128::from(self.months);
        write!(
            f,
            "P{}{}{}",
            part(months / 12, 'Y'),
            part(months % 12, 'M'),
            part(minutes / 1440, 'D')
        )?;
        let seconds = if seconds == Decimal::ZERO { String::new() } else { format!("{seconds}S") };
        let time = part(minutes / 60 % 24, 'H') + &part(minutes % 60, 'M') + &seconds;
        if time.is_empty() { Ok(()) } else { write!(f, "T{time}") }
    }
}
