//! What the operators of one worker share.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use hashbrown::HashMap;

use super::row::Row;
use super::shared::Shared;
use super::store::Store;
use super::updates::{Time, Update};
use super::weight::Weight;
use crate::base::constraint::BuiltInEvaluator;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::{Budget, Limit};
use crate::base::term::{Id, Mark};
use crate::engine::mismatches::Mismatches;
use crate::engine::operations::Operations;
use crate::engine::progress;

/// How many rows are handled between two checks of the limits.
const CHECK_EVERY: usize = 1 << 14;

/// An operator's way to the plan and to its worker's state.
#[derive(Clone)]
pub(super) struct Local {
    pub(super) shared: Arc<Shared>,
    pub(super) state: Rc<RefCell<State>>,
}

pub(super) struct State {
    pub(super) store: Store,
    /// See [`common_values`](super::shared::common_values).
    pub(super) common: Mark,
    pub(super) evaluator: BuiltInEvaluator,
    pub(super) mismatches: Mismatches,
    /// That of the current epoch.
    pub(super) budget: Budget,
    /// An operator cannot fail. So it leaves its error here, and all do nothing from then on.
    pub(super) failure: Option<Error>,
    /// The value of each variable in the stage that is running.
    pub(super) bindings: Vec<Id>,
    /// The lasting facts that it has given, each with the time from which it last did.
    pub(super) lasting: HashMap<Row, Time>,
    /// The changes to the result in this epoch.
    pub(super) output: Vec<(Row, Weight)>,
    /// The last rule from a clause that gave something.
    pub(super) growing: Option<usize>,
    /// See [`Stage::derives`](super::plan::Stage::derives).
    pub(super) has_derived: bool,
    /// The bytes of the arrangements after the worker's last step, and how many updates have been made since.
    pub(super) arranged_bytes: usize,
    pub(super) in_flight: usize,
    work: usize,
}

impl Local {
    pub(super) fn new(shared: Arc<Shared>) -> Self {
        let state = State {
            store: Store::over(shared.context.base.clone()),
            common: shared.context.common_values(),
            evaluator: BuiltInEvaluator::default(),
            mismatches: Mismatches::new(),
            budget: Budget::default(),
            failure: None,
            bindings: vec![Id::NONE; shared.plan.variables],
            lasting: HashMap::new(),
            output: Vec::new(),
            growing: None,
            has_derived: false,
            arranged_bytes: 0,
            in_flight: 0,
            work: 0,
        };
        Self { shared, state: Rc::new(RefCell::new(state)) }
    }

    /// Does `work` unless something has failed, and keeps its error.
    #[inline]
    pub(super) fn attempt(&self, work: impl FnOnce(&Shared, &mut State) -> Result<()>) {
        let state = &mut *self.state.borrow_mut();
        if state.failure.is_none()
            && let Err(error) = work(&self.shared, state)
        {
            state.failure = Some(state.blame(error, &self.shared));
        }
    }
}

impl State {
    pub(super) fn operations<'s>(&'s mut self, shared: &'s Shared) -> Operations<'s> {
        let Self { store, evaluator, mismatches, budget, .. } = self;
        let (linked, terms, limits) = (&*shared.context.linked, &mut store.terms, &budget.limits);
        Operations { linked, terms, evaluator, mismatches, limits }
    }

    /// Counts work, and now and then checks the limits.
    #[inline]
    pub(super) fn spend(&mut self, shared: &Shared) -> Result<()> {
        self.work += 1;
        if self.work.is_multiple_of(CHECK_EVERY) { self.check(shared) } else { Ok(()) }
    }

    pub(super) fn check(&self, shared: &Shared) -> Result<()> {
        if shared.has_stopped.load(Ordering::Relaxed) {
            return Err(stopped());
        }
        shared.context.peers.iter().try_for_each(|peers| peers.check())?;
        self.budget.check_time()?;
        let derived = shared.context.derived.load(Ordering::Relaxed) as isize;
        self.budget.limits.check(Limit::Facts, derived.max(0) as usize)?;
        // The other workers of the process are taken to hold as much.
        let own = self.arranged_bytes + self.in_flight * size_of::<Update>();
        let own = own.saturating_add(self.store.bytes()).saturating_mul(shared.workers);
        self.budget.limits.check(Limit::Memory, own.saturating_add(self.store.base().bytes()))
    }

    fn blame(&self, error: Error, shared: &Shared) -> Error {
        let rules = &shared.context.linked.rules.rules;
        match self.growing.and_then(|rule| rules[rule].origin.as_ref()) {
            Some(origin) if error.kind() == ErrorKind::Limit => progress::growing(origin, error),
            _ => error,
        }
    }
}

/// The error of a worker that stops because another has failed.
pub(super) fn stopped() -> Error {
    Error::new(ErrorKind::Cancelled, "another worker has stopped")
}
