//! An aggregate must not owe a match to its own result, even where its value would come out the same.
//!
//! So once the rounds of a recursion have settled, the answers of its aggregates are withheld for one round.
//! Each is given again when its question has all the matches that it had. One that never has is an error.

use std::ops::Range;

use super::row::Row;
use super::tags::{self, Tag};
use super::weight::Weight;
use crate::base::error::Result;
use crate::engine::rules::Block;

/// The values that a group gets beside `value`, which comes before the rounds of the `check`: each with its round.
pub(super) fn more_values(
    value: Row,
    weight: Weight,
    check: &Range<u32>,
) -> impl Iterator<Item = (Row, u32, Weight)> {
    let (is_question, withheld) = (value.tag() == tags::QUESTION, value.with_tag(tags::WITHHELD));
    let for_question = [
        (withheld, check.start, weight),
        (withheld, check.start + 1, weight.negated()),
        (value.with_tag(tags::OVERDUE), check.end, weight),
    ];
    let for_solution =
        (!is_question).then_some((value.with_tag(tags::FINAL_SOLUTION), check.start, weight));
    for_question.into_iter().filter(move |_| is_question).chain(for_solution)
}

/// Those of a group's sorted values that have this tag.
pub(super) fn with_tag<'v, 'r>(
    values: &'v [(&'r Row, Weight)],
    tag: Tag,
) -> &'v [(&'r Row, Weight)] {
    &values[values.partition_point(|it| it.0.tag() < tag)
        ..values.partition_point(|it| it.0.tag() <= tag)]
}

/// Whether a question is to have no answer in this round.
pub(super) fn is_withheld(block: &Block, values: &[(&Row, Weight)]) -> Result<bool> {
    let (found, wanted) =
        (with_tag(values, tags::SOLUTION), with_tag(values, tags::FINAL_SOLUTION));
    if wanted.is_empty() {
        return Ok(false);
    }
    let plain = |&(row, weight): &(&Row, Weight)| {
        (row.with_tag(tags::SOLUTION), block.counts.then_some(weight))
    };
    let has_all = found.iter().map(plain).eq(wanted.iter().map(plain));
    if !has_all && !with_tag(values, tags::OVERDUE).is_empty() {
        return Err(block.cycle_error());
    }
    Ok(!has_all || !with_tag(values, tags::WITHHELD).is_empty())
}
