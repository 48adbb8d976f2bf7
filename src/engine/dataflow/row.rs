//! Rows of any width in a fixed size, so that sorting and merging them never follows a pointer.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use smallvec::SmallVec;

use super::tags::Tag;
use crate::base::term::Id;

/// How many values fit beside the tag. A wider row has one less there, and the number of its tail.
pub(super) const INLINE: usize = 3;
/// Beside the tag of a row that has a tail. It is the lowest bit, so that rows sort by their tags.
const WIDE: u64 = 1 << 32;

pub(super) type Values = SmallVec<[Id; 8]>;

/// A tag and some values. It does not know how many, unless it is wide.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Row([u64; 2]);

impl Row {
    #[inline]
    pub(super) fn new(tag: Tag, [a, b, c]: [Id; INLINE]) -> Self {
        let pair = |high: u32, low: u32| u64::from(high) << 32 | u64::from(low);
        Self([pair(tag << 1, a.0), pair(b.0, c.0)])
    }

    #[inline]
    pub(super) fn tag(self) -> Tag {
        (self.0[0] >> 33) as u32
    }

    /// The same values under another tag.
    pub(super) fn with_tag(self, tag: Tag) -> Self {
        let Self([high, low]) = Self::new(tag, self.inline());
        Self([high | self.0[0] & WIDE, low])
    }

    #[inline]
    pub(super) fn first(self) -> Id {
        Id(self.0[0] as u32)
    }

    #[inline]
    fn inline(self) -> [Id; INLINE] {
        [self.first(), Id((self.0[1] >> 32) as u32), Id(self.0[1] as u32)]
    }

    #[inline]
    pub(super) fn tail(self) -> Option<usize> {
        (self.0[0] & WIDE != 0).then_some(self.0[1] as u32 as usize)
    }
}

/// The ends of wide rows, each stored once.
#[derive(Default)]
pub(super) struct Tails {
    /// A free one is empty.
    all: Vec<Box<[Id]>>,
    numbers: HashTable<u32>,
    free: Vec<u32>,
    values: usize,
}

fn hash(tail: &[Id]) -> u64 {
    FixedState::default().hash_one(tail)
}

impl Tails {
    #[inline]
    pub(super) fn row(&mut self, tag: Tag, values: &[Id]) -> Row {
        let none = Id::default();
        match *values {
            [] => Row::new(tag, [none; INLINE]),
            [a] => Row::new(tag, [a, none, none]),
            [a, b] => Row::new(tag, [a, b, none]),
            [a, b, c] => Row::new(tag, [a, b, c]),
            [a, b, ref tail @ ..] => {
                let Row([high, low]) = Row::new(tag, [a, b, Id(self.number(tail))]);
                Row([high | WIDE, low])
            }
        }
    }

    fn number(&mut self, tail: &[Id]) -> u32 {
        let Self { all, numbers, free, values } = self;
        if let Some(&number) = numbers.find(hash(tail), |&it| *all[it as usize] == *tail) {
            return number;
        }
        let number = free.pop().unwrap_or_else(|| {
            all.push(Box::default());
            all.len() as u32 - 1
        });
        all[number as usize] = tail.into();
        *values += tail.len();
        numbers.insert_unique(hash(tail), number, |&it| hash(&all[it as usize]));
        number
    }

    /// Appends the values of a row: all of a wide one, and otherwise the first `width`.
    #[inline]
    pub(super) fn append(&self, row: Row, width: usize, values: &mut Values) {
        let inline = row.inline();
        let (own, tail) =
            row.tail().map_or((width.min(INLINE), &[][..]), |tail| (INLINE - 1, &self.all[tail]));
        // For so few, pushing is quicker than copying a slice.
        inline[..own].iter().chain(tail).for_each(|&value| values.push(value));
    }

    /// Those of a row whose width is not known. A narrow one is filled up with empty texts.
    #[inline]
    pub(super) fn values(&self, row: Row) -> Values {
        let mut values = Values::new();
        self.append(row, INLINE, &mut values);
        values
    }

    /// Every tail's number is below this.
    pub(super) fn count(&self) -> usize {
        self.all.len()
    }

    /// Frees the numbers of those that no row has any more.
    pub(super) fn retain(&mut self, is_used: &[bool]) {
        let Self { all, numbers, free, values } = self;
        for number in numbers.extract_if(|&mut number| !is_used[number as usize]) {
            *values -= std::mem::take(&mut all[number as usize]).len();
            free.push(number);
        }
    }

    pub(super) fn bytes(&self) -> usize {
        const OVERHEAD: usize = 40;
        OVERHEAD * self.numbers.len() + size_of::<Id>() * self.values
    }
}
