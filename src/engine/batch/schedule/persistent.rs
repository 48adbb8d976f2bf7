//! Linear recursions that pass some columns through unread, and step along the others.

use super::mode::{Mode, Modes};
use crate::base::clause::{Var, VarSet};
use crate::engine::rules::{Arg, Atom, Goal, RelationId, Rule, Rules, Stratum, runnable};

pub(crate) struct Persistent {
    pub(crate) relation: RelationId,
    /// The columns that are passed through. There are some, and some others.
    pub(crate) columns: Vec<usize>,
    /// Rules that fill one relation with the steps: the other columns before, and then after.
    pub(crate) steps: Vec<Rule>,
}

/// `R(…, to, …) <- R(…, from, …), E(from, to), tests`
struct Linear {
    /// The variable of each column, in the body and in the head.
    columns: Vec<[Var; 2]>,
    /// The body without `R`, and its variables.
    rest: Vec<Goal>,
    bound: VarSet,
}

pub(super) fn find(rules: &mut Rules, modes: &Modes, stratum: &Stratum) -> Option<Persistent> {
    if !stratum.is_recursive || stratum.rules.iter().any(|&rule| modes.of(rule) != Mode::Join) {
        return None;
    }
    let members = stratum.rules.iter().map(|&rule| &rules.rules[rule]);
    let relation = members.clone().next()?.head.relation()?;
    let linear: Vec<_> = members.map(|it| as_linear(rules, it, relation)).collect::<Option<_>>()?;
    let passes = |&column: &usize| {
        linear
            .iter()
            .all(|it| matches!(it.columns[column], [a, b] if a == b && !it.bound.contains(&a)))
    };
    let (columns, others): (Vec<_>, Vec<_>) =
        (0..rules.relations[relation].arity).partition(passes);
    let ends = |it: &Linear| -> Vec<Var> {
        [0, 1].iter().flat_map(|&end| others.iter().map(move |&at| it.columns[at][end])).collect()
    };
    let is_step = |it: &Linear| ends(it).iter().all(|var| it.bound.contains(var));
    if columns.is_empty() || others.is_empty() || !linear.iter().all(is_step) {
        return None;
    }
    let table = rules.auxiliary("steps", ends(&linear[0])).table;
    let rule_of = |(&number, linear): (&usize, Linear)| {
        let args = ends(&linear).into_iter().map(Arg::Var).collect();
        rules.rules[number].with(Atom { table, args }, linear.rest)
    };
    let steps = stratum.rules.iter().zip(linear).map(rule_of).collect();
    Some(Persistent { relation, columns, steps })
}

fn as_linear(rules: &Rules, rule: &Rule, relation: RelationId) -> Option<Linear> {
    let (position, atom) = rule.atoms().find(|(_, atom)| atom.relation() == Some(relation))?;
    if rule.head.table != atom.table || VarSet::from_iter(atom.vars()).len() < atom.args.len() {
        return None;
    }
    let pair = |(from, to): (&Arg, &Arg)| Some([from.as_var()?, to.as_var()?]);
    let columns = atom.args.iter().zip(&rule.head.args).map(pair).collect::<Option<_>>()?;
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
    let fits = waiting.is_empty() && one_row && rest.iter().all(is_simple);
    fits.then_some(Linear { columns, rest, bound })
}
