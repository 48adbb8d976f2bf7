//! When each row was derived.

use hashbrown::HashMap;

use crate::base::term::Id;
use crate::engine::batch::database::Database;
use crate::engine::batch::profile::Growth;
use crate::engine::rules::RelationId;
use crate::engine::table::Positions;

/// A position in the run's log.
pub(super) type Moment = usize;

pub(super) struct Moments(HashMap<RelationId, History>);

#[derive(Default)]
struct History {
    /// Each time that the relation grew, and from which derived row on.
    growths: Vec<(Moment, usize)>,
    positions: Positions,
}

impl Moments {
    pub(super) fn new(log: &[Growth]) -> Self {
        let mut all = HashMap::<_, History>::new();
        for (moment, it) in log.iter().enumerate() {
            all.entry(it.relation).or_default().growths.push((moment, it.from));
        }
        Self(all)
    }

    /// None for a row that the run started with.
    pub(super) fn of(&mut self, database: &Database, id: RelationId, row: &[Id]) -> Option<Moment> {
        let (History { growths, positions }, relation) =
            (self.0.get_mut(&id)?, &database.relations[id]);
        let position = match growths[..] {
            [(_, 0)] if relation.stated.is_none() => 0,
            _ => positions.of(row, relation.derived_since(0))?,
        };
        growths[..growths.partition_point(|it| it.1 <= position)].last().map(|it| it.0)
    }

    /// Whether a row of the relation was there before `moment`.
    pub(super) fn is_before(
        &mut self,
        database: &Database,
        id: RelationId,
        row: &[Id],
        moment: Moment,
    ) -> bool {
        let last = self.0.get(&id).and_then(|it| it.growths.last());
        last.is_none_or(|last| last.0 < moment) || self.of(database, id, row) < Some(moment)
    }

    /// The rows that were there before `moment`, in runs. Each has its moment.
    pub(super) fn rows_before<'d>(
        &self,
        database: &'d Database,
        id: RelationId,
        moment: Moment,
    ) -> Vec<(Option<Moment>, &'d [Id])> {
        let relation = &database.relations[id];
        let mut runs = Vec::from_iter(relation.stated.iter().map(|it| (None, it.rows())));
        let mut rest = relation.derived_since(0);
        for &(grown, from) in self.0.get(&id).into_iter().flat_map(|it| &it.growths).rev() {
            let (earlier, own) = rest.split_at(rest.len().min(from * relation.arity));
            runs.extend((grown < moment).then_some((Some(grown), own)));
            rest = earlier;
        }
        runs.push((None, rest));
        runs
    }
}
