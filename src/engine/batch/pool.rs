//! Threads that make new values.
//!
//! Each makes them in a store of its own. Those that it hands on go into a common pool, under whose
//! ids rows are staged, and the run's store takes in the pool at the end.

use std::sync::{Mutex, PoisonError};

use super::database::Database;
use super::profile::Shortcut;
use super::worker::Worker;
use crate::base::constraint::Mismatch;
use crate::base::parallel;
use crate::base::term::{Id, Port, Terms};

use crate::engine::mismatches::Mismatches;

/// Turns the ids of one thread's store into those of the run.
#[derive(Default)]
pub(super) struct Porter<'p> {
    /// None where the thread works in the run's own store.
    pool: Option<&'p Mutex<Terms>>,
    port: Port,
}

impl Porter<'_> {
    #[inline]
    pub(super) fn carry(&mut self, values: &mut [Id], own: &Terms) {
        let Some(pool) = self.pool.filter(|_| self.port.catch_up(own)) else { return };
        let mut locked = None;
        for value in values {
            *value = self.port.known(*value).unwrap_or_else(|| {
                let lock = || pool.lock().unwrap_or_else(PoisonError::into_inner);
                self.port.copy(*value, own, locked.get_or_insert_with(lock))
            });
        }
    }
}

/// Does `work` on each of several threads, and gives their mismatches to `mismatches`.
pub(super) fn on_threads<T: Send>(
    (database, terms, mismatches): (&Database, &mut Terms, &mut Mismatches),
    threads: usize,
    work: impl Fn(usize, &mut Terms, &mut Worker, &mut Porter<'_>) -> T + Sync,
) -> Vec<T> {
    database.shortcuts.used(Shortcut::Parallel);
    let (before, nodes) = (terms.mark(), terms.node_count());
    let (done, added) = terms.lend(|terms| {
        let pool = Mutex::new(Terms::over(terms.clone()));
        let done = parallel::each(threads, 0..threads, |number| {
            let (mut own, mut worker) = (Terms::over(terms.clone()), Worker::default());
            let mut porter = Porter { pool: Some(&pool), port: Port::new(before) };
            let done = work(number, &mut own, &mut worker, &mut porter);
            let carried = |(call, mut mismatch): (usize, Mismatch)| {
                porter.carry(std::slice::from_mut(&mut mismatch.value), &own);
                (call, mismatch)
            };
            (done, worker.mismatches.drain().map(carried).collect::<Vec<_>>())
        });
        (done, pool.into_inner().unwrap_or_else(PoisonError::into_inner).into_added())
    });
    terms.absorb(added);
    if terms.node_count() > nodes {
        database.shortcuts.used(Shortcut::PooledElements);
    } else if terms.mark().since(before) > 0 {
        database.shortcuts.used(Shortcut::Pooled);
    }
    let take = |(done, met)| {
        mismatches.extend::<Vec<_>>(met);
        done
    };
    done.into_iter().map(take).collect()
}
