//! One rule: what it adds in a step, and whether the step uses it up.

use std::ops::ControlFlow::{Break, Continue};

use super::conclusion::{Additions, Conclusion, Part, Trigger, is_believed};
use crate::base::error::Result;
use crate::sapl::graph::{Beliefs, Node, Set, Statement, Store};
use crate::sapl::query::{Nested, Query, Reading, Search, Term};

/// What the statements of one rule have in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Key {
    /// Whether it is in the container of `sapl:is sapl:Rule`, and not a belief itself.
    pub(super) is_standing: bool,
    query: Node,
    /// `sapl:else` goes with `->`.
    arrow: Node,
}

impl Key {
    pub(super) fn of(statement: Statement, is_standing: bool) -> Option<Key> {
        let (query, arrow) = statement.as_rule()?;
        let arrow = if arrow == Node::ELSE { Node::IMPLIES_NOW } else { arrow };
        Some(Key { is_standing, query, arrow })
    }

    /// The rule with `*` for its conclusions, for messages.
    pub(super) fn outline(self) -> Statement {
        Statement([self.query, self.arrow, Node::ANY])
    }
}

/// Which answers of a rule's query to fire for.
pub(super) enum Wake {
    All,
    /// Those that extend one of these values.
    Seeds(Set<Vec<Node>>),
}

pub(super) struct Rule {
    key: Key,
    /// The statements that it is made of.
    own: Vec<Statement>,
    pub(super) query: Query,
    successes: Vec<Conclusion>,
    failures: Vec<Conclusion>,
    /// The certain values of one answer, if there is any. Checking it is cheaper than a new search.
    witness: Option<Vec<Node>>,
    /// Whether its last conclusions took a shape from the data, which no trigger watches.
    pub(super) is_restless: bool,
}

impl Rule {
    /// The rule with this key among the statements of `home`, if there is one.
    pub(super) fn find(key: Key, home: &Beliefs, store: &mut Store) -> Result<Option<Rule>> {
        let with = |arrow| {
            let found = home.matching(Statement([key.query, arrow, Node::ANY]));
            found.filter(|statement| statement.as_rule().is_some())
        };
        let mut own: Vec<_> = with(key.arrow).collect();
        if own.is_empty() {
            return Ok(None);
        }
        own.extend(with(Node::ELSE).filter(|_| key.arrow == Node::IMPLIES_NOW));
        let query = Query::compile(store.statements(key.query), Reading::Query, store)?;
        let (mut successes, mut failures) = (Vec::new(), Vec::new());
        for &Statement([_, arrow, container]) in &own {
            match arrow {
                Node::ELSE => failures.push(Conclusion::unfilled(container, store)?),
                _ => successes.push(Conclusion::new(container, &own, &query, store)?),
            }
        }
        Ok(Some(Rule { key, own, query, successes, failures, witness: None, is_restless: false }))
    }

    fn is_inference(&self) -> bool {
        self.key.arrow == Node::INFERS
    }

    pub(super) fn triggers(&self, store: &mut Store) -> Result<Vec<Trigger>> {
        let seeding = |term| match term {
            Term::Slot(slot) if !self.query.certain[slot] => Term::Is(Node::ANY),
            term => term,
        };
        let watch = |watched: Nested<[Term; 3]>| Trigger {
            watched: watched.map(|pattern| pattern.map(seeding)),
            part: Part::Query,
            needs_answers: true,
        };
        let mut triggers: Vec<_> = self.query.patterns().map(watch).collect();
        for conclusion in self.successes.iter().chain(&self.failures) {
            triggers.extend(conclusion.triggers(&self.query, self.is_inference(), store)?);
        }
        Ok(triggers)
    }

    /// Adds its conclusions, and gives those of its own statements that it uses up.
    pub(super) fn fire(
        &mut self,
        wake: Wake,
        general: &Beliefs,
        additions: &mut Additions,
        store: &mut Store,
    ) -> Result<Vec<Statement>> {
        let earlier = self.witness.take();
        match wake {
            Wake::All => {
                self.is_restless = false;
                self.fire_from(self.query.unbound(), general, additions, store)?;
            }
            Wake::Seeds(seeds) => {
                for seed in seeds {
                    self.fire_from(seed, general, additions, store)?;
                }
                // New answers extend a seed. Only old ones may be left to find.
                if let Some(earlier) = earlier.filter(|_| self.needs_witness()) {
                    self.find_witness(earlier, general, store)?;
                    self.find_witness(self.query.unbound(), general, store)?;
                }
            }
        }
        if self.is_inference() {
            return Ok(Vec::new());
        }
        let holds = self.witness.is_some();
        let taken = if holds { &self.successes } else { &self.failures };
        taken.iter().try_for_each(|conclusion| additions.add(&conclusion.fixed, general, store))?;
        let is_used_up = match (self.key.arrow, self.key.is_standing) {
            (Node::IMPLIES_NOW, is_standing) => !(is_standing && holds),
            (_, is_standing) => holds && !is_standing,
        };
        // To go and be added again is to stay, and a rule that stays can sleep.
        let added = taken.iter().flat_map(|conclusion| &conclusion.fixed);
        let staying: Set<_> = added.filter(|_| is_used_up && !self.key.is_standing).collect();
        Ok(self.own.iter().filter(|own| is_used_up && !staying.contains(own)).copied().collect())
    }

    /// Whether anything depends on the query having an answer, beyond what each answer adds.
    fn needs_witness(&self) -> bool {
        match self.key {
            Key { arrow: Node::INFERS, .. } => false,
            Key { arrow: Node::IMPLIES, is_standing: true, .. } => {
                self.successes.iter().any(|conclusion| !conclusion.fixed.is_empty())
            }
            _ => true,
        }
    }

    fn find_witness(
        &mut self,
        seed: Vec<Node>,
        general: &Beliefs,
        store: &mut Store,
    ) -> Result<()> {
        if self.witness.is_none() {
            let _ = Search::new(&self.query, seed, general, store).each(|answer| {
                self.witness = Some(answer.certain_values());
                Ok(Break(()))
            })?;
        }
        Ok(())
    }

    fn fire_from(
        &mut self,
        seed: Vec<Node>,
        general: &Beliefs,
        additions: &mut Additions,
        store: &mut Store,
    ) -> Result<()> {
        let is_inference = self.is_inference();
        let is_constant = self.successes.iter().all(|conclusion| conclusion.varying.is_empty());
        if is_constant && !is_inference {
            return self.find_witness(seed, general, store);
        }
        let _ = Search::new(&self.query, seed, general, store).each(|answer| {
            self.witness.get_or_insert_with(|| answer.certain_values());
            for conclusion in &self.successes {
                let (mut added, is_foreseen) = conclusion.fill(&answer.values, answer.store)?;
                self.is_restless |= !is_foreseen;
                if is_inference {
                    added.extend(&conclusion.fixed);
                }
                if !(is_inference && is_believed(&added, general, answer.store)?) {
                    additions.add(&added, general, answer.store)?;
                }
            }
            Ok(if is_constant { Break(()) } else { Continue(()) })
        })?;
        Ok(())
    }
}
