//! Choosing the order: greedily, by the goal that is expected to give the fewest rows next. A careful
//! planner also tries each other goal at each point, with the greedy order after it.

use super::bounds::Ordered;
use super::feedback::Situation;
use super::request::{Planner, Request};
use crate::base::clause::{Core, Var};
use crate::base::error::{Error, Result};
use crate::engine::rules::{Arg, Atom, Goal, Op};

/// Trying costs the fourth power of the number of atoms, so with more than these it is left out.
const MOST_TRIED: usize = 12;
/// Estimates are rough, so the greedy order stays unless another is expected to be this much cheaper.
const MARGIN: f64 = 2.0;
/// Which part of its rows a test is taken to keep.
const KEPT_BY_TEST: f64 = 0.5;

#[derive(Clone)]
pub(super) enum Move {
    Goal(usize),
    /// Binds a variable to each predicate.
    Predicates(Var),
    /// Binds a variable from one of these rows. All of them are checked afterwards.
    GenericJoin(Var, Vec<usize>),
    /// Keeps the rows in which a variable has the name that stands for its equals.
    Representative(Var),
}

#[derive(Clone)]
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
    representatives: &'a [Var],
    comparisons: &'a [Ordered<Arg>],
}

/// The moves, each with how many rows it is expected to give for each that it gets.
pub(super) fn choose(planner: Planner<'_>, request: Request<'_>) -> Result<Vec<(Move, f64)>> {
    let Request { goals, variables, inputs, outputs, new, counts, representatives, .. } = request;
    let comparisons = &Vec::from_iter(goals.iter().filter_map(|goal| planner.ordered(goal)));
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
        representatives,
        comparisons,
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
    let atoms = chooser.waiting.iter().filter(|&&goal| goals[goal].as_atom().is_some()).count();
    if !planner.is_careful || !(2..=MOST_TRIED).contains(&atoms) {
        return Ok(chooser.finished(false)?.moves);
    }
    let (greedy, tried) = (chooser.clone().finished(false)?, chooser.finished(true)?);
    Ok(if MARGIN * tried.cost() < greedy.cost() { tried.moves } else { greedy.moves })
}

/// A lookup finds a value more than once where it fills two columns, or where longer keys collide.
pub(super) fn finds_once(atom: &Atom, var: Var) -> bool {
    atom.args.len() <= 3 && atom.vars().filter(|&it| it == var).count() == 1
}

fn distinct_vars(goal: &Goal) -> Vec<Var> {
    let mut vars = goal.vars();
    vars.sort_unstable();
    vars.dedup();
    vars
}

impl<'a> Chooser<'a> {
    /// With all goals taken. If it `tries`, it looks ahead at each choice of an atom.
    fn finished(mut self, tries: bool) -> Result<Self> {
        while !self.waiting.is_empty() {
            self.planner.budget.check_time()?;
            if let Some(goal) = self.urgent() {
                self.take(goal, self.kept_by(goal));
                continue;
            }
            let mut candidates = self.candidates();
            if tries && candidates.len() > 1 {
                for (cost, goal, atom) in &mut candidates {
                    let mut tried = self.clone();
                    tried.join(*goal, atom);
                    cost.1 = tried.finished(false)?.cost();
                }
            }
            let cheapest = candidates.into_iter().reduce(|a, b| if b.0 < a.0 { b } else { a });
            if let Some((_, goal, atom)) = cheapest {
                self.join(goal, atom);
            } else if let Some(&goal) = self.waiting.iter().find(|&&goal| self.is_ready(goal)) {
                self.take(goal, self.kept_by(goal));
            } else {
                return Err(Error::description("the items of a body wait for one another"));
            }
        }
        Ok(self)
    }

    /// How many rows the moves so far are expected to handle. Looking up counts as much as finding.
    fn cost(&self) -> f64 {
        let mut rows = 1.0;
        let of_move = |(_, estimate): &(Move, f64)| {
            let before = rows;
            rows *= estimate;
            before + rows
        };
        self.moves.iter().map(of_move).sum()
    }

    fn factor(&self, goal: usize) -> f64 {
        let situation = || Situation::of(&self.goals[goal], |var| self.bound[var.index()]);
        self.planner.feedback.map_or(1.0, |it| it.factor(situation()))
    }

    /// The estimate for a goal that joins no new rows in.
    fn kept_by(&self, goal: usize) -> f64 {
        let is_test = match &self.goals[goal] {
            Goal::Atom(_) => true,
            Goal::Compute { op: Op::Constraint(call), outputs, .. } => {
                let core = Core::named(&self.planner.linked.rules.constraints[*call].name);
                outputs.is_empty() && !matches!(core, Some(Core::Different | Core::NotEqual))
            }
            _ => false,
        };
        self.factor(goal) * if is_test { KEPT_BY_TEST } else { 1.0 }
    }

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

    /// The waiting atoms, each with what it costs to take it next.
    fn candidates(&mut self) -> Vec<((bool, f64), usize, &'a Atom)> {
        let mut candidates = Vec::new();
        for at in 0..self.waiting.len() {
            let goal = self.waiting[at];
            let Goal::Atom(atom) = &self.goals[goal] else { continue };
            let estimate = self.estimate(goal, atom);
            // Starting from a function's result would leave its inputs to be found by trying them all.
            let is_early =
                estimate > 1.0 && self.unbound(goal).any(|var| self.is_result[var.index()]);
            candidates.push(((is_early, estimate), goal, atom));
        }
        candidates
    }

    fn estimate(&mut self, goal: usize, atom: &Atom) -> f64 {
        let is_bound = |var: Var| self.bound[var.index()];
        let rows =
            *self.estimates[goal].get_or_insert_with(|| self.planner.estimate(atom, is_bound));
        let bounds = self.planner.bounds(atom, self.goals, self.comparisons, is_bound);
        let estimate = rows * self.factor(goal) * bounds.map_or(1.0, |it| it.share());
        let is_read =
            |var: Var| self.counts || self.uses[var.index()] > 1 || self.is_output[var.index()];
        if self.unbound(goal).any(is_read) { estimate } else { estimate.min(1.0) }
    }

    fn join(&mut self, goal: usize, atom: &Atom) {
        let estimate = self.estimate(goal, atom);
        if let Some(predicate) = atom.predicate().filter(|var| !self.bound[var.index()]) {
            self.moves
                .push((Move::Predicates(predicate), self.planner.database.graph.len() as f64));
            return self.bind(predicate);
        }
        if let Some(var) = self.extension(goal) {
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
        let (atom, mut unbound) = (self.goals[goal].as_atom()?, self.unbound(goal));
        let var = unbound.next().filter(|_| unbound.next().is_none())?;
        let is_joined = self.vars[goal].len() > 1 && atom.relation().is_some();
        (is_joined && (finds_once(atom, var) || !self.counts)).then_some(var)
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
            if self.uses[var.index()] > 0 && self.representatives.contains(&var) {
                self.moves.push((Move::Representative(var), 1.0));
            }
        }
    }
}
