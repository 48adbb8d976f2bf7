//! From an order of moves to steps over columns.

use super::bounds::{Bounds, Ordered};
use super::feedback::Situation;
use super::order::{Move, finds_once};
use super::request::{Planner, Request};
use super::step::{Access, Action, BlockPlan, Check, Lookup, Operand, Pick, Plan, Source, Step};
use crate::base::clause::{Core, Var};
use crate::base::error::Result;
use crate::engine::rules::{Arg, Atom, Block, BlockKind, Goal, Op, Table};
use crate::engine::table::Columns;

struct Layout<'a> {
    planner: Planner<'a>,
    request: Request<'a>,
    /// The variables of the current batch.
    columns: Vec<Var>,
    /// For each variable, the last move that reads it.
    last_read: Vec<usize>,
    steps: Vec<Step>,
    expected: f64,
    comparisons: Vec<Ordered<Arg>>,
}

/// Before a join that gives more rows than this for each, it pays to drop repeats.
const WIDE: f64 = 4.0;

/// An action, what stands in each position of its finds, and the positions that it checks itself.
type Finds = (Action, Vec<Arg>, Columns);

pub(super) fn lay_out(
    planner: Planner<'_>,
    request: Request<'_>,
    moves: &[(Move, f64)],
) -> Result<Plan> {
    let mut last_read = vec![0; request.variables];
    for (position, (step, _)) in moves.iter().enumerate() {
        if let Move::Goal(goal) = step {
            request.goals[*goal]
                .vars()
                .into_iter()
                .for_each(|var| last_read[var.index()] = position);
        }
    }
    request
        .outputs
        .iter()
        .filter_map(|arg| arg.as_var())
        .for_each(|var| last_read[var.index()] = usize::MAX);
    let columns = request.inputs.to_vec();
    let comparisons = request.goals.iter().filter_map(|goal| planner.ordered(goal)).collect();
    let (steps, expected) = (Vec::new(), 1.0);
    let mut layout = Layout { planner, request, columns, last_read, steps, expected, comparisons };
    let mut fanning_left = moves.iter().filter(|(_, estimate)| *estimate > 1.0).count();
    let mut may_repeat = false;
    for (position, (step, estimate)) in moves.iter().enumerate() {
        planner.budget.check_time()?;
        // Where variables have been dropped, each further join would multiply the repeats, and an
        // aggregate would be looked up for each of them.
        let is_aggregate = matches!(step, Move::Goal(goal) if matches!(&request.goals[*goal], Goal::Block(it) if !matches!(it.kind, BlockKind::Not | BlockKind::Optional(_))));
        if may_repeat
            && (is_aggregate || *estimate > WIDE || *estimate > 1.0 && fanning_left > 1)
            && !layout.columns.is_empty()
        {
            layout.push_distinct(!is_aggregate && fanning_left == 1);
            may_repeat = false;
        }
        fanning_left -= usize::from(*estimate > 1.0);
        layout.expected *= estimate;
        let before = layout.columns.len();
        let goal = match step {
            Move::Goal(goal) => Some(*goal),
            _ => None,
        };
        let finds = layout.action(step)?;
        let is_join = matches!(finds.0, Action::Read(..));
        let chosen =
            goal.filter(|&goal| request.new != Some(goal)).map(|goal| &request.goals[goal]);
        let bounds = chosen.and_then(|goal| layout.bounds(goal, *estimate));
        let situation = |goal| Situation::of(goal, |var| layout.columns.contains(&var));
        let guess = chosen.filter(|_| bounds.is_none()).map(|goal| (situation(goal), *estimate));
        let (added, step) = layout.step(finds, position);
        let first_only = step.first_only;
        let merges =
            request.may_hold_back && *estimate > WIDE && bounds.is_none() && step.can_merge();
        // It drops those repeats itself.
        layout
            .steps
            .pop_if(|it| merges && matches!(it.action, Action::Distinct { is_optional: true }));
        layout.steps.push(Step { goal, guess, bounds, merges, ..step });
        let dropped = before + if first_only { 0 } else { added } > layout.columns.len();
        may_repeat |= dropped && is_join && !request.counts;
    }
    let outputs = request.outputs.iter().filter_map(|&arg| layout.operand(arg)).collect();
    Ok(Plan { steps: layout.steps, outputs })
}

impl Layout<'_> {
    /// None for a variable that has no value yet.
    fn operand(&self, arg: Arg) -> Option<Operand> {
        match arg {
            Arg::Var(var) => {
                self.columns.iter().position(|&column| column == var).map(Operand::Column)
            }
            _ => self.planner.linked.constant(arg).map(Operand::Const),
        }
    }

    fn operands(&self, args: impl IntoIterator<Item = Arg>) -> Vec<Operand> {
        args.into_iter().filter_map(|arg| self.operand(arg)).collect()
    }

    /// The [`Step::bounds`] of the goal that comes next.
    fn bounds(&self, goal: &Goal, estimate: f64) -> Option<(Bounds<Operand>, f64)> {
        let (goals, is_bound) = (self.request.goals, |var| self.columns.contains(&var));
        let found = self.planner.bounds(goal.as_atom()?, goals, &self.comparisons, is_bound)?;
        let [lower, upper] = [found.lower, found.upper].map(|arg| self.operand(arg?));
        let constants = found.constants.map(|arg| self.operand(arg?));
        let Bounds { column, needs_datatype, .. } = found;
        let rows = estimate / found.share();
        (rows > self.planner.searched_from)
            .then_some((Bounds { column, lower, upper, constants, needs_datatype }, rows))
    }

    /// The action for a constraint, which is quicker if it is one of the usual tests.
    fn compute(&self, goal: &Goal, op: Op, inputs: Vec<Operand>) -> Action {
        let ordered = self.planner.ordered(goal).and_then(|it| {
            let (lesser, greater) = (self.operand(it.lesser)?, self.operand(it.greater)?);
            Some(Ordered { lesser, greater, needs_datatype: it.needs_datatype })
        });
        let linked = self.planner.linked;
        let core = match op {
            Op::Constraint(call) if linked.operations[call].is_built_in() => {
                Core::named(&linked.rules.constraints[call].name)
            }
            _ => None,
        };
        match (ordered, core, &inputs[..]) {
            (Some(ordered), ..) => Action::Compare(op, inputs, ordered),
            (
                _,
                Some(core @ (Core::Same | Core::Different | Core::Equal | Core::NotEqual)),
                &[a, b],
            ) => Action::Equality {
                pair: [a, b],
                by_value: matches!(core, Core::Equal | Core::NotEqual),
                is_negated: matches!(core, Core::Different | Core::NotEqual),
            },
            _ => Action::Compute(op, inputs),
        }
    }

    /// Moves on to the columns after a step. Gives how many variables that binds, and the step.
    fn step(&mut self, (action, found, checked): Finds, position: usize) -> (usize, Step) {
        let is_live = |var: Var| self.last_read[var.index()] > position;
        let kept = self.columns.iter().enumerate().filter(|(_, var)| is_live(**var));
        let (mut picks, mut columns): (Vec<_>, Vec<_>) =
            kept.map(|(at, &var)| (Pick::Input(at), var)).unzip();
        let (mut checks, mut added, persistent) = (Vec::new(), 0, picks.len());
        for (at, &arg) in found.iter().enumerate().filter(|(at, _)| !checked.contains(at)) {
            if let Some(operand) = self.operand(arg) {
                checks.push(Check::Input(at, operand));
            } else if let Some(earlier) = found[..at].iter().position(|&other| other == arg) {
                checks.push(Check::Found(at, earlier));
            } else if let Some(var) =
                arg.as_var().inspect(|_| added += 1).filter(|&var| is_live(var))
            {
                picks.push(Pick::Found(at));
                columns.push(var);
            }
        }
        let first_only = picks.len() == persistent && !self.request.counts;
        self.columns = columns;
        (added, Step { checks, first_only, ..Step::new(action, found.len(), picks, self.expected) })
    }

    fn push_distinct(&mut self, is_optional: bool) {
        let (action, width) = (Action::Distinct { is_optional }, self.columns.len());
        let picks = (0..width).map(Pick::Found).collect();
        self.steps.push(Step::new(action, width, picks, self.expected));
    }

    fn action(&self, step: &Move) -> Result<Finds> {
        let goals = self.request.goals;
        let finding = |action, vars: &[Var]| {
            (action, vars.iter().copied().map(Arg::Var).collect(), Columns::new())
        };
        Ok(match step {
            Move::Predicates(var) => finding(Action::Predicates, &[*var]),
            Move::Representative(var) => {
                finding(Action::Representative(self.operands([Arg::Var(*var)])[0]), &[])
            }
            Move::GenericJoin(var, rivals) => {
                let lookups =
                    rivals.iter().filter_map(|&goal| self.lookup(goals[goal].as_atom()?, *var));
                finding(Action::GenericJoin(lookups.collect()), &[*var])
            }
            Move::Goal(goal) => match &goals[*goal] {
                Goal::Atom(atom) => self.read(atom, self.request.new == Some(*goal)),
                Goal::Compute { op, inputs, outputs } => {
                    let inputs = self.operands(inputs.iter().copied());
                    finding(self.compute(&goals[*goal], *op, inputs), outputs)
                }
                Goal::Literal { text, object } => match self.operand(Arg::Var(*object)) {
                    Some(object) => finding(Action::FromLiteral(object), &[*text]),
                    None => {
                        finding(Action::ToLiteral(self.operands([Arg::Var(*text)])[0]), &[*object])
                    }
                },
                Goal::Block(block) => {
                    finding(Action::Block(Box::new(self.block(block)?)), &block.kind.results())
                }
            },
        })
    }

    /// The columns of `atom` whose values are known, and those values.
    fn key(&self, atom: &Atom) -> (Columns, Vec<Operand>) {
        atom.args
            .iter()
            .enumerate()
            .filter_map(|(column, &arg)| Some((column, self.operand(arg)?)))
            .unzip()
    }

    fn lookup(&self, atom: &Atom, var: Var) -> Option<Lookup> {
        let (columns, key) = self.key(atom);
        let wanted = atom.args.iter().position(|&arg| arg == Arg::Var(var))?;
        Some(Lookup {
            relation: atom.relation()?,
            columns,
            key,
            wanted,
            finds_once: finds_once(atom, var),
        })
    }

    fn read(&self, atom: &Atom, only_new: bool) -> Finds {
        let source = match atom.table {
            Table::Relation(relation) => Source::Relation(relation),
            Table::Graph(predicate) => Source::Predicate(self.operands([Arg::Var(predicate)])[0]),
        };
        let (columns, key) = self.key(atom);
        let (access, found, checked) = if only_new || columns.is_empty() {
            (if only_new { Access::New } else { Access::All }, atom.args.clone(), Columns::new())
        } else if columns.len() == atom.args.len() && self.planner.sees_staged {
            (Access::Member(key), Vec::new(), Columns::new())
        } else {
            let checked = if columns.len() <= 2 { columns.clone() } else { Columns::new() };
            (Access::Index(columns, key), atom.args.clone(), checked)
        };
        (Action::Read(source, access), found, checked)
    }

    fn block(&self, block: &Block) -> Result<BlockPlan> {
        let follows_distinct =
            self.steps.last().is_some_and(|it| matches!(it.action, Action::Distinct { .. }));
        Ok(BlockPlan {
            is_asked_once: follows_distinct
                && self.request.new.is_none()
                && self.columns.iter().all(|var| block.fixed.contains(var)),
            fixed: self.operands(block.fixed.iter().copied().map(Arg::Var)),
            inner: self.planner.inside(block, self.request.variables)?,
            block: Block { body: Vec::new(), ..block.clone() },
        })
    }
}

impl Planner<'_> {
    /// The plan of a block's body, as [`BlockPlan`] describes it. `variables` is how many the rule has.
    pub(crate) fn inside(self, block: &Block, variables: usize) -> Result<Plan> {
        if let BlockKind::Rewrite(rewrite) = &block.kind {
            return self.rules_of(block, rewrite.visited, variables);
        }
        let number = Var(variables as u32);
        let inputs = [&block.fixed[..], &[number]].concat();
        let outputs = [vec![Arg::Var(number)], block.kind.reads()].concat();
        let request = Request::new(&block.body, variables + 1, &outputs);
        self.plan(Request { inputs: &inputs, counts: block.counts, ..request })
    }

    /// A step for each rule of a rewrite, in their order. Each reads the block's fixed values, and then the element.
    fn rules_of(self, block: &Block, visited: Var, variables: usize) -> Result<Plan> {
        let columns = [&block.fixed[..], &[visited]].concat();
        let step = |rule: &Block| {
            let column = |var: &Var| columns.iter().position(|it| it == var).map(Operand::Column);
            let plan = BlockPlan {
                fixed: rule.fixed.iter().filter_map(column).collect(),
                inner: self.inside(rule, variables)?,
                is_asked_once: true,
                block: Block { body: Vec::new(), ..rule.clone() },
            };
            Ok(Step::new(Action::Block(Box::new(plan)), 1, Vec::new(), 1.0))
        };
        let steps =
            block.body.iter().filter_map(Goal::as_block).map(step).collect::<Result<_>>()?;
        Ok(Plan { steps, outputs: Vec::new() })
    }
}
