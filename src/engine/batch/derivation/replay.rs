//! One partition of a recursion, derived again round by round. The run did that in one go.

use crate::base::error::Result;
use crate::base::term::Id;
use crate::engine::batch::machine::{Batch, StepState};
use crate::engine::batch::partitioned;
use crate::engine::batch::run::Run;
use crate::engine::batch::schedule::Partition;
use crate::engine::table::{Positions, Seen};

/// The rows of each of the recursion's relations.
pub(super) struct Replay(Vec<Rounds>);

struct Rounds {
    arity: usize,
    seen: Seen,
    /// Where each round starts, and where the last one ends. The first has the seeds.
    bounds: Vec<usize>,
    positions: Positions,
}

impl Replay {
    /// `seeds` has the rows of each relation that the partition starts with.
    pub(super) fn new(run: &mut Run<'_>, partition: &Partition, seeds: &[Vec<Id>]) -> Result<Self> {
        let plans = partitioned::plans(run, partition)?.into_iter();
        let mut plans =
            Vec::from_iter(plans.map(|(linear, plan)| (linear, StepState::all(&plan), plan)));
        let start = |(&(relation, _), seeds): (&(usize, usize), &Vec<Id>)| {
            let arity = run.database.relations[relation].arity;
            let mut seen = Seen::new(arity);
            seen.insert(seeds);
            Rounds { arity, seen, bounds: vec![0], positions: Positions::default() }
        };
        let (mut replay, mut rows) =
            (Self(partition.columns.iter().zip(seeds).map(start).collect()), Vec::new());
        for round in 0.. {
            replay.0.iter_mut().for_each(|it| it.bounds.push(it.seen.rows().len()));
            if (0..replay.0.len()).all(|at| replay.rows(at, round).is_empty()) {
                break;
            }
            for (linear, states, plan) in &mut plans {
                let new = replay.rows(linear.from, round).to_vec();
                run.execute_over(&new, plan, states, &Batch::single(&[]), &mut |_, batch| {
                    rows.clear();
                    batch.append_rows(&plan.outputs, 0..batch.len, &mut rows);
                    replay.0[linear.to].seen.insert(&rows);
                    Ok(())
                })?;
            }
        }
        Ok(replay)
    }

    /// Those that a round gave the relation at this position of the partition.
    pub(super) fn rows(&self, at: usize, round: usize) -> &[Id] {
        let Rounds { seen, bounds, .. } = &self.0[at];
        &seen.rows()[bounds[round]..bounds[round + 1]]
    }

    pub(super) fn round_of(&mut self, at: usize, row: &[Id]) -> Option<usize> {
        let Rounds { arity, seen, bounds, positions } = &mut self.0[at];
        let start = positions.of(row, seen.rows())? * *arity;
        Some(bounds.partition_point(|&bound| bound <= start) - 1)
    }
}
