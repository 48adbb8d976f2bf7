//! Sharing work among threads.

use std::sync::{Mutex, PoisonError};

/// Does each job, on up to `threads` threads of which this is one. Jobs are started in order, and
/// the results are in that order.
pub(crate) fn each<J: Send, T: Send>(
    threads: usize,
    jobs: impl IntoIterator<Item = J>,
    work: impl Fn(J) -> T + Sync,
) -> Vec<T> {
    let jobs: Vec<_> = jobs.into_iter().collect();
    let threads = threads.min(jobs.len());
    if threads <= 1 {
        return jobs.into_iter().map(work).collect();
    }
    let jobs = Mutex::new(jobs.into_iter().enumerate());
    let next = || jobs.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work_on =
        || std::iter::from_fn(next).map(|(number, job)| (number, work(job))).collect::<Vec<_>>();
    let mut done = std::thread::scope(|scope| {
        // If the system gives no more threads, those that there are do all the jobs.
        let others: Vec<_> = (1..threads)
            .flat_map(|_| std::thread::Builder::new().spawn_scoped(scope, work_on))
            .collect();
        let mut done = work_on();
        for other in others {
            done.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        done
    });
    done.sort_unstable_by_key(|(number, _)| *number);
    done.into_iter().map(|(_, result)| result).collect()
}

/// With fewer rows than this, starting a thread costs more than it saves.
pub(crate) const WORTH_FROM: usize = 1 << 15;

/// Zeros for a hash table. Those of `vec!` are pages that fault when they are read, and again when
/// they are written, which also interrupts every other thread.
pub(crate) fn written_zeros(len: usize) -> Vec<u64> {
    let mut zeros = std::hint::black_box(Vec::with_capacity(len));
    zeros.resize(len, 0);
    zeros
}
