//! The constraints over children.

use super::BuiltInEvaluator;
use super::fold::Accumulator;
use super::table::{BuiltIn, Takes, give};
use crate::base::clause::{Core, Fold};
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::base::term::{Id, Tag, Terms};

macro_rules! fold {
    ($fold:expr) => {
        BuiltIn::function($fold.constraint(), 1..=2, |it, x, terms, limits| {
            run($fold, it, x, terms, limits)
        })
        .taking(Takes::Children)
        .tagging()
    };
}

pub(super) const TABLE: &[BuiltIn] = &[
    BuiltIn::function(Core::Count.name(), 1..=1, |_, x, terms, limits| {
        let count = match x[0] {
            Id::NO_CHILDREN => 0,
            several if several.is_list() => terms.list(several).1.len(),
            _ => 1,
        };
        give(&count.to_string(), Tag::Plain, terms, limits)
    })
    .taking(Takes::Children),
    fold!(Fold::Sum),
    fold!(Fold::Avg),
    fold!(Fold::Min),
    fold!(Fold::Max),
];

pub(super) const ADDED: &[BuiltIn] = &[BuiltIn::function("Text", 1..=1, |_, x, terms, limits| {
    let text = terms.inner_text_of_value(x[0]);
    give(&text, Tag::Plain, terms, limits)
})
.taking(Takes::Children)];

fn run(
    fold: Fold,
    evaluator: &mut BuiltInEvaluator,
    inputs: &[Id],
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Id>> {
    let (Some(texts), mut so_far) = (texts(inputs, terms), Accumulator::new(fold)) else {
        return Ok(None);
    };
    texts.into_iter().try_for_each(|text| so_far.add(text, evaluator, terms, limits))?;
    so_far.finish(false, evaluator, terms, limits)
}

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
