//! Which triggers an event sets off.
//!
//! When a container is merged into or cut from, its statement gives way to another *version* of it.
//! A pattern that only looks into the container is not told of that: those inside it are told of what
//! came and went there, and so on downwards.

use std::collections::{BTreeMap, BTreeSet};

use super::conclusion::{Part, Trigger};
use super::rule::Key;
use crate::sapl::graph::{Beliefs, Change, Map, Node, Statement, Store};
use crate::sapl::query::{Term, bind};

/// What happens to a statement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Event {
    /// It is believed now and was not before, or the other way round.
    Changed,
    /// A step takes it away, though maybe only to add it again.
    Lost,
    /// The step that is under way adds it. Its removals come later.
    Coming,
}

/// A rule, and the place of one of its triggers.
pub(super) type Watcher = (Key, usize);

/// By the depth and the constants of their patterns, and then by the positions that they look into.
#[derive(Default)]
pub(super) struct Watchers(Map<(usize, Statement), BTreeMap<[bool; 3], BTreeSet<Watcher>>>);

/// A statement, and those around it with the positions of their containers.
#[derive(Clone, Copy)]
pub(super) struct Site<'s> {
    around: &'s [(Statement, usize)],
    statement: Statement,
}

/// The telling of one kind of event.
pub(super) struct Telling<'t> {
    pub(super) watchers: &'t Watchers,
    pub(super) event: Event,
    pub(super) store: &'t mut Store,
    pub(super) tell: &'t mut dyn FnMut(Watcher, Site<'_>),
}

fn constants(pattern: [Term; 3]) -> Statement {
    Statement(pattern.map(|term| match term {
        Term::Is(node) => node,
        Term::Slot(_) => Node::ANY,
    }))
}

fn key(trigger: &Trigger) -> (usize, Statement) {
    (trigger.watched.around.len(), constants(trigger.watched.pattern))
}

impl Watchers {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn insert(&mut self, watcher: Watcher, trigger: &Trigger) {
        let groups = self.0.entry(key(trigger)).or_default();
        groups.entry(trigger.watched.looks_into).or_default().insert(watcher);
    }

    pub(super) fn remove(&mut self, watcher: Watcher, trigger: &Trigger) {
        let Some(groups) = self.0.get_mut(&key(trigger)) else { return };
        groups.entry(trigger.watched.looks_into).or_default().remove(&watcher);
        groups.retain(|_, group| !group.is_empty());
        if groups.is_empty() {
            self.0.remove(&key(trigger));
        }
    }
}

impl Telling<'_> {
    /// Tells of net changes; of a loss, only of what went.
    pub(super) fn changes(&mut self, around: &[(Statement, usize)], changes: &[Change]) {
        let mut versions = Map::<_, [Option<Node>; 2]>::default();
        for &Change { statement, is_added } in changes {
            if let Some(key @ (_, position)) = statement.merging_key() {
                versions.entry(key).or_default()[usize::from(is_added)] =
                    Some(statement.0[position]);
            }
        }
        for &Change { statement, is_added } in changes {
            if is_added && self.event == Event::Lost {
                continue;
            }
            let revision = statement.merging_key().and_then(|key| match versions[&key] {
                [Some(old), Some(new)] => Some((key, old, new)),
                _ => None,
            });
            let is_looked_into = self.statement(around, statement, revision.map(|it| it.0.1));
            if let Some((key, old, new)) = revision.filter(|_| is_looked_into && !is_added) {
                let inner = self.store.difference(old, new);
                self.changes(&[around, &[key]].concat(), &inner);
            }
        }
    }

    /// Tells of a new statement that is about to be merged into `known`.
    pub(super) fn merging(
        &mut self,
        around: &[(Statement, usize)],
        statement: Statement,
        known: &Beliefs,
    ) {
        let revision = statement.merging_key().and_then(|key| Some((key, known.version(key.0)?)));
        let is_looked_into = self.statement(around, statement, revision.map(|it| it.0.1));
        if let Some((key @ (_, position), old)) = revision.filter(|_| is_looked_into) {
            let (around, known) =
                ([around, &[key]].concat(), self.store.beliefs(old.0[position]).clone());
            for inner in self.store.statements(statement.0[position]) {
                if !known.contains(inner) {
                    self.merging(&around, inner, &known);
                }
            }
        }
    }

    /// Tells of one statement, except those who look into the container at `revised`. Says if any do.
    pub(super) fn statement(
        &mut self,
        around: &[(Statement, usize)],
        statement: Statement,
        revised: Option<usize>,
    ) -> bool {
        let (watchers, mut is_looked_into) = (&self.watchers.0, false);
        let groups = statement.generalizations().filter_map(|it| watchers.get(&(around.len(), it)));
        for (looks_into, group) in groups.flatten() {
            if revised.is_some_and(|position| looks_into[position]) {
                is_looked_into = true;
                continue;
            }
            self.store.work += group.len() as u64;
            group.iter().for_each(|&watcher| (self.tell)(watcher, Site { around, statement }));
        }
        is_looked_into
    }
}

impl Trigger {
    /// Whether the event sets it off. If so, `seed` has what the answers that it concerns must have.
    pub(super) fn takes(&self, event: Event, site: Site<'_>, seed: &mut [Node]) -> bool {
        let matters = matches!(
            (self.part, event),
            (Part::Query, Event::Changed) | (Part::Addition, Event::Lost) | (Part::Removal, _)
        );
        let mut around = self.watched.around.iter().zip(site.around);
        let fits = matters
            && around.all(|(&(mut pattern, position), &(outer, revised))| {
                pattern[position] = Term::Is(Node::ANY);
                position == revised && outer.fits(constants(pattern)) && bind(&pattern, outer, seed)
            })
            && bind(&self.watched.pattern, site.statement, seed);
        if self.part != Part::Query {
            // The answer had the container as it was before it was merged with others.
            seed.iter_mut().filter(|value| !value.is_atom()).for_each(|it| *it = Node::ANY);
        }
        fits
    }
}
