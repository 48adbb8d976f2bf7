//! Arithmetic on numbers, dates and durations.

use super::BuiltInEvaluator;
use super::evaluator::Fault;
use super::table::{BuiltIn, give};
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::base::term::{Id, Tag, Terms, Text, vocab};
use crate::base::value::Operator::{self, Add, Div, Mod, Mul, Sub};
use crate::base::value::{Datatype, Decimal, Number, Reading, Rounding, cast};

pub(super) const TABLE: &[BuiltIn] = &[
    BuiltIn::function("Add", 2..=2, |s, x, terms, limits| run(Add, s, x, terms, limits)).tagging(),
    BuiltIn::function("Sub", 2..=2, |s, x, terms, limits| run(Sub, s, x, terms, limits)).tagging(),
    BuiltIn::function("Mul", 2..=2, |s, x, terms, limits| run(Mul, s, x, terms, limits)).tagging(),
    BuiltIn::function("Div", 2..=2, |s, x, terms, limits| run(Div, s, x, terms, limits)).tagging(),
    BuiltIn::function("Mod", 2..=2, |s, x, terms, limits| run(Mod, s, x, terms, limits)).tagging(),
];

/// The functions that came after the first release.
pub(super) const ADDED: &[BuiltIn] = &[
    BuiltIn::function("Round", 1..=1, |it, x, terms, limits| {
        round(Rounding::Nearest, it, x, terms, limits)
    })
    .tagging(),
    BuiltIn::function("Floor", 1..=1, |it, x, terms, limits| {
        round(Rounding::Down, it, x, terms, limits)
    })
    .tagging(),
    BuiltIn::function("Ceil", 1..=1, |it, x, terms, limits| {
        round(Rounding::Up, it, x, terms, limits)
    })
    .tagging(),
    BuiltIn::function("Abs", 1..=1, |it, x, terms, limits| {
        give_number(it.needed_number(x[0], terms).map(|number| number.absolute()), terms, limits)
    })
    .tagging(),
    BuiltIn::function("ParseNumber", 2..=2, |it, x, terms, limits| {
        let number = parse_number(terms.lexical(x[0]), terms.lexical(x[1]));
        give_number(number.or_else(|| it.refuse(x[0], Fault::Unreadable)), terms, limits)
    })
    .checking(check_mark),
    BuiltIn::function("Cast", 2..=2, |it, x, terms, limits| {
        let text = cast(&terms.text(x[0]), terms.lexical(x[1]), limits)?;
        Ok(text.or_else(|| it.refuse(x[0], Fault::Unreadable)).map(|text| terms.intern_text(&text)))
    })
    .tagging()
    .checking(check_datatype),
];

fn run(
    operator: Operator,
    evaluator: &mut BuiltInEvaluator,
    inputs: &[Id],
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Id>> {
    let (a, b) = evaluator.read_both(inputs[0], inputs[1], terms);
    if let (Reading::Number(a), Reading::Number(b)) = (a, b) {
        return give_number(a.combine(operator, b, limits)?, terms, limits);
    }
    let is_typed = |at: usize| terms.tag(inputs[at]) != Tag::Plain;
    // A date stays plain or typed as it was, so that it joins with its like.
    let typed = match (a, b) {
        (Reading::Moment(_), Reading::Duration(_)) => is_typed(0),
        (Reading::Duration(_), Reading::Moment(_)) => is_typed(1),
        _ => is_typed(0) || is_typed(1),
    };
    let (odd, fault) = match (a.shifted(operator, b).and_then(|it| it.to_text(typed)), a, b) {
        (Some(text), ..) => return Ok(Some(terms.intern_text(&text))),
        // A month less a day is no duration, and neither input is at fault.
        (_, Reading::Duration(_), Reading::Duration(_)) if matches!(operator, Add | Sub) => {
            return Ok(None);
        }
        (_, Reading::Number(_), _) => (1, Fault::NoNumber),
        (_, Reading::Moment(_), _) if matches!(operator, Add | Sub) => (1, Fault::NoDuration),
        (_, _, Reading::Moment(_) | Reading::Duration(_)) if matches!(operator, Add | Sub) => {
            (0, Fault::NoDate)
        }
        _ => (0, Fault::NoNumber),
    };
    Ok(evaluator.refuse(inputs[odd], fault))
}

fn round(
    rounding: Rounding,
    evaluator: &mut BuiltInEvaluator,
    inputs: &[Id],
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Id>> {
    let number = evaluator.needed_number(inputs[0], terms);
    give_number(number.map(|it| it.rounded(rounding, limits)).transpose()?, terms, limits)
}

/// A number as people write it. Signs between groups of digits must stand where they can, so that
/// `1.5` is not read as 15 where the mark is a comma.
fn parse_number(text: &str, mark: &str) -> Option<Number> {
    let text = text.trim().replace('\u{2212}', "-");
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(&text);
    let (whole, fraction) = unsigned.split_once(mark).unwrap_or((unsigned, ""));
    let separator = whole.chars().find(|c| !c.is_ascii_digit()).unwrap_or(' ');
    let groups: Vec<_> = whole.split(separator).collect();
    let is_grouped = match &groups[..] {
        // India groups all but the last three digits in twos.
        [first, middle @ .., last] => {
            (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && last.len() == 3
                && [2, 3].iter().any(|&size| middle.iter().all(|it| it.len() == size))
        }
        _ => true,
    };
    let is_valid = is_grouped
        && matches!(mark, "." | ",")
        && ".,' \u{A0}\u{202F}\u{2009}\u{2019}".contains(separator);
    let sign = &text[..text.len() - unsigned.len()];
    Decimal::parse(&[sign, &groups.concat(), ".", fraction].concat())
        .filter(|_| is_valid)
        .map(Number::plain)
}

fn check_mark(inputs: &[Option<&Text>]) -> Result<()> {
    match inputs[1] {
        Some(mark) if !matches!(&*mark.lexical, "." | ",") => {
            Err(Error::description("the decimal mark must be `.` or `,`"))
        }
        _ => Ok(()),
    }
}

fn check_datatype(inputs: &[Option<&Text>]) -> Result<()> {
    match inputs[1].map(|name| &*name.lexical) {
        Some(name) if !name.starts_with(vocab::XSD) || Datatype::named(name).is_none() => {
            Err(Error::description(format!("`{name}` is no datatype of XSD that is known here"))
                .help("write it like `xsd:integer`"))
        }
        _ => Ok(()),
    }
}

pub(super) fn give_number(
    number: Option<Number>,
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Id>> {
    number.map_or(Ok(None), |number| give(&number.to_string(), number.tag(), terms, limits))
}
