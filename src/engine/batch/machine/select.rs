//! SPARQL's groups and slices.

use super::pipe::Pipe;
use super::state::{Machine, enough};
use crate::base::error::Result;
use crate::base::solutions::{Rows, Selector};
use crate::engine::batch::plan::BlockPlan;
use crate::engine::rules::Selected;

/// A limit without an order goes on for this many checks of the limits once it has its rows, which is
/// some 250,000 steps. So on small data it takes the least rows, whatever the order of loading.
const LOOK_AHEAD: usize = 4;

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
        let (question, width) = (pipe.input.numbered(&plan.fixed, &[parent]), selected.reads.len());
        let (mut selector, budget) = (Selector::new(&selected.selection, width), self.budget);
        let (mut solutions, outside) = (Rows::new(width), self.patience.take());
        let done = self.solve(plan, &question, &mut pipe.state.inner, &mut |machine, rows| {
            solutions.cells.clear();
            solutions.len = 0;
            rows.chunks_exact(width + 1).for_each(|row| solutions.push(row[1..].iter().copied()));
            selector.add(&solutions, &mut machine.evaluator.readings, machine.terms, budget)?;
            match machine.patience {
                None if selector.has_enough() && width == 0 => machine.patience = Some(0),
                None if selector.has_enough() => {
                    (machine.patience, *machine.work) = (Some(LOOK_AHEAD), 0)
                }
                _ => {}
            }
            if machine.patience == Some(0) { Err(enough()) } else { Ok(()) }
        });
        if std::mem::replace(&mut self.patience, outside) != Some(0) {
            done?;
        }
        selector.finish(&mut self.evaluator.readings, self.terms, budget)
    }
}
