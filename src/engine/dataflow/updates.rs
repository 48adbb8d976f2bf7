//! Changes to rows: inside the dataflow, and on their way into it, out of it, or to another worker.

use serde::{Deserialize, Serialize};
use timely::order::Product;

use super::row::Row;
use super::tags::Tag;
use super::weight::Weight;
use crate::base::term::{Id, Mark, Packed, Packer, Terms};

/// The epoch, which counts transactions; the round, in which blocks are answered once more; and the step
/// towards that round's least fixpoint.
pub(super) type Time = Product<Product<u32, u32>, u32>;

pub(super) fn time(epoch: u32, round: u32, step: u32) -> Time {
    Product::new(Product::new(epoch, round), step)
}

/// The operator that a record goes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) enum Place {
    /// The key is a row of the set of facts.
    Facts,
    /// The key's tag is an index. The value's is the stage that goes on after the join.
    Probes,
    /// The other side of that join, which rules share.
    Entries,
    /// The key's tag is a reducer.
    Groups,
    /// The key is a row of the result, on its way to the process that keeps it.
    Output,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Record {
    pub(super) place: Place,
    pub(super) key: Row,
    pub(super) value: Row,
}

pub(super) type Update = (Record, Time, Weight);

/// All of an update but its values.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Header {
    pub(super) place: Place,
    /// Those of the key and of the value.
    pub(super) tags: [Tag; 2],
    pub(super) time: Time,
    pub(super) weight: Weight,
}

impl Header {
    pub(super) fn of_fact(tag: Tag, weight: Weight) -> Self {
        Self { place: Place::Facts, tags: [tag, 0], time: Time::default(), weight }
    }
}

/// Updates with their values spelled out as ids of some store.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Updates {
    /// Neighbours that differ only in their values: with the widths of key and value, and their number.
    runs: Vec<(Header, [u32; 2], u32)>,
    pub(super) cells: Vec<Id>,
    len: usize,
}

impl Updates {
    /// So many travel together.
    pub(super) const FULL: usize = 1 << 14;

    #[inline]
    pub(super) fn push(&mut self, header: Header, key: &[Id], value: &[Id]) {
        let widths = [key.len() as u32, value.len() as u32];
        match self.runs.last_mut() {
            Some((last, known, count)) if *last == header && *known == widths => *count += 1,
            _ => self.runs.push((header, widths, 1)),
        }
        key.iter().chain(value).for_each(|&cell| self.cells.push(cell));
        self.len += 1;
    }

    /// Adds to the last of `all`, unless that is full.
    #[inline]
    pub(super) fn push_to(all: &mut Vec<Self>, header: Header, key: &[Id], value: &[Id]) {
        match all.last_mut().filter(|last| last.len < Self::FULL) {
            Some(last) => last.push(header, key, value),
            None => all.push_mut(Self::default()).push(header, key, value),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Visits each with its key and its value.
    #[inline]
    pub(super) fn each(&self, mut visit: impl FnMut(Header, &[Id], &[Id])) {
        let mut rest = &self.cells[..];
        for &(header, [key_width, value_width], count) in &self.runs {
            for _ in 0..count {
                let (key, later) = rest.split_at(key_width as usize);
                let (value, later) = later.split_at(value_width as usize);
                visit(header, key, value);
                rest = later;
            }
        }
    }

    /// For a store that shares the values of `terms` up to `shared`.
    pub(super) fn pack(mut self, terms: &Terms, shared: Mark) -> Parcel {
        let mut packer = Packer::new(terms, shared);
        self.cells.iter_mut().for_each(|cell| *cell = packer.add(*cell));
        Parcel { updates: self, values: packer.finish() }
    }
}

/// Updates that carry their values with them.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Parcel {
    updates: Updates,
    values: Packed,
}

impl Parcel {
    pub(super) fn unpack(self, shared: Mark, terms: &mut Terms) -> Updates {
        let (mut updates, copy) = (self.updates, self.values.unpack(shared, terms));
        updates.cells.iter_mut().for_each(|cell| *cell = copy(*cell));
        updates
    }
}
