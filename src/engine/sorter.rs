//! What `join`, `list` and ordered sets make of their matches. With a limit, only about that many are kept.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::pattern::Resolved;
use super::rules::{Arg, Makes, Sorted};
use crate::base::error::Result;
use crate::base::limits::{Budget, Limit};
use crate::base::term::place::DocumentOrder;
use crate::base::term::{Id, Layout, Order, Terms, vocab};
use crate::base::value::{Key, row_count};

type Keys<'t> = SmallVec<[Key<'t>; 1]>;

/// The matches for one question that may be in the result.
pub(super) struct Group {
    /// For each its keys, its places and the values of its head; and then its text or the E-value of
    /// its head, which is [`Id::NONE`] until the group is trimmed.
    pub(super) rows: Vec<Id>,
    width: usize,
    offset: usize,
    /// The offset plus the limit.
    pub(super) end: usize,
    /// Whether the rows up to `end` are there and in order.
    pub(super) is_full: bool,
    /// If so, the keys of the last, which bar all worse ones.
    bar: Option<Keys<'static>>,
    pub(super) matches: usize,
}

impl Group {
    /// `setting` gives the value of the limit and of the offset.
    pub(super) fn new(
        sorted: &Sorted,
        setting: impl Fn(Arg) -> Option<Id>,
        terms: &Terms,
    ) -> Result<Self> {
        // An absent limit is none.
        let count = |arg: Option<Arg>| {
            let given = arg.and_then(&setting).filter(|&it| it != vocab::ABSENT);
            given.map(|it| row_count(&terms.text(it))).transpose()
        };
        let offset = count(sorted.offset)?.unwrap_or(0);
        let end = count(sorted.limit)?.map_or(usize::MAX, |limit| limit.saturating_add(offset));
        let head = match &sorted.makes {
            Makes::Text { .. } => 1,
            Makes::Children { columns, .. } => columns.len(),
        };
        let width = sorted.keys.len() + sorted.places.len() + head + 1;
        Ok(Self { rows: Vec::new(), width, offset, end, is_full: false, bar: None, matches: 0 })
    }

    fn len(&self) -> usize {
        self.rows.len() / self.width
    }

    fn row(&self, number: u32) -> &[Id] {
        &self.rows[number as usize * self.width..][..self.width]
    }
}

/// A row of a group that is being sorted.
#[derive(Clone, Copy)]
struct Entry {
    /// The same for rows whose keys are equal so far.
    rank: u32,
    row: u32,
    made: Id,
}

/// Works on the groups of one block. Its errors have no place.
pub(super) struct Sorter<'a> {
    pub(super) sorted: &'a Sorted,
    pub(super) patterns: &'a [Resolved],
    pub(super) order: &'a DocumentOrder,
    pub(super) terms: &'a mut Terms,
    pub(super) budget: &'a Budget,
}

impl Sorter<'_> {
    /// Adds a match to its group, unless enough better ones are there.
    pub(super) fn offer(&mut self, row: &[Id], group: &mut Group) -> Result<()> {
        group.matches += 1;
        let sorted = self.sorted;
        let is_barred = |bar: &Keys<'_>| {
            let keys = row.iter().map(|&key| Key::of(key, self.terms));
            let mut orders =
                keys.zip(bar).zip(&sorted.keys).map(|((key, bar), &(_, descending))| {
                    if descending { bar.cmp(&key) } else { key.cmp(bar) }
                });
            orders.find(|order| order.is_ne()).is_some_and(Ordering::is_gt)
        };
        if group.end == 0 || group.bar.as_ref().is_some_and(is_barred) {
            return Ok(());
        }
        group.rows.extend(row.iter().chain([&Id::NONE]));
        if group.len() > group.end.saturating_mul(2).saturating_add(16) {
            self.trim(group)?;
        }
        Ok(())
    }

    /// The text of a match, or the E-value of its head.
    fn made(&mut self, values: &[Id]) -> Result<Option<Id>> {
        let Makes::Children { template, as_written, .. } = self.sorted.makes else {
            return Ok(Some(values[0]).filter(|&text| text != vocab::ABSENT));
        };
        let layout = if as_written { Layout::Answer } else { Layout::Fact };
        let (head, limits) = (&self.patterns[template], &self.budget.limits);
        head.build_children(values, layout, Order::Listed, self.terms, limits)
    }

    /// Sorts a group, and drops what cannot be in its result.
    pub(super) fn trim(&mut self, group: &mut Group) -> Result<()> {
        let sorted = self.sorted;
        let (places, last) =
            (sorted.keys.len()..sorted.keys.len() + sorted.places.len(), group.width - 1);
        let mut entries = sorted_by_keys(sorted, group, self.terms);
        // Heads are built in their order, so that all that reads them later goes through memory once.
        for (number, entry) in entries.iter_mut().enumerate() {
            if number % 4096 == 4095 {
                self.budget.check_time()?;
            }
            let row = group.row(entry.row);
            entry.made = match row[last] {
                Id::NONE => self.made(&row[places.end..last])?.unwrap_or(Id::NONE),
                made => made,
            };
        }
        entries.retain(|entry| entry.made != Id::NONE);
        let place = |entry: &Entry| &group.row(entry.row)[places.clone()];
        for ties in entries.chunk_by_mut(|a, b| a.rank == b.rank) {
            ties.sort_unstable_by(|a, b| {
                self.order
                    .compare_all(place(a), place(b), self.terms)
                    .then_with(|| self.terms.compare(a.made, b.made))
            });
        }
        if let Makes::Children { distinct: true, .. } = sorted.makes {
            self.terms.retain_distinct(&mut entries, |entry| entry.made);
        }
        entries.truncate(group.end);
        group.is_full = entries.len() == group.end;
        group.bar = entries.last().filter(|_| group.is_full).map(|entry| {
            let keys = &group.row(entry.row)[..places.start];
            keys.iter().map(|&key| Key::of(key, self.terms).into_owned()).collect()
        });
        let mut rows = Vec::with_capacity(entries.len() * group.width);
        for entry in &entries {
            rows.extend(group.row(entry.row)[..last].iter().chain([&entry.made]));
        }
        group.rows = rows;
        Ok(())
    }

    /// The text or the children of a group that has been trimmed. `setting` gives the separator.
    pub(super) fn result(
        &mut self,
        group: &Group,
        setting: impl Fn(Arg) -> Option<Id>,
    ) -> Result<Id> {
        let made =
            group.rows.chunks(group.width).skip(group.offset).map(|row| row[group.width - 1]);
        match self.sorted.makes {
            Makes::Text { separator, .. } => self.joined(made, setting(separator)),
            Makes::Children { distinct, .. } => {
                // Trimming has told single elements apart.
                let may_repeat = distinct && !made.clone().all(Id::is_element);
                Ok(self.terms.concatenated(made, may_repeat))
            }
        }
    }

    fn joined(&mut self, texts: impl Iterator<Item = Id>, separator: Option<Id>) -> Result<Id> {
        let (mut joined, separator) =
            (String::new(), separator.map_or("", |it| self.terms.lexical(it)));
        for (position, text) in texts.enumerate() {
            joined.extend([if position == 0 { "" } else { separator }, self.terms.lexical(text)]);
            self.budget.limits.check(Limit::ValueBytes, joined.len())?;
        }
        Ok(self.terms.intern(&joined))
    }
}

/// The rows of a group, key by key. Only the keys of rows that still tie are read, and each value once.
fn sorted_by_keys(sorted: &Sorted, group: &Group, terms: &Terms) -> Vec<Entry> {
    let mut entries: Vec<_> =
        (0..group.len() as u32).map(|row| Entry { rank: 0, row, made: Id::NONE }).collect();
    let (mut values, mut keyed) = (Vec::new(), Vec::new());
    for (column, &(_, descending)) in sorted.keys.iter().enumerate() {
        for ties in entries.chunk_by_mut(|a, b| a.rank == b.rank).filter(|ties| ties.len() > 1) {
            values.clear();
            values.extend(ties.iter().map(|entry| (group.row(entry.row)[column], entry.row)));
            values.sort_unstable();
            // Each key, with where its rows are among the values.
            let (first, mut end) = (ties[0].rank, 0);
            keyed.clear();
            keyed.extend(values.chunk_by(|a, b| a.0 == b.0).map(|rows| {
                end += rows.len() as u32;
                (Key::of(rows[0].0, terms), end - rows.len() as u32..end)
            }));
            keyed.sort_unstable_by(|a, b| a.0.cmp(&b.0));
            if descending {
                keyed.reverse();
            }
            let mut next = 0;
            for equal in keyed.chunk_by(|a, b| a.0 == b.0) {
                let rank = first + next as u32;
                for at in equal.iter().flat_map(|it| it.1.clone()) {
                    ties[next] = Entry { rank, row: values[at as usize].1, made: Id::NONE };
                    next += 1;
                }
            }
        }
    }
    entries
}
