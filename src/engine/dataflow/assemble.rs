//! The rows that the dataflow has given, as a model.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::HashMap;

use super::tags::{self, Tag};
use super::updates::Updates;
use super::weight::Weight;
use crate::base::term::{Id, IdMap, Terms};
use crate::engine::model::{Model, OutputRows};
use crate::engine::named::NamedGraphs;
use crate::engine::relation::Relation;
use crate::engine::rules::Rules;
use crate::engine::table::Table;

/// The stated rows of a relation, and the derived ones.
type Layers = [Vec<Id>; 2];

#[derive(Default)]
pub(super) struct Assembly {
    graph: IdMap<Layers>,
    outputs: HashMap<Tag, (usize, Layers)>,
    quads: IdMap<Vec<Id>>,
    lent: IdMap<Vec<Id>>,
    documents: Vec<Id>,
}

impl Assembly {
    pub(super) fn of(rules: &Rules, output: Vec<Updates>) -> Self {
        let empty = |relation: usize| {
            (tags::read(rules, relation), (rules.relations[relation].arity, Layers::default()))
        };
        let mut all = Self {
            outputs: rules.outputs.iter().map(|it| empty(it.relation)).collect(),
            ..Self::default()
        };
        for updates in output {
            updates.each(|header, row, _| all.add(header.tags[0], row, header.weight));
        }
        all
    }

    fn add(&mut self, tag: Tag, row: &[Id], weight: Weight) {
        let layer = usize::from(weight == Weight::ONE);
        match (tag, row) {
            (tags::GRAPH, &[s, p, o]) => {
                self.graph.entry(p).or_default()[layer].extend([s, o]);
                if weight == Weight::LENT {
                    self.lent.entry(p).or_default().extend([s, o]);
                }
            }
            (tags::QUADS, &[s, p, o, graph]) => {
                self.quads.entry(p).or_default().extend([graph, s, o])
            }
            (tags::ROOTS, _) => self.documents.push(row[0]),
            _ => {
                if let Some((arity, layers)) = self.outputs.get_mut(&tag) {
                    layers[layer].extend(&row[..*arity]);
                }
            }
        }
    }

    /// One without warnings and counts.
    pub(super) fn into_model(mut self, rules: &Arc<Rules>, terms: Terms) -> Model {
        let (mut relations, mut outputs, mut graph) = (Vec::new(), Vec::new(), Vec::new());
        for output in &rules.outputs {
            let (arity, layers) = self
                .outputs
                .remove(&tags::read(rules, output.relation))
                .unwrap_or((1, Layers::default()));
            let columns = (0..rules.templates[output.template].columns).collect();
            outputs.push(OutputRows { relation: relations.len(), columns });
            relations.push(relation(arity, layers, None));
        }
        for (predicate, layers) in BTreeMap::from_iter(self.graph) {
            graph.push((predicate, relations.len()));
            relations.push(relation(2, layers, Some(predicate)));
        }
        let mut named = NamedGraphs::default();
        self.quads.iter().for_each(|(&predicate, rows)| named.add(predicate, rows));
        self.lent.iter().for_each(|(&predicate, pairs)| named.lend(predicate, pairs));
        Model {
            rules: rules.clone(),
            terms: Arc::new(terms),
            relations,
            graph,
            outputs,
            documents: self.documents,
            named,
            derived_rows: 0,
            has_derived: false,
            warnings: Vec::new(),
            merged_in_sum: None,
        }
    }
}

fn relation(arity: usize, layers: Layers, predicate: Option<Id>) -> Relation {
    let [stated, derived] = layers.map(|rows| {
        let mut table = Table::new(arity);
        table.append_new(|own| *own = rows);
        table
    });
    Relation { derived, predicate, ..Relation::new(arity, Some(&Arc::new(stated))) }
}
