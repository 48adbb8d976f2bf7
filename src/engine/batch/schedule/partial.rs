//! The strata of which a part may be enough: those that only `ASK` and `LIMIT` read.
//!
//! An answer without variables stays true when more rows come, and a limit without an order may take
//! any rows. Every other answer, and every other block, needs all of what it reads.

use super::mode::{Mode, Modes};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::engine::rules::{BlockKind, Dependencies, Goal, Output, Rules, Stratum};

/// Puts those strata last that are partial or read such a one, so that a second try repeats no other.
/// Gives for each whether it is partial.
pub(super) fn arrange(
    rules: &Rules,
    modes: &Modes,
    strata: &mut Vec<Stratum>,
    budget: &Budget,
) -> Result<Vec<bool>> {
    let outputs = &rules.outputs;
    let may_stop = rules.stops_early() || outputs.iter().any(|it| is_ground(rules, it));
    if !may_stop || outputs.is_empty() || outputs.iter().any(|it| it.query.is_none()) {
        return Ok(vec![false; strata.len()]);
    }
    let writers = Dependencies::of(rules, budget, |rule| modes.steps_of(rule));
    let is_whole = whole_rules(rules, modes, &writers);
    let is_partial = |stratum: &Stratum| stratum.rules.iter().all(|&rule| !is_whole[rule]);
    let mut is_late = vec![false; rules.rules.len()];
    for stratum in &*strata {
        budget.check_time()?;
        let mut late = is_partial(stratum);
        for goal in stratum.rules.iter().flat_map(|&rule| &rules.rules[rule].body) {
            goal.each_atom(&mut |atom, _| {
                late |= writers.of_atom(atom).any(|it| is_late[it as usize])
            });
        }
        stratum.rules.iter().for_each(|&rule| is_late[rule] = late);
    }
    strata.sort_by_key(|stratum| is_late[stratum.rules[0]]);
    Ok(strata.iter().map(is_partial).collect())
}

/// Whether it gives the same answer for every row.
pub(crate) fn is_ground(rules: &Rules, output: &Output) -> bool {
    rules.templates[output.template].width() == 0
}

/// For each rule, whether all of its rows are needed.
fn whole_rules(rules: &Rules, modes: &Modes, writers: &Dependencies<'_>) -> Vec<bool> {
    let open = rules.outputs.iter().filter(|it| !is_ground(rules, it));
    let mut waiting: Vec<u32> = open.flat_map(|it| writers.of_relation(it.relation)).collect();
    for (number, rule) in rules.rules.iter().enumerate() {
        if matches!(modes.of(number), Mode::Select(_) | Mode::Deferred(_)) {
            waiting.push(number as u32);
            for goal in &rule.body {
                goal.each_atom(&mut |atom, _| waiting.extend(writers.of_atom(atom)));
            }
        }
        add_read_by_blocks(&rule.body, false, writers, &mut waiting);
    }
    let mut is_whole = vec![false; rules.rules.len()];
    while let Some(rule) = waiting.pop() {
        if !std::mem::replace(&mut is_whole[rule as usize], true) {
            let atoms = rules.rules[rule as usize].atoms();
            waiting.extend(atoms.flat_map(|(_, atom)| writers.of_atom(atom)));
        }
    }
    is_whole
}

fn add_read_by_blocks(
    body: &[Goal],
    needs_all: bool,
    writers: &Dependencies<'_>,
    found: &mut Vec<u32>,
) {
    for goal in body {
        match goal {
            Goal::Atom(atom) if needs_all => found.extend(writers.of_atom(atom)),
            Goal::Block(block) => {
                let stops = matches!(block.kind, BlockKind::Select(_)) && block.kind.stops_early();
                add_read_by_blocks(&block.body, !stops, writers, found);
            }
            _ => {}
        }
    }
}
