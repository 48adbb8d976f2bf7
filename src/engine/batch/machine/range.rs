//! Reading the rows that lie within bounds, from a sorted index.

use super::pipe::Pipe;
use super::read::pack_keys;
use super::sorted_index::{Entry, SortedIndex};
use super::state::Machine;
use crate::base::error::Result;
use crate::base::limits::Limit;
use crate::base::term::Id;
use crate::base::value::{Magnitude, Scale};
use crate::engine::batch::plan::{Access, Bounds, Operand};
use crate::engine::batch::profile::Shortcut;
use crate::engine::relation::Relation;
use crate::engine::table;

impl Machine<'_> {
    /// False if it leaves the work to a plain read, which would find `fan_out` rows for each input.
    pub(super) fn read_within(
        &mut self,
        relation: &Relation,
        access: &Access,
        (bounds, fan_out): (Bounds<Operand>, f64),
        pipe: &mut Pipe<'_, '_>,
    ) -> Result<bool> {
        let (columns, key) = match access {
            Access::Index(columns, key) => (&columns[..], &key[..]),
            _ => (&[][..], &[][..]),
        };
        let (input, mut index) = (pipe.input, std::mem::take(&mut pipe.state.sorted));
        if index.len != relation.len() {
            index = SortedIndex { len: relation.len(), ..SortedIndex::default() };
        }
        index.read += fan_out * input.len as f64;
        if !index.is_built && index.read >= self.tuning.tolerance * index.len as f64 {
            self.sort(relation, columns, bounds, &mut index)?;
        }
        let (is_used, mut keys) = (index.is_built, Vec::new());
        pack_keys(input, key, 0..if is_used { input.len } else { 0 }, &mut keys);
        let done = keys.into_iter().enumerate().try_for_each(|(parent, key)| {
            let [lower, upper] = [bounds.lower, bounds.upper].map(|bound| {
                let magnitude = self.evaluator.magnitudes.of(input.get(bound?, parent), self.terms);
                Some(magnitude.seen_by(bounds.needs_datatype)).filter(|it| it.scale != Scale::None)
            });
            index.candidates(key, lower, upper).into_iter().try_for_each(|range| {
                let [start, end] = range.map(|at| at * relation.arity);
                pipe.extend(self, parent, &index.rows[start..end])
            })
        });
        // A run that stops early needs the index again.
        pipe.state.sorted = index;
        done.map(|()| is_used)
    }

    fn sort(
        &mut self,
        relation: &Relation,
        columns: &[usize],
        bounds: Bounds<Operand>,
        index: &mut SortedIndex,
    ) -> Result<()> {
        self.database.shortcuts.used(Shortcut::Range);
        self.budget.limits.check(Limit::Memory, 3 * size_of::<Entry>() * relation.len())?;
        let [least, most] = bounds.constants.map(|bound| match bound? {
            Operand::Const(value) => {
                Some(Magnitude::of(value, self.terms).seen_by(bounds.needs_datatype))
            }
            Operand::Column(_) => None,
        });
        let is_outside = |entry: &Entry| {
            least.is_some_and(|it| it.scale == entry.scale && entry.size < it.size)
                || most.is_some_and(|it| it.scale == entry.scale && entry.size > it.size)
        };
        let entry = |row: &[Id]| {
            let Magnitude { scale, size, .. } = self
                .evaluator
                .magnitudes
                .of(row[bounds.column], self.terms)
                .seen_by(bounds.needs_datatype);
            Entry { key: table::key(columns.iter().map(|&column| row[column])), scale, size }
        };
        let entries = relation.rows().map(entry).zip(relation.rows());
        let mut sorted: Vec<_> = entries.filter(|it| !is_outside(&it.0)).collect();
        sorted.sort_unstable_by(|(a, _), (b, _)| {
            (a.key, a.scale).cmp(&(b.key, b.scale)).then(a.size.total_cmp(&b.size))
        });
        index.is_built = true;
        index.rows = sorted.iter().flat_map(|it| it.1).copied().collect();
        index.entries = sorted.into_iter().map(|it| it.0).collect();
        Ok(())
    }
}
