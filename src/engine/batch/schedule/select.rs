//! A relation that keeps only its best rows becomes one of candidates, and a rule that selects from it.

use super::mode::{Mode, Modes};
use crate::base::clause::Var;
use crate::engine::rules::{Atom, Content, Goal, Rule, Rules, Table};

pub(super) fn split_off(rules: &mut Rules, modes: &mut Modes) {
    let written = rules.rules.len();
    // For each relation, the one that takes its rows.
    let mut moved: Vec<_> = (0..rules.relations.len()).collect();
    for (relation, moved) in moved.iter_mut().enumerate() {
        let Content::Best(best) = rules.relations[relation].content else { continue };
        let columns = 0..rules.relations[relation].arity as u32;
        let candidates = rules.auxiliary("candidates", columns.clone().map(Var));
        *moved = rules.relations.len() - 1;
        modes.set(rules.rules.len(), Mode::Select(best));
        rules.rules.push(Rule {
            head: Atom::of(relation, candidates.args.clone()),
            body: vec![Goal::Atom(candidates)],
            variables: columns.map(|number| format!("v{number}").into()).collect(),
            origin: None,
        });
    }
    for rule in &mut rules.rules[..written] {
        if let Table::Relation(relation) = &mut rule.head.table {
            *relation = moved[*relation];
        }
    }
    rules.facts.iter_mut().for_each(|fact| fact.0 = moved[fact.0]);
}
