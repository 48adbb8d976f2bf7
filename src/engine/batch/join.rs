//! Running one rule as a join. A recursive rule that has worked long enough stores a part of its body:
//!
//! ```text
//! pt(y, o) <- load(y, x), pt(x, z), pt(z, o)
//!
//! stored(y, z) <- load(y, x), pt(x, z)
//! pt(y, o) <- stored(y, z), pt(z, o)
//! ```
//!
//! That drops the repeats of all rounds, and lets new rows of the last atom start from few partners. It is
//! done only when the stored join would cost a small part of the work so far, and undone if it outgrows that.

use super::planned::Brief;
use super::plans::Plans;
use super::profile::{Order, Shortcut};
use super::run::Run;
use crate::base::clause::VarSet;
use crate::base::error::Result;
use crate::base::term::Id;
use crate::engine::relation::Relation;
use crate::engine::rules::{Arg, Atom, Goal, RelationId, Rule};

/// With more atoms than these, trying all their pairs takes too long.
const MOST_ATOMS: usize = 16;

/// A rule, and how it is run.
pub(super) struct Join<'a> {
    pub(super) rule: &'a Rule,
    pub(super) body: Body,
}

#[derive(Default)]
pub(super) struct Body {
    pub(super) plans: Plans,
    /// At how much work it next looks for a part to store, if it may.
    pub(super) next_look: Option<usize>,
    /// The goals that have had new rows, while it may look.
    growing: Vec<usize>,
    split: Option<Box<Split>>,
}

struct Split {
    stored: RelationId,
    /// The rule that fills it, and the one that reads it.
    parts: [Part; 2],
}

struct Part {
    rule: Rule,
    /// The position of each goal in the whole rule. The stored atom comes last, and has none.
    goals: Vec<usize>,
    body: Body,
}

impl<'a> Join<'a> {
    pub(super) fn new(rule: &'a Rule) -> Self {
        Self { rule, body: Body::default() }
    }

    /// Stages all that the rule gives.
    pub(super) fn over_all(&mut self, run: &mut Run<'_>) -> Result<()> {
        self.body.plans.over_all(run, self.rule)
    }

    /// Stages what the rule gives from the derived rows of each relation from its position on.
    pub(super) fn over_new(
        &mut self,
        run: &mut Run<'_>,
        new: &[(RelationId, usize)],
    ) -> Result<()> {
        self.body.over_new(run, self.rule, new)
    }

    /// Stages what the rule gives from these rows for one goal. No part of it may be stored.
    pub(super) fn over_rows(&mut self, run: &mut Run<'_>, goal: usize, rows: &[Id]) -> Result<()> {
        self.body.plans.over_rows(run, self.rule, goal, rows)
    }
}

impl Body {
    /// For each plan that was used, each goal in turn with the rows that came out of it.
    pub(super) fn orders(&self) -> Vec<Order> {
        let mut orders: Vec<_> = self.plans.orders().collect();
        for part in self.split.iter().flat_map(|split| &split.parts) {
            let in_whole = |(goal, rows): (usize, usize)| Some((*part.goals.get(goal)?, rows));
            orders.extend(
                part.body
                    .orders()
                    .into_iter()
                    .map(|it| it.into_iter().filter_map(in_whole).collect()),
            );
        }
        orders
    }

    /// Frees what it has stored.
    pub(super) fn end(&mut self, run: &mut Run<'_>) {
        if let Some(mut split) = self.split.take() {
            run.database.truncate(split.stored, 0);
            split.parts[1].body.end(run);
        }
    }

    fn work(&self) -> usize {
        let parts = self.split.iter().flat_map(|split| &split.parts);
        self.plans.work + parts.map(|part| part.body.work()).sum::<usize>()
    }

    fn over_new(
        &mut self,
        run: &mut Run<'_>,
        rule: &Rule,
        new: &[(RelationId, usize)],
    ) -> Result<()> {
        for (goal, atom) in rule.atoms().filter(|_| self.next_look.is_some()) {
            let is_new = |read| new.iter().any(|it| it.0 == read);
            if !self.growing.contains(&goal) && atom.relation().is_none_or(is_new) {
                self.growing.push(goal);
            }
        }
        if self.next_look.is_some_and(|work| work <= self.plans.work) {
            self.split = self.cheapest_split(run, rule)?.map(Box::new);
            self.next_look = self.split.is_none().then_some(2 * self.plans.work);
            if let Some(Split { parts: [first, rest], .. }) = self.split.as_deref_mut() {
                run.database.shortcuts.used(Shortcut::StoredJoin);
                first.body.plans.over_all(run, &first.rule)?;
                run.commit_quietly();
                return rest.body.plans.over_all(run, &rest.rule);
            }
        }
        let Some(Split { stored, parts: [first, rest] }) = self.split.as_deref_mut() else {
            return self.plans.over_new(run, rule, new);
        };
        if first.body.work() as f64
            > run.tuning.tolerance * (self.plans.work + rest.body.work()) as f64
        {
            self.end(run);
            return self.plans.over_new(run, rule, new);
        }
        let len = |run: &Run<'_>| run.database.relations[*stored].len();
        let known = len(run);
        first.body.plans.over_new(run, &first.rule, new)?;
        run.commit_quietly();
        let new: Vec<_> =
            new.iter().copied().chain((len(run) > known).then_some((*stored, known))).collect();
        rest.body.over_new(run, &rest.rule, &new)
    }

    /// Of the joins of two atoms on a variable that nothing else reads, the smallest, if it is small enough.
    fn cheapest_split(&self, run: &mut Run<'_>, rule: &Rule) -> Result<Option<Split>> {
        let atoms: Vec<_> =
            rule.atoms().filter(|it| it.1.vars().next().is_some()).map(|it| it.0).collect();
        let (stored, mut best) = (run.database.relations.len(), None);
        let mut least = self.plans.work as f64 / run.tuning.tolerance;
        for (at, &a) in atoms.iter().enumerate().filter(|_| (3..=MOST_ATOMS).contains(&atoms.len()))
        {
            for parts in atoms[..at].iter().filter_map(|&b| self.parts(rule, [a, b], stored)) {
                let cost = Brief::of(&parts[0].rule, None, true).plan(run)?.cost();
                if cost <= least {
                    (least, best) = (cost, Some(parts));
                }
            }
        }
        Ok(best.map(|mut parts| {
            run.database.add(Relation::new(parts[0].rule.head.args.len(), None));
            run.database.uncounted.insert(stored);
            parts[1].body.next_look = Some(self.plans.work);
            Split { stored, parts }
        }))
    }

    /// The rule as two, of which the first has a pair of its atoms and the tests on those.
    fn parts(&self, rule: &Rule, pair: [usize; 2], stored: RelationId) -> Option<[Part; 2]> {
        // It would only be one more relation of the size of the head's, which nothing looks up.
        if self.growing.iter().all(|goal| pair.contains(goal)) {
            return None;
        }
        let [a, b] = pair.map(|goal| VarSet::from_iter(rule.body[goal].vars()));
        let bound = &a | &b;
        let is_early = |goal: &usize| match &rule.body[*goal] {
            test @ Goal::Compute { outputs, .. } => {
                outputs.is_empty() && test.is_ready(|var| bound.contains(&var))
            }
            _ => pair.contains(goal),
        };
        let (early, late): (Vec<_>, Vec<_>) = (0..rule.body.len()).partition(is_early);
        let read: VarSet =
            late.iter().flat_map(|&goal| rule.body[goal].vars()).chain(rule.head.vars()).collect();
        let atom = Atom::of(stored, bound.intersection(&read).copied().map(Arg::Var).collect());
        let part = |head: &Atom, goals: Vec<usize>, last: Option<Goal>| {
            let rule = rule.with(
                head.clone(),
                goals.iter().map(|&goal| rule.body[goal].clone()).chain(last).collect(),
            );
            let mut body = Body::default();
            body.plans.representatives.clone_from(&self.plans.representatives);
            Part { rule, goals, body }
        };
        (!(&a & &b).is_subset(&read)).then(|| {
            [part(&atom, early, None), part(&rule.head, late, Some(Goal::Atom(atom.clone())))]
        })
    }
}
