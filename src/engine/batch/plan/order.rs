//! Choosing the order: always the goal that is expected to give the fewest rows next.

use super::request::{Planner, Request};
use crate::base::clause::Var;
use crate::base::error::{Error, Result};
use crate::engine::rules::{Atom, Goal, Op};

pub(super) enum Move {
    Goal(usize),
    /// Binds a variable to each predicate.
    Predicates(Var),
    /// Binds a variable from one of these rows. All of them are checked afterwards.
    GenericJoin(Var, Vec<usize>),
}

struct Chooser<'a> {
    planner: Planner<'a>,
    goals: &'a [Goal],
    vars: Vec<Vec<Var>>,
    waiting: Vec<usize>,
    bound: Vec<bool>,
    /// In how many waiting goals each variable occurs.
    uses: Vec<usize>,
    is_output: Vec<bool>,
    is_result: Vec<bool>,
    estimates: Vec<Option<f64>>,
    moves: Vec<(Move, f64)>,
    counts: bool,
}

/// The moves, each with how many rows it is expected to give for each that it gets.
pub(super) fn choose(planner: Planner<'_>, request: Request<'_>) -> Result<Vec<(Move, f64)>> {
    let Request { goals, variables, inputs, outputs, new, counts } = request;
    let mut chooser = Chooser {
        planner,
        goals,
        vars: goals.iter().map(distinct_vars).collect(),
        waiting: (0..goals.len()).collect(),
        bound: vec![false; variables],
        uses: vec![0; variables],
        is_output: vec![false; variables],
        is_result: vec![false; variables],
        estimates: vec![None; goals.len()],
        moves: Vec::new(),
        counts,
    };
    chooser.vars.iter().flatten().for_each(|var| chooser.uses[var.index()] += 1);
    outputs
        .iter()
        .filter_map(|arg| arg.as_var())
        .for_each(|var| chooser.is_output[var.index()] = true);
    for goal in goals {
        if let Goal::Compute { op, outputs, .. } = goal
            && !matches!(op, Op::Match(_))
        {
            outputs.iter().for_each(|var| chooser.is_result[var.index()] = true);
        }
    }
    inputs.iter().for_each(|var| chooser.bound[var.index()] = true);
    if let Some(goal) = new {
        // What is the same for all the new rows is looked up once.
        let is_ground = |&other: &usize| {
            other != goal
                && goals[other].as_atom().is_some()
                && chooser.unbound(other).next().is_none()
        };
        let ground: Vec<_> = (0..goals.len()).filter(is_ground).collect();
        ground.into_iter().for_each(|other| chooser.take(other, 1.0));
        chooser.take(goal, 1.0);
    }
    while !chooser.waiting.is_empty() {
        planner.budget.check_time()?;
        if let Some(goal) = chooser.urgent() {
            chooser.take(goal, 1.0);
        } else if let Some((goal, atom, estimate)) = chooser.cheapest_atom() {
            chooser.join(goal, atom, estimate);
        } else if let Some(&goal) = chooser.waiting.iter().find(|&&goal| chooser.is_ready(goal)) {
            chooser.take(goal, 1.0);
        } else {
            return Err(Error::description("the items of a body wait for one another"));
        }
    }
    Ok(chooser.moves)
}

fn distinct_vars(goal: &Goal) -> Vec<Var> {
    let mut vars = goal.vars();
    vars.sort_unstable();
    vars.dedup();
    vars
}

impl<'a> Chooser<'a> {
    fn is_ready(&self, goal: usize) -> bool {
        self.goals[goal].is_ready(|var| self.bound[var.index()])
    }

    fn unbound(&self, goal: usize) -> impl Iterator<Item = Var> {
        self.vars[goal].iter().copied().filter(|var| !self.bound[var.index()])
    }

    /// Tests come first, the cheapest kind first; then what other goals wait for. A function that only
    /// the head reads comes last, so that it is computed for no row that is dropped.
    fn urgent(&self) -> Option<usize> {
        let urgency = |&goal: &usize| {
            let binds = self.unbound(goal).next().is_some();
            let rank = match &self.goals[goal] {
                Goal::Atom(_) if binds => return None,
                _ if !self.is_ready(goal) => return None,
                Goal::Literal { .. } => 0,
                Goal::Compute { outputs, .. } if outputs.is_empty() => 1,
                Goal::Atom(_) => 2,
                _ if !binds => 3,
                _ if self.unbound(goal).any(|var| self.uses[var.index()] > 1) => 4,
                _ => return None,
            };
            Some((rank, goal))
        };
        self.waiting.iter().filter_map(urgency).min().map(|(_, goal)| goal)
    }

    fn cheapest_atom(&mut self) -> Option<(usize, &'a Atom, f64)> {
        let mut best = None;
        for &goal in &self.waiting {
            let Goal::Atom(atom) = &self.goals[goal] else { continue };
            let estimate = || self.planner.estimate(atom, |var| self.bound[var.index()]);
            let mut estimate = *self.estimates[goal].get_or_insert_with(estimate);
            if self
                .unbound(goal)
                .all(|var| self.uses[var.index()] == 1 && !self.is_output[var.index()])
            {
                estimate = estimate.min(1.0);
            }
            // Starting from a function's result would leave its inputs to be found by trying them all.
            let cost = (
                estimate > 1.0 && self.unbound(goal).any(|var| self.is_result[var.index()]),
                estimate,
            );
            if best.is_none_or(|(_, _, least)| cost < least) {
                best = Some((goal, atom, cost));
            }
        }
        best.map(|(goal, atom, (_, estimate))| (goal, atom, estimate))
    }

    fn join(&mut self, goal: usize, atom: &Atom, estimate: f64) {
        if let Some(predicate) = atom.predicate().filter(|var| !self.bound[var.index()]) {
            self.moves
                .push((Move::Predicates(predicate), self.planner.database.graph.len() as f64));
            return self.bind(predicate);
        }
        // A generic join may find a value more than once.
        if let Some(var) = self.extension(goal).filter(|_| !self.counts) {
            let rivals: Vec<_> = self
                .waiting
                .iter()
                .copied()
                .filter(|&it| self.extension(it) == Some(var))
                .collect();
            if rivals.len() > 1 {
                self.moves.push((Move::GenericJoin(var, rivals), estimate));
                return self.bind(var);
            }
        }
        self.take(goal, estimate);
    }

    /// The one variable that a row of a known relation adds to others of its own.
    fn extension(&self, goal: usize) -> Option<Var> {
        let mut unbound = self.unbound(goal);
        let is_joined =
            self.vars[goal].len() > 1 && self.goals[goal].as_atom()?.relation().is_some();
        unbound.next().filter(|_| is_joined && unbound.next().is_none())
    }

    fn take(&mut self, goal: usize, estimate: f64) {
        self.moves.push((Move::Goal(goal), estimate));
        self.waiting.retain(|&other| other != goal);
        for var in std::mem::take(&mut self.vars[goal]) {
            self.uses[var.index()] -= 1;
            self.bind(var);
        }
    }

    fn bind(&mut self, var: Var) {
        if !std::mem::replace(&mut self.bound[var.index()], true) {
            for &goal in self.waiting.iter().filter(|&&goal| self.vars[goal].contains(&var)) {
                self.estimates[goal] = None;
            }
        }
    }
}
