//! Keeping a table transitive.
//!
//! Beside the table stand its steps: few pairs with the same closure. Names that all reach one another
//! are joined as a star, so a group of equal names costs no more than its pairs.

use hashbrown::HashMap;

use super::numbering::Numbering;
use super::profile::Shortcut;
use super::reach::{reach, stage_paths};
use super::run::Run;
use super::schedule::Transitive;
use crate::base::digraph::Digraph;
use crate::base::error::Result;
use crate::base::limits::{Budget, Limit};
use crate::base::term::Id;
use crate::engine::relation::Relation;
use crate::engine::rules::RelationId;
use crate::engine::table::key;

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
        let relation = &run.database.relations[table];
        let few = relation.len() / FEW_NEW;
        let new: Vec<_> =
            leading_on(relation, closed, to_literals).take(few + 1).copied().collect();
        let is_end = |[from, to]: &&[Id; 2]| from != to && to.is_literal();
        let unclosed = relation.pairs_from(if to_literals { relation.len() } else { closed });
        let ends: Vec<_> = unclosed.filter(is_end).copied().collect();
        if new.len() > few {
            close_anew(run, table, Closure { steps, closed }, to_literals)?;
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

/// The pairs from a position on that a path can go on from.
fn leading_on(
    relation: &Relation,
    position: usize,
    to_literals: bool,
) -> impl Iterator<Item = &[Id; 2]> {
    let leads_on = move |[from, to]: &&[Id; 2]| from != to && (to_literals || !to.is_literal());
    relation.pairs_from(position).filter(leads_on)
}

fn close_anew(
    run: &mut Run<'_>,
    table: RelationId,
    Closure { steps, closed }: Closure,
    to_literals: bool,
) -> Result<()> {
    run.database.shortcuts.used(Shortcut::Closure);
    let (mut numbering, relations) = (Numbering::new(1), &run.database.relations);
    let old = leading_on(&relations[steps], 0, to_literals);
    let all = old.chain(leading_on(&relations[table], closed, to_literals));
    let pairs = numbering.pairs(all.map(|pair| &pair[..]));
    let graph = Digraph::of_list(numbering.len(), pairs);
    let (pairs, was_dense) = few_steps(run, &numbering.columns[0], graph)?;
    if was_dense {
        run.database.shortcuts.used(Shortcut::Reduction);
    }
    let rows: Vec<_> = pairs
        .iter()
        .flat_map(|&(from, to)| [from, to].map(|it| numbering.columns[0][it as usize]))
        .collect();
    run.database.change(steps, |steps| steps.insert(&rows));
    if closed == 0 {
        return reach(run, table, &[0], numbering, pairs);
    }
    // Other rules have added to it since, so its rows are hashed anyway.
    run.database.shortcuts.used(Shortcut::Reclosure);
    stage_paths(run, table, &numbering.columns[0], &pairs)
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
    let keys = Vec::from_iter(frontier.iter().map(|&[from, _]| key(std::iter::once(from))));
    for layer in run.database.relations[table].layers() {
        let index = layer.index_for_all(&[1], &keys);
        for (&[_, to], &from) in frontier.iter().zip(&keys) {
            staged.extend(index.get(from).as_chunks().0.iter().flat_map(|&[first, _]| [first, to]));
        }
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

/// Few pairs with the same closure as `graph`, and whether implied ones had to be sought out.
fn few_steps(run: &Run<'_>, ids: &[Id], graph: Digraph) -> Result<(Vec<(u32, u32)>, bool)> {
    let components = graph.components();
    let members = components.members();
    // The least member, so that derivations do not depend on the order of rows.
    let order = |a: &&u32, b: &&u32| run.terms.compare(ids[**a as usize], ids[**b as usize]);
    let hubs: Vec<_> = (0..components.count as u32)
        .filter_map(|it| members.successors(it).iter().min_by(order))
        .collect();
    let hub = |component: u32| *hubs[component as usize];
    let later = |component: u32| {
        let targets = members.successors(component).iter().flat_map(|&it| graph.successors(it));
        targets.map(|&it| components.of[it as usize]).filter(move |&it| it != component)
    };
    let edges = (0..components.count as u32).flat_map(|from| later(from).map(move |to| (from, to)));
    let mut between: Vec<_> = edges.take(DENSE * components.count + 1).collect();
    let is_dense = between.len() > DENSE * components.count;
    if is_dense {
        between = unimplied(components.count, later, run.settings.budget)?;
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
fn unimplied<S: Iterator<Item = u32>>(
    nodes: usize,
    successors_of: impl Fn(u32) -> S,
    budget: &Budget,
) -> Result<Vec<(u32, u32)>> {
    let (mut kept, mut starts) = (Vec::<(u32, u32)>::new(), vec![0]);
    let (mut reached_from, mut waiting) = (vec![u32::MAX; nodes], Vec::new());
    let mut successors = Vec::new();
    for node in 0..nodes as u32 {
        budget.check_time()?;
        successors_of(node).for_each(|it| successors.push(it));
        // The nearest come first, since only they can imply the farther.
        successors.sort_unstable_by(|a, b| b.cmp(a));
        for successor in successors.drain(..) {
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
