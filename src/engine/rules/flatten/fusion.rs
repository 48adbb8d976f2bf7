//! Finding the sets that are only counted or folded, and so need not be built.

use std::collections::BTreeMap;

use super::body::RuleBuilder;
use crate::base::clause::flat::{Flat, text_of};
use crate::base::clause::{Core, ElementPattern, Fold, Goal, Item, Node, Term, Var};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::source::Span;
use crate::engine::rules::{self, BlockKind, Dependencies, Rules};

/// A constraint on a set.
pub(super) struct Fused<'b> {
    /// Its position in the body.
    pub(super) position: usize,
    /// The fold and the value that each member has for it; none for a count.
    pub(super) folded: Option<(Fold, Term)>,
    pub(super) result: Var,
    pub(super) span: &'b Span,
}

impl RuleBuilder<'_, '_> {
    /// For the position of each such `SetOf` in `body`, all that reads its set.
    pub(super) fn fusions<'b>(&self, body: &'b [Item]) -> BTreeMap<usize, Vec<Fused<'b>>> {
        let fusion = |(position, item): (usize, &Item)| {
            let Goal::SetOf(set_of) = &item.goal else { return None };
            // Only then are members distinct exactly when their values are.
            Flat::of(&set_of.constructor, self.flattener.how.ordered)?;
            let member = set_of.constructor.as_element()?;
            let fused: Vec<_> =
                (0..body.len()).filter_map(|at| fused(body, at, set_of.set, member)).collect();
            let is_all =
                !fused.is_empty() && self.occurrences[set_of.set.index()] == fused.len() + 1;
            (is_all && item.collected().is_disjoint(&self.clause.maybe_absent()))
                .then_some((position, fused))
        };
        body.iter().enumerate().filter(|_| self.flattener.how.fuses).filter_map(fusion).collect()
    }
}

/// The rules in which such a set may depend on itself. Only its members can show whether it does.
pub(super) fn in_cycles(rules: &Rules, budget: &Budget) -> Result<Vec<usize>> {
    let is_fused = |goal: &rules::Goal| matches!(goal, rules::Goal::Block(block) if matches!(&block.kind, BlockKind::Totals(totals) if totals.of_set));
    let has_any = rules.rules.iter().any(|rule| rule.body.iter().any(is_fused));
    let found = if has_any {
        Dependencies::of(rules, budget, |_| None).blocks_in_recursion()?
    } else {
        Vec::new()
    };
    let cyclic = found.into_iter().filter_map(|(rule, recurrences)| {
        let mut goals = rules.rules[rule].body.iter().zip(recurrences);
        goals.any(|(goal, it)| is_fused(goal) && it.is_some_and(|it| it.is_cyclic)).then_some(rule)
    });
    Ok(cyclic.collect())
}

fn fused<'b>(
    body: &'b [Item],
    position: usize,
    set: Var,
    member: &ElementPattern,
) -> Option<Fused<'b>> {
    let Item { goal: Goal::Constraint(constraint), span } = &body[position] else { return None };
    let (first, more) = constraint.inputs.split_first()?;
    let result = constraint.result.as_ref()?.as_var().filter(|_| *first == Term::Var(set))?;
    if constraint.core() == Some(Core::Count) {
        return Some(Fused { position, folded: None, result, span });
    }
    let fold = Fold::ALL.into_iter().find(|fold| fold.constraint() == &*constraint.name)?;
    let holder = match more {
        [] => member,
        [Term::Const(name)] => {
            let is_named = |child: &&ElementPattern| {
                child.name.as_const().is_some_and(|it| it.lexical == name.lexical)
            };
            let mut named = member.children.iter().filter_map(Node::as_element).filter(is_named);
            named.next().filter(|_| named.next().is_none())?
        }
        _ => return None,
    };
    Some(Fused { position, folded: Some((fold, text_of(holder)?)), result, span })
}
