//! Stratification: which rules depend on which, and an order in which they can run.

use super::writers::Writers;
use super::{Arg, Atom, Content, Goal, RelationId, Rule, Rules};
use crate::base::clause::Var;
use crate::base::digraph::Digraph;
use crate::base::error::Result;
use crate::base::limits::{Budget, Limit};

/// Rules that depend on one another.
pub(crate) struct Stratum {
    pub(crate) rules: Vec<usize>,
    pub(crate) is_recursive: bool,
}

/// How a block stands in a recursion.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Recurrence {
    /// What a block reads has no higher rank.
    pub(crate) rank: usize,
    /// Whether it reads what its own rule leads to. If not, only magic predicates close the cycle.
    pub(crate) is_cyclic: bool,
}

/// One entry for each goal of a rule.
type Recurrences = Vec<Option<Recurrence>>;

/// Which rules depend on which.
pub(crate) struct Dependencies<'a> {
    rules: &'a Rules,
    /// Any rule may depend on any other, so a graph can take long.
    budget: &'a Budget,
    writers: Writers<'a>,
}

impl<'a> Dependencies<'a> {
    /// `also_fills` gives the relation that a back end lets a rule fill beside that of its head.
    pub(crate) fn of(
        rules: &'a Rules,
        budget: &'a Budget,
        also_fills: impl Fn(usize) -> Option<RelationId>,
    ) -> Self {
        Self { rules, budget, writers: Writers::of(rules, budget, also_fills) }
    }

    /// The rules that could give a row that `read`, an atom of some body, matches.
    pub(crate) fn of_atom(&self, read: &Atom) -> impl Iterator<Item = u32> {
        self.writers.rules(read)
    }

    /// The rules that could give a row of `relation`.
    pub(crate) fn of_relation(&self, relation: RelationId) -> Vec<u32> {
        let args = vec![Arg::Var(Var(0)); self.rules.relations[relation].arity];
        self.of_atom(&Atom::of(relation, args)).collect()
    }

    /// A graph from each rule to the writers of the atoms that `follow` accepts, by way of their groups.
    fn graph(&self, follow: impl Fn(&Atom) -> bool) -> Result<Digraph> {
        let mut edges = Vec::new();
        for (rule, number) in self.rules.rules.iter().zip(0..) {
            for goal in &rule.body {
                goal.each_atom(&mut |atom, _| {
                    if follow(atom) {
                        edges.extend(self.writers.nodes(atom).into_iter().map(|it| (number, it)));
                    }
                });
            }
            self.budget.check_time()?;
            self.budget.limits.check(Limit::Memory, size_of_val(&edges[..]))?;
        }
        let groups = self.writers.groups.iter().zip(self.rules.rules.len() as u32..);
        let members = groups.flat_map(|(all, group)| all.iter().map(move |&it| (group, it)));
        Ok(Digraph::new(self.writers.len(), edges.iter().copied().chain(members)))
    }

    /// Whether a writer of `read` is in the component of the rule that reads it. The components are
    /// those of a graph that follows the atom.
    fn recurs(&self, read: &Atom, rule: usize, components: &[u32]) -> bool {
        self.writers.nodes(read).iter().any(|&it| components[it as usize] == components[rule])
    }

    /// In an order in which each comes after all that it reads.
    pub(crate) fn strata(&self) -> Result<Vec<Stratum>> {
        let graph = self.graph(|_| true)?;
        let members = graph.components().members();
        let stratum = |component| {
            let nodes = members.successors(component);
            let rules =
                nodes.iter().map(|&it| it as usize).filter(|&it| it < self.rules.rules.len());
            Stratum {
                is_recursive: nodes.len() > 1 || graph.successors(nodes[0]).contains(&nodes[0]),
                rules: rules.collect(),
            }
        };
        Ok((0..members.len() as u32).map(stratum).filter(|it| !it.rules.is_empty()).collect())
    }

    /// For each rule, the atoms of its body that depend on the rule itself.
    pub(crate) fn recursive_atoms(&self) -> Result<Vec<Vec<Atom>>> {
        let cycles = self.graph(|_| true)?.components().of;
        let atoms = |(number, rule): (usize, &Rule)| {
            let atoms = rule.atoms().map(|(_, atom)| atom);
            atoms.filter(|atom| self.recurs(atom, number, &cycles)).cloned().collect()
        };
        Ok(self.rules.rules.iter().enumerate().map(atoms).collect())
    }

    /// The rules with a block that reads what may still grow while the rule runs, each with an entry
    /// for every goal that is such a block. These must be judged on the facts.
    pub(crate) fn blocks_in_recursion(&self) -> Result<Vec<(usize, Recurrences)>> {
        let is_block = |goal: &Goal| matches!(goal, Goal::Block(_));
        if !self.rules.rules.iter().any(|rule| rule.body.iter().any(is_block)) {
            return Ok(Vec::new());
        }
        let cycles = self.graph(|_| true)?.components().of;
        // Magic predicates close cycles of their own. Without them, what a block reads comes before it.
        let states_truth = |atom: &Atom| {
            atom.relation().is_none_or(|it| self.rules.relations[it].content != Content::Magic)
        };
        let levels = self.graph(states_truth)?.components().of;
        let mut found = Vec::new();
        for (number, rule) in self.rules.rules.iter().enumerate() {
            let rank = |goal: &Goal| {
                let (mut recurs, mut is_cyclic) = (false, false);
                Some(goal).filter(|goal| is_block(goal))?.each_atom(&mut |atom, _| {
                    recurs |= self.recurs(atom, number, &cycles);
                    // Nothing in `levels` leads to the writer of a magic atom, unless it is this rule.
                    is_cyclic |= match states_truth(atom) {
                        true => self.recurs(atom, number, &levels),
                        false => self.of_atom(atom).any(|writer| writer as usize == number),
                    };
                });
                recurs.then_some(Recurrence { rank: levels[number] as usize, is_cyclic })
            };
            let ranks: Vec<_> = rule.body.iter().map(rank).collect();
            if ranks.iter().any(Option::is_some) {
                found.push((number, ranks));
            }
        }
        Ok(found)
    }
}
