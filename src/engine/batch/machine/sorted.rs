//! `join`, `list` and ordered sets. With a limit, only about that many matches are kept.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::bindings::Batch;
use super::state::{Machine, StepState};
use crate::base::error::Result;
use crate::base::limits::Limit;
use crate::base::term::{Id, IdSet, Layout, Order, vocab};
use crate::base::value::{Key, row_count};
use crate::engine::batch::database::enough;
use crate::engine::batch::plan::BlockPlan;
use crate::engine::rules::{Arg, Makes, Sorted};

/// A limit without `order by` looks at this many more matches than it needs, and then stops.
const LOOK_AHEAD: usize = 100_000;

type Keys<'t> = SmallVec<[Key<'t>; 1]>;

/// One match.
struct Entry {
    keys: Keys<'static>,
    places: SmallVec<[Id; 2]>,
    /// Its text, or the E-value of its head.
    made: Id,
}

/// The matches for one question that may be in the result.
struct Group {
    entries: Vec<Entry>,
    offset: usize,
    /// The offset plus the limit.
    end: usize,
    /// Whether the entries up to `end` are there and in order, so that the last bars all worse ones.
    is_full: bool,
    matches: usize,
}

impl Machine<'_> {
    /// For each question, its text or its children.
    pub(super) fn sorted(
        &mut self,
        sorted: &Sorted,
        plan: &BlockPlan,
        questions: &Batch,
        states: &mut [StepState],
    ) -> Result<Vec<Id>> {
        let linked = self.linked;
        let setting = |arg: Arg, question: usize| {
            let column = plan.block.fixed.iter().position(|&var| arg == Arg::Var(var));
            column.map(|column| questions.columns[column][question]).or(linked.constant(arg))
        };
        let mut groups = Vec::with_capacity(questions.len);
        for question in 0..questions.len {
            // An absent limit is none.
            let count = |arg: Option<Arg>| {
                let given =
                    arg.and_then(|arg| setting(arg, question)).filter(|&it| it != vocab::ABSENT);
                given
                    .map(|it| {
                        row_count(&self.terms.text(it))
                            .map_err(|error| error.at(&plan.block.span, ""))
                    })
                    .transpose()
            };
            let offset = count(sorted.offset)?.unwrap_or(0);
            let end = count(sorted.limit)?.map_or(usize::MAX, |limit| limit.saturating_add(offset));
            groups.push(Group { entries: Vec::new(), offset, end, is_full: false, matches: 0 });
        }
        if plan.block.kind.stops_early() {
            for question in 0..questions.len {
                let values: Vec<_> =
                    questions.columns.iter().map(|column| column[question]).collect();
                self.gather(sorted, plan, &Batch::single(&values), states, &mut groups)?;
            }
        } else {
            self.gather(sorted, plan, questions, states, &mut groups)?;
        }
        let answer = |(question, mut group): (usize, Group)| {
            self.trim(sorted, &mut group);
            let made = group.entries.iter().skip(group.offset).map(|entry| entry.made);
            match sorted.makes {
                Makes::Text { separator, .. } => self.joined(made, setting(separator, question)),
                Makes::Children { distinct, .. } => Ok(self.terms.concatenated(made, distinct)),
            }
        };
        groups.into_iter().enumerate().map(answer).collect()
    }

    fn gather(
        &mut self,
        sorted: &Sorted,
        plan: &BlockPlan,
        questions: &Batch,
        states: &mut [StepState],
        groups: &mut [Group],
    ) -> Result<()> {
        let (mut kept, mut has_enough) = (0, false);
        let done = self.solve(plan, questions, states, &mut |machine, rows| {
            for row in rows.chunks_exact(plan.inner.outputs.len()) {
                let group = &mut groups[row[0].index()];
                let before = group.entries.len();
                machine
                    .offer(sorted, &row[1..], group)
                    .map_err(|error| error.at(&plan.block.span, ""))?;
                kept = kept + group.entries.len() - before;
                if sorted.keys.is_empty()
                    && group.matches > group.end.saturating_add(LOOK_AHEAD)
                    && group.matches.is_multiple_of(LOOK_AHEAD / 16)
                {
                    machine.trim(sorted, group);
                    has_enough = group.is_full;
                }
                if has_enough {
                    return Err(enough());
                }
            }
            machine.budget.limits.check(Limit::Memory, kept * size_of::<Entry>())
        });
        if has_enough { Ok(()) } else { done }
    }

    /// Adds a match to its group, unless enough better ones are there.
    fn offer(&mut self, sorted: &Sorted, row: &[Id], group: &mut Group) -> Result<()> {
        group.matches += 1;
        let (keys, rest) = row.split_at(sorted.keys.len());
        let (places, values) = rest.split_at(sorted.places.len());
        let keys: Keys<'_> = keys.iter().map(|&key| Key::of(key, self.terms)).collect();
        let is_barred = |last: &Entry| compare_keys(sorted, &keys, &last.keys).is_gt();
        if group.end == 0 || group.is_full && is_barred(&group.entries[group.end - 1]) {
            return Ok(());
        }
        let keys = keys.into_iter().map(Key::into_owned).collect();
        let made = match sorted.makes {
            Makes::Text { .. } => Some(values[0]).filter(|&text| text != vocab::ABSENT),
            Makes::Children { template, as_written, .. } => {
                let layout = if as_written { Layout::Answer } else { Layout::Fact };
                self.linked.patterns[template].build_children(
                    values,
                    layout,
                    Order::Listed,
                    self.terms,
                    &self.budget.limits,
                )?
            }
        };
        group.entries.extend(made.map(|made| Entry { keys, places: places.into(), made }));
        if group.entries.len() > group.end.saturating_mul(2).saturating_add(16) {
            self.trim(sorted, group);
        }
        Ok(())
    }

    /// The document order of two matches.
    pub(super) fn compare_places(&self, a: &[Id], b: &[Id]) -> Ordering {
        let documents = self.database.document_order();
        let mut orders = a.iter().zip(b).map(|(&a, &b)| documents.compare(a, b, self.terms));
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }

    /// Sorts a group, and drops what cannot be in its result.
    fn trim(&mut self, sorted: &Sorted, group: &mut Group) {
        let by_value = |a: &Entry, b: &Entry| self.terms.compare(a.made, b.made);
        let by_place = |a: &Entry, b: &Entry| self.compare_places(&a.places, &b.places);
        // Ties are sorted apart, so that the elements which are compared stay in the cache.
        let by_keys = |a: &Entry, b: &Entry| compare_keys(sorted, &a.keys, &b.keys);
        group.entries.sort_unstable_by(by_keys);
        for ties in group.entries.chunk_by_mut(|a, b| by_keys(a, b).is_eq()) {
            ties.sort_unstable_by(|a, b| by_place(a, b).then_with(|| by_value(a, b)));
        }
        if let Makes::Children { distinct: true, .. } = sorted.makes {
            let mut seen = IdSet::with_capacity(group.entries.len());
            group.entries.retain(|entry| seen.insert(self.terms.bag_key(entry.made)));
        }
        group.entries.truncate(group.end);
        group.is_full = group.entries.len() == group.end;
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

fn compare_keys(sorted: &Sorted, a: &[Key<'_>], b: &[Key<'_>]) -> Ordering {
    let pairs = a.iter().zip(b).zip(&sorted.keys);
    let mut orders =
        pairs.map(|((a, b), &(_, descending))| if descending { b.cmp(a) } else { a.cmp(b) });
    orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}
