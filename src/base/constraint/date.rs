//! The parts of dates and times, and reading them in other formats.

use chrono::format::{Fixed, Item, Numeric, Parsed, StrftimeItems};
use chrono::{Datelike, Timelike};

use super::arithmetic::give_number;
use super::evaluator::{BuiltInEvaluator, Fault};
use super::table::{BuiltIn, give};
use crate::base::error::{Error, Result};
use crate::base::term::{Id, Tag, Terms, Text};
use crate::base::value::{Decimal, Duration, Moment, MomentKind, Number, Reading};

/// A field, which is typed if the date is.
macro_rules! field {
    ($name:literal, $letter:literal, $read:expr) => {
        BuiltIn::function($name, 1..=1, |evaluator, x, terms, limits| {
            let read: fn(Moment) -> Decimal = $read;
            let number = moment(evaluator, x[0], Some($letter), terms).map(read).map(Number::plain);
            give_number(number.map(|it| it.typed_if(terms.tag(x[0]) != Tag::Plain)), terms, limits)
        })
        .tagging()
    };
}

pub(super) const ADDED: &[BuiltIn] = &[
    field!("Year", 'Y', |it| Decimal::whole(it.year.into())),
    field!("Month", 'M', |it| Decimal::whole(it.month.into())),
    field!("Day", 'D', |it| Decimal::whole(it.day.into())),
    field!("Hours", 'h', |it| Decimal::whole(it.hour.into())),
    field!("Minutes", 'm', |it| Decimal::whole(it.minute.into())),
    field!("Seconds", 's', |it| it.second),
    BuiltIn::function("Timezone", 1..=1, |evaluator, x, terms, _| {
        let zone = moment(evaluator, x[0], None, terms).and_then(|it| it.zone);
        let offset =
            zone.map(|minutes| Duration::of_seconds(Decimal::whole(i128::from(minutes) * 60)));
        let text = offset
            .and_then(|it| Reading::Duration(Box::new(it)).to_text(terms.tag(x[0]) != Tag::Plain));
        Ok(text.map(|text| terms.intern_text(&text)))
    })
    .tagging(),
    BuiltIn::function("Tz", 1..=1, |evaluator, x, terms, _| {
        Ok(moment(evaluator, x[0], None, terms).map(|it| terms.intern(&it.zone_text())))
    }),
    BuiltIn::function("ParseDate", 2..=2, |evaluator, x, terms, limits| {
        match parse_date(terms.lexical(x[0]), terms.lexical(x[1])) {
            Some(moment) => give(&moment.to_string(), Tag::Plain, terms, limits),
            None => Ok(evaluator.refuse(x[0], Fault::Unreadable)),
        }
    })
    .checking(check_format),
];

/// A date or a time that has `field`. A date has the time of its start.
fn moment(
    evaluator: &mut BuiltInEvaluator,
    text: Id,
    field: Option<char>,
    terms: &Terms,
) -> Option<Moment> {
    match evaluator.reading(text, terms) {
        Reading::Moment(it)
            if it.kind == MomentKind::Date || field.is_none_or(|field| it.kind.has(field)) =>
        {
            Some(Moment::clone(it))
        }
        _ => evaluator.refuse(text, Fault::NoDate),
    }
}

/// The format is that of C's `strptime`. What it has fields for decides the kind of the result.
fn parse_date(text: &str, format: &str) -> Option<Moment> {
    let mut fields = Parsed::new();
    let mut rest = text.trim();
    for item in StrftimeItems::new(format) {
        rest = match item {
            // The library would pass over the name.
            Item::Fixed(Fixed::TimezoneName) => read_zone_name(rest, &mut fields)?,
            item => chrono::format::parse_and_remainder(&mut fields, rest, std::iter::once(item))
                .ok()?,
        };
    }
    if !rest.is_empty() {
        return None;
    }
    // The library's years of two digits start with 1970, and C's with 1969.
    if fields.year_mod_100() == Some(69) && fields.year().or(fields.year_div_100()).is_none() {
        fields.set_year_div_100(19).ok()?;
    }
    if let Some(seconds) = fields.timestamp() {
        return Moment::at_instant(&Decimal::whole(seconds.into()));
    }
    let has_time = fields.hour_mod_12().is_some();
    let has_day = fields.day().or(fields.ordinal()).or(fields.isoweek()).is_some();
    let kind = match (has_day, has_time) {
        (true, true) => MomentKind::DateTime,
        (true, false) => MomentKind::Date,
        (false, true) => MomentKind::Time,
        (false, false) if fields.month().is_some() => MomentKind::YearMonth,
        (false, false) => MomentKind::Year,
    };
    let mut it =
        Moment { zone: fields.offset().map(|seconds| seconds / 60), ..Moment::blank(kind) };
    if kind.has('Y') {
        // Setting a field that has another value fails, and leaves that value.
        let _ = (!has_day).then(|| (fields.set_day(1), fields.set_month(1)));
        let date = fields.to_naive_date().ok()?;
        (it.year, it.month, it.day) = (date.year().into(), date.month(), date.day());
    }
    if has_time {
        let _ = fields.set_minute(0);
        let time = fields.to_naive_time().ok()?;
        let second =
            Decimal::parse(&format!("{}.{:09}", time.second(), time.nanosecond() % 1_000_000_000))?;
        (it.hour, it.minute, it.second) = (time.hour(), time.minute(), second);
    }
    Some(it)
}

/// Reads a time zone of RFC 5322, or `UTC`, and gives what follows. Other names are ambiguous.
fn read_zone_name<'t>(text: &'t str, fields: &mut Parsed) -> Option<&'t str> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_alphabetic());
    let hours = match &*text[..text.len() - rest.len()].to_ascii_uppercase() {
        "" => {
            return chrono::format::parse_and_remainder(fields, text, StrftimeItems::new("%z"))
                .ok();
        }
        "Z" | "UT" | "UTC" | "GMT" => 0,
        "EDT" => -4,
        "EST" | "CDT" => -5,
        "CST" | "MDT" => -6,
        "MST" | "PDT" => -7,
        "PST" => -8,
        _ => return None,
    };
    fields.set_offset(3600 * hours).ok().map(|()| rest)
}

fn check_format(inputs: &[Option<&Text>]) -> Result<()> {
    let Some(format) = inputs[1] else { return Ok(()) };
    let items: Vec<_> = StrftimeItems::new(&format.lexical).collect();
    let has_start = items.iter().any(|item| {
        use Numeric::{Hour, Hour12, IsoYear, Timestamp, Year, YearMod100};
        matches!(
            item,
            Item::Numeric(Year | YearMod100 | IsoYear | Hour | Hour12 | Timestamp, _)
                | Item::Fixed(Fixed::RFC3339)
        )
    });
    let fault = match items.contains(&Item::Error) {
        true => "this format has an unknown conversion",
        false if !has_start => "this format has neither a year nor an hour",
        false => return Ok(()),
    };
    Err(Error::description(fault)
        .note("the usual conversions are %Y, %y, %m, %b, %B, %d, %H, %I, %p, %M, %S and %z"))
}
