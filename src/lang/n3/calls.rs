//! Rules that run only when another rule asks.
//!
//! `{ ?n :double ?d } <= { (?n 2) math:product ?d }` has no end of consequences. Such a rule gets the
//! premise `xdd:n3-called(:double, ?n)`, and each pattern `… :double …` adds its subject to that
//! relation. Two more relations serve the rules that need the object, or both.

use hashbrown::{HashMap, HashSet};

use super::catalogue::can_run;
use super::rule::{Block, Expr, Rule, Statement, nested};
use crate::base::clause::{Atom, Clause};
use crate::base::limits::with_stack;
use crate::base::term::Name;

/// Which sides of a conclusion the caller binds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Given {
    pub(super) subject: bool,
    pub(super) object: bool,
}

impl Given {
    pub(super) const NOTHING: Self = Self { subject: false, object: false };
    const SUBJECT: Self = Self { subject: true, object: false };
    const OBJECT: Self = Self { subject: false, object: true };
    const BOTH: Self = Self { subject: true, object: true };
    const ALL: [Self; 4] = [Self::NOTHING, Self::SUBJECT, Self::OBJECT, Self::BOTH];

    pub(super) fn relation(self) -> &'static str {
        match self {
            Self::BOTH => "called-with-both",
            Self::OBJECT => "called-with-object",
            _ => "called",
        }
    }

    pub(super) fn covers(self, other: Self) -> bool {
        self.subject >= other.subject && self.object >= other.object
    }

    pub(super) fn sides(self, statement: &Statement) -> impl Iterator<Item = &Expr> {
        let sides = [(self.subject, &statement.subject), (self.object, &statement.object)];
        sides.into_iter().filter_map(|(is_given, side)| is_given.then_some(side))
    }
}

/// How one rule runs.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Needs {
    /// Each is enough for a call, and none covers another. If there is none, it is never called.
    pub(super) calls: Vec<Given>,
    /// Whether it runs unasked. One that takes a list apart does so for the lists in the graph.
    pub(super) is_forward: bool,
}

#[derive(Default)]
pub(super) struct Callable {
    /// By the position of the rule.
    rules: HashMap<usize, Needs>,
    /// Those of the called rules for each predicate.
    predicates: HashMap<Name, Vec<Needs>>,
}

/// A rule that could be called, and what is left of the ways to run it.
struct Candidate<'r> {
    number: usize,
    rule: &'r Rule,
    predicate: &'r Name,
    enough: Vec<Given>,
    runs_over_graph: bool,
}

impl Callable {
    /// `others` are the clauses of other languages, whose patterns make no calls.
    pub(super) fn of(rules: &[Rule], others: &[Clause]) -> Self {
        let atoms = others.iter().filter(|it| !it.origin.library).flat_map(Clause::atoms);
        let foreign: HashSet<_> = atoms
            .filter_map(|(atom, ..)| match atom {
                Atom::Triple(triple) => Some(&triple.predicate.as_const()?.lexical),
                _ => None,
            })
            .collect();
        let mut asked = HashSet::new();
        for rule in rules {
            asked.extend(predicates(rule).filter(|&it| Some(it) != concluded(rule)));
        }
        let mut candidates: Vec<_> = (rules.iter().enumerate())
            .filter_map(|(number, rule)| {
                let (predicate, enough) = (concluded(rule)?, Given::ALL.to_vec());
                Some(Candidate { number, rule, predicate, enough, runs_over_graph: true })
            })
            .collect();
        let (mut callers, mut definers) =
            (HashMap::<_, Vec<_>>::new(), HashMap::<_, Vec<_>>::new());
        for (at, it) in candidates.iter().enumerate() {
            definers.entry(it.predicate).or_default().push(it.number);
            predicates(it.rule).for_each(|called| callers.entry(called).or_default().push(at));
        }
        // What one rule needs adds to the needs of those that call it, and never takes from them.
        let mut found = Self::default();
        let mut waiting: HashSet<_> = (0..candidates.len()).collect();
        while !waiting.is_empty() {
            let mut changed = HashSet::new();
            for at in std::mem::take(&mut waiting) {
                let it = &mut candidates[at];
                it.enough.retain(|&given| found.is_enough(it.rule, given, false));
                it.runs_over_graph &= found.is_enough(it.rule, Given::NOTHING, true);
                let needs = it.needs(asked.contains(it.predicate), foreign.contains(it.predicate));
                if found.rules.insert(it.number, needs.clone()) != Some(needs) {
                    changed.insert(it.predicate);
                }
            }
            for predicate in changed {
                let mut known = Vec::new();
                for needs in definers[predicate].iter().map(|number| &found.rules[number]) {
                    if !needs.calls.is_empty() && !known.contains(needs) {
                        known.push(needs.clone());
                    }
                }
                if found.predicates.insert(predicate.clone(), known.clone()).unwrap_or_default()
                    != known
                {
                    waiting.extend(callers.get(predicate).into_iter().flatten());
                }
            }
        }
        found
    }

    /// What callers give, for each of the clauses of the rule at this position.
    pub(super) fn ways_of(&self, number: usize) -> Vec<Given> {
        let Some(needs) = self.rules.get(&number) else { return vec![Given::NOTHING] };
        needs.is_forward.then_some(Given::NOTHING).into_iter().chain(needs.calls.clone()).collect()
    }

    /// Those of the rules that a pattern calls.
    pub(super) fn needs(&self, pattern: &Statement) -> &[Needs] {
        pattern.predicate.iri().and_then(|it| self.predicates.get(it)).map_or(&[], |it| it)
    }

    /// Whether the premise can run, and binds the rest of the conclusion. With `over_graph`, a list
    /// that nothing binds is any list of the graph.
    fn is_enough(&self, rule: &Rule, given: Given, over_graph: bool) -> bool {
        let mut bound = given.sides(&rule.head[0]).flat_map(Expr::variables).collect();
        self.runs(&rule.body, &mut bound, over_graph)
            && rule.head[0].variables().all(|it| bound.contains(it))
    }

    fn runs<'r>(
        &self,
        body: &'r [Statement],
        bound: &mut HashSet<&'r Name>,
        over_graph: bool,
    ) -> bool {
        let (blocks, mut waiting): (Vec<_>, Vec<_>) =
            body.iter().partition(|it| it.block().is_some());
        let mut take_ready = |bound: &mut HashSet<&'r Name>| {
            while let Some(at) = waiting.iter().position(|it| self.is_ready(it, bound, over_graph))
            {
                bound.extend(waiting.remove(at).variables());
            }
            waiting.is_empty()
        };
        let mut blocks: Vec<_> = blocks.into_iter().filter_map(Statement::block).collect();
        blocks.sort_by_key(Block::is_test);
        for block in blocks {
            take_ready(bound);
            let inside = |formulas: &[&'r [Statement]]| {
                let mut bound = bound.clone();
                formulas.iter().all(|it| with_stack(|| self.runs(it, &mut bound, over_graph)))
            };
            let runs = match block {
                Block::Includes(..) | Block::NotIncludes(Some(_), _) => true,
                Block::NotIncludes(None, pattern) | Block::CollectAll(_, pattern, _) => {
                    inside(&[pattern])
                }
                Block::ForAll(range, claim) => inside(&[range, claim]),
                Block::IfThenElse(test, then, other) => inside(&[test, then]) && inside(&[other]),
            };
            if !runs {
                return false;
            }
            bound.extend(block.gives());
        }
        take_ready(bound)
    }

    fn is_ready(&self, statement: &Statement, bound: &HashSet<&Name>, over_graph: bool) -> bool {
        let [subject, object] = [&statement.subject, &statement.object]
            .map(|it| it.variables().iter().all(|it| bound.contains(it)));
        let given = Given { subject, object };
        match statement.built_in() {
            Some(name) => can_run(&name, subject, object),
            None if statement.cell_part().is_some() => subject || over_graph,
            None => (self.needs(statement).iter()).all(|it| {
                over_graph && it.is_forward || it.calls.iter().any(|&call| given.covers(call))
            }),
        }
    }
}

impl Candidate<'_> {
    /// The flags say whether other N3 rules have a pattern for its predicate, and other languages.
    fn needs(&self, is_asked: bool, is_foreign: bool) -> Needs {
        let forward = Needs { calls: Vec::new(), is_forward: true };
        let is_least =
            |it: &Given| self.enough.iter().all(|other| other == it || !it.covers(*other));
        let mut calls: Vec<_> = self.enough.iter().copied().filter(is_least).collect();
        if calls == [Given::NOTHING] {
            return forward;
        } else if self.runs_over_graph {
            // Unasked, a rule that makes lists would go on with each list that it has made.
            let is_forward = calls.is_empty() || !is_asked || is_foreign || !makes_lists(self.rule);
            return Needs { calls, is_forward };
        }
        // A query can bind the object too, but only of a rule that does not wait for calls.
        if !is_asked || is_foreign && calls == [Given::OBJECT] {
            calls.retain(|call| !call.object);
        }
        let matched: HashSet<_> = self.rule.body.iter().flat_map(Statement::gives).collect();
        if calls.is_empty()
            && self.rule.head[0].subject.variables().iter().any(|it| !matched.contains(it))
        {
            calls.push(Given::SUBJECT);
        }
        if calls.is_empty() { forward } else { Needs { calls, is_forward: false } }
    }
}

/// The predicate of a `<=` rule with one conclusion, if it is constant.
fn concluded(rule: &Rule) -> Option<&Name> {
    match &rule.head[..] {
        [head] if rule.is_backward => head.predicate.iri(),
        _ => None,
    }
}

/// The constant predicates of a premise, at any depth.
fn predicates(rule: &Rule) -> impl Iterator<Item = &Name> {
    nested(&rule.body).into_iter().filter_map(|it| it.predicate.iri())
}

fn makes_lists(rule: &Rule) -> bool {
    let is_list = |expr: &Expr| matches!(expr, Expr::List(members) if !members.is_empty());
    let makes = |it: &Statement| match it.built_in() {
        Some(name) if name.starts_with("math:") || name.starts_with("string:") => false,
        _ => is_list(&it.subject) || is_list(&it.object),
    };
    is_list(&rule.head[0].object) || nested(&rule.body).into_iter().any(makes)
}
