//! Loaded data, which any number of runs read at once.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::named::{self, NamedGraphs};
use super::pattern::{Matcher, Resolved};
use super::rules::Template;
use super::table::Table;
use crate::base::error::Result;
use crate::base::limits::{Budget, Limit};
use crate::base::parallel;
use crate::base::term::{Facts, Id, IdMap, IdSet, Name, Terms, resources, vocab};

/// Triples and documents, with the indexes and matches that runs have asked for so far.
#[derive(Default)]
pub(crate) struct Data {
    terms: Arc<Terms>,
    pub(crate) graph: BTreeMap<Id, Arc<Table>>,
    pub(crate) named: NamedGraphs,
    documents: Vec<Id>,
    /// The most recently made last.
    matched: Mutex<Vec<Arc<Matched>>>,
}

/// The size of the data at some moment. Data only grows at its ends, so this tells what came before.
pub(crate) struct Extent {
    #[cfg_attr(not(feature = "compiler"), expect(dead_code))]
    pub(crate) triples: IdMap<usize>,
    #[cfg_attr(not(feature = "compiler"), expect(dead_code))]
    pub(crate) documents: usize,
}

/// The matches of some templates in the data.
pub(crate) struct Matched {
    templates: Vec<Template>,
    ordered: Vec<Name>,
    /// The data's values, and those that the matches added.
    pub(crate) terms: Arc<Terms>,
    /// One for each template.
    pub(crate) tables: Vec<Arc<Table>>,
    /// The documents that no template withholds.
    pub(crate) documents: Vec<Id>,
}

/// For how many programs the matches are kept.
const PROGRAMS_KEPT: usize = 64;

impl Data {
    pub(crate) fn terms(&self) -> &Arc<Terms> {
        &self.terms
    }

    /// The store to read more data into.
    pub(crate) fn terms_mut(&mut self) -> &mut Terms {
        self.matched = Mutex::default();
        Arc::make_mut(&mut self.terms)
    }

    /// Adds facts whose values are in [`Self::terms_mut`].
    ///
    /// Unless they are to stay `apart`, the triples of named graphs go into the default graph too.
    pub(crate) fn add(&mut self, facts: Facts, apart: bool, threads: usize) {
        self.matched = Mutex::default();
        self.documents.extend(facts.documents);
        facts
            .by_predicate
            .iter()
            .for_each(|(&predicate, pairs)| self.named.restate(predicate, pairs));
        self.add_triples(facts.by_predicate, threads);
        for (predicate, rows) in facts.quads {
            self.named.add(predicate, &rows);
            if !apart && predicate != vocab::IS_GRAPH {
                let pairs: Vec<_> = rows.chunks(3).flat_map(|row| [row[1], row[2]]).collect();
                let table = self.graph.entry(predicate).or_insert_with(|| Arc::new(Table::new(2)));
                let before = table.rows().len();
                named::insert(table, &pairs);
                self.named.lend(predicate, &table.rows()[before..]);
            }
        }
    }

    fn add_triples(&mut self, mut new: IdMap<Vec<Id>>, threads: usize) {
        let total: usize = new.values().map(Vec::len).sum();
        for &predicate in new.keys() {
            self.graph.entry(predicate).or_insert_with(|| Arc::new(Table::new(2)));
        }
        let tables = self
            .graph
            .iter_mut()
            .filter_map(|(predicate, table)| Some((table, new.remove(predicate)?)));
        let mut jobs: Vec<_> = tables.collect();
        jobs.sort_by_key(|(_, pairs)| std::cmp::Reverse(pairs.len()));
        parallel::each(
            if total < parallel::WORTH_FROM { 1 } else { threads },
            jobs,
            |(table, pairs)| {
                let table = Arc::make_mut(table);
                // In a dump, a property with one value has ever later subjects, and so no repeats.
                if table.len() == 0 && pairs.iter().step_by(2).is_sorted_by(|a, b| a < b) {
                    return table.append_new(|rows| *rows = pairs);
                }
                table.reserve(pairs.len() / 2);
                table.insert(&pairs);
            },
        );
    }

    pub(crate) fn triple_count(&self) -> usize {
        self.graph.values().map(|table| table.len()).sum()
    }

    /// The root elements of plain XML, and the elements that were built in code.
    pub(crate) fn documents(&self) -> &[Id] {
        &self.documents
    }

    /// Each predicate with its subjects and objects in turn.
    pub(crate) fn pairs(&self) -> Vec<(Id, &[Id])> {
        self.graph.iter().map(|(&predicate, table)| (predicate, table.rows())).collect()
    }

    /// How many triples of each predicate, and how many documents, have been added so far.
    pub(crate) fn extent(&self) -> Extent {
        let triples =
            self.graph.iter().map(|(&predicate, table)| (predicate, table.len())).collect();
        Extent { triples, documents: self.documents.len() }
    }

    /// Matches each template once, and keeps the result for later runs.
    pub(crate) fn matches(
        &self,
        templates: &[&Template],
        ordered: &[Name],
        budget: &Budget,
    ) -> Result<Arc<Matched>> {
        let kept = || self.matched.lock().unwrap_or_else(PoisonError::into_inner);
        let fits = |it: &&Arc<Matched>| {
            it.ordered == ordered && it.templates.iter().eq(templates.iter().copied())
        };
        if let Some(matched) = kept().iter().find(fits) {
            return Ok(matched.clone());
        }
        let mut terms = Terms::over(self.terms.clone());
        terms.set_ordered(ordered);
        let mut turns: Vec<_> = (0..templates.len()).collect();
        turns.sort_by_key(|&at| templates[at].withholds.map_or(u64::MAX, u64::from));
        let (mut tables, mut documents) = (BTreeMap::new(), self.documents.clone());
        for at in turns {
            tables.insert(at, self.match_all(templates[at], &mut documents, &mut terms, budget)?);
        }
        let matched = Arc::new(Matched {
            tables: tables.into_values().collect(),
            documents,
            templates: templates.iter().copied().cloned().collect(),
            ordered: ordered.to_vec(),
            terms: Arc::new(terms),
        });
        let mut kept = kept();
        if kept.len() == PROGRAMS_KEPT {
            kept.remove(0);
        }
        kept.push(matched.clone());
        Ok(matched)
    }

    fn match_all(
        &self,
        template: &Template,
        documents: &mut Vec<Id>,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Arc<Table>> {
        let pattern = Resolved::new(template, terms);
        let mut described = Vec::new();
        if template.may_match_resource() && !self.graph.is_empty() {
            described = resources::elements(&self.pairs(), &pattern.selection(terms), terms);
        }
        let mut table = Table::new(template.width().max(1));
        let mut matcher = Matcher::new(&pattern, budget);
        let mut withheld = IdSet::new();
        for &element in documents.iter().chain(&described) {
            let rows = matcher.matches(element, &[], terms)?;
            withheld.extend((template.withholds.is_some() && !rows.is_empty()).then_some(element));
            table.insert(rows);
            budget.limits.check(Limit::Facts, table.len())?;
            budget.limits.check(Limit::Memory, terms.bytes() + 4 * table.rows().len())?;
        }
        documents.retain(|document| !withheld.contains(document));
        Ok(Arc::new(table))
    }
}
