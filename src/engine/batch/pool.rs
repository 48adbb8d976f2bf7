//! Threads that make new texts.
//!
//! Each makes them in a store of its own. Those that end up in rows go into a common pool, under whose
//! ids the rows are staged, and the run's store takes in the pool at the end.

use std::sync::{Arc, Mutex, PoisonError};

use super::machine::{Scene, Worker};
use super::profile::Shortcut;
use crate::base::constraint::Mismatch;
use crate::base::parallel;
use crate::base::term::{Id, Terms};

/// Turns the ids of one thread's store into those of the run.
#[derive(Default)]
pub(super) struct Porter<'p> {
    /// None where the thread works in the run's own store.
    pool: Option<&'p Mutex<Terms>>,
    /// The index of the first new text.
    first: usize,
    /// For each new text of the thread, its id in the pool if it has one.
    ids: Vec<Id>,
}

impl Porter<'_> {
    #[inline]
    pub(super) fn carry(&mut self, values: &mut [Id], own: &Terms) {
        let Some(pool) = self.pool.filter(|_| own.text_count() > self.first) else { return };
        self.ids.resize(own.text_count() - self.first, Id::NONE);
        let mut locked = None;
        for value in values.iter_mut().filter(|it| it.is_object() && it.index() >= self.first) {
            let id = &mut self.ids[value.index() - self.first];
            if *id == Id::NONE {
                let pool = locked
                    .get_or_insert_with(|| pool.lock().unwrap_or_else(PoisonError::into_inner));
                *id = pool.intern_tagged(own.lexical(*value), own.tag_str(*value));
            }
            *value = if value.is_literal() { id.to_literal() } else { *id };
        }
    }
}

/// Does `work` on each of `threads` threads. With more than one, it may add only texts to its store.
pub(super) fn on_threads<T: Send>(
    (scene, terms, worker): (Scene<'_>, &mut Arc<Terms>, &mut Worker),
    threads: usize,
    work: impl Fn(usize, &mut Terms, &mut Worker, &mut Porter<'_>) -> T + Sync,
) -> Vec<T> {
    if threads == 1 {
        return vec![work(0, Arc::make_mut(terms), worker, &mut Porter::default())];
    }
    scene.database.shortcuts.used(Shortcut::Parallel);
    let (pool, first) = (Mutex::new(Terms::over(terms.clone())), terms.text_count());
    let done = parallel::each(threads, 0..threads, |number| {
        let (mut own, mut worker) = (Terms::over(terms.clone()), Worker::default());
        let mut porter = Porter { pool: Some(&pool), first, ids: Vec::new() };
        let done = work(number, &mut own, &mut worker, &mut porter);
        let carried = |(call, mut mismatch): (usize, Mismatch)| {
            porter.carry(std::slice::from_mut(&mut mismatch.value), &own);
            (call, mismatch)
        };
        (done, worker.mismatches.drain().map(carried).collect::<Vec<_>>())
    });
    let added = pool.into_inner().unwrap_or_else(PoisonError::into_inner).into_added();
    Arc::make_mut(terms).absorb(added);
    if terms.text_count() > first {
        scene.database.shortcuts.used(Shortcut::Pooled);
    }
    let take = |(done, mismatches)| {
        worker.mismatches.extend::<Vec<_>>(mismatches);
        done
    };
    done.into_iter().map(take).collect()
}
