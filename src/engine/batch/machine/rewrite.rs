//! Rewriting a document. Elements that wait for no other are put to each rule together.

use smallvec::SmallVec;

use super::bindings::{BATCH, Batch};
use super::state::{Machine, StepState};
use crate::base::error::Result;
use crate::base::limits::{Limit, with_stack};
use crate::base::term::{Id, Layout, Terms};
use crate::engine::batch::plan::{Action, BlockPlan, Operand};
use crate::engine::rules::{BlockKind, Makes, Rewrite, Sorted};

/// The mark of an element in which no rule can match. Those above it are positions among the visits.
const UNTOUCHED: u32 = 1;
/// So many visits are finished before the next, level by level, while their elements are in the cache.
const WINDOW: usize = 4 * BATCH;

/// An element that a rule may match, or that holds one.
#[derive(Clone, Copy)]
struct Visit {
    element: Id,
    /// Higher than that of each visit inside it.
    level: u32,
    /// The E-value that stands in its place so far.
    value: Id,
}

/// Finds the visits of a document. An element that occurs twice has one.
struct Survey<'s> {
    /// Those that rules can match, unless one can match any.
    names: Option<Vec<Id>>,
    marks: &'s mut [u32],
    marked: Vec<Id>,
    visits: Vec<Visit>,
}

impl Survey<'_> {
    /// Gives the level of its visit, or else 0.
    fn add(&mut self, id: Id, terms: &Terms) -> u32 {
        let element = terms.element(id);
        let is_named = self.names.as_ref().is_none_or(|names| names.contains(&element.name));
        match self.marks[id.index()] {
            _ if element.depth == 1 && !is_named => return 0,
            0 => {}
            UNTOUCHED => return 0,
            mark => return self.visits[(mark - UNTOUCHED - 1) as usize].level,
        }
        let mut inside = || {
            element
                .children
                .iter()
                .filter(|it| it.is_element())
                .map(|&it| self.add(it, terms))
                .max()
        };
        let below = if element.depth.is_multiple_of(8) { with_stack(inside) } else { inside() }
            .unwrap_or(0);
        let level = if is_named || below > 0 { below + 1 } else { 0 };
        self.visits.extend((level > 0).then_some(Visit { element: id, level, value: id }));
        self.marks[id.index()] = UNTOUCHED + if level > 0 { self.visits.len() as u32 } else { 0 };
        self.marked.push(id);
        level
    }

    fn value(&self, id: Id) -> Option<Id> {
        Some(self.visits[self.marks[id.index()].checked_sub(UNTOUCHED + 1)? as usize].value)
    }
}

impl Machine<'_> {
    /// The E-value that the document of one question becomes.
    pub(super) fn rewrite(
        &mut self,
        rewrite: &Rewrite,
        plan: &BlockPlan,
        questions: &Batch,
        question: usize,
        state: &mut StepState,
    ) -> Result<Id> {
        let fixed: Vec<_> =
            questions.columns[..plan.fixed.len()].iter().map(|it| it[question]).collect();
        let document = plan
            .block
            .fixed
            .iter()
            .zip(&fixed)
            .find(|it| *it.0 == rewrite.document)
            .map(|it| *it.1);
        let Some(document) = document.filter(|it| it.is_element()) else { return Ok(Id::NONE) };
        let names: Vec<_> =
            rewrite.names.iter().map(|name| name.map(|it| self.linked.constants[it])).collect();
        // An element comes after all that it holds.
        let mut marks = std::mem::take(&mut state.marks_of_elements);
        marks.resize(marks.len().max(document.index() + 1), 0);
        let mut survey = Survey {
            names: names.iter().copied().collect(),
            marks: &mut marks,
            marked: Vec::new(),
            visits: Vec::new(),
        };
        survey.add(document, self.terms);
        let mut turns = Vec::from_iter(0..survey.visits.len());
        turns.chunks_mut(WINDOW).for_each(|it| it.sort_by_key(|&at| survey.visits[at].level));
        let levels: Vec<_> =
            turns.chunk_by(|&a, &b| survey.visits[a].level == survey.visits[b].level).collect();
        for batch in levels.into_iter().flat_map(|level| level.chunks(BATCH)) {
            for &at in batch {
                let Visit { element, level, .. } = survey.visits[at];
                if level > 1 {
                    survey.visits[at].value =
                        self.terms.with_replaced(element, |_, child| survey.value(child));
                }
            }
            self.apply_rules(plan, &names, &fixed, batch, &mut survey.visits, state)?;
            self.spend(batch.len())?;
        }
        let value = survey.value(document).unwrap_or(document);
        survey.marked.iter().for_each(|id| survey.marks[id.index()] = 0);
        state.marks_of_elements = marks;
        if value.is_element() {
            self.budget.limits.check(Limit::Depth, self.terms.element(value).depth)?;
        }
        self.terms.replaced_root(document, value).map_err(|error| error.at(&plan.block.span, ""))
    }

    /// Replaces each of some visits by what the first rule gives that matches it.
    fn apply_rules(
        &mut self,
        plan: &BlockPlan,
        names: &[Option<Id>],
        fixed: &[Id],
        batch: &[usize],
        visits: &mut [Visit],
        state: &mut StepState,
    ) -> Result<()> {
        let mut open: Vec<_> =
            batch.iter().map(|&at| (at, self.terms.element(visits[at].value).name)).collect();
        for (number, (step, own)) in plan.inner.steps.iter().zip(&mut state.inner).enumerate() {
            let Action::Block(rule) = &step.action else { continue };
            let asked: Vec<_> =
                open.extract_if(.., |it| names[number].is_none_or(|name| name == it.1)).collect();
            let BlockKind::Sorted(list) = &rule.block.kind else { continue };
            if asked.is_empty() {
                continue;
            }
            let columns = fixed
                .iter()
                .map(|&value| vec![value; asked.len()])
                .chain([asked.iter().map(|it| visits[it.0].value).collect()]);
            let elements = Batch { len: asked.len(), columns: columns.collect() };
            let questions = elements.numbered(&rule.fixed, &Vec::from_iter(0..asked.len()));
            let found =
                self.first_matches(list, rule, &questions, &mut own.inner).map_err(|error| {
                    match error.location() {
                        Some(_) => error,
                        None => error.at(&rule.block.span, ""),
                    }
                })?;
            for (question, (visit, value)) in asked.into_iter().zip(found).enumerate() {
                let Some(value) = value else {
                    open.push(visit);
                    continue;
                };
                let old = elements.get(Operand::Column(fixed.len()), question);
                state.replaced.iter_mut().for_each(|log| log.push((number, old, value)));
                visits[visit.0].value = value;
                own.rows += 1;
            }
        }
        Ok(())
    }

    /// For each question, what the first match of a rule gives.
    fn first_matches(
        &mut self,
        list: &Sorted,
        rule: &BlockPlan,
        questions: &Batch,
        states: &mut [StepState],
    ) -> Result<Vec<Option<Id>>> {
        let Makes::Children { template, .. } = list.makes else {
            return Ok(vec![None; questions.len]);
        };
        let (holder, limits) = (&self.linked.patterns[template], &self.budget.limits);
        let mut firsts = vec![None::<(SmallVec<[Id; 4]>, Id)>; questions.len];
        self.solve(rule, questions, states, &mut |machine, rows| {
            for row in rows.chunks_exact(rule.inner.outputs.len()) {
                let (first, row, places) =
                    (&mut firsts[row[0].index()], &row[1..], list.places.len());
                if let Some((known, _)) = first {
                    let documents = machine.database.document_order();
                    let mut order =
                        documents.compare_all(&row[..places], &known[..places], machine.terms);
                    if order.is_eq() {
                        let mut whole = |row: &[Id]| {
                            holder.build(&row[places..], Layout::Exact, machine.terms, limits)
                        };
                        let both = whole(row)?.zip(whole(known)?);
                        order = both.map_or(order, |(a, b)| machine.terms.compare(a, b));
                    }
                    if order.is_ge() {
                        continue;
                    }
                }
                if let Some(value) = holder.build_content(&row[places..], machine.terms, limits)? {
                    *first = Some((row.into(), value));
                }
            }
            Ok(())
        })?;
        Ok(firsts.into_iter().map(|first| Some(first?.1)).collect())
    }
}
