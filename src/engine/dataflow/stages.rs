//! Running stages on the rows that operators deliver.

use timely::PartialOrder;

use super::plan::{Operand, Pattern, Slot, Stage, Step};
use super::row::{INLINE, Row, Values};
use super::shared::Shared;
use super::state::State;
use super::tags::{self, Tag};
use super::updates::{Place, Record, Time, Update};
use super::weight::Weight;
use crate::base::error::Result;
use crate::base::limits::with_stack;
use crate::base::term::Id;
use crate::engine::pattern::Matcher;
use crate::engine::rules::Op;

/// The work that follows from one update.
pub(super) struct Run<'a> {
    shared: &'a Shared,
    state: &'a mut State,
    /// Those of what it gives.
    time: Time,
    weight: Weight,
    given: &'a mut Vec<Update>,
}

impl<'a> Run<'a> {
    #[inline]
    pub(super) fn new(
        shared: &'a Shared,
        state: &'a mut State,
        (mut time, weight): (Time, Weight),
        given: &'a mut Vec<Update>,
    ) -> Self {
        // All that it gives goes round the loop.
        time.inner += 1;
        Self { shared, state, time, weight, given }
    }

    /// For a change to the set of facts, or to the answers of a reducer.
    pub(super) fn read(mut self, row: Row) -> Result<()> {
        let (plan, values) = (&self.shared.plan, self.state.store.tails.values(row));
        if self.is_shown(row.tag()) {
            match self.shared.context.peers {
                Some(_) => self.give(Place::Output, row, Row::default()),
                None => self.state.output.push((row, self.weight)),
            }
        }
        self.weight = self.weight.times(Weight::ONE);
        if self.weight == Weight::default() {
            return Ok(());
        }
        plan.readers.of(row.tag(), &values).try_for_each(|it| self.start(&plan.stages[it], &values))
    }

    /// For a match in a resource, which joins the set of facts.
    pub(super) fn state(mut self, row: Row) {
        self.give(Place::Facts, row, Row::default());
    }

    /// For a pair that the join has found.
    #[inline]
    pub(super) fn pair(mut self, key: Row, probe: Row, entry: Row) -> Result<()> {
        let (stage, mut values) = (&self.shared.plan.stages[probe.tag() as usize], Values::new());
        for (row, width) in [key, probe, entry].into_iter().zip(stage.widths) {
            self.state.store.tails.append(row, width, &mut values);
        }
        self.start(stage, &values)
    }

    fn is_shown(&self, tag: Tag) -> bool {
        match tag {
            tags::GRAPH => self.shared.context.linked.rules.shows_graph,
            tags::QUADS | tags::ROOTS => true,
            _ => self.shared.plan.outputs.contains_key(&tag),
        }
    }

    #[inline]
    fn start(&mut self, stage: &Stage, values: &[Id]) -> Result<()> {
        self.state.spend(self.shared)?;
        if self.take(&stage.slots, values) { self.go_on(stage, 0) } else { Ok(()) }
    }

    #[inline]
    fn value(&self, operand: Operand) -> Id {
        match operand {
            Operand::Var(var) => self.state.bindings[var.index()],
            Operand::Value(value) => value,
        }
    }

    /// False if a value differs from what it is compared with.
    #[inline]
    fn take(&mut self, slots: &[Slot], values: &[Id]) -> bool {
        slots.iter().zip(values).all(|(&slot, &value)| match slot {
            Slot::Bind(var) => {
                self.state.bindings[var.index()] = value;
                true
            }
            Slot::Compare(operand) => self.value(operand) == value,
        })
    }

    /// Runs the steps from this position on, and then the sinks.
    fn go_on(&mut self, stage: &Stage, first: usize) -> Result<()> {
        for (position, step) in stage.steps.iter().enumerate().skip(first) {
            let holds = match *step {
                Step::ToLiteral(text, slot) => {
                    self.take(&[slot], &[self.value(Operand::Var(text)).to_literal()])
                }
                Step::FromLiteral(object, slot) => {
                    let object = self.value(Operand::Var(object));
                    object.is_literal() && self.take(&[slot], &[object.to_text()])
                }
                Step::IsName(var) => {
                    let name = self.state.store.id(self.value(Operand::Var(var)));
                    self.state.store.terms.is_valid_name(name)
                }
                Step::Compute { op, ref inputs, ref outputs } => {
                    let inputs: Values =
                        inputs.iter().map(|&it| self.state.store.id(self.value(it))).collect();
                    if op.may_give_several() {
                        return self.branch(op, &inputs, outputs, stage, position + 1);
                    }
                    self.state.growing = stage.rule.or(self.state.growing);
                    let result = self.state.operations(self.shared).apply(op, &inputs)?;
                    let result = result.map(|it| self.state.store.handle(it));
                    result.is_some_and(|it| self.take(outputs, &[it]))
                }
            };
            if !holds {
                return Ok(());
            }
        }
        for sink in &stage.sinks {
            let (key, value) = (self.row(&sink.key), self.row(&sink.value));
            if sink.is_lasting {
                self.keep(key);
                continue;
            }
            self.give(sink.place, key, value);
            if sink.place == Place::Facts {
                self.state.growing = stage.rule.or(self.state.growing);
                self.state.has_derived |= stage.derives;
            }
        }
        Ok(())
    }

    /// Goes on with the step at `next` for each result of an operation.
    fn branch(
        &mut self,
        op: Op,
        inputs: &[Id],
        outputs: &[Slot],
        stage: &Stage,
        next: usize,
    ) -> Result<()> {
        let mut rows = Vec::new();
        if let Op::Match(template) = op {
            let State { store, budget, .. } = &mut *self.state;
            let mut matcher = Matcher::new(&self.shared.context.linked.patterns[template], budget);
            rows.extend(matcher.matches(inputs[0], &inputs[1..], &mut store.terms)?);
        } else {
            self.state.operations(self.shared).append_results(
                op,
                inputs,
                outputs.len(),
                &mut rows,
            )?;
        }
        if outputs.is_empty() {
            rows.truncate(1);
        }
        rows.iter_mut().for_each(|value| *value = self.state.store.handle(*value));
        for row in rows.chunks(outputs.len().max(1)) {
            self.state.spend(self.shared)?;
            if self.take(outputs, row) {
                with_stack(|| self.go_on(stage, next))?;
            }
        }
        Ok(())
    }

    #[inline]
    fn row(&mut self, pattern: &Pattern) -> Row {
        if pattern.operands.len() > INLINE {
            let values: Values = pattern.operands.iter().map(|&it| self.value(it)).collect();
            return self.state.store.tails.row(pattern.tag, &values);
        }
        let value =
            |at: usize| pattern.operands.get(at).map_or(Id::default(), |&it| self.value(it));
        Row::new(pattern.tag, std::array::from_fn(value))
    }

    /// Makes a fact hold from now on, whatever becomes of the row that has led to it.
    #[inline]
    fn keep(&mut self, key: Row) {
        if !self.state.lasting.get(&key).is_some_and(|since| since.less_equal(&self.time)) {
            self.state.lasting.insert(key, self.time);
            self.given.push((
                Record { place: Place::Facts, key, value: Row::default() },
                self.time,
                Weight::ONE,
            ));
        }
    }

    #[inline]
    fn give(&mut self, place: Place, key: Row, value: Row) {
        self.state.in_flight += 1;
        self.given.push((Record { place, key, value }, self.time, self.weight));
    }
}
