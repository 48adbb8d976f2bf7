//! The rules of a document, and which of them are awake.

use std::collections::{BTreeMap, BTreeSet};

use super::conclusion::Trigger;
use super::rule::{Key, Rule, Wake};
use super::watchers::{Event, Site, Telling, Watcher, Watchers};
use crate::base::error::Result;
use crate::sapl::graph::{Beliefs, Change, Kind, Map, Node, Set, Statement, Store};

#[derive(Default)]
pub(super) struct Agenda {
    rules: Map<Key, Entry>,
    /// The rules whose statements have changed.
    stale: BTreeSet<Key>,
    watchers: Watchers,
    awake: BTreeMap<Key, Wake>,
}

struct Entry {
    rule: Rule,
    /// Made when it first goes to sleep. Most `->` rules never do.
    triggers: Option<Vec<Trigger>>,
}

/// The statement that holds the standing rules.
pub(super) fn standing(general: &Beliefs) -> Option<Statement> {
    general.matching(Statement::STANDING_RULES).find(|it| it.0[0].kind() == Kind::Container)
}

impl Agenda {
    /// Takes note of the net changes to the beliefs.
    pub(super) fn observe(&mut self, changes: &[Change], store: &mut Store) {
        self.notify(Event::Changed, store, |telling| telling.changes(&[], changes));
        let mut standing = [Node::EMPTY; 2];
        for &Change { statement, is_added } in changes {
            self.stale.extend(Key::of(statement, false));
            if let Some(rules) = statement.standing_rules() {
                standing[usize::from(is_added)] = rules;
            }
        }
        let changed = store.difference(standing[0], standing[1]);
        self.stale.extend(changed.iter().filter_map(|it| Key::of(it.statement, true)));
    }

    /// Wakes the rules to which the events that `report` tells of may matter.
    pub(super) fn notify(
        &mut self,
        event: Event,
        store: &mut Store,
        report: impl FnOnce(&mut Telling<'_>),
    ) {
        let Self { rules, watchers, awake, .. } = self;
        let tell = &mut |(key, place): Watcher, site: Site<'_>| {
            let Entry { rule, triggers: Some(triggers) } = &rules[&key] else { return };
            let (trigger, mut seed) = (&triggers[place], rule.query.unbound());
            if !trigger.takes(event, site, &mut seed) {
                return;
            }
            let wake = awake.entry(key).or_insert_with(|| Wake::Seeds(Set::default()));
            match wake {
                _ if !trigger.needs_answers => {}
                Wake::Seeds(seeds) if seed.iter().any(|&value| value != Node::ANY) => {
                    seeds.insert(seed);
                }
                _ => *wake = Wake::All,
            }
        };
        if !watchers.is_empty() {
            report(&mut Telling { watchers, event, store, tell });
        }
    }

    pub(super) fn next_stale(&self) -> Option<Key> {
        self.stale.first().copied()
    }

    /// Reads a stale rule again. If it is still there, it is wide awake.
    pub(super) fn refresh(&mut self, key: Key, general: &Beliefs, store: &mut Store) -> Result<()> {
        store.tick()?;
        self.awake.remove(&key);
        let triggers = self.rules.remove(&key).and_then(|entry| entry.triggers);
        for (place, trigger) in triggers.iter().flatten().enumerate() {
            self.watchers.remove((key, place), trigger);
        }
        let home = match key.is_standing {
            true => store.beliefs(standing(general).map_or(Node::EMPTY, |it| it.0[0])),
            false => general,
        };
        if let Some(rule) = Rule::find(key, &home.clone(), store)? {
            self.rules.insert(key, Entry { rule, triggers: None });
            self.wake(key);
        }
        self.stale.remove(&key);
        Ok(())
    }

    pub(super) fn take_awake(&mut self) -> BTreeMap<Key, Wake> {
        std::mem::take(&mut self.awake)
    }

    pub(super) fn rule(&mut self, key: Key) -> Option<&mut Rule> {
        self.rules.get_mut(&key).map(|entry| &mut entry.rule)
    }

    /// Wakes a rule for all its answers.
    pub(super) fn wake(&mut self, key: Key) {
        self.awake.insert(key, Wake::All);
    }

    /// From now on, events wake this rule.
    pub(super) fn watch(&mut self, key: Key, store: &mut Store) -> Result<()> {
        if let Some(Entry { rule, triggers: triggers @ None }) = self.rules.get_mut(&key) {
            for (place, trigger) in triggers.insert(rule.triggers(store)?).iter().enumerate() {
                self.watchers.insert((key, place), trigger);
            }
        }
        Ok(())
    }

    /// Forgets what the rules have done, after a step that was broken off.
    pub(super) fn start_over(&mut self) {
        self.stale.extend(self.rules.keys());
    }
}
