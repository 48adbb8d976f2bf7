//! The rules of a document, and which of them are awake.

use std::collections::{BTreeMap, BTreeSet};

use super::conclusion::{Part, Trigger};
use super::rule::{Key, Rule, Wake};
use crate::base::error::Result;
use crate::sapl::graph::{Beliefs, Change, Kind, Map, Node, Set, Statement, Store};
use crate::sapl::query::{Term, bind};

/// What happens to a statement.
#[derive(Clone, Copy)]
pub(super) enum Event {
    /// It is believed now and was not before, or the other way round.
    Changed,
    /// A step takes it away, though maybe only to add it again.
    Lost,
    /// The step that is under way adds it. Its removals come later.
    Coming,
}

#[derive(Default)]
pub(super) struct Agenda {
    rules: Map<Key, Entry>,
    /// The rules whose statements have changed.
    stale: BTreeSet<Key>,
    /// For the constants of a pattern, the rules that watch it and their triggers' places.
    watchers: Map<Statement, BTreeSet<(Key, usize)>>,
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
        let mut standing = [Node::EMPTY; 2];
        for &Change { statement, is_added } in changes {
            self.notify(statement, Event::Changed, store);
            self.stale.extend(Key::of(statement, false));
            if let Some(rules) = statement.standing_rules() {
                standing[usize::from(is_added)] = rules;
            }
        }
        let [old, new] = standing.map(|rules| store.beliefs(rules));
        for (one, other) in [(old, new), (new, old)] {
            let changed = one.iter().filter(|&statement| !other.contains(statement));
            self.stale.extend(changed.filter_map(|statement| Key::of(statement, true)));
        }
    }

    /// Wakes the rules to which an event may matter.
    pub(super) fn notify(&mut self, statement: Statement, event: Event, store: &mut Store) {
        if self.watchers.is_empty() {
            return;
        }
        let watchers = statement.generalizations().filter_map(|it| self.watchers.get(&it));
        for &(key, place) in watchers.flatten() {
            store.work += 1;
            let Entry { rule, triggers: Some(triggers) } = &self.rules[&key] else { continue };
            let trigger = &triggers[place];
            let matters = matches!(
                (trigger.part, event),
                (Part::Query, Event::Changed) | (Part::Addition, Event::Lost) | (Part::Removal, _)
            );
            if !matters {
                continue;
            }
            let mut seed = rule.query.unbound();
            if !bind(&trigger.pattern, statement, &mut seed) {
                continue;
            }
            if trigger.part != Part::Query {
                // The answer had the container as it was before it was merged with others.
                seed.iter_mut().filter(|value| !value.is_atom()).for_each(|it| *it = Node::ANY);
            }
            let wake = self.awake.entry(key).or_insert_with(|| Wake::Seeds(Set::default()));
            match wake {
                _ if !trigger.needs_answers => {}
                Wake::Seeds(seeds) if seed.iter().any(|&value| value != Node::ANY) => {
                    seeds.insert(seed);
                }
                _ => *wake = Wake::All,
            }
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
            if let hashbrown::hash_map::Entry::Occupied(mut watchers) =
                self.watchers.entry(constants(trigger))
            {
                watchers.get_mut().remove(&(key, place));
                if watchers.get().is_empty() {
                    watchers.remove();
                }
            }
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
                self.watchers.entry(constants(trigger)).or_default().insert((key, place));
            }
        }
        Ok(())
    }

    /// Forgets what the rules have done, after a step that was broken off.
    pub(super) fn start_over(&mut self) {
        self.stale.extend(self.rules.keys());
    }
}

fn constants(trigger: &Trigger) -> Statement {
    Statement(trigger.pattern.map(|term| match term {
        Term::Is(node) => node,
        Term::Slot(_) => Node::ANY,
    }))
}
