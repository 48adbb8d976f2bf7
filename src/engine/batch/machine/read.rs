//! The steps that read relations.

use std::ops::Range;

use super::bindings::Batch;
use super::pipe::Pipe;
use super::state::Machine;
use crate::base::error::Result;
use crate::base::term::Id;
use crate::engine::batch::plan::{Access, Operand, Source};
use crate::engine::relation::Relation;
use crate::engine::table::{self, Index};

impl Machine<'_> {
    pub(super) fn read(
        &mut self,
        source: Source,
        access: &Access,
        pipe: &mut Pipe<'_, '_>,
    ) -> Result<()> {
        let (database, input) = (self.database, pipe.input);
        let predicate = match source {
            Source::Relation(relation) => {
                let relation = &database.relations[relation];
                if let Some(bounds) = pipe.step.bounds
                    && self.read_within(relation, access, bounds, pipe)?
                {
                    return Ok(());
                }
                if let Access::Index(columns, key) = access
                    && pipe.step.merges
                    && self.merge(relation, columns, key, pipe)?
                {
                    return Ok(());
                }
                return self.read_from(relation, access, 0..input.len, pipe);
            }
            Source::Predicate(predicate) => predicate,
        };
        let mut start = 0;
        while start < input.len {
            let name = input.get(predicate, start);
            let end = (start..input.len)
                .find(|&row| input.get(predicate, row) != name)
                .unwrap_or(input.len);
            if let Some(&relation) = database.tables.get(&name) {
                self.read_from(&database.relations[relation], access, start..end, pipe)?;
            }
            start = end;
        }
        Ok(())
    }

    fn read_from(
        &mut self,
        relation: &Relation,
        access: &Access,
        inputs: Range<usize>,
        pipe: &mut Pipe<'_, '_>,
    ) -> Result<()> {
        match access {
            Access::New => {
                inputs.into_iter().try_for_each(|parent| pipe.extend(self, parent, self.new_rows))
            }
            Access::All => relation.layers().try_for_each(|table| {
                inputs.clone().try_for_each(|parent| pipe.extend(self, parent, table.rows()))
            }),
            Access::Index(columns, key) => {
                let mut keys = std::mem::take(&mut pipe.state.keys);
                pack_keys(pipe.input, key, inputs.clone(), &mut keys);
                for table in relation.layers() {
                    let index = table.index_for(columns, &keys);
                    for (start, group) in
                        inputs.clone().step_by(Index::TOUCHED).zip(keys.chunks(Index::TOUCHED))
                    {
                        index.touch(group);
                        pipe.extend_from_index(self, start, group, &index)?;
                    }
                }
                pipe.state.keys = keys;
                Ok(())
            }
            Access::Member(key) => {
                let state = &mut *pipe.state;
                state.sought.clear();
                pipe.input.append_rows(key, inputs.clone(), &mut state.sought);
                relation.find(&state.sought, &mut state.marks);
                state
                    .parents
                    .extend(inputs.zip(&state.marks).filter(|it| *it.1).map(|it| it.0 as u32));
                Ok(())
            }
        }
    }

    pub(super) fn predicates(&mut self, pipe: &mut Pipe<'_, '_>) -> Result<()> {
        // Predicate by predicate, so that the next step finds long runs of one table.
        for (predicate, relation) in &self.database.graph {
            if self.database.relations[*relation].len() > 0 {
                (0..pipe.input.len)
                    .try_for_each(|parent| pipe.extend(self, parent, &[*predicate]))?;
            }
        }
        Ok(())
    }
}

pub(super) fn pack_keys(input: &Batch, key: &[Operand], rows: Range<usize>, keys: &mut Vec<u64>) {
    keys.clear();
    match *key {
        [Operand::Column(column)] => {
            keys.extend(
                input.columns[column][rows].iter().map(|&id: &Id| table::key(std::iter::once(id))),
            );
        }
        _ => keys
            .extend(rows.map(|row| table::key(key.iter().map(|&operand| input.get(operand, row))))),
    }
}
