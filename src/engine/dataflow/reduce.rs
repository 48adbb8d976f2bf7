//! What reducers make of the values of one key.

use std::sync::PoisonError;

use super::plan::{Reducer, Reduces};
use super::row::{INLINE, Row, Values};
use super::shared::Shared;
use super::state::State;
use super::weight::Weight;
use super::{founded, tags};
use crate::base::clause::Best;
use crate::base::constraint::Accumulator;
use crate::base::error::{Error, Result};
use crate::base::limits::Limit;
use crate::base::solutions::{Rows, Selector};
use crate::base::term::place::DocumentOrder;
use crate::base::term::{Id, IdSet, resources, vocab};
use crate::base::value::Standing;
use crate::engine::pattern::Matcher;
use crate::engine::rules::{
    Arg, Block, BlockKind, Makes, RelationId, Selected, Sorted, TemplateId, Totals,
};
use crate::engine::sorter::{Group, Sorter};

/// So many solutions go to a selector together.
const BATCH: usize = 1024;

/// The work on one key.
struct Reduction<'a> {
    shared: &'a Shared,
    state: &'a mut State,
    reducer: &'a Reducer,
    key: Values,
    /// Each with how often it holds.
    solutions: Vec<(Values, i64)>,
    rows: &'a mut Vec<(Row, Weight)>,
}

/// Adds the rows of `key` to `rows`.
pub(super) fn reduce(
    shared: &Shared,
    state: &mut State,
    key: Row,
    values: &[(&Row, Weight)],
    rows: &mut Vec<(Row, Weight)>,
) -> Result<()> {
    let reducer = &shared.plan.reducers[key.tag() as usize];
    if let Reduces::Block(block) = &reducer.reduces {
        let is_asked = values[0].0.tag() == tags::QUESTION || block.fixed.len() < reducer.widths[0];
        let named = |error: Error| {
            error.note(format!(
                "for {}",
                reducer.question(&state.store.ids(key, INLINE), &state.store.terms)
            ))
        };
        if !is_asked || reducer.is_checked && founded::is_withheld(block, values).map_err(named)? {
            return Ok(());
        }
    }
    state.spend(shared)?;
    let mut solutions = founded::with_tag(values, tags::SOLUTION);
    if matches!(&reducer.reduces, Reduces::Block(it) if matches!(it.kind, BlockKind::Not)) {
        solutions = &solutions[..solutions.len().min(1)];
    }
    let solution = |&(&row, weight): &(&Row, Weight)| {
        Ok((state.store.ids(row, reducer.widths[1]), weight.count()?))
    };
    let solutions = solutions.iter().map(solution).collect::<Result<_>>()?;
    let key = state.store.ids(key, reducer.widths[0]);
    let mut reduction = Reduction { shared, state, reducer, key, solutions, rows };
    match &reducer.reduces {
        Reduces::Resources(patterns) => reduction.resources(patterns),
        Reduces::Best(best) => {
            reduction.best(*best);
            Ok(())
        }
        Reduces::Block(block) => reduction.block(block).map_err(|error| match error.location() {
            Some(_) => error,
            None => error.at(&block.span, ""),
        }),
    }
}

impl Reduction<'_> {
    /// Adds a row of the key and these results.
    fn answer(&mut self, results: &[Id], ways: i64) {
        let values: Values = self.key.iter().chain(results).copied().collect();
        self.rows.push((self.state.store.row(self.reducer.gives, &values), Weight::ways(ways)));
    }

    fn resources(&mut self, patterns: &[(RelationId, TemplateId)]) -> Result<()> {
        let (State { store, budget, .. }, subject) = (&mut *self.state, self.key[0]);
        let triples = self.solutions.iter().map(|(it, _)| [subject, it[0], it[1]]).collect();
        let predicates = self.solutions.iter().map(|(it, _)| it[0]);
        let (linked, source) = (&self.shared.context.linked, self.key.get(1));
        let elements = resources::of_triples(triples, predicates, None, &mut store.terms);
        for &(relation, template) in patterns {
            let mut matcher = Matcher::new(&linked.patterns[template], budget);
            let width = linked.rules.templates[template].width() - source.iter().len();
            for &element in &elements {
                for row in matcher.matches(element, &[], &mut store.terms)?.chunks(width.max(1)) {
                    let row: Values = row[..width].iter().chain(source).copied().collect();
                    self.rows.push((store.row(tags::given(relation), &row), Weight::STATED));
                }
            }
        }
        // A weight has room for only so many times of being stated.
        self.rows.sort_unstable();
        self.rows.dedup();
        Ok(())
    }

    fn best(&mut self, best: Best) {
        let (values, terms) = (self.solutions.iter().map(|it| it.0[0]), &self.state.store.terms);
        if let Some(value) = values.min_by_key(|&value| Standing::of(value, best, terms)) {
            self.answer(&[value], 1);
        }
    }

    fn block(&mut self, block: &Block) -> Result<()> {
        match &block.kind {
            BlockKind::Not if self.solutions.is_empty() => self.answer(&[], 1),
            BlockKind::Not | BlockKind::Rewrite(_) => {}
            BlockKind::Optional(gives) if self.solutions.is_empty() => {
                self.answer(&vec![vocab::ABSENT; gives.len()], 1);
            }
            BlockKind::Optional(_) => {
                let solutions = std::mem::take(&mut self.solutions);
                solutions.into_iter().for_each(|(values, ways)| self.answer(&values, ways));
            }
            BlockKind::SetOf { .. } => {
                let set = self.state.store.terms.set_of(self.solutions.iter().map(|it| it.0[0]));
                self.answer(&[set], 1);
            }
            BlockKind::Totals(totals) => self.totals(totals)?,
            BlockKind::Sorted(sorted) => self.sorted(sorted, block)?,
            BlockKind::Select(selected) => self.select(selected, block.fixed.len())?,
        }
        Ok(())
    }

    fn totals(&mut self, totals: &Totals) -> Result<()> {
        let ways = |ways: i64| if totals.distinct { 1 } else { ways };
        let count = self.solutions.iter().map(|it| i128::from(ways(it.1))).sum();
        let mut all = Vec::new();
        for folded in totals.totals.iter().filter_map(|total| total.folded) {
            let mut so_far = Accumulator::new(folded.fold);
            for (values, times) in &self.solutions {
                for _ in 0..ways(*times) {
                    self.state.spend(self.shared)?;
                    self.state.operations(self.shared).fold(
                        &mut so_far,
                        values[folded.column],
                        folded.call,
                    )?;
                }
            }
            all.push(so_far);
        }
        let results =
            self.state.operations(self.shared).totals(totals, count, &mut all.into_iter())?;
        if results.len() == totals.totals.len() {
            self.answer(&results, 1);
        }
        Ok(())
    }

    fn sorted(&mut self, sorted: &Sorted, block: &Block) -> Result<()> {
        let (order, linked) = (self.document_order(sorted), &self.shared.context.linked);
        let setting = |arg: Arg| linked.setting(block, arg, |column| self.key[column]);
        let (terms, budget) = (&mut self.state.store.terms, &self.state.budget);
        let mut group = Group::new(sorted, setting, terms)?;
        let mut sorter =
            Sorter { sorted, patterns: &linked.patterns, order: &order, terms, budget };
        let is_set = matches!(sorted.makes, Makes::Children { distinct: true, .. });
        let most = if is_set { 1 } else { group.end };
        for (values, ways) in &self.solutions {
            for _ in 0..most.min(*ways as usize) {
                sorter.offer(values, &mut group)?;
                budget.limits.check(Limit::Memory, size_of_val(&group.rows[..]))?;
            }
        }
        sorter.trim(&mut group)?;
        let result = sorter.result(&group, setting)?;
        self.answer(&[result], 1);
        Ok(())
    }

    /// That of the documents in which the solutions have their places.
    fn document_order(&mut self, sorted: &Sorted) -> DocumentOrder {
        let State { store, common, .. } = &mut *self.state;
        let places =
            self.solutions.iter().flat_map(|it| &it.0[sorted.keys.len()..][..sorted.places.len()]);
        let roots: IdSet = places.filter_map(|&place| store.terms.root_of_place(place)).collect();
        let ranks = self.shared.context.ranks.read().unwrap_or_else(PoisonError::into_inner);
        let rank = |root: Id| {
            let hash = store.hash(root, *common);
            Some((ranks.range((hash, 0)..=(hash, usize::MAX)).next()?.1, root))
        };
        let mut documents: Vec<_> = roots.into_iter().filter_map(rank).collect();
        documents.sort_unstable();
        DocumentOrder::new(&Vec::from_iter(documents.into_iter().map(|it| it.1)))
    }

    /// After its `fixed` values, the key holds the keys of a group.
    fn select(&mut self, selected: &Selected, fixed: usize) -> Result<()> {
        let (keys, width) = (self.key.drain(fixed..).collect::<Values>(), selected.reads.len());
        let (mut selector, mut batch) =
            (Selector::new(&selected.selection, width), Rows::new(width));
        let State { store, evaluator, budget, .. } = &mut *self.state;
        for (values, ways) in &self.solutions {
            for _ in 0..*ways {
                batch.push(keys.iter().chain(values).copied());
                if batch.len == BATCH {
                    let full = std::mem::replace(&mut batch, Rows::new(width));
                    selector.add(&full, &mut evaluator.readings, &store.terms, budget)?;
                    budget.check_time()?;
                }
            }
        }
        selector.add(&batch, &mut evaluator.readings, &store.terms, budget)?;
        let rows = selector.finish(&mut evaluator.readings, &mut store.terms, budget)?;
        rows.iter().for_each(|row| self.answer(row, 1));
        Ok(())
    }
}
