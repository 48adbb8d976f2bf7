//! Adding the rows that those of representatives stand for.

use std::sync::atomic::Ordering;

use smallvec::SmallVec;

use super::classes::Classes;
use super::profile::Shortcut;
use super::run::Run;
use super::schedule::{Expanded, Merging};
use crate::base::error::Result;
use crate::base::limits::Limit;
use crate::base::term::Id;
use crate::engine::relation::Relation;
use crate::engine::rules::RelationId;
use crate::engine::table::Table;

/// How many values are made between two looks at the limits.
const PORTION: usize = 1 << 14;

/// Expands some relations, each from its position in `sizes` on.
pub(super) fn expand(
    run: &mut Run<'_>,
    merging: &Merging,
    which: &Expanded,
    sizes: &[usize],
) -> Result<()> {
    for id in 0..run.database.relations.len() {
        let (relation, from) = (&run.database.relations[id], sizes.get(id).copied().unwrap_or(0));
        let is_in_graph = relation.predicate.is_some();
        if relation.len() > from
            && (which.relations.contains(&id) || which.whole_graph && is_in_graph)
        {
            let is_closed = |&at: &usize| is_in_graph || merging.closed.has_column(id, at);
            let columns: Vec<_> = (0..relation.arity).filter(is_closed).collect();
            if !columns.is_empty() {
                expand_relation(run, id, &columns, from)?;
            }
        }
    }
    Ok(())
}

fn expand_relation(
    run: &mut Run<'_>,
    id: RelationId,
    columns: &[usize],
    from: usize,
) -> Result<()> {
    let Run { classes, database, settings, .. } = run;
    let relation = &database.relations[id];
    let (arity, standing) = (relation.arity, standing_rows(relation, classes, columns, from));
    if standing.is_empty() {
        return Ok(());
    }
    database.shortcuts.used(Shortcut::Expansion);
    // Rows that stand for others never overlap, so a row can only repeat one of these.
    let mut present = Table::new(arity);
    let has_equals = |row: &&[Id]| columns.iter().any(|&at| classes.class_of(row[at]).is_some());
    present.append_new(|rows| rows.extend(relation.rows().filter(has_equals).flatten()));
    let (mut rows, mut found) = (Vec::new(), Vec::new());
    let mut add = |rows: &mut Vec<Id>| {
        found.clear();
        found.resize(rows.len() / arity, false);
        present.find(rows, &mut found);
        let new = rows.chunks_exact(arity).zip(&found).filter(|it| !*it.1).flat_map(|it| it.0);
        let ((), before) = database.change(id, |table| table.append_new(|all| all.extend(new)));
        rows.clear();
        let table = &database.relations[id].derived;
        database.derived.fetch_add(table.len() - before, Ordering::Relaxed);
        settings.budget.check_time()?;
        settings.budget.limits.check(Limit::Memory, table.bytes())?;
        database.check_facts(&settings.budget.limits)
    };
    for row in standing.chunks_exact(arity) {
        each_equal_row(row, classes, columns, |row| {
            rows.extend_from_slice(row);
            if rows.len() < PORTION { Ok(()) } else { add(&mut rows) }
        })?;
    }
    add(&mut rows)
}

/// The rows from a position on that have a representative, and no name that another stands for.
fn standing_rows(
    relation: &Relation,
    classes: &Classes,
    columns: &[usize],
    from: usize,
) -> Vec<Id> {
    let stands = |row: &&[Id]| {
        let mut classes = columns.iter().filter_map(|&at| classes.class_of(row[at])).peekable();
        classes.peek().is_some() && classes.all(|(_, is_representative)| is_representative)
    };
    (from..relation.len()).map(|at| relation.row(at)).filter(stands).flatten().copied().collect()
}

/// Visits each row that has equal names in `columns`, and the same values elsewhere.
fn each_equal_row(
    row: &[Id],
    classes: &Classes,
    columns: &[usize],
    mut visit: impl FnMut(&[Id]) -> Result<()>,
) -> Result<()> {
    // Each column with its names, and how far it has come.
    let wheel = |&at: &usize| Some((at, classes.class_of(row[at])?.0, 0));
    let mut wheels: SmallVec<[_; 4]> = columns.iter().filter_map(wheel).collect();
    let mut row = SmallVec::<[Id; 8]>::from_slice(row);
    loop {
        wheels.iter().for_each(|&(at, names, turn)| row[at] = names[turn]);
        visit(&row)?;
        let Some(next) = wheels.iter().rposition(|it| it.2 + 1 < it.1.len()) else { return Ok(()) };
        wheels[next].2 += 1;
        wheels[next + 1..].iter_mut().for_each(|it| it.2 = 0);
    }
}
