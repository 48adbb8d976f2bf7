//! The values of parameters: those that a user gives, and two that every run has.

use super::limits::Budget;
use super::term::{Name, Text};
use super::value::{Decimal, Moment, Reading};

/// For SPARQL's `NOW` and `RAND`. No source can spell these names.
pub(crate) const NOW: &str = "#now";
pub(crate) const SEED: &str = "#seed";

pub(crate) fn value(name: &str, given: &[(Name, Text)], budget: &Budget) -> Option<Text> {
    match name {
        NOW => {
            let seconds = Decimal::whole(budget.now() as i128).over(&Decimal::whole(1_000_000));
            Reading::Moment(Box::new(Moment::at_instant(&seconds)?)).to_text(true)
        }
        SEED => Some(Text::plain(budget.seed().to_string())),
        _ => given.iter().find(|it| &*it.0 == name).map(|it| it.1.clone()),
    }
}
