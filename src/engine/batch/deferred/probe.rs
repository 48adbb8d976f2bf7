//! Small plans that find what a row of a recursion is derived from.

use hashbrown::{HashMap, HashSet};

use super::rule::Deferred;
use crate::base::clause::flat::text_of;
use crate::base::clause::{ElementPattern, Node, Var, VarSet};
use crate::base::error::Result;
use crate::engine::batch::fixpoint::Fixpoint;
use crate::engine::batch::machine::StepState;
use crate::engine::batch::plan::{Plan, Request};
use crate::engine::batch::run::Run;
use crate::engine::rules::{Arg, Atom, Content, Goal, Op, RelationId, Rule, Rules, runnable_given};
use crate::engine::table::Columns;

/// A relation, and those of its columns whose values are known.
pub(super) type Shape = (RelationId, Columns);

/// The part of a stratum that follows from the answers of its cyclic blocks. Rules with a variable
/// predicate are left out, since through them everything would seem to.
pub(super) struct Recursion {
    /// For each relation in it, its rules.
    rules: HashMap<RelationId, Vec<Rule>>,
    /// For each relation of answers, how many of its columns are the question.
    pub(super) fixed: HashMap<RelationId, usize>,
    questions: HashSet<RelationId>,
}

/// From known columns of a rule's head, those of one atom of its body.
pub(super) struct Probe {
    /// What the head has in the known columns.
    pub(super) head: Vec<Arg>,
    /// The plan takes these and a number. It gives that number, and the known columns of the target.
    pub(super) inputs: Vec<Var>,
    pub(super) plan: Plan,
    pub(super) states: Vec<StepState>,
    pub(super) target: Shape,
}

impl Recursion {
    pub(super) fn of(fixpoint: &Fixpoint<'_, '_>, deferred: &[Deferred<'_>]) -> Self {
        let all: Vec<_> = fixpoint.tasks.iter().map(|task| task.join.rule).collect();
        let mut members: HashSet<_> =
            deferred.iter().filter(|it| it.recurrence.is_cyclic).map(|it| it.answered).collect();
        let is_magic = |relation: RelationId| {
            fixpoint.run.linked.rules.relations[relation].content == Content::Magic
        };
        loop {
            let known = members.len();
            for rule in &all {
                let reads = rule.body.iter().any(|goal| reads(goal, |it| members.contains(&it)));
                members.extend(rule.head.relation().filter(|&it| reads && !is_magic(it)));
            }
            if members.len() == known {
                break;
            }
        }
        let rules_of = |relation| {
            let own = all.iter().filter(|rule| rule.head.relation() == Some(relation));
            (
                relation,
                own.flat_map(|rule| unfolded(rule, &all, &fixpoint.run.schedule.rules)).collect(),
            )
        };
        Self {
            rules: members.into_iter().map(rules_of).collect(),
            fixed: deferred.iter().map(|it| (it.answered, it.block.fixed.len())).collect(),
            questions: deferred.iter().map(|it| it.asked).collect(),
        }
    }

    pub(super) fn relations(&self) -> impl Iterator<Item = RelationId> {
        self.rules.keys().copied()
    }

    /// If `is_exact`, they join the recursion's own rows too. If not, they suppose that any could be there.
    pub(super) fn probes(
        &self,
        run: &Run<'_>,
        (relation, known): &Shape,
        is_exact: bool,
    ) -> Result<Vec<Probe>> {
        let mut probes = Vec::new();
        for rule in self.rules.get(relation).into_iter().flatten() {
            let head: Vec<_> = known.iter().map(|&column| rule.head.args[column]).collect();
            let given: VarSet = head.iter().filter_map(|arg| arg.as_var()).collect();
            let (number, mut reads) = (Var(rule.variables.len() as u32), Vec::new());
            self.each_read(&rule.body, &[], is_exact, &mut reads);
            for (goals, atom, target) in reads {
                let (goals, _, bound) = runnable_given(goals, given.clone());
                let width = self.fixed.get(&target).copied().unwrap_or(atom.args.len());
                let columns: Columns = (0..width)
                    .filter(|&at| atom.args[at].as_var().is_none_or(|var| bound.contains(&var)))
                    .collect();
                let outputs: Vec<_> = [Arg::Var(number)]
                    .into_iter()
                    .chain(columns.iter().map(|&at| atom.args[at]))
                    .collect();
                let inputs: Vec<_> = given.iter().copied().collect();
                let plan = run.planner().plan(Request {
                    inputs: &[&inputs[..], &[number]].concat(),
                    ..Request::new(&goals, number.index() + 1, &outputs)
                })?;
                probes.push(Probe {
                    head: head.clone(),
                    inputs,
                    states: StepState::all(&plan),
                    plan,
                    target: (target, columns),
                });
            }
        }
        Ok(probes)
    }

    /// Adds each atom of the recursion in `body`, at any depth, with the goals that must hold beside it.
    fn each_read<'r>(
        &self,
        body: &'r [Goal],
        outer: &[Goal],
        is_exact: bool,
        found: &mut Vec<(Vec<Goal>, &'r Atom, RelationId)>,
    ) {
        let is_member = |relation| self.rules.contains_key(&relation);
        let is_used = |goal: &&Goal| match goal {
            Goal::Atom(_) => is_exact || !reads(goal, is_member),
            Goal::Block(_) => is_exact && !reads(goal, is_member),
            _ => true,
        };
        let goals: Vec<_> = outer.iter().chain(body.iter().filter(is_used)).cloned().collect();
        for goal in body {
            match goal {
                Goal::Block(block) => self.each_read(&block.body, &goals, is_exact, found),
                Goal::Atom(atom) => {
                    // An answer does not depend on who asked for it.
                    let target = atom
                        .relation()
                        .filter(|&it| is_member(it) && !self.questions.contains(&it));
                    found.extend(target.map(|target| (goals.clone(), atom, target)));
                }
                _ => {}
            }
        }
    }
}

fn reads(goal: &Goal, is_wanted: impl Fn(RelationId) -> bool) -> bool {
    let mut found = false;
    goal.each_atom(&mut |atom, _| found |= atom.relation().is_some_and(&is_wanted));
    found
}

/// A rule that matches built elements becomes one for each rule that builds them, so that what is
/// known of the match reaches the body of that. Any other stays as it is.
fn unfolded(rule: &Rule, all: &[&Rule], rules: &Rules) -> Vec<Rule> {
    let [Goal::Atom(source), Goal::Compute { op: op @ Op::Match(pattern), outputs, .. }] =
        &rule.body[..]
    else {
        return vec![rule.clone()];
    };
    if source.relation().is_none_or(|it| rules.relations[it].content != Content::Elements) {
        return vec![rule.clone()];
    }
    let unfold = |builder: &&Rule| {
        let (head, inputs, element) = builder.body.iter().find_map(|goal| match goal {
            Goal::Compute { op: Op::Build(head), inputs, outputs }
                if builder.head.table == source.table
                    && builder.head.args == [Arg::Var(outputs[0])] =>
            {
                Some((head, inputs, outputs))
            }
            _ => None,
        })?;
        let mut equal = HashMap::new();
        equal_columns(&rules.templates[*pattern].node, &rules.templates[*head].node, &mut equal);
        let mut rule = Rule {
            head: Atom { table: rule.head.table, args: Vec::new() },
            ..Rule::clone(builder)
        };
        let column = |column: usize| {
            rule.variables.push("part".into());
            let own = Var(rule.variables.len() as u32 - 1);
            let is_string = column < rules.templates[*pattern].columns;
            equal
                .get(&Var(column as u32))
                .filter(|_| is_string)
                .and_then(|it: &Var| inputs[it.index()].as_var())
                .unwrap_or(own)
        };
        let columns: Vec<_> = (0..outputs.len()).map(column).collect();
        rule.head.args = columns.iter().copied().map(Arg::Var).collect();
        rule.head.args.extend(columns.is_empty().then_some(Arg::FILLER));
        rule.body.push(Goal::compute(*op, element, &columns));
        Some(rule)
    };
    all.iter().filter_map(unfold).collect()
}

/// Adds the strings of a pattern that take their value from a string of a head.
fn equal_columns(pattern: &Node, head: &Node, equal: &mut HashMap<Var, Var>) {
    let Some((pattern, head)) = pattern.as_element().zip(head.as_element()) else { return };
    for (name, value) in pattern.attributes.iter().filter(|it| it.0.as_const().is_some()) {
        let given = head.attributes.iter().find(|it| it.0 == *name);
        equal.extend(value.as_var().zip(given.and_then(|it| it.1.as_var())));
    }
    let text =
        |element: &ElementPattern| text_of(element).filter(|_| !element.names_tag())?.as_var();
    equal.extend(text(pattern).zip(text(head)));
    for child in &pattern.children {
        let name = |node: &Node| node.as_element()?.name.as_const().cloned();
        let mut namesakes = head
            .children
            .iter()
            .filter(|given| name(given).is_some() && name(given) == name(child));
        if let (Some(only), None) = (namesakes.next(), namesakes.next()) {
            equal_columns(child, only, equal);
        }
    }
}
