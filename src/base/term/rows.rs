//! Elements as rows of texts in a few shapes, which are told apart and sorted without being built.

use std::ops::Range;

use hashbrown::HashMap;

use super::rank::{Ranks, sort_rows};
use super::repeats::repeats;
use super::shape::{Canonical, Cell, Child, Shape, Spot};
use super::{Id, Terms, vocab};
use crate::base::error::Result;
use crate::base::limits::{Budget, Limit, with_stack};

/// The elements of one shape.
pub(crate) struct Part {
    pub(crate) shape: Shape,
    /// At least 1: a shape without columns has one that it does not read.
    pub(crate) width: usize,
    /// Elements are equal only within a group, and are sorted group by group.
    group: usize,
    canonical: Canonical,
    /// The same for all parts of a group whose elements may be equal.
    class: Id,
}

/// Elements in no order, of which some may be equal.
#[derive(Default)]
pub(crate) struct ShapedRows {
    parts: Vec<Part>,
    rows: Vec<Vec<Id>>,
    classes: HashMap<(usize, Vec<Id>), Id>,
    may_repeat: bool,
}

/// Elements as [`Terms::distinct_sorted`] leaves them.
pub(crate) struct SortedRows {
    pub(crate) parts: Vec<Part>,
    /// The texts by rank. The empty text has rank 0 where it stands alone, since no children come before any.
    pub(crate) values: Vec<Id>,
    /// For each part, its rows of ranks. Some may be repeats, which are not in the order.
    pub(crate) rows: Vec<Vec<u32>>,
    /// The part and the row of each element, unless they are the rows of the only part.
    order: Option<Vec<[u32; 2]>>,
}

impl ShapedRows {
    /// Adds rows to the last group or a later one. False if a set of the shape could have repeats to drop.
    pub(crate) fn add(
        &mut self,
        group: usize,
        shape: Shape,
        (rows, width): (Vec<Id>, usize),
        are_distinct: bool,
        terms: &Terms,
    ) -> bool {
        let canonical = Canonical::of(&shape, terms);
        if canonical.may_drop_children {
            return false;
        }
        let new = Id(self.classes.len() as u32);
        let class = *self.classes.entry((group, canonical.frame.clone())).or_insert(new);
        self.may_repeat |= !are_distinct || class != new || canonical.has_bags();
        self.parts.push(Part { shape, width, group, canonical, class });
        self.rows.push(rows);
        true
    }

    pub(crate) fn shapes(&self) -> impl Iterator<Item = &Shape> {
        self.parts.iter().map(|part| &part.shape)
    }

    /// How many distinct elements each of the first `groups` has.
    pub(crate) fn counts(&self, groups: usize, threads: usize) -> Vec<usize> {
        let (mut counts, mut starts) = (vec![0; groups], vec![0]);
        for (part, rows) in self.parts.iter().zip(&self.rows) {
            counts[part.group] += rows.len() / part.width;
            starts.push(starts[starts.len() - 1] + rows.len() / part.width);
        }
        if self.may_repeat {
            let part_of = |number: usize| starts[1..].partition_point(|&end| end <= number);
            let found = repeats(starts[self.parts.len()], threads, |number, key| {
                let at = part_of(number);
                let part = &self.parts[at];
                let row = &self.rows[at][(number - starts[at]) * part.width..];
                part.push_key(|column| row[column], key);
            });
            found.into_iter().for_each(|it| counts[self.parts[part_of(it as usize)].group] -= 1);
        }
        counts
    }

    pub(crate) fn sorted(self, terms: &Terms, threads: usize) -> SortedRows {
        let Self { parts, rows, may_repeat, .. } = self;
        // Constants decide the order only between shapes.
        let constants: Vec<_> =
            parts.iter().filter(|_| parts.len() > 1).flat_map(|it| constants(&it.shape)).collect();
        let all: Vec<_> = rows.iter().chain([&constants]).map(|it| &it[..]).collect();
        let (mut values, mut ranks) = Ranks::distinct(&all, terms);
        terms.sort_texts(&mut values, threads);
        values.insert(0, vocab::EMPTY);
        (0..).zip(&values).for_each(|(rank, &value)| *ranks.slot(value) = rank);
        let sort = |(part, rows): (&Part, Vec<Id>)| {
            let (mut rows, empty) = (ranks.of_all(rows, threads), ranks.of(vocab::EMPTY));
            for cell in part.shape.cells().into_iter().filter(|_| empty != 0) {
                if let (Cell::Column(column), Spot::Alone) = cell {
                    let texts = rows[column..].iter_mut().step_by(part.width);
                    texts.filter(|rank| **rank == empty).for_each(|rank| *rank = 0);
                }
            }
            sort_rows(&rows, part.width, values.len(), threads)
        };
        let rows = parts.iter().zip(rows).map(sort).collect();
        let mut sorted = SortedRows { parts, values, rows, order: None };
        if sorted.parts.len() != 1 {
            sorted.merge(&ranks);
        }
        if may_repeat {
            sorted.drop_repeats(threads);
        }
        sorted
    }
}

impl Part {
    #[inline]
    fn push_key(&self, column: impl Fn(usize) -> Id, key: &mut Vec<Id>) {
        key.push(self.class);
        self.canonical.push_key(column, key);
    }
}

/// The names and the constant texts.
fn constants(shape: &Shape) -> Vec<Id> {
    let names = |shape: &Shape| {
        shape.attributes.iter().map(|it| it.0).chain([shape.name]).collect::<Vec<_>>()
    };
    let texts = shape.cells().into_iter().map(|it| it.0.value(|_| vocab::EMPTY));
    shape.all().into_iter().flat_map(names).chain(texts).collect()
}

/// Elements compare as their sequences of tokens do.
#[derive(Clone, Copy)]
enum Token {
    Fixed(u32),
    Column(usize),
}

impl Token {
    /// Of two lists that start alike, the shorter comes first.
    const END: Self = Self::Fixed(0);
    /// Texts come before elements.
    const ELEMENT: u32 = 1 << 31;

    fn push_all(shape: &Shape, ranks: &Ranks, out: &mut Vec<Self>) {
        let token = |cell| match cell {
            Cell::Constant(text) => Self::Fixed(ranks.of(text)),
            Cell::Column(column) => Self::Column(column),
        };
        out.push(Self::Fixed(Self::ELEMENT | ranks.of(shape.name)));
        for &(name, value) in &shape.attributes {
            out.extend([Self::Fixed(ranks.of(name)), token(value)]);
        }
        out.push(Self::END);
        for child in &shape.children {
            match child {
                Child::Text(Cell::Constant(vocab::EMPTY)) => out.push(Self::END),
                Child::Text(cell) => out.push(token(*cell)),
                Child::Element(shape) => with_stack(|| Self::push_all(shape, ranks, out)),
            }
        }
        out.push(Self::END);
    }
}

impl SortedRows {
    pub(crate) fn len(&self) -> usize {
        self.order.as_ref().map_or_else(|| self.rows[0].len() / self.parts[0].width, Vec::len)
    }

    /// The position of an element's part, and its row.
    #[inline]
    pub(crate) fn get(&self, number: usize) -> (usize, &[u32]) {
        self.row(self.order.as_ref().map_or([0, number as u32], |order| order[number]))
    }

    #[inline]
    fn row(&self, [part, row]: [u32; 2]) -> (usize, &[u32]) {
        let (part, width) = (part as usize, self.parts[part as usize].width);
        (part, &self.rows[part][row as usize * width..][..width])
    }

    /// Builds the elements with these numbers.
    pub(crate) fn elements(
        &self,
        numbers: Range<usize>,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Vec<Id>> {
        let (mut elements, mut values) = (Vec::with_capacity(numbers.len()), Vec::new());
        for number in numbers {
            if number % 4096 == 4095 {
                budget.check_time()?;
            }
            let (part, row) = self.get(number);
            values.clear();
            values.extend(row.iter().map(|&rank| self.values[rank as usize]));
            elements.push(self.parts[part].shape.filled(&values, terms));
            budget.limits.check(Limit::Memory, terms.bytes())?;
        }
        Ok(elements)
    }

    /// The rows part by part.
    fn concatenated(&self) -> Vec<[u32; 2]> {
        let lens = self.parts.iter().zip(&self.rows).map(|(part, rows)| rows.len() / part.width);
        (0..)
            .zip(lens)
            .flat_map(|(part, len)| (0..len as u32).map(move |row| [part, row]))
            .collect()
    }

    fn merge(&mut self, ranks: &Ranks) {
        let tokens = |part: &Part| {
            let mut tokens = vec![Token::Fixed(part.group as u32)];
            Token::push_all(&part.shape, ranks, &mut tokens);
            tokens
        };
        let tokens: Vec<_> = self.parts.iter().map(tokens).collect();
        let spelled = |place| {
            let (part, row) = self.row(place);
            tokens[part].iter().map(move |token| match *token {
                Token::Fixed(token) => token,
                Token::Column(column) => row[column],
            })
        };
        let mut order = self.concatenated();
        // The stable sort finds that each part is a sorted run.
        order.sort_by(|&a, &b| match a[0] == b[0] {
            true => self.row(a).1.cmp(self.row(b).1),
            false => spelled(a).cmp(spelled(b)),
        });
        self.order = Some(order);
    }

    /// The first of equal elements stays, which is the least spelling.
    fn drop_repeats(&mut self, threads: usize) {
        let found = repeats(self.len(), threads, |number, key| {
            let (part, row) = self.get(number);
            self.parts[part].push_key(|column| self.values[row[column] as usize], key);
        });
        if !found.is_empty() {
            let mut order = self.order.take().unwrap_or_else(|| self.concatenated());
            found.into_iter().for_each(|number| order[number as usize][0] = u32::MAX);
            order.retain(|it| it[0] != u32::MAX);
            self.order = Some(order);
        }
    }
}
