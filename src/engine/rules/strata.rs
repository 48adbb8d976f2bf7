//! The order in which rules run.

use hashbrown::HashMap;

use super::goal::runnable;
use super::{Arg, Content, Goal, Mode, RelationId, Row, Rule, Rules, Stratum, Table, Transitive};
use crate::base::digraph::Digraph;

/// Which rules write which rows.
struct Writers<'a> {
    rules: &'a Rules,
    by_relation: HashMap<RelationId, Vec<u32>>,
    /// Those with a variable predicate.
    to_any_predicate: Vec<u32>,
    to_graph: Vec<u32>,
}

impl<'a> Writers<'a> {
    fn of(rules: &'a Rules) -> Self {
        let mut writers =
            Self { rules, by_relation: HashMap::new(), to_any_predicate: vec![], to_graph: vec![] };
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
            if let Mode::Transitive(Transitive { steps: Some(steps), .. }) = rule.mode {
                writers.by_relation.entry(steps).or_default().push(number);
            }
        }
        writers
    }

    /// The rules that could give a row that `read` matches.
    fn of_row(&self, read: &Row) -> impl Iterator<Item = u32> {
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

    /// The rules that could give a row that `goal` reads.
    fn of_goal(&self, goal: &'a Goal, follow: impl Fn(&Row) -> bool) -> Vec<u32> {
        let mut writers = Vec::new();
        goal.each_row(&mut |row, _| writers.extend(self.of_row(row).filter(|_| follow(row))));
        writers
    }

    /// A graph from each rule to those that it depends on through the rows that `follow` accepts.
    fn graph(&self, follow: impl Fn(&Row) -> bool) -> Digraph {
        let mut edges = Vec::new();
        for (rule, number) in self.rules.rules.iter().zip(0..) {
            let writers = rule.body.iter().flat_map(|goal| self.of_goal(goal, &follow));
            edges.extend(writers.map(|writer| (number, writer)));
        }
        Digraph::new(self.rules.rules.len(), edges.into_iter())
    }
}

impl Rules {
    pub(crate) fn is_in_graph(&self, row: &Row) -> bool {
        row.relation().is_none_or(|it| matches!(self.relations[it].content, Content::Triples(_)))
    }

    /// A graph from each rule to those that it depends on.
    fn dependencies(&self) -> Digraph {
        Writers::of(self).graph(|_| true)
    }

    /// For each rule, the rows of its body that depend on the rule itself.
    pub(super) fn recursive_rows(&self) -> Vec<Vec<Row>> {
        let writers = Writers::of(self);
        let cycles = writers.graph(|_| true).components().of;
        let rows = |(rule, &cycle): (&Rule, &u32)| {
            let rows = rule.rows().map(|(_, row)| row);
            rows.filter(|row| writers.of_row(row).any(|writer| cycles[writer as usize] == cycle))
                .cloned()
                .collect()
        };
        self.rules.iter().zip(&cycles).map(rows).collect()
    }

    pub(super) fn stratify(&mut self) {
        for (rule, ranks) in self.forms_in_recursion() {
            self.defer(rule, &ranks);
        }
        let graph = self.dependencies();
        let members = graph.components().members();
        for component in 0..members.len() as u32 {
            let rules = members.successors(component);
            self.strata.push(Stratum {
                is_recursive: rules.len() > 1 || graph.successors(rules[0]).contains(&rules[0]),
                rules: rules.iter().map(|&rule| rule as usize).collect(),
                carried: None,
            });
        }
    }

    /// The rules with a form that reads what may still grow while the rule runs, each with a rank for
    /// every goal that is such a form.
    fn forms_in_recursion(&self) -> Vec<(usize, Vec<Option<usize>>)> {
        let is_form = |goal: &Goal| matches!(goal, Goal::Form(_));
        if !self.rules.iter().any(|rule| rule.body.iter().any(is_form)) {
            return Vec::new();
        }
        let writers = Writers::of(self);
        let cycles = writers.graph(|_| true).components().of;
        // Demand closes cycles of its own. Without them, what a form reads comes before the form.
        let states_truth = |row: &Row| {
            row.relation().is_none_or(|it| self.relations[it].content != Content::Demand)
        };
        let levels = writers.graph(states_truth).components().of;
        let mut found = Vec::new();
        for (number, rule) in self.rules.iter().enumerate() {
            let rank = |goal| {
                let read = if is_form(goal) { writers.of_goal(goal, |_| true) } else { Vec::new() };
                let recurs = read.iter().any(|&writer| cycles[writer as usize] == cycles[number]);
                recurs.then_some(levels[number] as usize)
            };
            let ranks: Vec<_> = rule.body.iter().map(rank).collect();
            if ranks.iter().any(Option::is_some) {
                found.push((number, ranks));
            }
        }
        found
    }

    /// Replaces each ranked form of a rule by a relation of its answers.
    fn defer(&mut self, number: usize, ranks: &[Option<usize>]) {
        let rule: Rule = self.rules[number].clone();
        let (mut body, mut forms) = (Vec::new(), Vec::new());
        for (goal, rank) in rule.body.iter().zip(ranks) {
            match (goal, rank) {
                (Goal::Form(form), Some(rank)) => forms.push((form.clone(), *rank)),
                _ => body.push(goal.clone()),
            }
        }
        loop {
            let (ready, _, bound) = runnable(body.clone());
            let next =
                forms.iter().position(|(form, _)| form.fixed.iter().all(|var| bound.contains(var)));
            let Some((form, rank)) = next.map(|next| forms.remove(next)) else { break };
            let asked = self.auxiliary("asked", form.fixed.iter().copied());
            let set = form.collects.map(|(_, set)| set);
            let answered = self.auxiliary("answered", form.fixed.iter().copied().chain(set));
            self.rules.push(Rule { origin: None, ..rule.with(asked.clone(), ready) });
            let answer = rule.with(answered.clone(), vec![Goal::Row(asked), Goal::Form(form)]);
            self.rules.push(Rule { mode: Mode::Deferred { rank }, ..answer });
            body.push(Goal::Row(answered));
        }
        self.rules[number].body = body;
    }
}
