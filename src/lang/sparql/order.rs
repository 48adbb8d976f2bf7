//! The keys of `ORDER BY`.
//!
//! `spareval` compares literals of different kinds by their text, which is no total order beside
//! numbers, and its sort may then panic. So each key is first made a string that sorts as it should.

use oxrdf::{Literal, NamedNode, Term, Variable};
use oxsdatatypes::{DateTime, Decimal, Double, Duration, TimezoneOffset};
use spareval::ExpressionTerm;
use spargebra::algebra::{Expression, Function, GraphPattern};

const EPOCH: &str = "1970-01-01T00:00:00Z";

/// The name of [`call`]. No query can spell it, since it is no IRI.
pub(super) fn function() -> NamedNode {
    NamedNode::new_unchecked(" order")
}

/// Computes `key` for each solution of `pattern`, and leaves a variable in its place.
pub(super) fn compute_ahead(key: &mut Expression, number: usize, pattern: &mut GraphPattern) {
    let variable = Variable::new_unchecked(format!("_:key{number}"));
    let key = std::mem::replace(key, variable.clone().into());
    let expression = Expression::FunctionCall(Function::Custom(function()), vec![key]);
    *pattern =
        GraphPattern::Extend { inner: Box::new(std::mem::take(pattern)), variable, expression };
}

/// [`sort_key`] as a function of a query.
pub(super) fn call(arguments: &[Term]) -> Option<Term> {
    Some(Literal::new_simple_literal(sort_key(arguments.first()?)).into())
}

/// Blank nodes, IRIs, numbers, dates, times, durations, and then other literals by their text.
pub(super) fn sort_key(term: &Term) -> String {
    match term {
        Term::BlankNode(node) => format!("0{}", node.as_str()),
        Term::NamedNode(node) => format!("1{}", node.as_str()),
        Term::Literal(literal) => {
            by_value(term.clone().into()).unwrap_or_else(|| format!("6{}", literal.value()))
        }
    }
}

fn by_value(term: ExpressionTerm) -> Option<String> {
    let exact = |value: Decimal| number(Double::from(value), value);
    let binary = |value: Double| number(value, value.try_into().unwrap_or_default());
    match term {
        ExpressionTerm::IntegerLiteral(value) => Some(exact(value.into())),
        ExpressionTerm::DecimalLiteral(value) => Some(exact(value)),
        ExpressionTerm::FloatLiteral(value) => Some(binary(value.into())),
        ExpressionTerm::DoubleLiteral(value) => Some(binary(value)),
        ExpressionTerm::DateTimeLiteral(value) => instant('3', value),
        ExpressionTerm::DateLiteral(value) => instant('3', value.try_into().ok()?),
        ExpressionTerm::TimeLiteral(value) => {
            instant('4', format!("2000-01-01T{value}").parse().ok()?)
        }
        ExpressionTerm::DurationLiteral(value) => length(value),
        ExpressionTerm::DayTimeDurationLiteral(value) => length(value.into()),
        ExpressionTerm::YearMonthDurationLiteral(value) => length(value.into()),
        ExpressionTerm::BooleanLiteral(value) => Some(format!("6{value}")),
        _ => None,
    }
}

/// Months differ in length, so durations are compared by where they lead from one day.
fn length(value: Duration) -> Option<String> {
    instant('5', EPOCH.parse::<DateTime>().ok()?.checked_add_duration(value)?)
}

/// The exact value decides between numbers that are one double.
fn number(nearly: Double, exactly: Decimal) -> String {
    let bits = (f64::from(nearly) + 0.0).to_bits();
    let rising = if bits >> 63 == 0 { bits | 1 << 63 } else { !bits };
    format!("2{rising:016x}{}", digits(exactly))
}

/// One that names no time zone is in UTC.
fn instant(kind: char, value: DateTime) -> Option<String> {
    let epoch: DateTime = EPOCH.parse().ok()?;
    let since = value.adjust(Some(TimezoneOffset::UTC))?.checked_sub(epoch)?;
    Some(format!("{kind}{}", digits(since.as_seconds())))
}

fn digits(value: Decimal) -> String {
    format!("{:032x}", u128::from_be_bytes(value.to_be_bytes()) ^ 1 << 127)
}
