//! A plan in use. It notices when a step gives far more rows than was expected.

use super::machine::StepState;
use super::plan::{Action, Feedback, Plan, Planner, Request};
use super::profile::{Order, Shortcut};
use super::run::Run;
use crate::base::clause::Var;
use crate::base::error::Result;
use crate::engine::rules::{Atom, Rule};

/// A step that has had fewer rows than this, and has given fewer, teaches nothing.
const TELLING: usize = 256;

pub(super) struct Planned {
    pub(super) plan: Plan,
    pub(super) states: Vec<StepState>,
    /// That of the relations that it was made for: see [`scale`].
    pub(super) scale: u32,
    pub(super) is_careful: bool,
    /// Its [`Plan::cost`].
    pub(super) cost: f64,
    /// How many rows its last run handled, for each that entered.
    pub(super) yields: Option<f64>,
}

/// What a plan for a rule is made with.
#[derive(Clone, Copy)]
pub(super) struct Brief<'a> {
    pub(super) rule: &'a Rule,
    /// The goal that reads only new rows.
    pub(super) new: Option<usize>,
    pub(super) representatives: &'a [Var],
    pub(super) feedback: Option<&'a Feedback>,
    pub(super) is_careful: bool,
}

impl<'a> Brief<'a> {
    pub(super) fn of(rule: &'a Rule, new: Option<usize>, is_careful: bool) -> Self {
        Self { rule, new, representatives: &[], feedback: None, is_careful }
    }

    pub(super) fn plan(self, run: &Run<'_>) -> Result<Plan> {
        let Self { rule, new, representatives, feedback, is_careful } = self;
        let predicate = new.and_then(|goal| rule.body[goal].as_atom()?.predicate());
        let outputs: Vec<_> = rule.head.places().collect();
        let request = Request {
            inputs: predicate.as_slice(),
            new,
            may_hold_back: is_careful
                && !run.schedule.stops_early
                && rule.head.vars().next().is_some(),
            representatives: if run.database.superseded.is_empty() { &[] } else { representatives },
            ..Request::new(&rule.body, rule.variables.len(), &outputs)
        };
        // Only the head's relation has staged rows.
        let may_stage =
            |atom: &Atom| atom.relation().zip(rule.head.relation()).is_none_or(|it| it.0 == it.1);
        let mut reads_head = false;
        rule.body
            .iter()
            .for_each(|goal| goal.each_atom(&mut |atom, _| reads_head |= may_stage(atom)));
        let sees_staged = !(run.tuning.logged && reads_head);
        Planner { is_careful, feedback, sees_staged, ..run.planner() }.plan(request)
    }
}

impl Planned {
    pub(super) fn new(run: &Run<'_>, brief: Brief<'_>) -> Result<Self> {
        let plan = brief.plan(run)?;
        let shortcuts = plan.steps.iter().filter_map(|step| match step.action {
            Action::GenericJoin(_) => Some(Shortcut::GenericJoin),
            Action::Distinct { .. } => Some(Shortcut::Distinct),
            Action::Representative(_) => Some(Shortcut::Representative),
            _ => None,
        });
        shortcuts.for_each(|it| run.database.shortcuts.used(it));
        let (states, cost, scale) = (StepState::all(&plan), plan.cost(), scale(run, brief.rule));
        Ok(Self { plan, states, scale, is_careful: brief.is_careful, cost, yields: None })
    }

    pub(super) fn has_order_of(&self, other: &Self) -> bool {
        fn is_alike(a: &Plan, b: &Plan) -> bool {
            let [first, second] =
                [a, b].map(|plan| plan.steps.iter().filter(|it| it.goal.is_some()));
            first.zip(second).all(|(a, b)| {
                a.goal == b.goal && a.inner().zip(b.inner()).is_none_or(|(a, b)| is_alike(a, b))
            })
        }
        is_alike(&self.plan, &other.plan)
    }

    pub(super) fn order(&self) -> Order {
        order(&self.plan, &self.states)
    }

    /// How many rows its steps have given.
    pub(super) fn rows(&self) -> usize {
        self.states.iter().map(|state| state.rows).sum()
    }

    /// Lets the reads that another order might spare give `times` their expected rows, on top of `slack`.
    pub(super) fn allow(&mut self, times: f64, slack: usize) {
        fn allow(plan: &Plan, states: &mut [StepState], times: f64, slack: usize) {
            let reads = plan
                .steps
                .iter()
                .filter(|it| matches!(it.action, Action::Read(..)) && it.guess.is_some());
            let (has_choice, mut entering) = (reads.count() > 1, 1.0);
            for (at, (step, state)) in plan.steps.iter().zip(states).enumerate() {
                // What the last step gives is there in any order.
                let is_watched = has_choice && at + 1 < plan.steps.len() && step.guess.is_some();
                if let Some(inner) = step.inner() {
                    allow(inner, &mut state.inner, times * entering, slack);
                } else if is_watched && matches!(step.action, Action::Read(..)) {
                    let left = state.allowed.map_or(slack, |allowed| allowed.max(state.rows));
                    state.allowed = Some(left.saturating_add((times * step.expected) as usize));
                }
                entering = step.expected;
            }
        }
        allow(&self.plan, &mut self.states, times, slack);
    }

    /// Lets each step give this many more rows.
    pub(super) fn cap(&mut self, rows: usize) {
        self.states.iter_mut().for_each(|it| it.allowed = Some(it.rows.saturating_add(rows)));
    }

    /// The rows of a step that has given more than it was allowed.
    pub(super) fn overrun(&self) -> Option<usize> {
        fn overrun(states: &[StepState]) -> Option<usize> {
            states.iter().find_map(|it| {
                it.allowed
                    .filter(|&allowed| it.rows > allowed)
                    .map(|_| it.rows)
                    .or_else(|| overrun(&it.inner))
            })
        }
        overrun(&self.states)
    }

    /// Corrects the estimates by what its steps have given.
    pub(super) fn teach(&self, feedback: &mut Feedback) {
        fn teach(plan: &Plan, states: &[StepState], feedback: &mut Feedback) {
            for (step, state) in plan.steps.iter().zip(states) {
                if let Some((situation, guess)) =
                    step.guess.filter(|it| it.1 > 0.0 && !step.first_only)
                    && state.entered.max(state.rows) >= TELLING
                {
                    feedback.correct(
                        situation,
                        state.rows.max(1) as f64 / state.entered.max(1) as f64 / guess,
                    );
                }
                step.inner().inspect(|inner| teach(inner, &state.inner, feedback));
            }
        }
        teach(&self.plan, &self.states, feedback);
    }
}

pub(super) fn order(plan: &Plan, states: &[StepState]) -> Order {
    plan.steps
        .iter()
        .zip(states)
        .filter_map(|(step, state)| Some((step.goal?, state.rows)))
        .collect()
}

/// The orders of magnitude of what a rule reads, summed. A plan lasts while that stays the same.
pub(super) fn scale(run: &Run<'_>, rule: &Rule) -> u32 {
    let len = |row: &Atom| {
        row.relation().map_or(run.database.graph_len, |it| run.database.relations[it].len())
    };
    let mut scale = u32::from(!run.database.superseded.is_empty());
    rule.body.iter().for_each(|goal| {
        goal.each_atom(&mut |row, _| scale += usize::BITS - len(row).leading_zeros())
    });
    scale
}
