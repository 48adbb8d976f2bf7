//! XSD's dates and times.

use std::cmp::Ordering;
use std::fmt;

use chrono::{Datelike, NaiveDate};

use super::decimal::{Decimal, Rounding};
use super::duration::Duration;

const DAY: i128 = 24 * 60 * 60;
/// The calendar repeats every 400 years, which have this many days.
const CYCLE: i128 = 146_097;
/// A leap year, which stands in where a value has none.
const ANY_YEAR: i64 = 1972;

/// A point or a period in time. `Display` gives its standard spelling.
#[derive(Clone, Debug)]
pub(crate) struct Moment {
    pub(crate) kind: MomentKind,
    pub(crate) year: i64,
    pub(crate) month: u32,
    pub(crate) day: u32,
    pub(crate) hour: u32,
    pub(crate) minute: u32,
    pub(crate) second: Decimal,
    /// Minutes east of UTC.
    pub(crate) zone: Option<i32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum MomentKind {
    DateTime,
    Date,
    Time,
    Year,
    YearMonth,
    Month,
    MonthDay,
    Day,
}

use MomentKind::{Date, DateTime, Day, Month, MonthDay, Time, Year, YearMonth};

impl MomentKind {
    /// By the local name of its datatype.
    pub(super) fn named(local: &str) -> Option<Self> {
        let all = [DateTime, Date, Time, Year, YearMonth, Month, MonthDay, Day];
        all.into_iter()
            .find(|kind| kind.datatype() == local)
            .or((local == "dateTimeStamp").then_some(DateTime))
    }

    /// The local name of its datatype.
    pub(crate) fn datatype(self) -> &'static str {
        match self {
            DateTime => "dateTime",
            Date => "date",
            Time => "time",
            Year => "gYear",
            YearMonth => "gYearMonth",
            Month => "gMonth",
            MonthDay => "gMonthDay",
            Day => "gDay",
        }
    }

    /// How it is spelled: a letter for each field, and the signs between them.
    fn layout(self) -> &'static str {
        match self {
            DateTime => "Y-M-DTh:m:s",
            Date => "Y-M-D",
            Time => "h:m:s",
            Year => "Y",
            YearMonth => "Y-M",
            Month => "--M",
            MonthDay => "--M-D",
            Day => "---D",
        }
    }

    /// Whether it has the field of this letter: one of `YMDhms`.
    pub(crate) fn has(self, field: char) -> bool {
        self.layout().contains(field)
    }

    /// Two moments have an order if this is the same. A date is its first instant.
    pub(super) fn scale(self) -> Self {
        if self == Date { DateTime } else { self }
    }
}

/// The days since the start of 1970; none if there is no such date.
fn day_number(year: i64, month: u32, day: u32) -> Option<i128> {
    let date = NaiveDate::from_ymd_opt(year.rem_euclid(400) as i32, month, day)?;
    Some(i128::from(year.div_euclid(400)) * CYCLE + i128::from(date.to_epoch_days()))
}

/// Takes the digits with which `text` starts.
fn digits<'t>(text: &mut &'t str) -> &'t str {
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    *text = rest;
    digits
}

fn two_digits(text: &mut &str) -> Option<u32> {
    Some(digits(text)).filter(|it| it.len() == 2)?.parse().ok()
}

fn year(text: &mut &str) -> Option<i64> {
    let sign = if text.starts_with('-') { -1 } else { 1 };
    *text = text.strip_prefix('-').unwrap_or(text);
    let year =
        Some(digits(text)).filter(|it| it.len() == 4 || it.len() > 4 && !it.starts_with('0'))?;
    Some(sign * year.parse::<i64>().ok()?)
}

fn second(text: &mut &str) -> Option<Decimal> {
    let start = *text;
    two_digits(text).filter(|&whole| whole < 60)?;
    if let Some(fraction) = text.strip_prefix('.') {
        *text = fraction;
        // The bound keeps the cost of reading linear.
        Some(digits(text)).filter(|it| (1..1000).contains(&it.len()))?;
    }
    Decimal::parse(&start[..start.len() - text.len()])
}

fn zone(text: &str) -> Option<i32> {
    let (sign, mut rest) = match text.split_at_checked(1)? {
        ("Z", "") => return Some(0),
        ("+", rest) => (1, rest),
        ("-", rest) => (-1, rest),
        _ => return None,
    };
    let hours = two_digits(&mut rest)?;
    rest = rest.strip_prefix(':')?;
    let minutes = hours * 60 + two_digits(&mut rest).filter(|&it| it < 60 && rest.is_empty())?;
    (minutes <= 14 * 60).then_some(sign * minutes as i32)
}

impl Moment {
    /// One of this kind whose fields are all still to be set.
    pub(crate) fn blank(kind: MomentKind) -> Self {
        Self {
            kind,
            year: ANY_YEAR,
            month: 1,
            day: 1,
            hour: 0,
            minute: 0,
            second: Decimal::ZERO,
            zone: None,
        }
    }

    pub(crate) fn parse(mut text: &str, kind: MomentKind) -> Option<Self> {
        let mut it = Self::blank(kind);
        for field in kind.layout().chars() {
            match field {
                'Y' => it.year = year(&mut text)?,
                'M' => it.month = two_digits(&mut text)?,
                'D' => it.day = two_digits(&mut text)?,
                'h' => it.hour = two_digits(&mut text)?,
                'm' => it.minute = two_digits(&mut text).filter(|&minute| minute < 60)?,
                's' => it.second = second(&mut text)?,
                sign => text = text.strip_prefix(sign)?,
            }
        }
        it.zone = if text.is_empty() { None } else { Some(zone(text)?) };
        day_number(it.year, it.month, it.day)?;
        match it.hour {
            0..24 => Some(it),
            // The end of a day is the start of the next.
            24 if it.minute == 0 && it.second == Decimal::ZERO => it.at_local(&it.local()),
            _ => None,
        }
    }

    /// The seconds since the start of 1970 on its own clock.
    fn local(&self) -> Decimal {
        let days = day_number(self.year, self.month, self.day).unwrap_or_default();
        Decimal::whole(days * DAY + i128::from(self.hour * 3600 + self.minute * 60))
            .plus(&self.second)
    }

    /// The seconds since the start of 1970. One that names no time zone is in UTC, so that all of one
    /// kind have an order.
    pub(crate) fn instant(&self) -> Decimal {
        self.local().minus(&Decimal::whole(i128::from(self.zone.unwrap_or(0)) * 60))
    }

    /// One of the same kind and zone, at this time of its own clock.
    fn at_local(&self, local: &Decimal) -> Option<Self> {
        let whole = local.rounded(Rounding::Down).to_whole()?;
        let (days, seconds) = (whole.div_euclid(DAY), whole.rem_euclid(DAY) as u32);
        let date = NaiveDate::from_epoch_days(days.rem_euclid(CYCLE) as i32)?;
        let all = Self {
            kind: DateTime,
            year: (days.div_euclid(CYCLE) * 400 + i128::from(date.year())).try_into().ok()?,
            month: date.month(),
            day: date.day(),
            hour: seconds / 3600,
            minute: seconds / 60 % 60,
            second: local.minus(&Decimal::whole(whole - i128::from(seconds % 60))),
            zone: self.zone,
        };
        all.to_kind(self.kind)
    }

    /// The date and time in UTC, so many seconds after the start of 1970.
    pub(crate) fn at_instant(seconds: &Decimal) -> Option<Self> {
        Self { zone: Some(0), ..Self::blank(DateTime) }.at_local(seconds)
    }

    /// The same instant in UTC, if it has a time zone.
    pub(super) fn in_utc(&self) -> Option<Self> {
        Self { zone: self.zone.map(|_| 0), ..self.clone() }.at_local(&self.instant())
    }

    /// XPath's `adjust-dateTime-to-timezone` and its kin. `zone` is in minutes.
    pub(crate) fn adjusted(&self, zone: i32) -> Option<Self> {
        let shift = Decimal::whole(i128::from(zone - self.zone.unwrap_or(zone)) * 60);
        Self { zone: Some(zone), ..self.clone() }.at_local(&self.local().plus(&shift))
    }

    /// Only the fields of `kind`. None if it lacks one; but a date has the time of its start.
    pub(super) fn to_kind(&self, kind: MomentKind) -> Option<Self> {
        let mut it = Self { zone: self.zone, ..Self::blank(kind) };
        for field in "YMDh".chars().filter(|&field| kind.has(field)) {
            match field {
                _ if !self.kind.has(field) && (self.kind, kind) != (Date, DateTime) => return None,
                'Y' => it.year = self.year,
                'M' => it.month = self.month,
                'D' => it.day = self.day,
                _ => {
                    (it.hour, it.minute, it.second) = (self.hour, self.minute, self.second.clone())
                }
            }
        }
        Some(it)
    }

    /// None for two of different kinds.
    pub(crate) fn compare(&self, other: &Self) -> Option<Ordering> {
        (self.kind.scale() == other.kind.scale()).then(|| self.instant().cmp(&other.instant()))
    }

    /// As in XSD: the months first, with the day kept within the new month, and then the seconds.
    pub(crate) fn plus(&self, duration: &Duration) -> Option<Self> {
        if !self.kind.has('Y') && (self.kind != Time || duration.months != 0) {
            return None;
        }
        let months =
            i128::from(self.year) * 12 + i128::from(self.month - 1) + i128::from(duration.months);
        let (year, month) =
            (months.div_euclid(12).try_into().ok()?, months.rem_euclid(12) as u32 + 1);
        let day = (1..=self.day).rev().find(|&day| day_number(year, month, day).is_some())?;
        self.at_local(&Self { year, month, day, ..self.clone() }.local().plus(&duration.seconds))
    }

    /// How long after `other` it is; none for two of different kinds.
    pub(crate) fn since(&self, other: &Self) -> Option<Duration> {
        let are_alike = self.kind.scale() == other.kind.scale();
        are_alike.then(|| Duration::of_seconds(self.instant().minus(&other.instant())))
    }

    /// `Z`, or an offset such as `-05:00`; empty if it has no time zone.
    pub(crate) fn zone_text(&self) -> String {
        match self.zone {
            None => String::new(),
            Some(0) => "Z".to_owned(),
            Some(zone) => format!(
                "{}{:02}:{:02}",
                if zone < 0 { '-' } else { '+' },
                zone.abs() / 60,
                zone.abs() % 60
            ),
        }
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for field in self.kind.layout().chars() {
            match field {
                'Y' => write!(
                    f,
                    "{}{:04}",
                    if self.year < 0 { "-" } else { "" },
                    self.year.unsigned_abs()
                ),
                'M' => write!(f, "{:02}", self.month),
                'D' => write!(f, "{:02}", self.day),
                'h' => write!(f, "{:02}", self.hour),
                'm' => write!(f, "{:02}", self.minute),
                's' => write!(
                    f,
                    "{}{}",
                    if self.second < Decimal::whole(10) { "0" } else { "" },
                    self.second
                ),
                sign => write!(f, "{sign}"),
            }?;
        }
        f.write_str(&self.zone_text())
    }
}

impl Duration {
    /// Months differ in length, so XSD compares two durations by where they lead from four days. These
    /// are their lengths from there, in seconds.
    pub(super) fn lengths(&self) -> impl Iterator<Item = Decimal> {
        [(1696, 9), (1697, 2), (1903, 3), (1903, 7)].into_iter().map(|(year, month): (i64, u32)| {
            let later = i64::from(month - 1) + self.months.rem_euclid(12);
            let end = day_number(
                year + self.months.div_euclid(12) + later / 12,
                (later % 12) as u32 + 1,
                1,
            );
            let days = end.zip(day_number(year, month, 1)).map_or(0, |(end, start)| end - start);
            Decimal::whole(days * DAY).plus(&self.seconds)
        })
    }

    /// Its seconds from one fixed day.
    pub(crate) fn length(&self) -> Decimal {
        self.lengths().next().unwrap_or(Decimal::ZERO)
    }

    /// None where it depends on the month, as for 30 days and one month.
    pub(crate) fn compare(&self, other: &Self) -> Option<Ordering> {
        let mut orders = self.lengths().zip(other.lengths()).map(|(a, b)| a.cmp(&b));
        orders.next().filter(|&first| orders.all(|order| order == first))
    }
}
