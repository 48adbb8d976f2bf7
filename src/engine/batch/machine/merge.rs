//! A join that forgets its key, and so would give many rows again and again.
//!
//! Its inputs are held back and sorted by what it keeps of them. The repeats within one such group then show
//! in a small array, as in Gustavson's product of sparse matrices.

use std::sync::Arc;

use super::bindings::{BATCH, Batch};
use super::held::Merge;
use super::pipe::Pipe;
use super::read::pack_keys;
use super::state::Machine;
use crate::base::error::Result;
use crate::base::term::Id;
use crate::engine::batch::plan::{Operand, Pick};
use crate::engine::batch::profile::Shortcut;
use crate::engine::relation::Relation;
use crate::engine::table::Index;

/// How many inputs it holds at most.
const HELD: usize = 1 << 19;
/// Values that share a slot only let some repeats through.
const SLOTS: usize = 1 << 15;
/// Sorting an input costs about as much as passing this many rows on.
const ROWS_PER_INPUT: usize = 3;
/// If sorting some inputs did not pay, this many times as many go through as they come.
const REST: usize = 8;

impl Machine<'_> {
    /// Says whether it has dealt with the input. A batch without rows tells it that the run ends.
    pub(super) fn merge(
        &mut self,
        relation: &Relation,
        columns: &[usize],
        key: &[Operand],
        pipe: &mut Pipe<'_, '_>,
    ) -> Result<bool> {
        let (input, state) = (pipe.input, &mut *pipe.state);
        if input.len > 0 && (state.merge.resting > 0 || pipe.share.is_some()) {
            state.merge.resting = state.merge.resting.saturating_sub(input.len);
            return Ok(false);
        }
        let column =
            |pick: &Pick| if let Pick::Input(column) = *pick { Some(column) } else { None };
        let kept: Vec<_> = pipe.step.picks.iter().filter_map(column).collect();
        if input.len > 0 {
            pack_keys(input, key, 0..input.len, &mut state.keys);
            let group = |row: usize| {
                kept.iter().rfold(0, |all, &it| all << 32 | u128::from(input.columns[it][row].0))
            };
            state.merge.held.extend(
                state.keys.iter().enumerate().map(|(row, &key)| group(row) << 64 | u128::from(key)),
            );
        }
        if input.len == 0 || state.merge.held.len() >= HELD {
            self.database.shortcuts.used(Shortcut::Merged);
            let mut merge = std::mem::take(&mut state.merge);
            let indexes: Vec<_> = relation.layers().map(|table| table.index(columns)).collect();
            let spared = self.drain(&mut merge, &kept, &indexes, pipe)?;
            pipe.state.rows += spared;
            if spared < ROWS_PER_INPUT * merge.held.len() {
                merge.resting = REST * merge.held.len();
            }
            merge.held.clear();
            pipe.state.merge = merge;
        }
        Ok(true)
    }

    /// Passes on what the held inputs find. Gives how many repeats it has dropped.
    fn drain(
        &mut self,
        Merge { held, slots, .. }: &mut Merge,
        kept: &[usize],
        indexes: &[Arc<Index>],
        pipe: &mut Pipe<'_, '_>,
    ) -> Result<usize> {
        let (width, Some(&Pick::Found(wanted))) = (pipe.step.width, pipe.step.picks.last()) else {
            return Ok(0);
        };
        held.sort_unstable();
        slots.resize((16 * held.len()).next_power_of_two().clamp(slots.len(), SLOTS), Id::NONE);
        let columns = vec![Vec::new(); kept.last().map_or(0, |last| last + 1)];
        let (mut groups, mut values, mut spared) = (Batch { len: 0, columns }, Vec::new(), 0);
        for inputs in held.chunk_by(|a, b| a >> 64 == b >> 64) {
            let mut len = 0;
            for key in inputs.chunk_by(|a, b| a == b).map(|same| same[0] as u64) {
                for rows in indexes.iter().map(|index| index.get(key)) {
                    len = add_new(rows, width, wanted, slots, &mut values, len);
                    spared += rows.len() / width;
                    self.spend(rows.len() / 8)?;
                }
            }
            spared -= len;
            let mask = slots.len() - 1;
            values[..len].iter().for_each(|value| slots[value.0 as usize & mask] = Id::NONE);
            for some in values[..len].chunks(BATCH) {
                for (at, &column) in kept.iter().enumerate() {
                    groups.columns[column].push(Id((inputs[0] >> (64 + 32 * at)) as u32));
                }
                let (start, state) = (pipe.state.found.len(), &mut *pipe.state);
                state.parents.resize(state.parents.len() + some.len(), groups.len as u32);
                state.found.resize(start + some.len() * width, Id::NONE);
                let places = state.found[start + wanted..].iter_mut().step_by(width);
                places.zip(some).for_each(|(place, &value)| *place = value);
                groups.len += 1;
                if state.parents.len() >= BATCH {
                    pipe.flush_groups(self, &mut groups)?;
                }
            }
        }
        pipe.flush_groups(self, &mut groups).map(|()| spared)
    }
}

impl Pipe<'_, '_> {
    /// Flushes finds whose parents are rows of `groups`, and empties that.
    fn flush_groups(&mut self, machine: &mut Machine<'_>, groups: &mut Batch) -> Result<()> {
        let Self { step, state, later, later_states, sink, .. } = self;
        Pipe { step, state, input: groups, later, later_states, sink: *sink, share: None }
            .flush(machine)?;
        groups.len = 0;
        groups.columns.iter_mut().for_each(Vec::clear);
        Ok(())
    }
}

/// Puts the values of one column that are not in `slots` after the first `len`. Gives how many there are then.
#[inline]
fn add_new(
    rows: &[Id],
    width: usize,
    column: usize,
    slots: &mut [Id],
    values: &mut Vec<Id>,
    mut len: usize,
) -> usize {
    values.resize(values.len().max(len + rows.len() / width), Id::NONE);
    let (mask, values) = (slots.len() - 1, &mut values[..]);
    // Each value is written before it is known to be new, which spares a branch that nothing could predict.
    let add = |value: Id| {
        values[len] = value;
        len += usize::from(std::mem::replace(&mut slots[value.0 as usize & mask], value) != value);
    };
    match width {
        2 => rows.as_chunks::<2>().0.iter().map(|row| row[column & 1]).for_each(add),
        _ => rows.chunks_exact(width).map(|row| row[column]).for_each(add),
    }
    len
}
