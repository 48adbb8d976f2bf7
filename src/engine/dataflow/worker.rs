//! One thread's part of the dataflow, an epoch at a time.

use std::sync::Arc;
use std::time::{Duration, Instant};

use differential_dataflow::consolidation::consolidate;
use timely::communication::Allocator;

use super::circuit::{self, Circuit};
use super::exchange::records;
use super::row::INLINE;
use super::shared::Shared;
use super::state::{Local, State};
use super::traces::Traces;
use super::updates::{Header, Parcel, Updates, time};
use crate::base::constraint::Mismatch;
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::term::{Packed, Packer};

/// A worker that waits for others looks at the limits this often.
const PAUSE: Duration = Duration::from_millis(20);

pub(super) struct Worker {
    /// None after the last epoch.
    dataflow: Option<(timely::worker::Worker, Circuit)>,
    local: Local,
    epoch: u32,
}

/// What an epoch has come to on one worker. The values are packed for a store over the same base.
pub(super) struct Outcome {
    pub(super) output: Parcel,
    pub(super) mismatches: (Vec<(usize, Mismatch)>, Packed),
    pub(super) has_derived: bool,
}

impl Worker {
    pub(super) fn new(shared: Arc<Shared>, allocator: Allocator) -> Self {
        let mut worker =
            timely::worker::Worker::new(Default::default(), allocator, Some(Instant::now()));
        let local = Local::new(shared);
        let circuit = worker.dataflow(|scope| circuit::build(scope, &local));
        Self { dataflow: Some((worker, circuit)), local, epoch: 0 }
    }

    /// Takes in changes to what is stated, and works until all workers have found all that follows.
    pub(super) fn run(&mut self, input: Vec<Parcel>, budget: Budget) -> Result<()> {
        let Self { dataflow: Some((worker, circuit)), local, epoch } = self else { return Ok(()) };
        local.state.borrow_mut().budget = budget;
        let now = time(*epoch, 0, 0);
        for parcel in input {
            {
                let store = &mut local.state.borrow_mut().store;
                let updates = parcel.unpack(store.first, &mut store.terms);
                records(&updates, store, |_| now, |container| circuit.input.send_batch(container));
            }
            worker.step();
            check(local, &circuit.traces)?;
        }
        *epoch += 1;
        circuit.input.advance_to(*epoch);
        while circuit.probe.less_than(epoch) {
            worker.step_or_park(Some(PAUSE));
            check(local, &circuit.traces)?;
        }
        Ok(())
    }

    /// Frees the arrangements, which makes room for the result.
    pub(super) fn close(&mut self) {
        self.dataflow = None;
    }

    pub(super) fn outcome(&mut self) -> Outcome {
        let State { store, output, mismatches, has_derived, .. } =
            &mut *self.local.state.borrow_mut();
        let (mut rows, mut updates) = (std::mem::take(output), Updates::default());
        if rows.iter().any(|it| it.1 != it.1.once()) {
            consolidate(&mut rows);
        }
        for (row, weight) in rows {
            updates.push(Header::of_fact(row.tag(), weight), &store.ids(row, INLINE), &[]);
        }
        let mut packer = Packer::new(&store.terms, store.first);
        let packed =
            |(call, it): (usize, Mismatch)| (call, Mismatch { value: packer.add(it.value), ..it });
        let mismatches = (mismatches.drain().map(packed).collect(), packer.finish());
        Outcome {
            output: updates.pack(&store.terms, store.first),
            mismatches,
            has_derived: *has_derived,
        }
    }

    /// Collects the values that no row holds, if they may be many.
    pub(super) fn tidy(&mut self) {
        let (Some((_, circuit)), state) = (&self.dataflow, &mut *self.local.state.borrow_mut())
        else {
            return;
        };
        if state.store.is_due(circuit.traces.len()) {
            state.store.collect(|marks| circuit.traces.each_row(|row| marks.row(row)));
            state.evaluator = Default::default();
        }
    }
}

fn check(local: &Local, traces: &Traces) -> Result<()> {
    local.attempt(|shared, state| {
        (state.arranged_bytes, state.in_flight) = (traces.len() * Traces::UPDATE_BYTES, 0);
        state.check(shared)
    });
    local.state.borrow().failure.clone().map_or(Ok(()), Err)
}
