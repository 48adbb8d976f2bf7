//! Finding a query's answers by backtracking.

use std::ops::ControlFlow::{self, Break, Continue};

use smallvec::SmallVec;

use super::{GoalId, Inside, Query, Slot, Task, Term, functions, placed};
use crate::base::error::Result;
use crate::base::limits::with_stack;
use crate::sapl::graph::{Beliefs, Cuts, Kind, Node, Statement, Store};

/// Whether to look for more answers.
type Flow = Result<ControlFlow<()>>;
type Found<'f, 'a> = &'f mut dyn FnMut(&mut Search<'a>) -> Flow;
type Agenda = SmallVec<[GoalId; 8]>;

/// One run of a query.
pub(crate) struct Search<'a> {
    query: &'a Query,
    beliefs: &'a Beliefs,
    pub(crate) store: &'a mut Store,
    /// By slot; `*` where nothing is bound.
    pub(crate) values: Vec<Node>,
    /// By goal, the statement that it matches now.
    matched: Vec<Option<Statement>>,
}

/// When a goal gets its turn. Only the order of the last three changes answers, and they wait
/// until no pattern is left, so answers do not depend on the sizes of indexes.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Turn {
    /// It has all that it needs to accept or reject.
    Test,
    /// It binds a variable to one value.
    Function,
    /// With about this many ways to go on.
    Pattern(usize),
    /// `=` gives a value to a variable that nothing else would bind.
    Assignment,
    Optional,
    /// Equations, then the rest, which waited for values that never came.
    Last(bool),
}

impl<'a> Search<'a> {
    /// `seed` has a value, or `*`, for each slot.
    pub(crate) fn new(
        query: &'a Query,
        seed: Vec<Node>,
        beliefs: &'a Beliefs,
        store: &'a mut Store,
    ) -> Self {
        Self { query, beliefs, store, values: seed, matched: vec![None; query.goals.len()] }
    }

    /// Calls `found` at each answer, maybe more than once, until it breaks off.
    pub(crate) fn each(mut self, mut found: impl FnMut(&mut Self) -> Flow) -> Flow {
        self.solve(&self.query.root, &mut found)
    }

    pub(crate) fn has_answer(self) -> Result<bool> {
        Ok(self.each(|_| Ok(Break(())))?.is_break())
    }

    /// The present answer, as a seed that finds it again, also in other versions of its containers.
    pub(crate) fn certain_values(&self) -> Vec<Node> {
        let Query { certain, variables, .. } = self.query;
        let is_kept = |slot: Slot| certain[slot] && variables[slot] != Node::ANY;
        let values = self.values.iter().enumerate();
        values.map(|(slot, &value)| if is_kept(slot) { value } else { Node::ANY }).collect()
    }

    /// Marks for removal the statements that make up the present answer.
    pub(crate) fn cut(&self, cuts: &mut Cuts) {
        let mut levels = vec![None; self.matched.len()];
        for (id, goal) in self.query.goals.iter().enumerate() {
            if let Task::Match { pattern, inside, has_inner } = goal.task
                && let Some(statement) = self.matched[id]
                && let Some(level) = inside.map_or(Some(Cuts::TOP), |inside| levels[inside.goal])
            {
                if has_inner {
                    levels[id] = cuts.inside(level, statement);
                } else if let Some(beliefs) = self.scope(inside) {
                    beliefs.matching(self.instance(&pattern)).for_each(|it| cuts.whole(level, it));
                }
            }
        }
    }

    fn solve(&mut self, agenda: &[GoalId], found: Found<'_, 'a>) -> Flow {
        self.store.tick()?;
        let next = match agenda {
            [] => return found(self),
            [_] => 0,
            _ => self.choose(agenda),
        };
        let mut rest = Agenda::from_slice(agenda);
        let goal = rest.swap_remove(next);
        with_stack(|| self.goal(goal, &rest, found))
    }

    /// The place in the agenda of the goal to solve next.
    fn choose(&self, agenda: &[GoalId]) -> usize {
        let mut best = None;
        for (at, &goal) in agenda.iter().enumerate() {
            let turn = self.turn(goal, agenda);
            if matches!(turn, Turn::Test | Turn::Pattern(0)) {
                return at;
            }
            if best.as_ref().is_none_or(|(first, earlier, _)| (&turn, &goal) < (first, earlier)) {
                best = Some((turn, goal, at));
            }
        }
        best.map_or(0, |best| best.2)
    }

    fn turn(&self, id: GoalId, agenda: &[GoalId]) -> Turn {
        let goal = &self.query.goals[id];
        let is_bound = |slot: &Slot| self.values[*slot] != Node::ANY;
        let others =
            || agenda.iter().filter(|&&other| other != id).map(|&it| &self.query.goals[it]);
        let binders = |slot: Slot| others().filter(move |it| it.binds.binary_search(&slot).is_ok());
        match goal.task {
            Task::Match { .. } | Task::Either(_) => match self.estimate(id) {
                0 | 1
                    if goal.slots.iter().all(is_bound)
                        && matches!(goal.task, Task::Match { .. }) =>
                {
                    Turn::Test
                }
                estimate => Turn::Pattern(estimate),
            },
            Task::Optional(_) => Turn::Optional,
            Task::Compute { ref inputs, .. } if inputs.iter().all(is_bound) => Turn::Function,
            Task::IsContainer(_) | Task::Compare(..) if goal.slots.iter().all(is_bound) => {
                Turn::Test
            }
            Task::Not(_)
                if goal.slots.iter().all(|it| is_bound(it) || binders(*it).next().is_none()) =>
            {
                Turn::Test
            }
            Task::Compare(left, Node::EQ, right) => match self.assignment(left, right) {
                Some((slot, _)) if binders(slot).next().is_none() => Turn::Assignment,
                // Literals are equal by value, but only a resource itself equals it.
                Some((slot, value))
                    if value.kind() != Kind::Literal
                        && binders(slot).any(|it| matches!(it.task, Task::Match { .. })) =>
                {
                    Turn::Function
                }
                assignment => Turn::Last(assignment.is_none()),
            },
            _ => Turn::Last(true),
        }
    }

    /// The unbound side of an equation, and the value of the other.
    fn assignment(&self, left: Term, right: Term) -> Option<(Slot, Node)> {
        let (slot, value) = match (left.value(&self.values), right.value(&self.values)) {
            (Node::ANY, value) => (left.slot()?, value),
            (value, Node::ANY) => (right.slot()?, value),
            _ => return None,
        };
        (value != Node::ANY && !self.query.optional.contains(&slot)).then_some((slot, value))
    }

    fn estimate(&self, goal: GoalId) -> usize {
        match &self.query.goals[goal].task {
            Task::Match { pattern, inside, .. } => {
                let beliefs = self.scope(*inside);
                beliefs.map_or(usize::MAX, |it| it.candidates(self.instance(pattern)).len())
            }
            Task::Either(both) => {
                // A side without patterns is no choice at all; one that cannot start yet is the worst.
                let least = |side: &Vec<GoalId>| {
                    let choices = side.iter().filter(|&&goal| {
                        matches!(self.query.goals[goal].task, Task::Match { .. } | Task::Either(_))
                    });
                    choices.map(|&goal| with_stack(|| self.estimate(goal))).min().unwrap_or(1)
                };
                least(&both[0]).saturating_add(least(&both[1]))
            }
            _ => usize::MAX,
        }
    }

    fn scope(&self, inside: Option<Inside>) -> Option<&Beliefs> {
        let Some(Inside { slot, .. }) = inside else { return Some(self.beliefs) };
        self.values[slot].is_container().then(|| self.store.beliefs(self.values[slot]))
    }

    fn instance(&self, pattern: &[Term; 3]) -> Statement {
        Statement(pattern.map(|term| term.value(&self.values)))
    }

    fn goal(&mut self, id: GoalId, rest: &[GoalId], found: Found<'_, 'a>) -> Flow {
        let holds = match self.query.goals[id].task {
            Task::Match { ref pattern, inside, .. } => {
                return self.scan(id, pattern, inside, rest, found);
            }
            Task::Either(ref both) => {
                for side in both {
                    let agenda: Agenda = side.iter().chain(rest).copied().collect();
                    if self.solve(&agenda, found)?.is_break() {
                        return Ok(Break(()));
                    }
                }
                false
            }
            Task::Optional(ref part) => {
                let mut is_met = false;
                let flow = self.solve(part, &mut |search| {
                    is_met = true;
                    search.solve(rest, found)
                })?;
                if is_met {
                    return Ok(flow);
                }
                true
            }
            Task::Not(ref part) => self.solve(part, &mut |_| Ok(Break(())))?.is_continue(),
            Task::IsContainer(term) => term.value(&self.values).is_container(),
            Task::Compare(left, Node::EQ, right)
                if let Some((slot, value)) = self.assignment(left, right) =>
            {
                return self.solve_with(slot, value, rest, found);
            }
            Task::Compare(left, filter, right) => {
                let sides = [left, right].map(|side| side.value(&self.values));
                functions::passes(filter, sides, self.store)?
            }
            Task::Compute { result, ref expression, ref inputs, written } => {
                let inputs: SmallVec<[Node; 4]> =
                    inputs.iter().map(|&it| self.values[it]).collect();
                let value = expression.evaluate(&inputs, self.store);
                match (result, value.map_err(|error| placed(error, written, self.store))?) {
                    (_, None) => false,
                    (Term::Is(Node::ANY), _) => true,
                    (Term::Is(wanted), Some(value)) => {
                        functions::passes(Node::EQ, [wanted, value], self.store)?
                    }
                    (Term::Slot(slot), Some(value)) if self.values[slot] == Node::ANY => {
                        return self.solve_with(slot, value, rest, found);
                    }
                    (Term::Slot(slot), Some(value)) => self.values[slot] == value,
                }
            }
        };
        if holds { self.solve(rest, found) } else { Ok(Continue(())) }
    }

    fn solve_with(
        &mut self,
        slot: Slot,
        value: Node,
        rest: &[GoalId],
        found: Found<'_, 'a>,
    ) -> Flow {
        self.values[slot] = value;
        let flow = self.solve(rest, found);
        self.values[slot] = Node::ANY;
        flow
    }

    fn scan(
        &mut self,
        id: GoalId,
        pattern: &[Term; 3],
        inside: Option<Inside>,
        rest: &[GoalId],
        found: Found<'_, 'a>,
    ) -> Flow {
        let wanted = self.instance(pattern);
        let Some(beliefs) = self.scope(inside) else { return Ok(Continue(())) };
        let candidates = beliefs.candidates(wanted).clone();
        // Where it binds nothing, a second match would only repeat the answers of the first.
        let is_test = pattern
            .iter()
            .zip(wanted.0)
            .all(|(term, node)| term.slot().is_none() || node != Node::ANY);
        let mut flow = Continue(());
        for statement in candidates.iter() {
            self.store.tick()?;
            let is_match = statement.fits(wanted) && bind(pattern, statement, &mut self.values);
            if is_match {
                self.matched[id] = Some(statement);
                flow = self.solve(rest, found)?;
                self.matched[id] = None;
            }
            for (term, before) in pattern.iter().zip(wanted.0) {
                term.slot().into_iter().for_each(|slot| self.values[slot] = before);
            }
            if flow.is_break() || (is_match && is_test) {
                break;
            }
        }
        Ok(flow)
    }
}

/// Gives the pattern's slots the statement's nodes, unless one of them has another value.
/// A variable never takes `*`, which is no value.
pub(crate) fn bind(pattern: &[Term; 3], statement: Statement, values: &mut [Node]) -> bool {
    pattern.iter().zip(statement.0).all(|(term, node)| match *term {
        Term::Slot(slot) if values[slot] == Node::ANY => {
            values[slot] = node;
            node != Node::ANY
        }
        Term::Slot(slot) => values[slot] == node,
        Term::Is(_) => true,
    })
}
