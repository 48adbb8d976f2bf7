//! One run of one plan, on one thread or shared among several.

use super::database::{Database, enough};
use super::machine::{Batch, Machine, Share, StepState};
use super::plan::{Access, Action, Adds, Plan, Source, Step};
use super::pool::{Porter, on_threads};
use super::run::{Buffers, Run};
use crate::base::error::Result;
use crate::base::term::Id;
use crate::engine::rules::{Atom, RelationId};

pub(super) struct Job<'a> {
    pub(super) plan: &'a Plan,
    pub(super) input: &'a Batch,
    pub(super) new: Option<New<'a>>,
    pub(super) head: &'a Atom,
    /// Whether no two solutions give the same row, nor one that is there, so that none need be hashed.
    pub(super) gives_only_new: bool,
}

/// The only rows that one goal is to read.
#[derive(Clone, Copy)]
pub(super) enum New<'r> {
    /// The derived rows of a relation from a position on.
    Since(RelationId, usize),
    These(&'r [Id]),
}

impl<'r> New<'r> {
    pub(super) fn rows(self, database: &'r Database) -> &'r [Id] {
        match self {
            New::Since(relation, from) => database.relations[relation].derived_since(from),
            New::These(rows) => rows,
        }
    }
}

impl Job<'_> {
    /// Stages each solution to the head's relation.
    pub(super) fn run(&self, run: &mut Run<'_>, states: &mut [StepState]) -> Result<()> {
        let (threads, mut buffers) = (run.settings.threads, std::mem::take(&mut run.buffers));
        let (scene, terms, worker) = run.parts();
        let mut machine = scene.machine(terms, worker);
        machine.threads = threads;
        let done = self.run_on(machine, states, &mut buffers, &mut Porter::default());
        run.buffers = buffers;
        done
    }

    fn run_on<'m>(
        &'m self,
        mut machine: Machine<'m>,
        states: &mut [StepState],
        buffers: &mut Buffers,
        porter: &mut Porter<'_>,
    ) -> Result<()> {
        machine.new_rows = self.new.map_or(&[], |new| new.rows(machine.database));
        let mut is_complete = false;
        let done = machine.run(self.plan, states, self.input, &mut |machine, batch| {
            self.stage(machine, batch, buffers, porter)?;
            is_complete = self.has_ground_head();
            if is_complete { Err(enough()) } else { Ok(()) }
        });
        if is_complete { Ok(()) } else { done }
    }

    /// If so, one solution is as good as all.
    fn has_ground_head(&self) -> bool {
        self.head.vars().next().is_none()
    }

    /// The first step that reads enough rows to share out, if the plan can be shared and is expected to
    /// come to enough rows.
    pub(super) fn step_to_share(&self, run: &Run<'_>, entering: usize) -> Option<usize> {
        let enough = run.tuning.parallel_from;
        let reaches = |step: &Step, rows: usize| step.expected * entering as f64 >= rows as f64;
        if !self.plan.steps.iter().any(|step| reaches(step, enough)) || self.has_ground_head() {
            return None;
        }
        match self.plan.adds(&run.linked) {
            Adds::Nothing => {}
            Adds::Values if !self.may_see_staged() => {}
            _ => return None,
        }
        // Threads may come to sort at different times, and would then not split the finds alike.
        let reads = |step: &Step| {
            matches!(step.action, Action::Read(..)) && !step.first_only && step.bounds.is_none()
        };
        self.plan.steps.iter().position(|step| reads(step) && reaches(step, enough / 16))
    }

    /// If so, it could take a value in the pool for one of a thread's own.
    fn may_see_staged(&self) -> bool {
        self.plan.steps.iter().any(|step| match step.action {
            Action::Read(Source::Relation(read), Access::Member(_)) => {
                self.head.relation().is_none_or(|it| it == read)
            }
            Action::Read(_, Access::Member(_)) => true,
            _ => false,
        })
    }

    /// Like [`Self::run`], with the finds of `step` shared among threads.
    pub(super) fn run_shared(
        &self,
        run: &mut Run<'_>,
        states: &mut [StepState],
        step: usize,
    ) -> Result<()> {
        let parts = run.settings.threads;
        let (scene, terms, worker) = run.parts();
        let (common, shared) = (terms.mark(), (scene.database, terms, &mut worker.mismatches));
        let done = on_threads(shared, parts, |part, terms, worker, porter| {
            let (mut machine, mut states) =
                (scene.machine(terms, worker), StepState::lent(self.plan, states));
            machine.share = Some(Share { step: &self.plan.steps[step], part, parts, common });
            (self.run_on(machine, &mut states, &mut Buffers::default(), porter), states)
        });
        let mut outcome = Ok(());
        for (part, (done, counted)) in done.into_iter().enumerate() {
            // Every thread runs the steps before the shared one, and has all of its input.
            let (first, entered) = (if part == 0 { 0 } else { step }, states[step].entered);
            StepState::add_counts(&counted[first..], &mut states[first..]);
            if part > 0 {
                states[step].entered = entered;
            }
            outcome = outcome.and(done);
        }
        outcome
    }

    fn stage(
        &self,
        Machine { database, budget, terms, .. }: &Machine<'_>,
        batch: &Batch,
        Buffers { rows, found, triples }: &mut Buffers,
        porter: &mut Porter<'_>,
    ) -> Result<()> {
        if let Some(relation) = self.head.relation() {
            batch.append_rows(&self.plan.outputs, 0..batch.len, rows);
            porter.carry(rows, terms);
            match self.gives_only_new {
                true => database.stage_new(relation, rows),
                false => database.stage(relation, rows, found),
            }
        } else {
            triples.clear();
            batch.append_rows(&self.plan.outputs, 0..batch.len, triples);
            porter.carry(triples, terms);
            let triples = triples.as_chunks_mut::<3>().0;
            triples.sort_unstable_by_key(|&[_, _, predicate]| predicate);
            for group in triples.chunk_by(|a, b| a[2] == b[2]) {
                rows.extend(group.iter().flat_map(|&[subject, object, _]| [subject, object]));
                database.stage_triples(group[0][2], rows, found);
            }
        }
        database.check_facts(&budget.limits)
    }
}
