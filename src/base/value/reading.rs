//! What a text is to comparison and arithmetic.

use super::duration::{Duration, DurationKind};
use super::moment::{Moment, MomentKind};
use super::number::{Number, Operator};
use crate::base::term::{Tag, Text, vocab};

#[derive(Clone, Debug)]
pub(crate) enum Reading {
    Number(Number),
    Moment(Box<Moment>),
    Duration(Box<Duration>),
    /// Anything else, ill-typed literals included.
    Text,
}

impl Reading {
    /// A plain text may spell a decimal, a date, a time, both, or a duration. The other kinds need
    /// their datatype.
    pub(crate) fn of(text: &str, tag: Tag<&str>) -> Self {
        if tag == Tag::Plain
            && !matches!(text.as_bytes(), [b'0'..=b'9' | b'+' | b'-' | b'.' | b'P', ..])
        {
            return Self::Text;
        }
        let moment = |kind| Moment::parse(text, kind).map(Box::new).map(Self::Moment);
        let duration = |kind| Duration::parse(text, kind).map(Box::new).map(Self::Duration);
        let other = || match tag {
            Tag::Plain => [MomentKind::DateTime, MomentKind::Date, MomentKind::Time]
                .into_iter()
                .find_map(moment)
                .or_else(|| duration(DurationKind::Any)),
            Tag::Language(_) => None,
            Tag::Datatype(datatype) => {
                let local = datatype.strip_prefix(vocab::XSD)?;
                MomentKind::named(local)
                    .and_then(moment)
                    .or_else(|| duration(DurationKind::named(local)?))
            }
        };
        Number::parse(text, tag).map(Self::Number).or_else(other).unwrap_or(Self::Text)
    }

    /// The sum or the difference of dates, times and durations, if there is one.
    pub(crate) fn shifted(&self, operator: Operator, other: &Self) -> Option<Self> {
        let moment = |it: Option<Moment>| it.map(Box::new).map(Self::Moment);
        let duration = |it: Option<Duration>| it.map(Box::new).map(Self::Duration);
        match (self, operator, other) {
            (Self::Moment(at), Operator::Add, Self::Duration(by))
            | (Self::Duration(by), Operator::Add, Self::Moment(at)) => moment(at.plus(by)),
            (Self::Moment(at), Operator::Sub, Self::Duration(by)) => moment(at.plus(&by.negated())),
            (Self::Moment(a), Operator::Sub, Self::Moment(b)) => duration(a.since(b)),
            (Self::Duration(a), Operator::Add, Self::Duration(b)) => duration(a.plus(b)),
            (Self::Duration(a), Operator::Sub, Self::Duration(b)) => duration(a.plus(&b.negated())),
            _ => None,
        }
    }

    /// Its standard spelling, with its datatype or without.
    pub(crate) fn to_text(&self, typed: bool) -> Option<Text> {
        let (text, local) = match self {
            Self::Number(number) => return Some(number.clone().typed_if(typed).to_text()),
            Self::Moment(moment) => (moment.to_string(), moment.kind.datatype()),
            Self::Duration(duration) => (duration.to_string(), duration.datatype()),
            Self::Text => return None,
        };
        let datatype = [vocab::XSD, local].concat();
        Some(Text::tagged(text, if typed { Tag::Datatype(&datatype) } else { Tag::Plain }))
    }
}
