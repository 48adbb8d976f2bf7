//! A relation that keeps only its best rows becomes one of candidates, and a rule that selects from it.

use super::mode::{Mode, Modes};
use crate::base::clause::Var;
use crate::engine::rules::{Atom, Content, Goal, Rule, Rules, Table};

pub(super) fn split_off(rules: &mut Rules, modes: &mut Modes) {
    for relation in 0..rules.relations.len() {
        let Content::Best(best) = rules.relations[relation].content else { continue };
        let columns = 0..rules.relations[relation].arity as u32;
        let candidates = rules.auxiliary("candidates", columns.clone().map(Var));
        for rule in
            rules.rules.iter_mut().filter(|rule| rule.head.table == Table::Relation(relation))
        {
            rule.head.table = candidates.table;
        }
        let moved = rules.relations.len() - 1;
        rules.facts.iter_mut().filter(|fact| fact.0 == relation).for_each(|fact| fact.0 = moved);
        modes.set(rules.rules.len(), Mode::Select(best));
        rules.rules.push(Rule {
            head: Atom::of(relation, candidates.args.clone()),
            body: vec![Goal::Atom(candidates)],
            variables: columns.map(|number| format!("v{number}").into()).collect(),
            origin: None,
        });
    }
}
