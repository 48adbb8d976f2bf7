//! What a run starts from: the data, the parameters and the ground unit clauses.

use std::sync::Arc;

use super::database::Database;
use super::profile::Profile;
use super::run::Run;
use super::schedule::Schedule;
use super::tuning::Tuning;
use super::{Data, Settings};
use crate::base::clause::Among;
use crate::base::error::Result;
use crate::base::term::Terms;
use crate::engine::ground::fact_row;
use crate::engine::linked::Linked;
use crate::engine::relation::Relation;
use crate::engine::rules::Content;
use crate::engine::table::Table;

pub(super) fn run<'a>(
    schedule: &'a Schedule,
    data: &Data,
    settings: Settings<'a>,
    tuning: Tuning,
) -> Result<Run<'a>> {
    let rules = &*schedule.rules;
    // Threads deliver rows in any order, and then a limit would not always take the same ones.
    let settings =
        Settings { threads: if schedule.stops_early { 1 } else { settings.threads }, ..settings };
    let templates = rules.matched().map(|(_, template)| &rules.templates[template]);
    let matched =
        data.matches(&templates.collect::<Vec<_>>(), settings.ordered, settings.budget)?;
    let mut terms = Terms::over(matched.terms.clone());
    let linked = Linked::new(&schedule.rules, settings.constraints, &mut terms)?;
    let mut database = Database::default();
    database.documents.clone_from(&matched.documents);
    if let Some(progress) = settings.progress {
        database.derived = progress.derived.clone();
        progress.set_rules(Some(&schedule.rules));
    }
    let mut matches = matched.tables.iter().zip(&matched.have_repeats);
    for relation in &rules.relations {
        let id = match &relation.content {
            Content::Triples(name) => {
                let predicate = linked.constants[*name];
                database.add_table(predicate, data.graph.get(&predicate))
            }
            Content::Quads(name, among) => {
                let predicate = name.map(|name| linked.constants[name]);
                let stated = match among {
                    Among::NamedGraphs => data.named.table(predicate).cloned(),
                    Among::AllSources => Some(data.stated_by_sources(predicate)),
                };
                database.add(Relation::new(relation.arity, stated.as_ref()))
            }
            Content::Documents => {
                let mut table = Table::new(relation.arity);
                table.insert(data.document_rows(&mut terms).as_flattened());
                database.add(Relation::new(relation.arity, Some(&Arc::new(table))))
            }
            Content::Matches(_) => {
                let (table, has_repeats) = matches.next().unzip();
                let id = database.add(Relation::new(relation.arity, table));
                if has_repeats == Some(&true) && database.merged_in_sum.is_none() {
                    database.merged_in_sum = rules.sum_over(id);
                }
                id
            }
            _ => database.add(Relation::new(relation.arity, None)),
        };
        if let Content::Parameter(name) = &relation.content {
            let value = settings.parameter(name)?;
            database.change(id, |table| table.insert(&[terms.intern_text(&value)]));
        }
    }
    if rules.uses_whole_graph {
        for (&predicate, table) in &data.graph {
            if !database.tables.contains_key(&predicate) {
                database.add_table(predicate, Some(table));
            }
        }
    }
    let mut found = Vec::new();
    for (relation, clause) in &rules.facts {
        if let Some(mut row) = fact_row(clause, &mut terms, &settings.budget.limits)? {
            database.stage(*relation, &mut row, &mut found);
        }
    }
    if let Some(stated) = &rules.stated {
        let is_read = |it| rules.uses_whole_graph || database.tables.contains_key(&it);
        for (predicate, mut pairs) in stated.pairs(&mut terms, is_read) {
            if !database.tables.contains_key(&predicate) {
                database.add_table(predicate, None);
            }
            database.stage_triples(predicate, &mut pairs, &mut found);
        }
    }
    database.commit(&mut terms, &mut Vec::new());
    let mut profile = Profile::default();
    if tuning.profiled {
        profile.rules.resize_with(rules.rules.len(), Default::default);
    }
    Ok(Run {
        schedule,
        settings,
        tuning,
        linked,
        database,
        terms,
        classes: Default::default(),
        worker: Default::default(),
        buffers: Default::default(),
        grown: Vec::new(),
        profile,
        has_derived: false,
    })
}
