//! Dropping repeats between joins.

use super::bindings::BATCH;
use super::pipe::Pipe;
use super::state::Machine;
use crate::base::error::Result;
use crate::engine::batch::plan::Operand;
use crate::engine::table::Seen;

/// How many values it remembers. Forgetting them only lets some repeats through.
const REMEMBERED: usize = 1 << 22;
/// After how many rows an optional step judges whether it pays, and for how many it rests if not.
const TRIAL: usize = 1 << 15;
const REST: usize = 1 << 19;

impl Machine<'_> {
    /// It holds back what it finds until that fills a batch. A batch without rows tells it that the run ends.
    pub(super) fn distinct(&mut self, is_optional: bool, pipe: &mut Pipe<'_, '_>) -> Result<()> {
        let (input, arity) = (pipe.input, pipe.step.width);
        let (state, rows) = (&mut pipe.state.distinct, &mut pipe.state.sought);
        if state.resting > 0 && input.len > 0 {
            state.resting = state.resting.saturating_sub(input.len);
            return pipe.pass_input(self);
        }
        let mut seen = state.seen.take().unwrap_or_else(|| Box::new(Seen::new(arity)));
        if input.len > 0 {
            let (columns, known) = (Vec::from_iter((0..arity).map(Operand::Column)), seen.len());
            rows.clear();
            input.append_rows(&columns, 0..input.len, rows);
            seen.insert(rows);
            state.tried = [state.tried[0] + input.len, state.tried[1] + seen.len() - known];
        }
        if is_optional && state.tried[0] >= TRIAL {
            let [all, new] = std::mem::take(&mut state.tried);
            state.resting = if new > all / 8 * 7 { REST } else { 0 };
        }
        if input.len == 0 || seen.len() >= state.passed + BATCH {
            let passed = std::mem::replace(&mut state.passed, seen.len());
            pipe.extend(self, 0, &seen.rows()[passed * arity..])?;
            if seen.rows().len() > REMEMBERED {
                pipe.state.distinct.passed = 0;
                seen.clear();
            }
        }
        pipe.state.distinct.seen = Some(seen);
        Ok(())
    }
}
