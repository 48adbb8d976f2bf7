//! Rules that say that some names are equal.
//!
//! Where every triple of a name is copied to the names that it is paired with, a join on a name that the
//! head does not keep needs only the least of them. Otherwise a group of equal names repeats each solution
//! once for each of its members. Where the names can be [merged](super::merging), heads need no more either.

use hashbrown::HashMap;

use super::closed::{Closed, readers};
use super::equality::as_copying;
use super::merging::Merging;
use super::mode::Modes;
use crate::base::clause::Var;
use crate::engine::rules::{Arg, Goal, RelationId, Rule, Rules};

pub(crate) struct Congruence {
    /// The pairs of equal names.
    pub(crate) relation: RelationId,
    /// For each rule that has any, the variables that need take only the least name.
    pub(crate) representatives: HashMap<usize, Vec<Var>>,
    pub(crate) merging: Option<Merging>,
}

impl Congruence {
    pub(super) fn new(
        rules: &Rules,
        modes: &Modes,
        relation: RelationId,
        merging: Option<Merging>,
    ) -> Self {
        let unmerged = if merging.is_none() { Closed::of(rules, modes) } else { Closed::default() };
        let closed = merging.as_ref().map_or(&unmerged, |it| &it.closed);
        let of_rule = |(number, rule): (usize, &Rule)| {
            let vars = (0..rule.variables.len() as u32).map(Var);
            let vars: Vec<_> = match &merging {
                Some(merging) if merging.is_merged(number) => {
                    vars.filter(|&var| merging.is_representative(rules, number, var)).collect()
                }
                // The rules that make names interchangeable cannot rely on that.
                None if rule.atoms().any(|it| it.1.relation() == Some(relation)) => return None,
                None if as_copying(rule).is_some() => return None,
                _ => vars.filter(|&var| only_joins(rules, rule, var, closed)).collect(),
            };
            (!vars.is_empty()).then_some((number, vars))
        };
        let representatives = rules.rules.iter().enumerate().filter_map(of_rule).collect();
        Self { relation, representatives, merging }
    }
}

/// Whether a variable joins `closed` places, and nothing else reads it.
fn only_joins(rules: &Rules, rule: &Rule, var: Var, closed: &Closed) -> bool {
    let is_closed = |goal: &Goal| goal.as_atom().is_some_and(|it| !closed.places(rules, it, var).1);
    !rule.head.places().any(|arg| arg == Arg::Var(var))
        && readers(rule, var).count() > 1
        && readers(rule, var).all(is_closed)
}
