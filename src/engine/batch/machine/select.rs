//! SPARQL's groups and slices.

use std::sync::atomic::Ordering;

use super::pipe::Pipe;
use super::state::Machine;
use crate::base::error::Result;
use crate::base::solutions::{Rows, Selector};
use crate::engine::batch::database::enough;
use crate::engine::batch::plan::BlockPlan;
use crate::engine::rules::Selected;

/// A limit without an order takes the least rows if all are found within this many checks of the limits,
/// which is some 250,000 steps. Otherwise it takes the first. The choice does not depend on the offset,
/// so that pages fit together.
const PATIENCE: usize = 4;

impl Machine<'_> {
    pub(super) fn select(
        &mut self,
        selected: &Selected,
        plan: &BlockPlan,
        pipe: &mut Pipe<'_, '_>,
    ) -> Result<()> {
        for parent in 0..pipe.input.len {
            let rows = self.selected_rows(selected, plan, parent, pipe)?;
            match rows.width {
                0 => (0..rows.len).try_for_each(|_| pipe.keep_and_flush(self, parent))?,
                _ => pipe.extend(self, parent, &rows.cells)?,
            }
        }
        Ok(())
    }

    fn selected_rows(
        &mut self,
        selected: &Selected,
        plan: &BlockPlan,
        parent: usize,
        pipe: &mut Pipe<'_, '_>,
    ) -> Result<Rows> {
        let (selection, width) = (&selected.selection, selected.reads.len());
        let patience = selection.unordered_limit().map(|_| PATIENCE);
        let mut selector = Selector::new(selection, width);
        if width == 0 && patience.is_some()
            || !self.feed(&mut selector, patience, plan, parent, pipe)?
        {
            selector = Selector::earliest(selection, width);
            self.feed(&mut selector, None, plan, parent, pipe)?;
        }
        let rows = selector.finish(&mut self.evaluator.readings, self.terms, self.budget)?;
        if selection.unordered_limit().is_some_and(|limit| rows.len < limit) {
            self.database.fell_short.store(true, Ordering::Relaxed);
        }
        Ok(rows)
    }

    /// Gives the block's solutions to `selector` until it has enough. False if it was stopped.
    fn feed(
        &mut self,
        selector: &mut Selector<'_>,
        patience: Option<usize>,
        plan: &BlockPlan,
        parent: usize,
        pipe: &mut Pipe<'_, '_>,
    ) -> Result<bool> {
        let (question, width) =
            (pipe.input.numbered(&plan.fixed, &[parent]), plan.inner.outputs.len() - 1);
        let (mut solutions, budget) = (Rows::new(width), self.budget);
        let outside = std::mem::replace(&mut self.patience, patience);
        let work = patience.map(|_| std::mem::take(self.work));
        let done = self.solve(plan, &question, &mut pipe.state.inner, &mut |machine, rows| {
            solutions.cells.clear();
            solutions.len = 0;
            rows.chunks_exact(width + 1).for_each(|row| solutions.push(row[1..].iter().copied()));
            selector.add(&solutions, &mut machine.evaluator.readings, machine.terms, budget)?;
            if selector.has_enough() {
                machine.patience = Some(0);
                return Err(enough());
            }
            Ok(())
        });
        *self.work += work.unwrap_or(0);
        match std::mem::replace(&mut self.patience, outside) {
            Some(0) => Ok(false),
            _ => done.map(|()| true),
        }
    }
}
