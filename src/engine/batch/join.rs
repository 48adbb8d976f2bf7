//! Running one rule as a join, over all rows or over those that are new to it.

use std::sync::Arc;

use smallvec::SmallVec;

use super::job::Job;
use super::machine::{Batch, Stage};
use super::plan::{Action, Plan, Planner, Request};
use super::table::Columns;
use super::{Run, Settings, Shortcut};
use crate::base::clause::Var;
use crate::base::error::Result;
use crate::base::term::Id;
use crate::engine::rules::{Arg, RelationId, Row, Rule};

/// For fewer new rows than this, running the plan is cheaper than asking whether it can give anything.
const FEW_ROWS: usize = 64;

/// A rule with the plans that it has needed so far.
pub(super) struct Join<'a> {
    pub(super) rule: &'a Rule,
    /// The plan over all rows, and then one for each goal's new rows.
    plans: Vec<Option<Prepared>>,
    input: Batch,
    /// Whether it runs only once, while its head's relation is empty.
    pub(super) fills_empty: bool,
}

struct Prepared {
    plan: Plan,
    stages: Vec<Stage>,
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
        self.plans.iter().flatten().map(Prepared::order)
    }
}

impl Prepared {
    /// Takes over what was learned from the plan that it replaces, if that had the same order.
    fn after(mut self, old: Option<Self>) -> Self {
        let same_order = |old: &Self| {
            old.plan.steps.iter().map(|it| it.goal).eq(self.plan.steps.iter().map(|it| it.goal))
        };
        if let Some(old) = old.filter(same_order) {
            self.stages.iter_mut().zip(old.stages).for_each(|(stage, old)| stage.rows = old.rows);
            self.yields = old.yields;
        }
        self
    }

    fn order(&self) -> Vec<(usize, usize)> {
        self.plan
            .steps
            .iter()
            .zip(&self.stages)
            .filter_map(|(step, stage)| Some((step.goal?, stage.rows)))
            .collect()
    }
}

impl Run<'_> {
    pub(super) fn planner(&self) -> Planner<'_> {
        Planner {
            database: &self.database,
            linked: &self.linked,
            sees_offers: !self.settings.logged,
        }
    }

    /// Offers all that the rule gives.
    pub(super) fn join_all(&mut self, join: &mut Join<'_>) -> Result<()> {
        if self.is_idle(join.rule) { Ok(()) } else { self.join(join, None) }
    }

    /// Offers what the rule gives from the derived rows of each relation from its position on.
    pub(super) fn join_new(
        &mut self,
        join: &mut Join<'_>,
        new: &[(RelationId, usize)],
    ) -> Result<()> {
        let rule = join.rule;
        if self.is_idle(rule) {
            return Ok(());
        }
        for &(relation, from) in new {
            let predicate = self.database.relations[relation].predicate;
            let is_many = self.database.relations[relation].derived.len() - from >= FEW_ROWS;
            for (goal, row) in rule.rows() {
                let reads = row.relation().map_or(predicate.is_some(), |read| read == relation);
                if reads
                    && !(is_many && self.is_hopeless(rule, goal, row.predicate().zip(predicate)))
                {
                    self.join(join, Some((goal, relation, from)))?;
                }
            }
        }
        Ok(())
    }

    /// Whether the rule reads an empty relation.
    fn is_idle(&self, rule: &Rule) -> bool {
        rule.rows()
            .any(|(_, row)| row.relation().is_some_and(|it| self.database.relations[it].len() == 0))
    }

    /// Whether a goal other than `except` has no row with its constants, and with a known predicate.
    fn is_hopeless(&self, rule: &Rule, except: usize, predicate: Option<(Var, Id)>) -> bool {
        let value = |arg: Arg| match predicate {
            Some((var, name)) if arg.as_var() == Some(var) => Some(name),
            _ => self.linked.constant(arg),
        };
        rule.rows().filter(|(goal, _)| *goal != except).any(|(_, row)| {
            let Some(relation) = row.relation().map(|it| &self.database.relations[it]) else {
                return false;
            };
            let known = row
                .args
                .iter()
                .enumerate()
                .filter_map(|(column, &arg)| Some((column, value(arg)?)));
            let (columns, key): (Columns, SmallVec<[Id; 4]>) = known.unzip();
            if key.len() < relation.arity {
                return !key.is_empty() && relation.count(&columns, &key) == 0;
            }
            let mut found = Vec::new();
            relation.find(&key, &mut found);
            !found[0]
        })
    }

    fn scale(&self, rule: &Rule) -> u32 {
        let len = |row: &Row| {
            row.relation().map_or(self.database.graph_len, |it| self.database.relations[it].len())
        };
        let mut scale = 0;
        rule.body.iter().for_each(|goal| {
            goal.each_row(&mut |row, _| scale += usize::BITS - len(row).leading_zeros())
        });
        scale
    }

    fn prepare(&mut self, rule: &Rule, new: Option<usize>, scale: u32) -> Result<Prepared> {
        let predicate = new.and_then(|goal| rule.body[goal].as_row()?.predicate());
        let outputs: Vec<_> = rule.head.places().collect();
        let variables = rule.variables.len();
        let request = Request {
            goals: &rule.body,
            variables,
            inputs: predicate.as_slice(),
            outputs: &outputs,
            new,
        };
        let plan = self.planner().plan(request)?;
        for step in &plan.steps {
            match step.action {
                Action::Fewest(_) => self.profile.used(Shortcut::Fewest),
                Action::Distinct => self.profile.used(Shortcut::Distinct),
                _ => {}
            }
        }
        Ok(Prepared { stages: Stage::all(&plan), plan, scale, yields: None })
    }

    /// `new` is a goal, with the relation and position of the only rows that it is to read.
    fn join(&mut self, join: &mut Join<'_>, new: Option<(usize, RelationId, usize)>) -> Result<()> {
        let Join { rule, plans, input, fills_empty } = join;
        let goal = new.map(|(goal, ..)| goal);
        plans.resize_with(rule.body.len() + 1, || None);
        let (slot, scale) = (&mut plans[goal.map_or(0, |goal| goal + 1)], self.scale(rule));
        let Prepared { plan, stages, yields, .. } = match slot {
            Some(prepared) if prepared.scale == scale => prepared,
            _ => {
                let prepared = self.prepare(rule, goal, scale)?.after(slot.take());
                slot.insert(prepared)
            }
        };
        let (mut new_rows, mut entering) = (&[][..], 1);
        input.columns.clear();
        if let Some((goal, relation, from)) = new {
            let relation = &self.database.relations[relation];
            (new_rows, entering) = (relation.derived_since(from), relation.derived.len() - from);
            let takes_predicate =
                rule.body[goal].as_row().is_some_and(|row| row.predicate().is_some());
            input.columns.extend(
                relation.predicate.filter(|_| takes_predicate).map(|predicate| vec![predicate]),
            );
        }
        let may_repeat = || plan.steps.iter().any(|step| matches!(step.action, Action::Fewest(_)));
        let gives_only_new = *fills_empty && !may_repeat() && rule.keeps_rows_apart();
        let (database, linked, Settings { budget, threads, parallel_from, .. }) =
            (&self.database, &self.linked, &self.settings);
        let job = Job {
            database,
            linked,
            budget,
            plan,
            input,
            new_rows,
            head: &rule.head,
            gives_only_new,
        };
        // On skewed data an estimate can be far too high, round after round.
        let was_large = yields.is_none_or(|rows| rows * entering as f64 >= *parallel_from as f64);
        let rows = |stages: &[Stage]| stages.iter().map(|stage| stage.rows).sum::<usize>();
        let before = rows(stages);
        match (*threads > 1 && was_large)
            .then(|| job.step_to_share(entering, *parallel_from))
            .flatten()
        {
            Some(step) => {
                self.profile.used(Shortcut::Parallel);
                job.run_shared(&self.terms, stages, step, *threads)?;
            }
            None => job.run(Arc::make_mut(&mut self.terms), &mut self.worker, stages, None)?,
        }
        *yields = Some((rows(stages) - before) as f64 / entering.max(1) as f64);
        Ok(())
    }
}
