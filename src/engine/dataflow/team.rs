//! The worker threads of one process.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;

use timely::communication::allocator::zero_copy::initialize::{
    CommsGuard, initialize_networking_from_sockets,
};
use timely::communication::allocator::{ProcessBuilder, Thread};
use timely::communication::{Allocator, Hooks};

use super::plan::{self, Sizes};
use super::shared::{Context, Shared};
use super::state::stopped;
use super::updates::{Parcel, Updates};
use super::worker::{Outcome, Worker};
use crate::base::constraint::Mismatch;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Budget;
use crate::base::term::Terms;
use crate::engine::mismatches::Mismatches;
use crate::engine::peers::Peers;

/// As much as a main thread usually has.
const STACK_BYTES: usize = 8 << 20;

pub(super) struct Team {
    shared: Arc<Shared>,
    members: Vec<Member>,
    /// Timely's threads for sending and receiving. They end after the workers.
    _network: Option<CommsGuard>,
}

struct Member {
    tasks: Sender<Task>,
    outcomes: Receiver<Result<Outcome>>,
    thread: JoinHandle<()>,
}

struct Task {
    input: Vec<Parcel>,
    budget: Budget,
    is_last: bool,
}

/// What an epoch has come to in one process.
#[derive(Default)]
pub(super) struct Report {
    /// The changes to the rows of the result. Each row is there once.
    pub(super) output: Vec<Updates>,
    pub(super) mismatches: Mismatches,
    pub(super) has_derived: bool,
}

impl Team {
    /// Plans for data like `sample`, and starts the workers: `threads` of them, or one on a cluster and
    /// for fewer rows than `parallel_from`.
    pub(super) fn start(
        context: Context,
        sample: &[Updates],
        threads: usize,
        parallel_from: usize,
        budget: &Budget,
    ) -> Result<Self> {
        let is_large = sample.iter().map(Updates::len).sum::<usize>() >= parallel_from;
        let threads = if is_large { threads } else { 1 };
        let (mut sizes, peers) = (Sizes::new(&context.linked), context.peers.clone());
        let measured = sizes.measure(sample);
        let all = match &peers {
            Some(peers) => peers.share("sizes", &measured)?,
            None => vec![measured],
        };
        all.iter().for_each(|measured| sizes.add(measured, &context.linked));
        let plan = plan::plan(
            &context.linked,
            sizes,
            peers.as_ref().map_or(threads, |it| it.count()),
            budget,
        )?;
        peers.iter().try_for_each(|peers| peers.agree("plan", plan.fingerprint()))?;
        let (channels, network) = connect(peers.as_deref(), threads)?;
        let shared = Arc::new(Shared {
            plan,
            context,
            workers: channels.len(),
            has_stopped: AtomicBool::new(false),
        });
        let members = channels
            .into_iter()
            .map(|it| Member::start(shared.clone(), it))
            .collect::<Result<_>>()?;
        Ok(Self { shared, members, _network: network })
    }

    /// Runs one epoch. The values of `input` and of the report are those of `terms`, which lies over the base.
    ///
    /// After an error, or after the last epoch, it can run no other.
    pub(super) fn run(
        &mut self,
        input: Vec<Updates>,
        terms: &mut Terms,
        budget: &Budget,
        is_last: bool,
    ) -> Result<Report> {
        let (base, mut shares) =
            (self.shared.context.base.mark(), vec![Vec::new(); self.members.len()]);
        for (number, updates) in input.into_iter().enumerate() {
            shares[number % self.members.len()].push(updates.pack(terms, base));
        }
        for (member, input) in self.members.iter().zip(shares) {
            // One that has ended gives no outcome, which is noticed below.
            let _ = member.tasks.send(Task { input, budget: budget.clone(), is_last });
        }
        let outcomes =
            self.members.iter().map(|it| it.outcomes.recv().unwrap_or_else(|_| Err(stopped())));
        let mut outcomes: Vec<_> = outcomes.collect();
        outcomes.sort_by_key(|it| it.as_ref().is_err_and(|it| it.message() == stopped().message()));
        let mut report = Report::default();
        for outcome in outcomes {
            let Outcome { output, mismatches: (mismatches, values), has_derived } =
                outcome.inspect_err(|it| self.stop(it))?;
            report.output.push(output.unpack(base, terms));
            let copy = values.unpack(base, terms);
            let copied =
                |(call, it): (usize, Mismatch)| (call, Mismatch { value: copy(it.value), ..it });
            report.mismatches.extend(mismatches.into_iter().map(copied));
            report.has_derived |= has_derived;
        }
        Ok(report)
    }

    /// Tells the other processes of an error, and waits for the workers. A panic of one goes on here.
    fn stop(&mut self, error: &Error) {
        self.shared.context.peers.iter().for_each(|peers| peers.fail(error));
        if let Some(panic) = self.join() {
            std::panic::resume_unwind(panic);
        }
    }

    fn join(&mut self) -> Option<Box<dyn Any + Send>> {
        let threads: Vec<_> = self.members.drain(..).map(|member| member.thread).collect();
        threads.into_iter().fold(None, |panic, thread| thread.join().err().or(panic))
    }
}

impl Drop for Team {
    fn drop(&mut self) {
        self.join();
    }
}

/// Makes a worker's end of the channels, on its own thread.
type Channels = Box<dyn FnOnce() -> Allocator + Send>;

fn connect(peers: Option<&Peers>, threads: usize) -> Result<(Vec<Channels>, Option<CommsGuard>)> {
    let hooks = Hooks::default();
    let local = |threads| ProcessBuilder::new_typed_vector(threads, hooks.refill.clone(), None);
    let Some(peers) = peers else {
        let shared = |it: ProcessBuilder| Box::new(|| Allocator::Process(it.build())) as Channels;
        let all = match threads {
            1 => vec![Box::new(|| Allocator::Thread(Thread::default())) as Channels],
            _ => local(threads).into_iter().map(shared).collect(),
        };
        return Ok((all, None));
    };
    let (builders, guard) =
        initialize_networking_from_sockets(local(1), peers.links()?, peers.process(), 1, hooks)
            .map_err(no_thread)?;
    let all = builders.into_iter().map(|it| Box::new(|| Allocator::Tcp(it.build())) as Channels);
    Ok((all.collect(), Some(guard)))
}

fn no_thread(cause: std::io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot start a thread: {cause}"))
}

/// Stops the other workers when one ends early, by a panic too.
struct Alarm<'a>(Option<&'a AtomicBool>);

impl Drop for Alarm<'_> {
    fn drop(&mut self) {
        self.0.inspect(|has_stopped| has_stopped.store(true, Ordering::Relaxed));
    }
}

impl Member {
    fn start(shared: Arc<Shared>, channels: Channels) -> Result<Self> {
        let ((tasks, waiting), (done, outcomes)) = (mpsc::channel::<Task>(), mpsc::channel());
        let work = move || {
            let mut alarm = Alarm(Some(&shared.has_stopped));
            let mut worker = Worker::new(shared.clone(), channels());
            for Task { input, budget, is_last } in waiting {
                if let Err(error) = worker.run(input, budget) {
                    let _ = done.send(Err(error));
                    return;
                }
                if is_last {
                    worker.close();
                }
                let _ = done.send(Ok(worker.outcome()));
                worker.tidy();
            }
            alarm.0 = None;
        };
        let thread = std::thread::Builder::new()
            .name("rddc-worker".into())
            .stack_size(STACK_BYTES)
            .spawn(work);
        Ok(Self { tasks, outcomes, thread: thread.map_err(no_thread)? })
    }
}
