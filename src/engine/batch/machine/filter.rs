//! The usual tests, each as one loop over a batch.

use super::bindings::Batch;
use super::pipe::Pipe;
use super::state::Machine;
use crate::base::error::Result;
use crate::base::term::{Id, vocab};
use crate::base::value::Scale;
use crate::engine::batch::plan::{Operand, Ordered};
use crate::engine::rules::Op;

/// Adds to `parents` the rows whose two values pass, without a branch for each.
#[inline]
pub(super) fn keep_if(
    input: &Batch,
    pair: [Operand; 2],
    parents: &mut Vec<u32>,
    mut passes: impl FnMut(usize, Id, Id) -> bool,
) {
    let mut len = parents.len();
    parents.resize(len + input.len, 0);
    let [(a, step_a), (b, step_b)] = pair.each_ref().map(|it| input.strided(it));
    let places = &mut parents[..];
    for row in 0..input.len {
        places[len] = row as u32;
        len += usize::from(passes(row, a[row * step_a], b[row * step_b]));
    }
    parents.truncate(len);
}

/// Whether all rows of two columns pass. Many are tested at once, so a test that seldom fails costs little.
#[inline]
fn all_pass(input: &Batch, pair: [Operand; 2], passes: impl Fn(Id, Id) -> bool) -> bool {
    let [Operand::Column(a), Operand::Column(b)] = pair else { return false };
    let [a, b] = [a, b].map(|column| input.columns[column][..input.len].chunks(64));
    a.zip(b).all(|(a, b)| a.iter().zip(b).fold(true, |all, (&a, &b)| all & passes(a, b)))
}

impl Machine<'_> {
    pub(super) fn equality(
        &mut self,
        pair: [Operand; 2],
        by_value: bool,
        is_negated: bool,
        pipe: &mut Pipe<'_, '_>,
    ) {
        let (input, parents) = (pipe.input, &mut pipe.state.parents);
        let passes =
            |a, b, is_equal| (a != vocab::ABSENT) & (b != vocab::ABSENT) & (is_equal != is_negated);
        match by_value {
            true => keep_if(input, pair, parents, |_, a, b| {
                passes(a, b, self.evaluator.equal(a, b, self.terms))
            }),
            false if all_pass(input, pair, |a, b| passes(a, b, a == b)) => {
                parents.extend(0..input.len as u32)
            }
            false => keep_if(input, pair, parents, |_, a, b| passes(a, b, a == b)),
        }
    }

    pub(super) fn compare(
        &mut self,
        op: Op,
        inputs: &[Operand],
        Ordered { lesser, greater, needs_datatype }: Ordered<Operand>,
        pipe: &mut Pipe<'_, '_>,
    ) -> Result<()> {
        let (input, mut failure) = (pipe.input, None);
        keep_if(input, [lesser, greater], &mut pipe.state.parents, |row, a, b| {
            let a = self.evaluator.magnitudes.of(a, self.terms).seen_by(needs_datatype);
            let b = self.evaluator.magnitudes.of(b, self.terms).seen_by(needs_datatype);
            if a.scale == b.scale && a.scale != Scale::None && a.size != b.size {
                return a.size < b.size;
            }
            self.apply_to_row(op, inputs, input, row)
                .map_err(|error| failure = Some(error))
                .is_ok_and(|it| it.is_some())
        });
        failure.map_or(Ok(()), Err)
    }

    pub(super) fn representatives(&mut self, name: Operand, pipe: &mut Pipe<'_, '_>) {
        let superseded = &self.database.superseded;
        keep_if(pipe.input, [name; 2], &mut pipe.state.parents, |_, name, _| {
            !superseded.contains(name)
        });
    }
}
