//! The constraints over children.

use std::cmp::Ordering;

use super::arithmetic::give_number;
use super::table::{BuiltIn, Takes, give};
use super::{BuiltInEvaluator, Number};
use crate::base::term::{Id, Tag, Terms};

pub(super) const TABLE: &[BuiltIn] = &[
    BuiltIn::function("Count", 1..=1, |_, x, terms, limits| {
        let count = match x[0] {
            Id::NO_CHILDREN => 0,
            several if several.is_list() => terms.list(several).1.len(),
            _ => 1,
        };
        give(&count.to_string(), Tag::Plain, terms, limits)
    })
    .taking(Takes::Children),
    BuiltIn::function("Sum", 1..=2, |evaluator, x, terms, limits| {
        let sum = numbers(evaluator, x, terms).map(|numbers| Number::sum(&numbers));
        give_number(sum.transpose()?, terms, limits)
    })
    .taking(Takes::Children)
    .tagging(),
    BuiltIn::function("Avg", 1..=2, |evaluator, x, terms, limits| {
        let mean = numbers(evaluator, x, terms).map_or(Ok(None), |numbers| Number::mean(&numbers));
        give_number(mean?, terms, limits)
    })
    .taking(Takes::Children)
    .tagging(),
    BuiltIn::function("Min", 1..=2, |s, x, terms, _| Ok(extreme(Ordering::Less, s, x, terms)))
        .taking(Takes::Children)
        .tagging(),
    BuiltIn::function("Max", 1..=2, |s, x, terms, _| Ok(extreme(Ordering::Greater, s, x, terms)))
        .taking(Takes::Children)
        .tagging(),
];

/// The text of each child, or of each grandchild with the name that the second input gives.
/// None if one of them holds more than text.
fn texts(inputs: &[Id], terms: &mut Terms) -> Option<Vec<Id>> {
    let mut chosen = Vec::new();
    terms.append_children(inputs[0], &mut chosen);
    if let Some(&name) = inputs.get(1) {
        let name = terms.bare(name);
        chosen = (chosen.iter().filter(|child| child.is_element()))
            .flat_map(|&child| terms.element(child).children)
            .filter(|inner| inner.is_element() && terms.element(**inner).name == name)
            .copied()
            .collect();
    }
    let text = |child: Id| if child.is_text() { Some(child) } else { terms.element(child).text() };
    chosen.into_iter().map(text).collect()
}

fn numbers(
    evaluator: &mut BuiltInEvaluator,
    inputs: &[Id],
    terms: &mut Terms,
) -> Option<Vec<Number>> {
    texts(inputs, terms)?.into_iter().map(|text| evaluator.number(text, terms)).collect()
}

/// The winner is given as it is spelled, so that it joins with the element that it came from.
fn extreme(
    wanted: Ordering,
    evaluator: &mut BuiltInEvaluator,
    inputs: &[Id],
    terms: &mut Terms,
) -> Option<Id> {
    let mut texts = texts(inputs, terms)?;
    // Ties must not be broken by the order of ids.
    terms.sort(&mut texts);
    let mut best = *texts.first()?;
    for text in texts {
        if evaluator.order(text, best, terms)? == wanted {
            best = text;
        }
    }
    Some(best)
}
