//! A block inside a recursion becomes a relation of questions and one of answers.

use super::mode::{Mode, Modes};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::engine::rules::{Dependencies, Goal, Recurrence, Rule, Rules, runnable};

pub(super) fn split_off(rules: &mut Rules, modes: &mut Modes, budget: &Budget) -> Result<()> {
    for (rule, ranks) in
        Dependencies::of(rules, budget, |rule| modes.steps_of(rule)).blocks_in_recursion()?
    {
        defer(rules, modes, rule, &ranks, budget)?;
    }
    Ok(())
}

/// Replaces each ranked block of a rule by a relation of its answers.
fn defer(
    rules: &mut Rules,
    modes: &mut Modes,
    number: usize,
    ranks: &[Option<Recurrence>],
    budget: &Budget,
) -> Result<()> {
    let rule: Rule = rules.rules[number].clone();
    let (mut body, mut blocks) = (Vec::new(), Vec::new());
    for (goal, rank) in rule.body.iter().zip(ranks) {
        match (goal, rank) {
            (Goal::Block(block), Some(rank)) => blocks.push((block.clone(), *rank)),
            _ => body.push(goal.clone()),
        }
    }
    loop {
        budget.check_time()?;
        let (ready, _, bound) = runnable(body.clone());
        let next =
            blocks.iter().position(|(block, _)| block.fixed.iter().all(|var| bound.contains(var)));
        let Some((block, rank)) = next.map(|next| blocks.remove(next)) else { break };
        let asked = rules.auxiliary("asked", block.fixed.iter().copied());

        let answered =
            rules.auxiliary("answered", block.fixed.iter().copied().chain(block.kind.results()));
        rules.rules.push(Rule { origin: None, ..rule.with(asked.clone(), ready) });
        modes.set(rules.rules.len(), Mode::Deferred(rank));
        rules.rules.push(rule.with(answered.clone(), vec![Goal::Atom(asked), Goal::Block(block)]));
        body.push(Goal::Atom(answered));
    }
    rules.rules[number].body = body;
    Ok(())
}
