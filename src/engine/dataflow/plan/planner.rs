//! A plan in the making, and the stages that are still open.

use hashbrown::HashMap;

use super::pattern::{Operand, Pattern};
use super::sizes::Sizes;
use super::stage::{Plan, Sink, Slot, Spread, Stage};
use crate::base::clause::{Var, VarSet};
use crate::engine::dataflow::tags::{self, Tag};
use crate::engine::linked::Linked;

pub(super) struct Planner<'a> {
    pub(super) linked: &'a Linked,
    pub(super) sizes: Sizes,
    pub(super) workers: usize,
    pub(super) plan: Plan,
    pub(super) indexes: HashMap<Index, (Tag, Option<Tag>)>,
    /// The tag of the graph's predicates, once something reads them.
    pub(super) predicates: Option<Tag>,
    /// The rule that is being planned, if it is from a clause.
    pub(super) rule: Option<usize>,
    next_tag: Tag,
}

/// Joins that agree in this share their entries. Its variables are renumbered.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Index {
    pub(super) pattern: Pattern,
    pub(super) key: Vec<Var>,
    /// Otherwise it only says whether a key has rows.
    pub(super) has_values: bool,
    pub(super) spread: Spread,
}

/// A stage that can still take steps and sinks.
pub(super) struct Open {
    pub(super) stage: usize,
    pub(super) bound: VarSet,
}

impl Open {
    /// For a value that is found for `operand`.
    pub(super) fn slot(&mut self, operand: Operand) -> Slot {
        match operand {
            Operand::Var(var) if self.bound.insert(var) => Slot::Bind(var),
            _ => Slot::Compare(operand),
        }
    }
}

impl<'a> Planner<'a> {
    pub(super) fn new(linked: &'a Linked, sizes: Sizes, workers: usize) -> Self {
        let next_tag = tags::first_free(&linked.rules);
        let plan = Plan { first_own_tag: next_tag, ..Plan::default() };
        Self {
            linked,
            sizes,
            workers,
            plan,
            indexes: HashMap::new(),
            predicates: None,
            rule: None,
            next_tag,
        }
    }

    /// For a relation of the plan's own.
    pub(super) fn new_tag(&mut self) -> Tag {
        self.next_tag += 1;
        self.next_tag - 1
    }

    /// A stage that gets a value for each of `operands`.
    pub(super) fn open(&mut self, operands: &[Operand], widths: [usize; 3]) -> Open {
        let mut open = Open { stage: self.plan.stages.len(), bound: VarSet::new() };
        let slots = operands.iter().map(|&operand| open.slot(operand)).collect();
        self.plan.stages.push(Stage { widths, slots, rule: self.rule, ..Stage::default() });
        self.plan.variables =
            open.bound.iter().map(|it| it.index() + 1).fold(self.plan.variables, usize::max);
        open
    }

    /// A stage that starts from each row that matches.
    pub(super) fn read(&mut self, pattern: &Pattern) -> Open {
        self.plan.readers.add(pattern, self.plan.stages.len());
        self.open(&pattern.operands, [0; 3])
    }

    pub(super) fn stage(&mut self, open: &Open) -> &mut Stage {
        &mut self.plan.stages[open.stage]
    }

    /// Adds a stage that only turns the rows of a pattern into records.
    pub(super) fn forward(&mut self, pattern: &Pattern, sink: Sink) {
        let open = self.read(pattern);
        self.stage(&open).sinks.push(sink);
    }
}
