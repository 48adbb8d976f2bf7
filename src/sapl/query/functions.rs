//! Filters and functions, most of them by way of the constraints of the same meaning.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use smallvec::SmallVec;

use crate::base::constraint::{Operation, Registry};
use crate::base::error::{Error, Result};
use crate::base::term::Id;
use crate::base::value::Rounding;
use crate::sapl::graph::{Kind, Node, Store};
use crate::sapl::text::spelling;

#[derive(Clone, Copy)]
pub(super) enum Function {
    /// One that is a test gives a truth value.
    Constraint(&'static str),
    NumberOfMembers,
    Length,
    Substring,
    IndexOf,

    /// The argument that stands like this to all others.
    Extreme(Ordering),
    Round(Rounding),
}

const MANY: usize = usize::MAX;

/// Names are read without regard to case.
const FUNCTIONS: &[(&str, RangeInclusive<usize>, Function)] = &[
    ("numberOfMembers", 1..=1, Function::NumberOfMembers),
    ("length", 1..=1, Function::Length),
    ("concat", 1..=MANY, Function::Constraint("Concat")),
    ("substring", 2..=3, Function::Substring),
    ("indexOf", 2..=2, Function::IndexOf),
    ("replace", 3..=3, Function::Constraint("Replace")),
    ("trim", 1..=1, Function::Constraint("Trim")),
    ("upper", 1..=1, Function::Constraint("Upper")),
    ("toUpperCase", 1..=1, Function::Constraint("Upper")),
    ("lower", 1..=1, Function::Constraint("Lower")),
    ("toLowerCase", 1..=1, Function::Constraint("Lower")),
    ("str", 1..=1, Function::Constraint("Str")),
    ("encodeForUri", 1..=1, Function::Constraint("EncodeForUri")),
    ("contains", 2..=2, Function::Constraint("Contains")),
    ("startsWith", 2..=2, Function::Constraint("StartsWith")),
    ("endsWith", 2..=2, Function::Constraint("EndsWith")),
    ("regex", 2..=2, Function::Constraint("Regex")),
    ("abs", 1..=1, Function::Constraint("Abs")),
    ("min", 1..=MANY, Function::Extreme(Ordering::Less)),
    ("max", 1..=MANY, Function::Extreme(Ordering::Greater)),
    ("floor", 1..=1, Function::Round(Rounding::Down)),
    ("ceil", 1..=1, Function::Round(Rounding::Up)),
    ("round", 1..=1, Function::Round(Rounding::Nearest)),
];

impl Function {
    pub(super) fn find(name: &str, count: usize) -> Result<Self> {
        let known = FUNCTIONS.iter().find(|row| row.0.eq_ignore_ascii_case(name));
        let (_, counts, function) = known.ok_or_else(|| {
            Error::description(format!("there is no function `{name}`"))
                .suggest(name, FUNCTIONS.iter().map(|row| row.0))
        })?;
        let wanted = match (*counts.start(), *counts.end()) {
            _ if counts.contains(&count) => return Ok(*function),
            (1, 1) => "1 argument".to_owned(),
            (least, MANY) => format!("{least} or more arguments"),
            (least, most) if least == most => format!("{least} arguments"),
            (least, most) => format!("{least} or {most} arguments"),
        };
        Err(Error::description(format!("`{name}` takes {wanted}, not {count}")))
    }

    pub(super) fn call(self, arguments: &[Node], store: &mut Store) -> Result<Option<Node>> {
        if let Function::NumberOfMembers = self {
            let count = arguments[0].is_container().then(|| store.beliefs(arguments[0]).len());
            return Ok(count.map(|count| word(count, store)));
        }
        if !arguments.iter().all(|argument| argument.is_atom()) {
            return Ok(None);
        }
        let mut texts: SmallVec<[Id; 4]> = arguments.iter().map(|&it| store.text(it)).collect();
        let first = store.lexical(arguments[0]);
        Ok(match self {
            Function::Constraint(name) => solve(name, &texts, store)?,
            Function::Length => Some(word(first.chars().count(), store)),
            Function::Substring => {
                if texts.len() == 2 {
                    texts.push(store.terms.intern(&i64::MAX.to_string()));
                }
                solve("Substring", &texts, store)?
            }
            Function::IndexOf => {
                let found = first.find(store.lexical(arguments[1]));
                Some(word(found.map_or(0, |at| first[..at].chars().count() + 1), store))
            }

            Function::Extreme(wanted) => arguments.iter().try_fold(arguments[0], |best, &next| {
                let order =
                    store.evaluator.order(store.text(next), store.text(best), &store.terms)?;
                Some(if order == wanted { next } else { best })
            }),
            Function::Round(rounding) => match store.evaluator.number(texts[0], &store.terms) {
                Some(number) => {
                    number.to_integer(rounding, &store.budget.limits)?.map(|it| word(it, store))
                }
                None => None,
            },
            Function::NumberOfMembers => None,
        })
    }
}

/// Whether two values pass a filter. An unbound variable passes none.
pub(super) fn passes(filter: Node, [a, b]: [Node; 2], store: &mut Store) -> Result<bool> {
    if a == Node::ANY || b == Node::ANY {
        return Ok(false);
    }
    let texts = (a.is_atom() && b.is_atom()).then(|| [a, b].map(|node| store.text(node)));
    let literals = [a, b].map(|node| node.kind() == Kind::Literal);
    let (evaluator, terms) = (&mut store.evaluator, &store.terms);
    let is_wanted = match filter {
        Node::GT => Ordering::is_gt,
        Node::GTE => Ordering::is_ge,
        Node::LT => Ordering::is_lt,
        Node::LTE => Ordering::is_le,
        Node::REGEX => {
            let limits = &store.budget.limits;
            return texts
                .map_or(Ok(false), |it| evaluator.test(&constraint("Regex")?, &it, terms, limits));
        }
        _ => {
            let by_value = texts.filter(|_| literals == [true; 2]);
            let are_equal = a == b || by_value.is_some_and(|[a, b]| evaluator.equal(a, b, terms));
            return Ok(are_equal == (filter == Node::EQ));
        }
    };
    let comparable = texts.filter(|_| literals[0] == literals[1]);
    Ok(comparable.and_then(|[a, b]| evaluator.order(a, b, terms)).is_some_and(is_wanted))
}

pub(super) fn constraint(name: &str) -> Result<Operation> {
    let found = Registry::default().find(name);
    found.ok_or_else(|| Error::description(format!("there is no constraint `{name}`")))
}

fn solve(name: &str, inputs: &[Id], store: &mut Store) -> Result<Option<Node>> {
    let operation = constraint(name)?;
    if !operation.signature().is_function {
        let holds = store.evaluator.test(&operation, inputs, &store.terms, &store.budget.limits)?;
        return Ok(Some(word(holds, store)));
    }
    let text = store.evaluator.apply(&operation, inputs, &mut store.terms, &store.budget.limits)?;
    Ok(text.map(|text| store.node(text.to_literal())))
}

/// An integer or a truth value.
fn word(value: impl ToString, store: &mut Store) -> Node {
    let word = value.to_string();
    store.literal(&word, spelling::word_tag(&word))
}
