//! Sorting rows. The order never depends on ids.

use std::cmp::Ordering;
use std::ops::Range;

use super::rows::Rows;
use crate::base::clause::{Criterion, Direction};
use crate::base::error::Result;
use crate::base::limits::{Budget, Limit};
use crate::base::term::{Id, IdMap, Terms, vocab};
use crate::base::value::Key;

/// Sorts by each criterion in turn. Only the values of rows that still tie are ranked.
pub(crate) fn arrange(
    rows: &Rows,
    criteria: &[Criterion],
    terms: &Terms,
    budget: &Budget,
) -> Result<Rows> {
    budget.limits.check(Limit::Memory, 2 * rows.bytes() + 8 * rows.len + terms.bytes())?;
    // The rank of a row's value, above its number.
    let mut order: Vec<u64> = (0..rows.len as u64).collect();
    let mut ties = Vec::from_iter(Some(0..rows.len).filter(|it| it.len() > 1));
    for criterion in criteria {
        budget.check_time()?;
        let (mut numbers, mut values) = (IdMap::new(), Vec::new());
        for at in ties.iter().cloned().flatten() {
            let row = order[at] as u32;
            let number = *numbers
                .entry(rows.row(row as usize)[criterion.column])
                .or_insert_with_key(|&value| {
                    values.push(value);
                    values.len() as u32 - 1
                });
            order[at] = u64::from(number) << 32 | u64::from(row);
        }
        let ranks = ranks(&values, criterion.direction, terms);
        let split = |tie: Range<usize>| {
            let part = &mut order[tie.clone()];
            part.iter_mut().for_each(|it| {
                *it = u64::from(ranks[(*it >> 32) as usize]) << 32 | u64::from(*it as u32)
            });
            part.sort_unstable();
            let runs = part.chunk_by(|a, b| a >> 32 == b >> 32).scan(tie.start, |start, run| {
                *start += run.len();
                Some(*start - run.len()..*start)
            });
            runs.filter(|run| run.len() > 1).collect::<Vec<_>>()
        };
        ties = ties.into_iter().flat_map(split).collect();
    }
    Ok(rows.picked(order.into_iter().map(|it| it as u32 as usize), rows.width))
}

/// The rank of each of some distinct values.
fn ranks(values: &[Id], direction: Direction, terms: &Terms) -> Vec<u32> {
    let mut ranks = vec![0; values.len()];
    if direction == Direction::Spelling {
        let mut keyed: Vec<_> = values.iter().map(|&it| spelling(it, terms)).zip(0u32..).collect();
        keyed.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        keyed.iter().zip(0..).for_each(|(it, rank)| ranks[it.1 as usize] = rank);
        return ranks;
    }
    let mut keyed: Vec<_> = values.iter().map(|&it| Key::of_term(it, terms)).zip(0u32..).collect();
    keyed.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    for (equal, rank) in keyed.chunk_by(|a, b| a.0 == b.0).zip(0u32..) {
        let rank = if direction == Direction::Descending { !rank } else { rank };
        equal.iter().for_each(|it| ranks[it.1 as usize] = rank);
    }
    ranks
}

/// Absent values, then resources, then literals; each in the order in which values are shown.
fn spelling(term: Id, terms: &Terms) -> impl Ord {
    (term != vocab::ABSENT, term.is_literal(), terms.shown_key(term))
}

/// The order of two values under one criterion.
pub(super) fn compare(a: Id, b: Id, direction: Direction, terms: &Terms) -> Ordering {
    match direction {
        _ if a == b => Ordering::Equal,
        Direction::Spelling => spelling(a, terms).cmp(&spelling(b, terms)),
        Direction::Ascending => Key::of_term(a, terms).cmp(&Key::of_term(b, terms)),
        Direction::Descending => compare(b, a, Direction::Ascending, terms),
    }
}
