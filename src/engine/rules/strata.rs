//! Stratification: which rules depend on which, and an order in which they can run.

use hashbrown::HashMap;

use super::{Arg, Atom, Content, Goal, RelationId, Rule, Rules, Table};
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

/// Which rules could give the rows that an atom reads.
pub(crate) struct Dependencies<'a> {
    rules: &'a Rules,
    /// Any rule may depend on any other, so a graph can take long.
    budget: &'a Budget,
    by_relation: HashMap<RelationId, Vec<u32>>,
    /// Those with a variable predicate.
    to_any_predicate: Vec<u32>,
    to_graph: Vec<u32>,
}

impl<'a> Dependencies<'a> {
    /// `also_fills` gives the relation that a back end lets a rule fill beside that of its head.
    pub(crate) fn of(
        rules: &'a Rules,
        budget: &'a Budget,
        also_fills: impl Fn(usize) -> Option<RelationId>,
    ) -> Self {
        let mut writers = Self {
            rules,
            budget,
            by_relation: HashMap::new(),
            to_any_predicate: vec![],
            to_graph: vec![],
        };
        for (rule, number) in rules.rules.iter().zip(0..) {
            match rule.head.table {
                Table::Relation(relation) => {
                    writers.by_relation.entry(relation).or_default().push(number)
                }
                Table::Graph(_) => writers.to_any_predicate.push(number),
            }
            if rules.is_in_graph(&rule.head) {
                writers.to_graph.push(number);
            }
            if let Some(relation) = also_fills(number as usize) {
                writers.by_relation.entry(relation).or_default().push(number);
            }
        }
        writers
    }

    /// The rules that could give a row that `read` matches.
    pub(crate) fn of_atom(&self, read: &Atom) -> impl Iterator<Item = u32> {
        let (direct, indirect): (&[u32], &[u32]) = match read.table {
            Table::Graph(_) => (&self.to_graph, &[]),
            Table::Relation(relation) => (
                self.by_relation.get(&relation).map_or(&[], |writers| writers),
                if self.rules.is_in_graph(read) { &self.to_any_predicate } else { &[] },
            ),
        };
        let fits = |(a, b): (&Arg, &Arg)| a == b || a.as_var().or(b.as_var()).is_some();
        direct.iter().chain(indirect).copied().filter(move |&writer| {
            self.rules.rules[writer as usize].head.args.iter().zip(&read.args).all(fits)
        })
    }

    /// The rules that could give a row of `relation`.
    pub(crate) fn of_relation(&self, relation: RelationId) -> Vec<u32> {
        let args = vec![Arg::Var(Var(0)); self.rules.relations[relation].arity];
        self.of_atom(&Atom::of(relation, args)).collect()
    }

    /// The rules that could give a row that `goal` reads.
    fn of_goal(&self, goal: &'a Goal, follow: impl Fn(&Atom) -> bool) -> Vec<u32> {
        let mut writers = Vec::new();
        goal.each_atom(&mut |atom, _| writers.extend(self.of_atom(atom).filter(|_| follow(atom))));
        writers
    }

    /// A graph from each rule to those that it depends on through the atoms that `follow` accepts.
    fn graph(&self, follow: impl Fn(&Atom) -> bool) -> Result<Digraph> {
        let mut edges = Vec::new();
        for (rule, number) in self.rules.rules.iter().zip(0..) {
            let writers = rule.body.iter().flat_map(|goal| self.of_goal(goal, &follow));
            edges.extend(writers.map(|writer| (number, writer)));
            self.budget.check_time()?;
            self.budget.limits.check(Limit::Memory, size_of_val(&edges[..]))?;
        }
        Ok(Digraph::new(self.rules.rules.len(), edges.into_iter()))
    }

    /// In an order in which each comes after all that it reads.
    pub(crate) fn strata(&self) -> Result<Vec<Stratum>> {
        let graph = self.graph(|_| true)?;
        let members = graph.components().members();
        let stratum = |component| {
            let rules = members.successors(component);
            Stratum {
                is_recursive: rules.len() > 1 || graph.successors(rules[0]).contains(&rules[0]),
                rules: rules.iter().map(|&rule| rule as usize).collect(),
            }
        };
        Ok((0..members.len() as u32).map(stratum).collect())
    }

    /// For each rule, the atoms of its body that depend on the rule itself.
    pub(crate) fn recursive_atoms(&self) -> Result<Vec<Vec<Atom>>> {
        let cycles = self.graph(|_| true)?.components().of;
        let atoms = |(rule, &cycle): (&Rule, &u32)| {
            let recurs =
                |atom: &&Atom| self.of_atom(atom).any(|writer| cycles[writer as usize] == cycle);
            rule.atoms().map(|(_, atom)| atom).filter(recurs).cloned().collect()
        };
        Ok(self.rules.rules.iter().zip(&cycles).map(atoms).collect())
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
            let rank = |goal| {
                let read = if is_block(goal) { self.of_goal(goal, |_| true) } else { Vec::new() };
                let recurs = read.iter().any(|&writer| cycles[writer as usize] == cycles[number]);
                let is_cyclic =
                    read.iter().any(|&writer| levels[writer as usize] == levels[number]);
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
