//! `time:`, over ISO 8601 texts that may stop after any part.

use std::sync::LazyLock;

use regex::Regex;

use crate::base::constraint::table::BuiltIn;
use crate::base::term::{Id, Tag, Terms, vocab};
use crate::base::value::{Decimal, Moment, MomentKind};

/// The groups are the year, month, day, hour, minute, second and offset.
static PARTS: LazyLock<Regex> = LazyLock::new(|| {
    let time = "(?:T([0-9]{2}):([0-9]{2})(?::([0-9]{2})(?:[.][0-9]+)?)?)?";
    let date = format!("(-?[0-9]{{4,}})(?:-([0-9]{{2}})(?:-([0-9]{{2}}){time})?)?");
    Regex::new(&format!("^{date}(?:Z|([+-][0-9]{{2}}:[0-9]{{2}}))?$"))
        .expect("the pattern is valid")
});

const SECONDS_PER_DAY: i64 = 24 * 60 * 60;
/// Of the first day of 1970, counted from Sunday.
const FIRST_WEEKDAY: i64 = 4;

macro_rules! whole {
    ($name:literal, $compute:expr) => {
        BuiltIn::function($name, 1..=1, |_, x, terms, _| Ok(whole(x[0], terms, $compute))).tagging()
    };
}

pub(in crate::base::constraint) const TABLE: &[BuiltIn] = &[
    whole!("time:year", |text| part(text, 1)?.parse().ok()),
    whole!("time:month", |text| part(text, 2)?.parse().ok()),
    whole!("time:day", |text| part(text, 3)?.parse().ok()),
    whole!("time:hour", |text| part(text, 4)?.parse().ok()),
    whole!("time:minute", |text| part(text, 5)?.parse().ok()),
    whole!("time:second", |text| part(text, 6)?.parse().ok()),
    whole!("time:inSeconds", |text| seconds(text, part(text, 7).unwrap_or("Z"))),
    whole!("time:dayOfWeek", |text| {
        Some((seconds(text, "Z")?.div_euclid(SECONDS_PER_DAY) + FIRST_WEEKDAY).rem_euclid(7))
    }),
    BuiltIn::function("time:timeZone", 1..=1, |_, x, terms, _| {
        let offset = part(terms.lexical(x[0]), 7).map(str::to_owned);
        Ok(offset.map(|offset| terms.intern(&offset)))
    }),
    BuiltIn::function("SecondsAsTime", 1..=1, |evaluator, x, terms, _| {
        let seconds = evaluator.number(x[0], terms).and_then(|it| it.to_whole());
        let time = seconds.and_then(|it| Moment::at_instant(&Decimal::whole(it)));
        Ok(time.map(|time| terms.intern(&time.to_string())))
    }),
];

fn whole(text: Id, terms: &mut Terms, compute: fn(&str) -> Option<i64>) -> Option<Id> {
    let value = compute(terms.lexical(text))?;
    Some(terms.intern_with(&value.to_string(), Tag::Datatype(vocab::XSD_INTEGER)))
}

fn part(text: &str, group: usize) -> Option<&str> {
    Some(PARTS.captures(text)?.get(group)?.as_str())
}

/// Since 1970, for the start of the period that `text` names, taken in the zone `offset`.
fn seconds(text: &str, offset: &str) -> Option<i64> {
    let groups = PARTS.captures(text)?;
    let part = |group, least| groups.get(group).map_or(least, |found| found.as_str());
    let date = [part(1, ""), part(2, "01"), part(3, "01")].join("-");
    let time = [4, 5, 6].map(|group| part(group, "00")).join(":");
    let moment = Moment::parse(&format!("{date}T{time}{offset}"), MomentKind::DateTime)?;
    moment.instant().to_whole()?.try_into().ok()
}
