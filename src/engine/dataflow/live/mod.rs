//! A model that is kept up to date: each transaction is one epoch of the dataflow.

mod answers;
mod delta;
mod stated;

use std::sync::atomic::Ordering;
use std::sync::{Arc, PoisonError};

use self::answers::Answers;
pub(crate) use self::delta::Delta;
pub(crate) use self::stated::Edit;
use self::stated::{Stated, Undo};
use super::Dataflow;
use super::documents::Documents;
use super::feed::Feed;
use super::shared::{Context, Ranks};
use super::state::stopped;
use super::store::Store;
use super::team::Team;
use super::updates::{Header, Updates};
use crate::base::clause::Shape;
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::term::{Name, Terms};
use crate::engine::backend::Settings;
use crate::engine::data::Data;
use crate::engine::linked::Linked;
use crate::engine::mismatches;

/// The joins are planned again once the data has grown so many times.
const GROWTH: usize = 4;
/// Less data than this says too little to plan by.
const FEW_STATEMENTS: usize = 64;

pub(crate) struct Live {
    context: Context,
    /// The most threads, and from how many rows on it uses them.
    threads: (usize, usize),
    /// None after a failure, which leaves a dataflow in the middle of an epoch.
    running: Option<Running>,
    /// The values that `stated` and `answers` have handles of.
    store: Store,
    /// What the program states.
    program: Vec<Updates>,
    stated: Stated,
    answers: Answers,
}

struct Running {
    team: Team,
    /// How much was stated when it was planned.
    planned_for: usize,
    epochs: u32,
}

impl Live {
    /// Also gives the first result, as a change from nothing. `queries` has the shape of each that is in SPARQL.
    pub(crate) fn start(
        dataflow: &Dataflow,
        data: &Data,
        settings: Settings<'_>,
        queries: &[(Name, Option<Shape>)],
    ) -> Result<(Self, Delta)> {
        let (mut terms, budget) = (Terms::over(data.terms().clone()), settings.budget);
        terms.set_ordered(settings.ordered);
        let linked = Arc::new(Linked::new(&dataflow.rules, settings.constraints, &mut terms)?);
        let (mut feed, answers) = (Feed::new(&linked), Answers::new(&linked, queries, &mut terms));
        feed.program(&linked, settings, &mut terms)?;
        let (program, base) = (feed.take(), Arc::new(terms));
        let mut store = Store::over(base.clone());
        let stated = Stated::of(data, feed, Documents::new(&linked), &linked, &mut store, budget)?;
        let context = Context {
            linked,
            base,
            ranks: Arc::new(stated.ranks().collect::<Ranks>().into()),
            derived: settings.progress.map_or_else(Arc::default, |it| it.derived.clone()),
            peers: None,
            in_parts: false,
        };
        let threads = (settings.threads, dataflow.backend.parallel_from);
        let mut live = Self { context, threads, running: None, store, program, stated, answers };
        let input = live.everything();
        live.plan(&input, budget)?;
        let delta = live.advance(input, budget)?;
        Ok((live, delta))
    }

    /// The store for the values of the next edits.
    pub(crate) fn terms_mut(&mut self) -> &mut Terms {
        &mut self.store.terms
    }

    /// The values of the first data and of the program.
    pub(crate) fn first_terms(&self) -> &Arc<Terms> {
        self.store.base()
    }

    /// Applies all the edits, or after an error none.
    pub(crate) fn commit(&mut self, edits: Result<Vec<Edit>>, budget: &Budget) -> Result<Delta> {
        let mut undo = Undo::default();
        let (linked, store) = (&self.context.linked, &mut self.store);
        let applied = edits.and_then(|edits| {
            edits
                .into_iter()
                .try_for_each(|edit| self.stated.apply(edit, &mut undo, linked, store, budget))
        });
        let input = self.stated.feed.take();
        let delta = applied.and_then(|()| self.derive(input, &undo, budget));
        if delta.is_err() {
            self.stated.undo(undo);
        }
        if self.store.is_due(self.stated.len()) {
            self.store.collect(|marks| {
                self.stated.mark(marks);
                self.answers.mark(marks);
            });
        }
        delta
    }

    /// `input` has been applied to what is stated, and `undo` says how.
    fn derive(&mut self, input: Vec<Updates>, undo: &Undo, budget: &Budget) -> Result<Delta> {
        let is_fit =
            |it: &Running| self.stated.len() < GROWTH * it.planned_for && it.epochs < u32::MAX - 1;
        if !self.running.as_ref().is_some_and(is_fit) {
            self.catch_up(&input, budget).inspect_err(|_| self.running = None)?;
        }
        self.rank(undo, true);
        self.advance(input, budget).inspect_err(|_| {
            self.running = None;
            self.rank(undo, false);
        })
    }

    /// Starts a dataflow that is planned for the data as it is now, and brings it to where it was before `input`.
    fn catch_up(&mut self, input: &[Updates], budget: &Budget) -> Result<()> {
        let mut before = self.everything();
        self.plan(&before, budget)?;
        for updates in input {
            updates.each(|header, key, value| {
                Updates::push_to(
                    &mut before,
                    Header { weight: header.weight.negated(), ..header },
                    key,
                    value,
                );
            });
        }
        let team = self.running.as_mut().map(|it| &mut it.team);
        team.into_iter().try_for_each(|it| {
            it.run(std::mem::take(&mut before), &mut self.store.terms, budget, false).map(drop)
        })
    }

    fn everything(&mut self) -> Vec<Updates> {
        self.stated.feed_all(&self.store);
        self.program.iter().cloned().chain(self.stated.feed.take()).collect()
    }

    fn plan(&mut self, input: &[Updates], budget: &Budget) -> Result<()> {
        self.running = None;
        self.context.derived.store(0, Ordering::Relaxed);
        let (threads, parallel_from) = self.threads;
        let team = Team::start(self.context.clone(), input, threads, parallel_from, budget)?;
        self.running =
            Some(Running { team, planned_for: self.stated.len().max(FEW_STATEMENTS), epochs: 1 });
        Ok(())
    }

    /// Tells the workers of the documents that have come and gone, or takes that back.
    fn rank(&self, undo: &Undo, is_forward: bool) {
        let mut ranks = self.context.ranks.write().unwrap_or_else(PoisonError::into_inner);
        let mut changes = undo.ranks.clone();
        if !is_forward {
            changes.reverse();
        }
        for (rank, has_come) in changes {
            _ = if has_come == is_forward { ranks.insert(rank) } else { ranks.remove(&rank) };
        }
    }

    fn advance(&mut self, input: Vec<Updates>, budget: &Budget) -> Result<Delta> {
        let Some(running) = &mut self.running else { return Err(stopped()) };
        running.epochs += 1;
        let report = running.team.run(input, &mut self.store.terms, budget, false)?;
        let linked = &self.context.linked;
        let answers = self.answers.changes(&report.output, linked, &mut self.store, budget)?;
        let warnings = mismatches::warnings(&report.mismatches, &linked.rules, &self.store.terms);
        Ok(Delta::new(answers, &report.output, warnings, &self.store))
    }
}
