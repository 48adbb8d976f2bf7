//! XSD's dates and times.

use std::cmp::Ordering;

use oxsdatatypes::{
    Date, DateTime, GDay, GMonth, GMonthDay, GYear, GYearMonth, Time, TimezoneOffset,
};

use crate::base::term::{Tag, vocab};

/// A point in time. One that names no time zone is in UTC, so that all of one kind have an order.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Moment {
    /// A date is its first instant.
    Instant(DateTime),
    Time(Time),
    Year(GYear),
    YearMonth(GYearMonth),
    Month(GMonth),
    MonthDay(GMonthDay),
    Day(GDay),
}

/// Reads a `$type`, and places it in UTC unless it has a time zone.
macro_rules! zoned {
    ($type:ty, $text:expr) => {
        $text.parse::<$type>().ok().and_then(|value| match value.timezone_offset() {
            Some(_) => Some(value),
            None => value.adjust(Some(TimezoneOffset::UTC)),
        })
    };
}

impl Moment {
    /// A plain text may spell a date, a time or both; the other kinds need their datatype.
    pub(super) fn parse(text: &str, tag: Tag<&str>) -> Option<Self> {
        let instant = || zoned!(DateTime, text).map(Self::Instant);
        let date = || zoned!(Date, text)?.try_into().ok().map(Self::Instant);
        let time = || zoned!(Time, text).map(Self::Time);
        match tag {
            Tag::Plain if text.contains(['-', ':']) => instant().or_else(date).or_else(time),
            Tag::Plain | Tag::Language(_) => None,
            Tag::Datatype(datatype) => match datatype.strip_prefix(vocab::XSD)? {
                "dateTime" | "dateTimeStamp" => instant(),
                "date" => date(),
                "time" => time(),
                "gYear" => zoned!(GYear, text).map(Self::Year),
                "gYearMonth" => zoned!(GYearMonth, text).map(Self::YearMonth),
                "gMonth" => zoned!(GMonth, text).map(Self::Month),
                "gMonthDay" => zoned!(GMonthDay, text).map(Self::MonthDay),
                "gDay" => zoned!(GDay, text).map(Self::Day),
                _ => None,
            },
        }
    }

    pub(super) fn is_like(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
    }

    pub(super) fn compare(&self, other: &Self) -> Option<Ordering> {
        self.partial_cmp(other).filter(|_| self.is_like(other))
    }
}
