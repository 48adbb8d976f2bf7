//! From changes to the rows of outputs to changes to the answers. Several rows may give one answer.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use crate::base::clause::Shape;
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::solutions::ElementMaker;
use crate::base::term::{Id, IdMap, Layout, Name, Terms, vocab};
use crate::engine::cells::{self, Cell};
use crate::engine::dataflow::row::{Row, Values};
use crate::engine::dataflow::store::{Marks, Store};
use crate::engine::dataflow::tags::{self, Tag};
use crate::engine::dataflow::updates::Updates;
use crate::engine::linked::Linked;
use crate::engine::model::while_building;
use crate::engine::rules::Output;

pub(super) struct Answers {
    outputs: HashMap<Tag, Shown>,
    queries: usize,
    /// How many rows give each spelling. The row is what all spellings of one answer share, under its query.
    counts: BTreeMap<(Row, Id), i64>,
}

/// How the rows of one output are shown.
struct Shown {
    /// Positions among the outputs of the rules, and among the queries.
    output: usize,
    query: usize,
    /// For SPARQL, where its terms are.
    cells: Option<(Vec<Cell>, ElementMaker)>,
    /// Whether no other row can give the same answer, so that nothing need be counted.
    is_alone: bool,
}

/// An answer that a row has given or taken back. Without a key, it comes or goes with that row.
struct Change {
    query: usize,
    key: Option<Row>,
    answer: Id,
    by: i64,
}

impl Answers {
    pub(super) fn new(
        linked: &Linked,
        queries: &[(Name, Option<Shape>)],
        terms: &mut Terms,
    ) -> Self {
        let (rules, mut outputs) = (&linked.rules, HashMap::new());
        let mut by_query = HashMap::<_, Vec<_>>::new();
        rules
            .outputs
            .iter()
            .enumerate()
            .for_each(|it| by_query.entry(it.1.query.as_ref()).or_default().push(it));
        for (query, (name, shape)) in queries.iter().enumerate() {
            let own = by_query.remove(&Some(name)).unwrap_or_default();
            let mut cells_of = |(_, output): &(usize, &Output)| {
                let template = &rules.templates[output.template];
                cells::of(&template.node, &Vec::from_iter(0..template.columns), terms)
            };
            let cells: Vec<_> = own.iter().map(|it| shape.as_ref().map(|_| cells_of(it))).collect();
            let width =
                cells.iter().flatten().map(Vec::len).chain(shape.as_ref().map(Shape::width)).max();
            for (&(position, output), cells) in own.iter().zip(cells) {
                let cells = cells.zip(shape.as_ref()).map(|(mut cells, shape)| {
                    cells.resize(width.unwrap_or(0), Cell::Constant(vocab::ABSENT));
                    (cells, ElementMaker::new(shape, terms))
                });
                let is_alone = own.len() == 1 && (output.is_flat || cells.is_some());
                outputs.insert(
                    tags::read(rules, output.relation),
                    Shown { output: position, query, cells, is_alone },
                );
            }
        }
        Self { outputs, queries: queries.len(), counts: BTreeMap::new() }
    }

    pub(super) fn mark(&self, marks: &mut Marks<'_>) {
        for &(key, answer) in self.counts.keys() {
            marks.row(key);
            marks.value(answer);
        }
    }

    /// For each query, by how much the count of each answer has changed. After an error, it is as it was.
    pub(super) fn changes(
        &mut self,
        output: &[Updates],
        linked: &Linked,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<Vec<IdMap<i64>>> {
        let (mut changes, mut built) = (Vec::new(), Ok(()));
        for updates in output {
            updates.each(|header, row, _| {
                if let Some(shown) = self.outputs.get(&header.tags[0]).filter(|_| built.is_ok()) {
                    built = shown.add(
                        row,
                        header.weight.changes().0,
                        linked,
                        store,
                        budget,
                        &mut changes,
                    );
                }
            });
        }
        built?;
        let mut totals = vec![IdMap::new(); self.queries];
        for Change { query, key, answer, by } in changes {
            let moved = match key {
                None => [Some((answer, by)), None],
                Some(key) => {
                    let before = self.least(key, store);
                    self.count((key, store.handle(answer)), by);
                    [before.map(|it| (it, -1)), self.least(key, store).map(|it| (it, 1))]
                }
            };
            for (answer, by) in moved.into_iter().flatten() {
                let mut shown = [answer];
                store.terms.show_solutions(&mut shown);
                *totals[query].entry(shown[0]).or_default() += by;
            }
        }
        Ok(totals)
    }

    fn count(&mut self, spelling: (Row, Id), by: i64) {
        let count = self.counts.remove(&spelling).unwrap_or(0) + by;
        self.counts.extend((count != 0).then_some((spelling, count)));
    }

    /// The spelling in which an answer is shown.
    fn least(&self, key: Row, store: &Store) -> Option<Id> {
        let spellings = self.counts.range((key, Id(0))..=(key, Id::NONE));
        spellings.map(|((_, answer), _)| store.id(*answer)).reduce(|a, b| store.terms.least(a, b))
    }
}

impl Shown {
    fn add(
        &self,
        row: &[Id],
        by: i64,
        linked: &Linked,
        store: &mut Store,
        budget: &Budget,
        changes: &mut Vec<Change>,
    ) -> Result<()> {
        let (query, output) = (self.query, &linked.rules.outputs[self.output]);
        if changes.len().is_multiple_of(4096) {
            budget.check_time()?;
        }
        if let Some((cells, maker)) = &self.cells {
            let cells: Values = cells.iter().map(|cell| cell.value(row)).collect();
            let key = (!self.is_alone).then(|| store.row(query as Tag, &cells));
            changes.push(Change {
                query,
                key,
                answer: maker.element(&cells, &mut store.terms),
                by,
            });
        } else if output.is_list {
            let mut members = Vec::new();
            store.terms.append_children(row[0], &mut members);
            let members = members.into_iter().filter(|it| it.is_element());
            changes.extend(members.map(|answer| Change { query, key: None, answer, by }));
        } else {
            let values = &row[..linked.rules.templates[output.template].columns];
            let built = linked.patterns[output.template].build(
                values,
                Layout::Answer,
                &mut store.terms,
                &budget.limits,
            );
            if let Some(answer) = built.map_err(|error| while_building(error, Some(output)))? {
                let canonical = (!self.is_alone).then(|| store.terms.bag_key(answer));
                changes.push(Change {
                    query,
                    key: canonical.map(|it| store.row(query as Tag, &[it])),
                    answer,
                    by,
                });
            }
        }
        Ok(())
    }
}
