//! Collects what a step finds, and passes it on in batches.

use super::bindings::{BATCH, Batch};
use super::state::{Machine, Share, Sink, StepState};
use crate::base::error::Result;
use crate::base::term::Id;
use crate::engine::batch::database::enough;
use crate::engine::batch::plan::{Check, Pick, Step};
use crate::engine::table::Index;

/// How many consecutive finds go to one thread.
const PORTION: usize = 256;

pub(super) struct Pipe<'p, 's> {
    pub(super) step: &'p Step,
    pub(super) state: &'p mut StepState,
    pub(super) input: &'p Batch,
    pub(super) later: &'p [Step],
    pub(super) later_states: &'p mut [StepState],
    pub(super) sink: Sink<'s>,
    /// Set if this step's finds are shared among threads.
    pub(super) share: Option<Share<'p>>,
}

impl Pipe<'_, '_> {
    /// Passes on an input row that a step without finds accepts.
    #[inline]
    pub(super) fn keep(&mut self, parent: usize) {
        self.state.parents.push(parent as u32);
    }

    /// Like [`Self::keep`], for a step that may accept a row any number of times.
    pub(super) fn keep_and_flush(
        &mut self,
        machine: &mut Machine<'_>,
        parent: usize,
    ) -> Result<()> {
        self.keep(parent);
        if self.state.parents.len() < BATCH { Ok(()) } else { self.flush(machine) }
    }

    /// Passes on the rows under each key, for the input rows from `first` on.
    #[inline]
    pub(super) fn extend_from_index(
        &mut self,
        machine: &mut Machine<'_>,
        first: usize,
        keys: &[u64],
        index: &Index,
    ) -> Result<()> {
        const FEW: usize = Index::SLACK / 2;
        let step = self.step;
        let takes_all = step.checks.is_empty() && self.share.is_none() && !step.first_only;
        let whole =
            self.state.sample.as_ref().map_or(PORTION, |it| it.longest_whole().min(PORTION));
        for (parent, &key) in (first..).zip(keys) {
            let (rows, len) = index.get_padded(key);
            if takes_all && step.width == 2 && len <= FEW {
                // Copying too much and cutting back is quicker than a loop whose length is a surprise.
                let StepState { parents, found, .. } = &mut *self.state;
                let kept = parents.len() + len;
                parents.extend_from_slice(&[parent as u32; FEW]);
                parents.truncate(kept);
                found.extend_from_slice(&rows[..Index::SLACK]);
                found.truncate(2 * kept);
            } else if takes_all && len <= whole {
                let StepState { parents, found, .. } = &mut *self.state;
                parents.resize(parents.len() + len, parent as u32);
                found.extend_from_slice(&rows[..len * step.width]);
                if parents.len() >= BATCH {
                    self.flush(machine)?;
                }
            } else {
                self.extend(machine, parent, &rows[..len * step.width])?;
            }
        }
        if self.state.parents.len() < BATCH { Ok(()) } else { self.flush(machine) }
    }

    /// Passes on the finds for one input row that pass the checks.
    pub(super) fn extend(
        &mut self,
        machine: &mut Machine<'_>,
        parent: usize,
        finds: &[Id],
    ) -> Result<()> {
        if finds.is_empty() {
            return Ok(());
        }
        let (step, input) = (self.step, self.input);
        let finds = match &mut self.state.sample {
            Some(sample) => sample.of(finds, step.width, input.columns[sample.question][parent]),
            None => finds,
        };
        let passes = |find: &&[Id]| {
            step.checks.iter().all(|check| match *check {
                Check::Input(at, operand) => find[at] == input.get(operand, parent),
                Check::Found(at, earlier) => find[at] == find[earlier],
            })
        };
        // Parts go by values and not by positions in a batch, which may differ between threads.
        let salt = self.share.map_or(0, |share| {
            let values = input.columns.iter().map(|column| column[parent]);
            values.filter(|&it| share.common.has(it)).map(Id::index).sum()
        });
        for (number, portion) in finds.chunks(PORTION * step.width).enumerate() {
            if self.share.is_some_and(|it| (number + salt) % it.parts != it.part) {
                continue;
            }
            if step.first_only {
                if portion.chunks_exact(step.width).any(|find| passes(&find)) {
                    self.keep(parent);
                    break;
                }
                machine.spend(PORTION.min(portion.len()))?;
                continue;
            }
            let state = &mut *self.state;
            if step.checks.is_empty() {
                state.found.extend_from_slice(portion);
            } else {
                portion
                    .chunks_exact(step.width)
                    .filter(passes)
                    .for_each(|find| state.found.extend_from_slice(find));
                *machine.work += portion.len();
            }
            state.parents.resize(state.found.len() / step.width, parent as u32);
            if state.parents.len() >= BATCH {
                self.flush(machine)?;
            }
        }
        Ok(())
    }

    /// Passes on the whole input as it is.
    pub(super) fn pass_input(&mut self, machine: &mut Machine<'_>) -> Result<()> {
        self.state.rows += self.input.len;
        machine.steps(self.later, self.later_states, self.input, self.sink)
    }

    pub(super) fn flush(&mut self, machine: &mut Machine<'_>) -> Result<()> {
        let StepState { parents, found, output, rows, allowed, .. } = &mut *self.state;
        if parents.is_empty() {
            return Ok(());
        }
        if self.step.is_test()
            && (parents.len(), self.step.picks.len()) == (self.input.len, self.input.columns.len())
        {
            parents.clear();
            return self.pass_input(machine);
        }
        // Rows without columns are all alike.
        output.len = if self.step.picks.is_empty() { 1 } else { parents.len() };
        *rows += output.len;
        if allowed.is_some_and(|allowed| *rows > allowed) {
            return Err(enough());
        }
        output.columns.resize_with(self.step.picks.len(), Vec::new);
        for (column, pick) in output.columns.iter_mut().zip(&self.step.picks) {
            column.clear();
            match *pick {
                Pick::Input(from) => {
                    let from = &self.input.columns[from][..];
                    column.extend(parents.iter().map(|&parent| from[parent as usize]));
                }
                Pick::Found(at) if self.step.width == 2 => {
                    column.extend(found.as_chunks::<2>().0.iter().map(|find| find[at & 1]))
                }
                Pick::Found(at) => {
                    column.extend(found.chunks_exact(self.step.width).map(|find| find[at]))
                }
            }
        }
        parents.clear();
        found.clear();
        machine.steps(self.later, self.later_states, output, self.sink)
    }
}
