//! Semi-naive evaluation of one rule, with the plans that it has needed so far.

use smallvec::SmallVec;

use super::job::{Job, New};
use super::machine::{Batch, StepState};
use super::plan::{Feedback, Step};
use super::planned::{Brief, Planned, scale};
use super::profile::{Order, RuleProfile, Shortcut};
use super::run::Run;
use crate::base::clause::Var;
use crate::base::error::{ErrorKind, Result};
use crate::base::term::Id;
use crate::engine::rules::{Arg, RelationId, Rule, tells_rows_apart};
use crate::engine::table::Columns;

/// For fewer new rows than this, running the plan is cheaper than asking whether it can give anything.
const FEW_ROWS: usize = 64;
/// Pooling a text costs about as much as handling this many rows.
const ROWS_PER_TEXT: usize = 16;
/// One in this many new rows is tried first, where they are expected to cost too much. It is a prime, since
/// rows come in patterns.
const PROBED: usize = 61;

/// Each call must be given the same rule.
#[derive(Default)]
pub(super) struct Plans {
    /// The plan over all rows, and then one for each goal's new rows.
    slots: Vec<Option<Planned>>,
    input: Batch,
    feedback: Feedback,
    /// How many rows a step may give beyond its estimate. It grows with each plan that is given up.
    slack: usize,
    /// How many rows the last run over all rows handled.
    whole_rows: usize,
    /// Whether its last run made so many texts that threads would gain nothing.
    makes_many_texts: bool,
    /// The orders of the plans that have been replaced, if the run is profiled.
    retired: RuleProfile,
    /// How many rows all its runs have handled.
    pub(super) work: usize,
    /// Whether it runs only once, while its head's relation is empty.
    pub(super) fills_empty: bool,
    pub(super) representatives: Vec<Var>,
}

impl Plans {
    /// For each plan that was used, each goal in turn with the rows that came out of it.
    pub(super) fn orders(&self) -> impl Iterator<Item = Order> {
        let current =
            self.slots.iter().flatten().filter(|it| it.yields.is_some()).map(Planned::order);
        self.retired.orders.iter().cloned().chain(current)
    }

    /// For when what its blocks read has changed.
    pub(super) fn forget_answers(&mut self) {
        let states = self.slots.iter_mut().flatten().flat_map(|it| &mut it.states);
        states.for_each(StepState::forget_answers);
    }

    /// Stages all that the rule gives.
    pub(super) fn over_all(&mut self, run: &mut Run<'_>, rule: &Rule) -> Result<()> {
        if is_idle(run, rule, None) { Ok(()) } else { self.run(run, rule, None) }
    }

    /// Stages what the rule gives from these rows for one goal.
    pub(super) fn over_rows(
        &mut self,
        run: &mut Run<'_>,
        rule: &Rule,
        goal: usize,
        rows: &[Id],
    ) -> Result<()> {
        if is_idle(run, rule, Some(goal)) {
            return Ok(());
        }
        self.run(run, rule, Some((goal, New::These(rows))))
    }

    /// Stages what the rule gives from the derived rows of each relation from its position on.
    pub(super) fn over_new(
        &mut self,
        run: &mut Run<'_>,
        rule: &Rule,
        new: &[(RelationId, usize)],
    ) -> Result<()> {
        if is_idle(run, rule, None) {
            return Ok(());
        }
        for &(relation, from) in new {
            let predicate = run.database.relations[relation].predicate;
            let entering = run.database.relations[relation].derived.len() - from;
            for (goal, row) in rule.atoms() {
                let reads = row.relation().map_or(predicate.is_some(), |read| read == relation);
                if !reads
                    || entering >= FEW_ROWS
                        && is_hopeless(run, rule, goal, row.predicate().zip(predicate))
                {
                    continue;
                }
                let new = (goal, New::Since(relation, from));
                let Some(whole) = self.cheaper_whole(run, rule, goal, entering)? else {
                    self.run(run, rule, Some(new))?;
                    continue;
                };
                if !self.probe(run, rule, new, whole)? {
                    run.database.shortcuts.used(Shortcut::Whole);
                    return self.run(run, rule, None);
                }
            }
        }
        Ok(())
    }

    /// New rows may be a far worse place to start from than some other goal. If it seems so, this gives
    /// how many rows a run over all rows is expected to handle.
    fn cheaper_whole(
        &mut self,
        run: &Run<'_>,
        rule: &Rule,
        goal: usize,
        entering: usize,
    ) -> Result<Option<usize>> {
        if rule.atoms().nth(2).is_none() {
            return Ok(None);
        }
        let planned = self.planned(run, rule, Some(goal), entering)?;
        let rows = planned.yields.unwrap_or(planned.cost) * entering as f64 / run.tuning.tolerance;
        let known = self.whole_rows.max(run.tuning.large_from / 8) as f64;
        if rows <= known {
            return Ok(None);
        }
        let whole = self.planned(run, rule, None, 1)?.cost;
        Ok((rows > whole).then_some(whole.max(known) as usize))
    }

    /// An estimate takes new rows to be like old ones, but often few of them have partners. So a plan that has
    /// never run gets a sample, and then all new rows, unless it passes its share of `whole` rows.
    /// Says whether it has finished.
    fn probe(
        &mut self,
        run: &mut Run<'_>,
        rule: &Rule,
        (goal, new): (usize, New<'_>),
        whole: usize,
    ) -> Result<bool> {
        let is_untried = self.slots[goal + 1].as_ref().is_some_and(|it| it.yields.is_none());
        let Some(atom) = rule.body[goal].as_atom() else { return Ok(false) };
        if !is_untried || run.schedule.stops_early || whole < run.tuning.large_from {
            return Ok(false);
        }
        let rows = new.rows(&run.database).chunks_exact(atom.args.len());
        let (all, sample) = (rows.len(), Vec::from_iter(rows.step_by(PROBED).flatten().copied()));
        self.set_input(run, rule, Some((goal, new)));
        for (new, entering) in [(New::These(&sample), all.div_ceil(PROBED)), (new, all)] {
            let most = (whole as f64 * entering as f64 / all as f64) as usize;
            self.planned(run, rule, Some(goal), all)?.cap(most);
            let done = self.attempt(run, rule, Some((goal, new)), entering);
            let mut old = self.slots[goal + 1].take();
            let is_stopped = overrun(old.as_ref(), &done).is_some();
            old.iter_mut().filter(|_| is_stopped).for_each(|it| it.yields = None);
            // A new plan, to be rid of the cap.
            self.replace(run, Brief::of(rule, Some(goal), true), old)?;
            if is_stopped {
                return Ok(false);
            }
            done?;
        }
        run.database.shortcuts.used(Shortcut::Probed);
        Ok(true)
    }

    /// The plan for a goal's new rows, or for all. It is made anew if the sizes or the stakes have changed.
    fn planned(
        &mut self,
        run: &Run<'_>,
        rule: &Rule,
        goal: Option<usize>,
        entering: usize,
    ) -> Result<&mut Planned> {
        self.slots.resize_with(rule.body.len() + 1, || None);
        let (at, scale) = (goal.map_or(0, |goal| goal + 1), scale(run, rule));
        let is_large = |it: &Planned| it.cost * entering as f64 >= run.tuning.large_from as f64;
        loop {
            match self.slots[at].take() {
                Some(planned)
                    if planned.scale == scale && (planned.is_careful || !is_large(&planned)) =>
                {
                    return Ok(self.slots[at].insert(planned));
                }
                old => {
                    let is_careful = old.as_ref().is_some_and(is_large);
                    _ = self.replace(run, Brief::of(rule, goal, is_careful), old)?;
                }
            }
        }
    }

    /// Makes a plan in the place of `old`. Says whether it has the same order.
    fn replace(&mut self, run: &Run<'_>, brief: Brief<'_>, old: Option<Planned>) -> Result<bool> {
        let (representatives, feedback) = (&self.representatives[..], Some(&self.feedback));
        let mut planned = Planned::new(run, Brief { representatives, feedback, ..brief })?;
        if let Some(old) = old.as_ref().filter(|it| run.tuning.profiled && it.rows() > 0) {
            self.retired.add_order(old.order());
        }
        let same = old.filter(|old| old.has_order_of(&planned));
        planned.yields = same.as_ref().and_then(|old| old.yields);
        self.slots[brief.new.map_or(0, |goal| goal + 1)] = Some(planned);
        Ok(same.is_some())
    }

    /// `new` is a goal, with the only rows that it is to read.
    fn run(&mut self, run: &mut Run<'_>, rule: &Rule, new: Option<(usize, New<'_>)>) -> Result<()> {
        let (goal, atom) = (new.map(|it| it.0), new.and_then(|it| rule.body[it.0].as_atom()));
        let entering = new
            .zip(atom)
            .map_or(1, |(new, atom)| new.1.rows(&run.database).len() / atom.args.len());
        self.set_input(run, rule, new);
        loop {
            let slack = self.slack.max(run.tuning.large_from);
            let planned = self.planned(run, rule, goal, entering)?;
            // Which rows a limit takes must not depend on how far it reads.
            if !run.schedule.stops_early {
                planned.allow(run.tuning.tolerance * entering as f64, slack);
            }
            let done = self.attempt(run, rule, new, entering);
            let slot = &mut self.slots[goal.map_or(0, |goal| goal + 1)];
            let Some(rows) = overrun(slot.as_ref(), &done) else { return done };
            run.database.shortcuts.used(Shortcut::Replanned);
            let old = slot.take().inspect(|old| old.teach(&mut self.feedback));
            // What a new order wastes is soon made up for. The same order must not be stopped as soon.
            let growth = if self.replace(run, Brief::of(rule, goal, true), old)? { 16 } else { 2 };
            self.slack = self.slack.max(rows).saturating_mul(growth);
            if let Some(head) = rule.head.relation().filter(|_| self.fills_empty) {
                run.commit_quietly();
                run.database.truncate(head, 0);
            }
        }
    }

    /// One row, which has the predicate of the new rows if their goal has a variable for it.
    fn set_input(&mut self, run: &Run<'_>, rule: &Rule, new: Option<(usize, New<'_>)>) {
        self.input.len = 1;
        self.input.columns.clear();
        if let Some((goal, New::Since(relation, _))) = new
            && rule.body[goal].as_atom().is_some_and(|it| it.predicate().is_some())
        {
            let predicate = run.database.relations[relation].predicate;
            self.input.columns.extend(predicate.map(|it| vec![it]));
        }
    }

    fn attempt(
        &mut self,
        run: &mut Run<'_>,
        rule: &Rule,
        new: Option<(usize, New<'_>)>,
        entering: usize,
    ) -> Result<()> {
        let Some(planned) = &mut self.slots[new.map_or(0, |it| it.0 + 1)] else { return Ok(()) };
        let (before, texts) = (planned.rows(), run.terms.text_count());
        let Planned { plan, states, yields, .. } = planned;
        let may_repeat = || plan.steps.iter().any(Step::may_find_twice);
        let gives_only_new = self.fills_empty
            && !may_repeat()
            && tells_rows_apart(&rule.body, rule.head.vars().collect());
        let job = Job {
            plan,
            input: &self.input,
            new: new.map(|it| it.1),
            head: &rule.head,
            gives_only_new,
        };
        // On skewed data an estimate can be far too high, round after round.
        let was_large =
            yields.is_none_or(|rows| rows * entering as f64 >= run.tuning.parallel_from as f64);
        let may_share = run.settings.threads > 1 && was_large && !self.makes_many_texts;
        let done = match may_share.then(|| job.step_to_share(run, entering)).flatten() {
            Some(step) => job.run_shared(run, states, step),
            None => job.run(run, states),
        };
        let rows = planned.rows() - before;
        planned.yields = Some(rows as f64 / entering.max(1) as f64);
        self.makes_many_texts = (run.terms.text_count() - texts) * ROWS_PER_TEXT > rows;
        self.whole_rows = if new.is_none() { rows } else { self.whole_rows };
        self.work += rows;
        done
    }
}

/// If a plan was stopped since a step gave too many rows, how many those were.
fn overrun(planned: Option<&Planned>, done: &Result<()>) -> Option<usize> {
    let is_stopped = done.as_ref().is_err_and(|error| error.kind() == ErrorKind::Cancelled);
    planned.filter(|_| is_stopped).and_then(Planned::overrun)
}

/// Whether a goal other than `except` reads an empty relation.
pub(super) fn is_idle(run: &Run<'_>, rule: &Rule, except: Option<usize>) -> bool {
    rule.atoms()
        .filter(|it| Some(it.0) != except)
        .any(|(_, row)| row.relation().is_some_and(|it| run.database.relations[it].len() == 0))
}

/// Whether a goal other than `except` has no row with its constants, and with a known predicate.
fn is_hopeless(run: &Run<'_>, rule: &Rule, except: usize, predicate: Option<(Var, Id)>) -> bool {
    let value = |arg: Arg| match predicate {
        Some((var, name)) if arg.as_var() == Some(var) => Some(name),
        _ => run.linked.constant(arg),
    };
    rule.atoms().filter(|(goal, _)| *goal != except).any(|(_, row)| {
        let Some(relation) = row.relation().map(|it| &run.database.relations[it]) else {
            return false;
        };
        let known =
            row.args.iter().enumerate().filter_map(|(column, &arg)| Some((column, value(arg)?)));
        let (columns, key): (Columns, SmallVec<[Id; 4]>) = known.unzip();
        if key.len() < relation.arity {
            return !key.is_empty() && relation.count(&columns, &key) == 0;
        }
        let mut found = Vec::new();
        relation.find(&key, &mut found);
        !found[0]
    })
}
