//! `join`, `list` and ordered sets. A limit without an order ends the join early.

use super::bindings::Batch;
use super::state::{Machine, StepState};
use crate::base::error::{Error, Result};
use crate::base::limits::Limit;
use crate::base::term::Id;
use crate::engine::batch::database::enough;
use crate::engine::batch::plan::BlockPlan;
use crate::engine::rules::{Arg, Sorted};
use crate::engine::sorter::{Group, Sorter};

/// A limit without `order by` looks at this many more matches than it needs, and then stops.
const LOOK_AHEAD: usize = 100_000;

impl Machine<'_> {
    /// For each question, its text or its children.
    pub(super) fn sorted(
        &mut self,
        sorted: &Sorted,
        plan: &BlockPlan,
        questions: &Batch,
        states: &mut [StepState],
    ) -> Result<Vec<Id>> {
        let linked = self.linked;
        let setting = |arg: Arg, question: usize| {
            linked.setting(&plan.block, arg, |column| questions.columns[column][question])
        };
        let located = |error: Error| error.at(&plan.block.span, "");
        let group = |question| Group::new(sorted, |arg| setting(arg, question), self.terms);
        let mut groups =
            (0..questions.len).map(group).collect::<Result<Vec<_>>>().map_err(located)?;
        if plan.block.kind.stops_early() {
            for question in 0..questions.len {
                let values: Vec<_> =
                    questions.columns.iter().map(|column| column[question]).collect();
                self.gather(sorted, plan, &Batch::single(&values), states, &mut groups)?;
            }
        } else {
            self.gather(sorted, plan, questions, states, &mut groups)?;
        }
        let answer = |(question, mut group): (usize, Group)| {
            let mut sorter = self.sorter(sorted);
            sorter.trim(&mut group).map_err(located)?;
            sorter.result(&group, |arg| setting(arg, question))
        };
        groups.into_iter().enumerate().map(answer).collect()
    }

    fn gather(
        &mut self,
        sorted: &Sorted,
        plan: &BlockPlan,
        questions: &Batch,
        states: &mut [StepState],
        groups: &mut [Group],
    ) -> Result<()> {
        let (mut kept, mut has_enough) = (0, false);
        let done = self.solve(plan, questions, states, &mut |machine, rows| {
            let mut sorter = machine.sorter(sorted);
            for row in rows.chunks_exact(plan.inner.outputs.len()) {
                let group = &mut groups[row[0].index()];
                let (before, located) =
                    (group.rows.len(), |error: Error| error.at(&plan.block.span, ""));
                sorter.offer(&row[1..], group).map_err(located)?;
                if sorted.keys.is_empty()
                    && group.matches > group.end.saturating_add(LOOK_AHEAD)
                    && group.matches.is_multiple_of(LOOK_AHEAD / 16)
                {
                    sorter.trim(group).map_err(located)?;
                    has_enough = group.is_full;
                }
                kept = kept + group.rows.len() - before;
                if has_enough {
                    return Err(enough());
                }
            }
            machine.budget.limits.check(Limit::Memory, kept * size_of::<Id>())
        });
        if has_enough { Ok(()) } else { done }
    }

    pub(super) fn sorter<'s>(&'s mut self, sorted: &'s Sorted) -> Sorter<'s> {
        let (patterns, order) = (&self.linked.patterns, self.database.document_order());
        Sorter { sorted, patterns, order, terms: self.terms, budget: self.budget }
    }
}
