//! Keeping a table transitive.
//!
//! Beside the table stand its steps: few pairs with the same closure. Names that all reach one another
//! are joined as a star, so a group of equal names costs no more than its pairs.

use hashbrown::HashMap;

use super::numbering::Numbering;
use super::profile::Shortcut;
use super::reach::reach;
use super::run::Run;
use super::schedule::Transitive;
use crate::base::digraph::Digraph;
use crate::base::error::Result;
use crate::base::limits::{Budget, Limit};
use crate::base::term::Id;
use crate::engine::relation::Relation;
use crate::engine::rules::RelationId;

/// New pairs are worked in one by one while the table has this many times as many.
const FEW_NEW: usize = 64;

/// With more steps than this for each node, most of them are implied by the others.
const DENSE: usize = 8;

#[derive(Clone, Default)]
pub(super) struct Closures {
    /// By table, and by whether literals end paths.
    tables: HashMap<(RelationId, bool), Closure>,
    /// For a rule and a relation, how many rows of it the rule has passed on as steps.
    passed_on: HashMap<(usize, RelationId), usize>,
}

#[derive(Clone, Copy)]
struct Closure {
    steps: RelationId,
    /// How many of the table's rows are known to be closed.
    closed: usize,
}

impl Closures {
    /// Runs a rule that says that a table is transitive.
    pub(super) fn close(&mut self, run: &mut Run<'_>, rule: usize, how: Transitive) -> Result<()> {
        let switch = how.switch.map(|switch| &run.database.relations[switch]);
        let Some(table) = run.linked.rules.rules[rule].head.relation() else {
            let predicates = switch.into_iter().flat_map(Relation::rows);
            let tables: Vec<_> =
                predicates.filter_map(|row| run.database.tables.get(&row[0]).copied()).collect();
            return tables
                .into_iter()
                .try_for_each(|table| self.close_table(run, table, how.to_literals).map(drop));
        };
        let is_on = switch.is_none_or(|switch| switch.len() > 0);
        let source = if is_on { self.close_table(run, table, how.to_literals)? } else { table };
        if let Some(steps) = how.steps {
            let passed =
                self.passed_on.insert((rule, source), run.database.relations[source].len());
            let mut rows = run.database.relations[source]
                .pairs_from(passed.unwrap_or(0))
                .flatten()
                .copied()
                .collect();
            run.database.stage(steps, &mut rows, &mut Vec::new());
        }
        Ok(())
    }

    /// Gives the relation of the table's steps.
    fn close_table(
        &mut self,
        run: &mut Run<'_>,
        table: RelationId,
        to_literals: bool,
    ) -> Result<RelationId> {
        let fresh = || Closure { steps: run.database.add(Relation::new(2, None)), closed: 0 };
        let Closure { steps, closed } =
            *self.tables.entry((table, to_literals)).or_insert_with(fresh);
        let new = run.database.relations[table]
            .pairs_from(closed)
            .filter(|[from, to]| from != to)
            .copied();
        let (new, ends): (Vec<_>, Vec<_>) =
            new.partition(|[_, to]| to_literals || !to.is_literal());
        if new.len() * FEW_NEW > run.database.relations[table].len() {
            close_anew(run, table, steps, new, to_literals)?;
        } else if !new.is_empty() {
            run.database.change(steps, |steps| steps.insert(new.as_flattened()));
            extend_closure(run, table, steps, new, to_literals)?;
        }
        run.database.change(steps, |steps| steps.insert(ends.as_flattened()));
        let closed = run.database.relations[table].len();
        self.tables.insert((table, to_literals), Closure { steps, closed });
        Ok(steps)
    }
}

fn close_anew(
    run: &mut Run<'_>,
    table: RelationId,
    steps: RelationId,
    new: Vec<[Id; 2]>,
    to_literals: bool,
) -> Result<()> {
    run.database.shortcuts.used(Shortcut::Closure);
    let mut numbering = Numbering::new(1);
    let old =
        run.database.relations[steps].rows().filter(|row| to_literals || !row[1].is_literal());
    let pairs = numbering.pairs(old.chain(new.iter().map(|row| &row[..])));
    drop(new);
    let (pairs, was_dense) = few_steps(run, &numbering.columns[0], pairs)?;
    if was_dense {
        run.database.shortcuts.used(Shortcut::Reduction);
    }
    let rows: Vec<_> = pairs
        .iter()
        .flat_map(|&(from, to)| [from, to].map(|it| numbering.columns[0][it as usize]))
        .collect();
    run.database.change(steps, |steps| steps.insert(&rows));
    reach(run, table, &[0], numbering, &pairs)
}

/// `new` are rows of the table and of its steps that the rest is not closed over yet.
fn extend_closure(
    run: &mut Run<'_>,
    table: RelationId,
    steps: RelationId,
    new: Vec<[Id; 2]>,
    to_literals: bool,
) -> Result<()> {
    run.database.shortcuts.used(Shortcut::Extension);
    let (mut staged, mut frontier) = (Vec::new(), new);
    for &[from, to] in &frontier {
        run.database.relations[table].each_with(1, from, |row| staged.extend([row[0], to]));
    }
    let before = run.database.relations[table].derived.len();
    while !frontier.is_empty() {
        for portion in frontier.chunks(64) {
            for &[from, via] in portion {
                let leads_on = |row: &&[Id]| to_literals || !row[1].is_literal();
                run.database.relations[steps].each_with(0, via, |row| {
                    staged.extend(
                        Some(row).filter(leads_on).into_iter().flat_map(|row| [from, row[1]]),
                    );
                });
            }
            run.database.stage(table, &mut staged, &mut Vec::new());
            run.settings.budget.check_time()?;
        }
        let known = run.database.relations[table].derived.len();
        run.commit_quietly();
        frontier = run.database.relations[table].derived_since(known).as_chunks().0.to_vec();
        let limits = &run.settings.budget.limits;
        run.database.check_facts(limits)?;
        limits.check(Limit::Memory, run.database.relations[table].derived.bytes())?;
    }
    if run.database.relations[table].derived.len() > before {
        run.grown.push((table, before));
    }
    Ok(())
}

/// Few pairs with the same closure as `pairs`, and whether implied ones had to be sought out.
fn few_steps(run: &Run<'_>, ids: &[Id], pairs: Vec<(u32, u32)>) -> Result<(Vec<(u32, u32)>, bool)> {
    let components = Digraph::new(ids.len(), pairs.iter().copied()).components();
    let members = components.members();
    // The least member, so that derivations do not depend on the order of rows.
    let order = |a: &&u32, b: &&u32| run.terms.compare(ids[**a as usize], ids[**b as usize]);
    let hubs: Vec<_> = (0..components.count as u32)
        .filter_map(|it| members.successors(it).iter().min_by(order))
        .collect();
    let hub = |component: u32| *hubs[component as usize];
    let between = pairs
        .into_iter()
        .map(|(from, to)| (components.of[from as usize], components.of[to as usize]));
    let mut between: Vec<_> = between.filter(|(from, to)| from != to).collect();
    let is_dense = between.len() > DENSE * components.count;
    if is_dense {
        between =
            unimplied(&Digraph::new(components.count, between.into_iter()), run.settings.budget)?;
    }
    let mut steps: Vec<_> = between.into_iter().map(|(from, to)| (hub(from), hub(to))).collect();
    for (node, &component) in
        (0..).zip(&components.of).filter(|&(node, &component)| node != hub(component))
    {
        steps.extend([(node, hub(component)), (hub(component), node)]);
    }
    Ok((steps, is_dense))
}

/// The edges that no path implies, in a graph whose edges all lead to lower numbers.
fn unimplied(graph: &Digraph, budget: &Budget) -> Result<Vec<(u32, u32)>> {
    let (mut kept, mut starts) = (Vec::<(u32, u32)>::new(), vec![0]);
    let (mut reached_from, mut waiting) = (vec![u32::MAX; graph.len()], Vec::new());
    for node in 0..graph.len() as u32 {
        budget.check_time()?;
        let mut successors = graph.successors(node).to_vec();
        // The nearest come first, since only they can imply the farther.
        successors.sort_unstable_by(|a, b| b.cmp(a));
        for successor in successors {
            if reached_from[successor as usize] != node {
                kept.push((node, successor));
                waiting.push(successor);
            }
            while let Some(next) = waiting.pop() {
                if std::mem::replace(&mut reached_from[next as usize], node) != node {
                    waiting.extend(
                        kept[starts[next as usize]..starts[next as usize + 1]]
                            .iter()
                            .map(|edge| edge.1),
                    );
                }
            }
        }
        starts.push(kept.len());
    }
    Ok(kept)
}
