//! How many rows match a pattern: measured in the data, and guessed for what rules derive.

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use super::pattern::Pattern;
use super::routes::Routes;
use super::sketch::Sketch;
use crate::base::term::Id;
use crate::engine::dataflow::tags::{self, Tag};
use crate::engine::dataflow::updates::{Place, Updates};
use crate::engine::linked::Linked;

/// Of the triples that are gathered into resources, one in so many is taken to give a match.
const TRIPLES_PER_MATCH: f64 = 8.0;

/// A number of rows, and of distinct values in each column.
#[derive(Clone, Default)]
pub(super) struct Estimate {
    pub(super) rows: f64,
    pub(super) distinct: Vec<f64>,
}

/// What one process has counted in its data. The numbers are whole, so that all add them up alike.
#[derive(Serialize, Deserialize)]
pub(crate) struct Measured {
    /// For each shape, its rows and the distinct values of each column.
    shapes: Vec<(u64, Vec<u64>)>,
    gathered: u64,
    total: u64,
}

/// A tag, and the constants of a pattern.
type Shape = (Tag, Vec<Option<Id>>);

pub(crate) struct Sizes {
    /// Numbered in the order of the rules.
    shapes: HashMap<Shape, usize>,
    routes: Routes,
    stated: Vec<Estimate>,
    /// By tag and predicate. Heads whose predicate is a variable are left out.
    derived: HashMap<(Tag, Option<Id>), Estimate>,
    /// How many rows the data has.
    pub(crate) total: f64,
}

fn shape(pattern: &Pattern) -> Shape {
    (pattern.tag, pattern.operands.iter().map(|it| it.value()).collect())
}

fn relation(pattern: &Pattern) -> (Tag, Option<Id>) {
    (pattern.tag, pattern.predicate().and_then(|it| it.value()))
}

impl Sizes {
    /// For the patterns of some rules, with no data yet.
    pub(crate) fn new(linked: &Linked) -> Self {
        let (mut shapes, mut routes, mut stated) = (HashMap::new(), Routes::default(), Vec::new());
        for goal in linked.rules.rules.iter().flat_map(|rule| &rule.body) {
            goal.each_atom(&mut |atom, _| {
                let pattern = Pattern::read(atom, linked);
                shapes.entry(shape(&pattern)).or_insert_with(|| {
                    routes.add(&pattern, stated.len());
                    stated
                        .push(Estimate { rows: 0.0, distinct: vec![0.0; pattern.operands.len()] });
                    stated.len() - 1
                });
            });
        }
        Self { shapes, routes, stated, derived: HashMap::new(), total: 0.0 }
    }

    pub(crate) fn measure(&self, input: &[Updates]) -> Measured {
        let empty = |it: &Estimate| (0, vec![Sketch::default(); it.distinct.len()]);
        let mut shapes: Vec<_> = self.stated.iter().map(empty).collect();
        let (mut gathered, mut total) = (0, 0);
        for updates in input {
            total += updates.len() as u64;
            updates.each(|header, row, _| match header.place {
                Place::Facts => self.routes.of(header.tags[0], row).for_each(|shape| {
                    let (rows, sketches) = &mut shapes[shape];
                    *rows += 1;
                    sketches.iter_mut().zip(row).for_each(|(sketch, &value)| sketch.add(value));
                }),
                _ => gathered += 1,
            });
        }
        let counts = |all: Vec<Sketch>| all.iter().map(|it| it.count().round() as u64).collect();
        let shapes = shapes.into_iter().map(|(rows, sketches)| (rows, counts(sketches))).collect();
        Measured { shapes, gathered, total }
    }

    /// Takes in what one process has measured.
    pub(crate) fn add(&mut self, measured: &Measured, linked: &Linked) {
        for (known, (rows, distinct)) in self.stated.iter_mut().zip(&measured.shapes) {
            known.rows += *rows as f64;
            for (known, &count) in known.distinct.iter_mut().zip(distinct) {
                // Each share has much the same classes and predicates, but other individuals.
                *known = if count * 64 < *rows {
                    known.max(count as f64)
                } else {
                    *known + count as f64
                };
            }
        }
        self.total += measured.total as f64;
        let rows = measured.gathered as f64 / TRIPLES_PER_MATCH;
        let rules = &linked.rules;
        for (id, _) in [false, true].into_iter().flat_map(|it| rules.patterns_of_resources(it)) {
            let distinct = vec![rows; rules.relations[id].arity];
            self.derive(&Pattern::new(tags::given(id), []), &Estimate { rows, distinct }, 0.0);
        }
    }

    /// Notes what a rule gives, in place of the rows that it was thought to give `before`.
    pub(super) fn derive(&mut self, head: &Pattern, estimate: &Estimate, before: f64) {
        if head.predicate().is_some_and(|it| it.var().is_some()) {
            return;
        }
        let known = self.derived.entry(relation(head)).or_default();
        known.rows += estimate.rows - before;
        known.distinct.resize(estimate.distinct.len(), 0.0);
        known.distinct.iter_mut().zip(&estimate.distinct).for_each(|(it, new)| *it = it.max(*new));
    }

    /// It is never empty, since data may come later.
    pub(super) fn of(&self, pattern: &Pattern) -> Estimate {
        let stated = self.shapes.get(&shape(pattern)).map(|&shape| self.stated[shape].clone());
        let mut all = stated.unwrap_or_default();
        all.distinct.resize(pattern.operands.len(), 0.0);
        if let Some(derived) = self.derived.get(&relation(pattern)) {
            let constants = pattern.operands.iter().zip(&derived.distinct);
            let constants = constants.filter(|it| it.0.value().is_some());
            all.rows += constants.fold(derived.rows, |rows, it| rows / it.1.max(1.0));
            all.distinct.iter_mut().zip(&derived.distinct).for_each(|(it, new)| *it = it.max(*new));
        }
        let columns = all.distinct.iter().zip(&pattern.operands).filter(|it| it.1.var().is_some());
        all.rows = all.rows.min(columns.map(|it| it.0.max(1.0)).product()).max(1.0);
        all.distinct.iter_mut().for_each(|it| *it = it.clamp(1.0, all.rows));
        all
    }
}
