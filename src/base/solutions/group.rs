//! `GROUP BY` and the aggregates, in one pass. An aggregate passes over absent values.

use smallvec::SmallVec;

use super::order::{arrange, compare};
use super::rows::{Numbering, Rows};
use crate::base::clause::{Direction, Fold, Selection, SetFunction, Total};
use crate::base::error::Result;
use crate::base::limits::{Budget, Limit, Limits};
use crate::base::term::{Id, Tag, Terms, iri, name, vocab};
use crate::base::value::{Number, Reading, Readings, Sum};

/// The groups so far.
pub(crate) struct Groups<'s> {
    selection: &'s Selection,
    keys: Numbering,
    columns: Vec<Column<'s>>,
    /// Where the order of the solutions shows in a result, they wait here to be sorted.
    waiting: Option<Rows>,
}

/// One aggregate of all groups.
struct Column<'s> {
    total: &'s Total,
    /// For `DISTINCT`: each group's number with the values that it has had.
    seen: Option<Numbering>,
    so_far: SoFar,
    text_bytes: usize,
}

/// An entry for each group.
enum SoFar {
    Counts(Vec<u64>),
    /// None once a value was no number.
    Sums(Vec<Option<Sum>>),
    Terms(Vec<Id>),
    /// With whether it has had a part. None once a value had no text.
    Texts(Vec<Option<(String, bool)>>),
}

impl<'s> Groups<'s> {
    pub(super) fn new(selection: &'s Selection, totals: &'s [Total], width: usize) -> Self {
        let column = |total: &'s Total| Column {
            total,
            seen: total.distinct.then(|| Numbering::new(total.columns.len() + 1)),
            so_far: match total.function {
                SetFunction::Count | SetFunction::CountAll => SoFar::Counts(Vec::new()),
                SetFunction::Fold(Fold::Sum | Fold::Avg) => SoFar::Sums(Vec::new()),
                SetFunction::Fold(_) | SetFunction::Sample => SoFar::Terms(Vec::new()),
                SetFunction::Concat(_) => SoFar::Texts(Vec::new()),
            },
            text_bytes: 0,
        };
        let mut keys = Numbering::new(selection.columns);
        if selection.columns == 0 {
            // Without keys there is one group, even if it is empty.
            keys.number(&[]);
        }
        let waiting = (!selection.criteria.is_empty()).then(|| Rows::new(width));
        Self { selection, keys, columns: totals.iter().map(column).collect(), waiting }
    }

    /// Gives how many bytes it holds.
    pub(super) fn add(
        &mut self,
        solutions: &Rows,
        readings: &mut Readings,
        terms: &Terms,
        budget: &Budget,
    ) -> Result<usize> {
        if let Some(waiting) = &mut self.waiting {
            solutions.iter().for_each(|row| waiting.push(row.iter().copied()));
            return Ok(waiting.bytes());
        }
        let width = self.selection.columns;
        let groups: Vec<_> =
            solutions.iter().map(|row| self.keys.number(&row[..width]).0).collect();
        let mut bytes = self.keys.bytes();
        for column in &mut self.columns {
            bytes += column.make_room(self.keys.rows.len);
            for (row, &group) in solutions.iter().zip(&groups) {
                column.add(group, row, readings, terms, &budget.limits)?;
            }
        }
        Ok(bytes)
    }

    pub(super) fn finish(
        mut self,
        readings: &mut Readings,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Rows> {
        if let Some(waiting) = self.waiting.take() {
            let sorted = arrange(&waiting, &self.selection.criteria, terms, budget)?;
            self.add(&sorted, readings, terms, budget)?;
        }
        let (keys, mut results) = (&self.keys.rows, Vec::new());
        for mut column in self.columns {
            budget.check_time()?;
            column.make_room(keys.len);
            results.push(column.results(terms)?);
        }
        let mut rows = Rows::new(keys.width + results.len());
        for (group, key) in keys.iter().enumerate() {
            rows.push(key.iter().copied().chain(results.iter().map(|column| column[group])));
        }
        Ok(rows)
    }
}

impl Column<'_> {
    /// Gives how many bytes it holds.
    fn make_room(&mut self, groups: usize) -> usize {
        fn grow<T: Clone>(entries: &mut Vec<T>, len: usize, empty: T) -> usize {
            entries.resize(len, empty);
            size_of_val(&entries[..])
        }
        let entries = match &mut self.so_far {
            SoFar::Counts(counts) => grow(counts, groups, 0),
            SoFar::Sums(sums) => grow(sums, groups, Some(Sum::default())),
            SoFar::Terms(chosen) => grow(chosen, groups, vocab::ABSENT),
            SoFar::Texts(texts) => grow(texts, groups, Some(Default::default())),
        };
        entries + self.text_bytes + self.seen.as_ref().map_or(0, Numbering::bytes)
    }

    #[inline]
    fn add(
        &mut self,
        group: usize,
        row: &[Id],
        readings: &mut Readings,
        terms: &Terms,
        limits: &Limits,
    ) -> Result<()> {
        let Total { function, columns, .. } = self.total;
        let value = columns.first().map_or(vocab::ABSENT, |&column| row[column]);
        if value == vocab::ABSENT && *function != SetFunction::CountAll {
            return Ok(());
        }
        if let Some(seen) = &mut self.seen {
            let values = columns.iter().map(|&column| row[column]).chain([Id(group as u32)]);
            if !seen.number(&values.collect::<SmallVec<[Id; 4]>>()).1 {
                return Ok(());
            }
        }
        match (&mut self.so_far, function) {
            (SoFar::Counts(counts), _) => counts[group] += 1,
            (SoFar::Sums(sums), _) => match (&mut sums[group], number(value, readings, terms)) {
                (Some(sum), Some(number)) => sum.add(&number, limits)?,
                (failed, _) => *failed = None,
            },
            (SoFar::Terms(chosen), _) if chosen[group] == vocab::ABSENT => chosen[group] = value,
            (SoFar::Terms(chosen), SetFunction::Fold(fold))
                if beats(value, chosen[group], *fold, readings, terms) =>
            {
                chosen[group] = value;
            }
            (SoFar::Texts(texts), SetFunction::Concat(separator)) => {
                match (&mut texts[group], terms.lexical(value)) {
                    (failed, label) if value.is_text() && name::is_blank(label) => *failed = None,
                    (Some((whole, has_part)), part) => {
                        let part =
                            if value.is_text() { iri::of_resource(part) } else { part.into() };
                        let separator =
                            if std::mem::replace(has_part, true) { separator } else { "" };
                        self.text_bytes += separator.len() + part.len();
                        limits.check(Limit::Memory, self.text_bytes)?;
                        limits
                            .check(Limit::ValueBytes, whole.len() + separator.len() + part.len())?;
                        whole.extend([separator, &part]);
                    }
                    (None, _) => {}
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn results(self, terms: &mut Terms) -> Result<Vec<Id>> {
        let is_mean = self.total.function == SetFunction::Fold(Fold::Avg);
        let mut number = |it: Number| it.typed_if(true).intern(terms).to_literal();
        Ok(match self.so_far {
            SoFar::Counts(counts) => {
                counts.into_iter().map(|it| number(Number::whole(it.into()))).collect()
            }
            SoFar::Sums(sums) => {
                let result = |sum: Option<Sum>| {
                    sum.map_or(Ok(vocab::ABSENT), |it| it.by_ieee(is_mean).map(&mut number))
                };
                sums.into_iter().map(result).collect::<Result<_>>()?
            }
            SoFar::Terms(chosen) => chosen,
            SoFar::Texts(texts) => {
                let result = |text: Option<(String, _)>| {
                    text.map_or(vocab::ABSENT, |it| terms.intern(&it.0).to_literal())
                };
                texts.into_iter().map(result).collect()
            }
        })
    }
}

#[inline]
fn number(term: Id, readings: &mut Readings, terms: &Terms) -> Option<Number> {
    match readings.of(term, terms) {
        Reading::Number(number) if term.is_literal() && number.tag() != Tag::Plain => {
            Some(number.clone())
        }
        _ => None,
    }
}

/// By the order of `ORDER BY`. Of equal values, the least spelling wins.
#[inline]
fn beats(value: Id, best: Id, fold: Fold, readings: &mut Readings, terms: &Terms) -> bool {
    let numbers =
        number(value, readings, terms).and_then(|it| Some((it, number(best, readings, terms)?)));
    let by_value = numbers.filter(|(a, b)| a.tag() == b.tag()).and_then(|(a, b)| a.compare(&b));
    let order = by_value.unwrap_or_else(|| compare(value, best, Direction::Ascending, terms));
    let order = if fold == Fold::Min { order } else { order.reverse() };
    order.then_with(|| compare(value, best, Direction::Spelling, terms)).is_lt()
}
