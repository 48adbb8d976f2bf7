//! What texts mean: the value spaces of XSD, with their arithmetic, casts and order.
//!
//! Every language calls this, so a number, a date or a regular expression means one thing.

mod cast;
mod datatype;
mod decimal;
mod duration;
mod join_key;
mod key;
mod magnitude;
mod moment;
mod number;
mod pattern;
mod reading;
mod readings;
pub(crate) mod strings;
mod sum;
#[cfg(test)]
mod tests;
mod xpath;

pub(crate) use self::cast::cast;
pub(crate) use self::datatype::{Canonical, Datatype};
pub(crate) use self::decimal::{Decimal, Rounding};
pub(crate) use self::duration::Duration;
pub(crate) use self::join_key::{JoinKeys, Side, spelled_key};
pub(crate) use self::key::{Key, Standing, row_count};
pub(crate) use self::magnitude::{Magnitude, Magnitudes, Scale};
pub(crate) use self::moment::{Moment, MomentKind};
pub(crate) use self::number::{Number, Operator};
pub(crate) use self::pattern::Pattern;
pub(crate) use self::reading::Reading;
pub(crate) use self::readings::Readings;
pub(crate) use self::sum::Sum;
