//! Running one rule as a join, over all rows or over those that are new to it.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Settings;
use super::job::Job;
use super::machine::{Batch, StepState};
use super::plan::{Action, Plan, Request};
use super::profile::Shortcut;
use super::run::Run;
use crate::base::clause::Var;
use crate::base::error::Result;
use crate::base::term::Id;
use crate::engine::rules::{Arg, Atom, RelationId, Rule, tells_rows_apart};
use crate::engine::table::Columns;

/// For fewer new rows than this, running the plan is cheaper than asking whether it can give anything.
const FEW_ROWS: usize = 64;

/// A rule with the plans that it has needed so far.
pub(super) struct Join<'a> {
    pub(super) rule: &'a Rule,
    /// The plan over all rows, and then one for each goal's new rows.
    plans: Vec<Option<Planned>>,
    input: Batch,
    /// Whether it runs only once, while its head's relation is empty.
    pub(super) fills_empty: bool,
}

#[derive(Clone, Copy)]
enum New<'r> {
    /// The derived rows of a relation from a position on.
    Since(RelationId, usize),
    These(&'r [Id]),
}

struct Planned {
    plan: Plan,
    states: Vec<StepState>,
    /// The orders of magnitude of the relations that it was made for, summed.
    scale: u32,
    /// How many rows its last run handled, for each that entered.
    yields: Option<f64>,
}

impl<'a> Join<'a> {
    pub(super) fn new(rule: &'a Rule) -> Self {
        Self { rule, plans: Vec::new(), input: Batch::single(&[]), fills_empty: false }
    }

    /// For each plan that was used, each goal in turn with the rows that came out of it.
    pub(super) fn orders(&self) -> impl Iterator<Item = Vec<(usize, usize)>> {
        self.plans.iter().flatten().map(Planned::order)
    }

    /// Stages all that the rule gives.
    pub(super) fn over_all(&mut self, run: &mut Run<'_>) -> Result<()> {
        if is_idle(run, self.rule) { Ok(()) } else { self.run_plan(run, None) }
    }

    /// Stages what the rule gives from the derived rows of each relation from its position on.
    pub(super) fn over_new(
        &mut self,
        run: &mut Run<'_>,
        new: &[(RelationId, usize)],
    ) -> Result<()> {
        let rule = self.rule;
        if is_idle(run, rule) {
            return Ok(());
        }
        for &(relation, from) in new {
            let predicate = run.database.relations[relation].predicate;
            let is_many = run.database.relations[relation].derived.len() - from >= FEW_ROWS;
            for (goal, row) in rule.atoms() {
                let reads = row.relation().map_or(predicate.is_some(), |read| read == relation);
                if reads
                    && !(is_many && is_hopeless(run, rule, goal, row.predicate().zip(predicate)))
                {
                    self.run_plan(run, Some((goal, New::Since(relation, from))))?;
                }
            }
        }
        Ok(())
    }

    /// Stages what the rule gives from these rows for its first goal.
    pub(super) fn over_rows(&mut self, run: &mut Run<'_>, rows: &[Id]) -> Result<()> {
        self.run_plan(run, Some((0, New::These(rows))))
    }

    /// For when what its blocks read has changed.
    pub(super) fn forget_answers(&mut self) {
        self.plans
            .iter_mut()
            .flatten()
            .flat_map(|it| &mut it.states)
            .for_each(StepState::forget_answers);
    }

    /// `new` is a goal, with the only rows that it is to read.
    fn run_plan(&mut self, run: &mut Run<'_>, new: Option<(usize, New<'_>)>) -> Result<()> {
        let Join { rule, plans, input, fills_empty } = self;
        let goal = new.map(|(goal, ..)| goal);
        plans.resize_with(rule.body.len() + 1, || None);
        let (slot, scale) = (&mut plans[goal.map_or(0, |goal| goal + 1)], scale(run, rule));
        let Planned { plan, states, yields, .. } = match slot {
            Some(planned) if planned.scale == scale => planned,
            _ => {
                let planned = planned_for(run, rule, goal, scale)?.after(slot.take());
                slot.insert(planned)
            }
        };
        let (mut new_rows, mut entering) = (&[][..], 1);
        input.columns.clear();
        if let Some((goal, New::These(rows))) = new {
            (new_rows, entering) =
                (rows, rows.len() / rule.body[goal].as_atom().map_or(1, |it| it.args.len()));
        } else if let Some((goal, New::Since(relation, from))) = new {
            let relation = &run.database.relations[relation];
            (new_rows, entering) = (relation.derived_since(from), relation.derived.len() - from);
            let takes_predicate =
                rule.body[goal].as_atom().is_some_and(|row| row.predicate().is_some());
            input.columns.extend(
                relation.predicate.filter(|_| takes_predicate).map(|predicate| vec![predicate]),
            );
        }
        let may_repeat =
            || plan.steps.iter().any(|step| matches!(step.action, Action::GenericJoin(_)));
        let gives_only_new = *fills_empty
            && !may_repeat()
            && tells_rows_apart(&rule.body, rule.head.vars().collect());
        let (database, linked, Settings { budget, threads, .. }) =
            (&run.database, &run.linked, &run.settings);
        let job = Job {
            database,
            linked,
            budget,
            plan,
            input,
            new_rows,
            head: &rule.head,
            gives_only_new,
            threads: *threads,
            parallel_from: run.tuning.parallel_from,
        };
        // On skewed data an estimate can be far too high, round after round.
        let was_large =
            yields.is_none_or(|rows| rows * entering as f64 >= run.tuning.parallel_from as f64);
        let rows = |states: &[StepState]| states.iter().map(|state| state.rows).sum::<usize>();
        let before = rows(states);
        match (*threads > 1 && was_large).then(|| job.step_to_share(entering)).flatten() {
            Some(step) => {
                run.profile.used(Shortcut::Parallel);
                job.run_shared(&run.terms, states, step)?;
            }
            None => job.run(Arc::make_mut(&mut run.terms), &mut run.worker, states, None)?,
        }
        *yields = Some((rows(states) - before) as f64 / entering.max(1) as f64);
        Ok(())
    }
}

impl Planned {
    /// Takes over what was learned from the plan that it replaces, if that had the same order.
    fn after(mut self, old: Option<Self>) -> Self {
        let same_order = |old: &Self| {
            old.plan.steps.iter().map(|it| it.goal).eq(self.plan.steps.iter().map(|it| it.goal))
        };
        if let Some(old) = old.filter(same_order) {
            self.states.iter_mut().zip(old.states).for_each(|(state, old)| state.rows = old.rows);
            self.yields = old.yields;
        }
        self
    }

    fn order(&self) -> Vec<(usize, usize)> {
        self.plan
            .steps
            .iter()
            .zip(&self.states)
            .filter_map(|(step, state)| Some((step.goal?, state.rows)))
            .collect()
    }
}

/// Whether the rule reads an empty relation.
fn is_idle(run: &Run<'_>, rule: &Rule) -> bool {
    rule.atoms()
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

fn scale(run: &Run<'_>, rule: &Rule) -> u32 {
    let len = |row: &Atom| {
        row.relation().map_or(run.database.graph_len, |it| run.database.relations[it].len())
    };
    let mut scale = 0;
    rule.body.iter().for_each(|goal| {
        goal.each_atom(&mut |row, _| scale += usize::BITS - len(row).leading_zeros())
    });
    scale
}

fn planned_for(run: &mut Run<'_>, rule: &Rule, new: Option<usize>, scale: u32) -> Result<Planned> {
    let predicate = new.and_then(|goal| rule.body[goal].as_atom()?.predicate());
    let outputs: Vec<_> = rule.head.places().collect();
    let variables = rule.variables.len();
    let request = Request {
        goals: &rule.body,
        variables,
        inputs: predicate.as_slice(),
        outputs: &outputs,
        new,
        counts: false,
    };
    let plan = run.planner().plan(request)?;
    for step in &plan.steps {
        match step.action {
            Action::GenericJoin(_) => run.profile.used(Shortcut::GenericJoin),
            Action::Distinct => run.profile.used(Shortcut::Distinct),
            _ => {}
        }
    }
    Ok(Planned { states: StepState::all(&plan), plan, scale, yields: None })
}
