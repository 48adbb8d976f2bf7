//! Linear recursions over pairs that pass one column through unchanged.

use super::mode::{Mode, Modes};
use super::transitive::pair;
use crate::base::clause::Var;
use crate::engine::rules::{Arg, Atom, Goal, RelationId, Rule, Rules, Stratum, runnable};

/// A recursion over pairs that passes one column through unchanged and steps along the other.
pub(crate) struct Persistent {
    pub(crate) relation: RelationId,
    pub(crate) column: usize,
    /// Rules that fill one relation with the steps.
    pub(crate) steps: Vec<Rule>,
}

pub(super) fn find(rules: &mut Rules, modes: &Modes, stratum: &Stratum) -> Option<Persistent> {
    if !stratum.is_recursive || stratum.rules.iter().any(|&rule| modes.of(rule) != Mode::Join) {
        return None;
    }
    let members: Vec<_> = stratum.rules.iter().map(|&rule| rules.rules[rule].clone()).collect();
    (0..2).find_map(|column| with_column(rules, &members, column))
}

fn with_column(rules: &mut Rules, members: &[Rule], column: usize) -> Option<Persistent> {
    let relation = members[0].head.relation()?;
    let steps: Vec<_> =
        members.iter().map(|rule| as_step(rules, rule, relation, column)).collect::<Option<_>>()?;
    let table = rules.auxiliary("steps", steps[0].0).table;
    let rule_of = |(rule, (step, body)): (&Rule, ([Var; 2], _))| {
        rule.with(Atom { table, args: step.map(Arg::Var).into() }, body)
    };
    Some(Persistent { relation, column, steps: members.iter().zip(steps).map(rule_of).collect() })
}

/// For `R(c, to) <- R(c, from), E(from, to), tests`: `from` and `to`, and the body without `R`.
fn as_step(
    rules: &Rules,
    rule: &Rule,
    relation: RelationId,
    column: usize,
) -> Option<([Var; 2], Vec<Goal>)> {
    let head = pair(&rule.head).filter(|_| rule.head.relation() == Some(relation))?;
    let (position, atom) = rule.atoms().find(|(_, atom)| atom.relation() == Some(relation))?;
    let (persistent, from, to) = (head[column], pair(atom)?[1 - column], head[1 - column]);
    let mut rest = rule.body.clone();
    rest.remove(position);
    let (rest, waiting, bound) = runnable(rest);
    let may_recur =
        |atom: &Atom| atom.relation().map_or(rules.is_in_graph(&rule.head), |it| it == relation);
    // With more than one atom, or a function, the steps could be far more than the recursion visits.
    let mut atoms = rest.iter().filter_map(Goal::as_atom);
    let one_row = atoms.next().is_some_and(|atom| !may_recur(atom)) && atoms.next().is_none();
    let is_simple = |goal: &Goal| match goal {
        Goal::Compute { outputs, .. } => outputs.is_empty(),
        other => !matches!(other, Goal::Block(_)),
    };
    let fits = pair(atom)?[column] == persistent
        && waiting.is_empty()
        && one_row
        && rest.iter().all(is_simple)
        && !bound.contains(&persistent)
        && bound.contains(&from)
        && bound.contains(&to);
    fits.then_some(([from, to], rest))
}
