//! The δ operator.

use std::ops::ControlFlow::Continue;

use super::agenda::{Agenda, standing};
use super::conclusion::Additions;
use super::rule::{Key, Wake};
use super::watchers::Event;
use crate::base::error::{Error, Result};
use crate::base::limits::Limit;
use crate::sapl::graph::{Beliefs, Change, Cuts, Draft, Node, Set, Statement, Store};
use crate::sapl::query::{Query, Reading, Search};
use crate::sapl::syntax::{Names, Printer};

/// The general context, and what its rules have seen of it.
#[derive(Default)]
pub(crate) struct State {
    general: Beliefs,
    agenda: Agenda,
}

/// What the rules of one step do. They all see the beliefs as they were before it.
#[derive(Default)]
struct Effects {
    additions: Additions,
    used_up: Cuts,
    has_used_up: Set<Key>,
    /// The rules that cannot sleep through the next step.
    sleepless: Set<Key>,
}

impl State {
    pub(crate) fn beliefs(&self) -> &Beliefs {
        &self.general
    }

    /// Merges unfolded statements into the beliefs. After an error, nothing has changed.
    pub(crate) fn add(&mut self, statements: Vec<Statement>, store: &mut Store) -> Result<()> {
        store.check_budget(statements.len())?;
        let mut draft = Draft::of(&self.general);
        draft.merge(statements, store)?;
        self.commit(draft, store).map(drop)
    }

    /// Applies δ and gives the net changes. After an error, nothing has changed.
    pub(crate) fn step(&mut self, names: &Names, store: &mut Store) -> Result<Vec<Change>> {
        self.try_step(names, store).inspect_err(|_| self.agenda.start_over())
    }

    fn try_step(&mut self, names: &Names, store: &mut Store) -> Result<Vec<Change>> {
        store.check_budget(0)?;
        let Effects { additions, mut used_up, sleepless, .. } = self.fire_rules(names, store)?;
        let (mut removals, added): (Vec<_>, _) =
            additions.all.into_iter().partition(|statement| statement.removed().is_some());
        for subject in [Node::EMPTY, Node::I] {
            let stated = self.general.matching(Statement([subject, Node::REMOVE, Node::ANY]));
            for removal in stated.filter(|statement| statement.removed().is_some()) {
                used_up.whole(Cuts::TOP, removal);
                removals.push(removal);
            }
        }

        let mut draft = Draft::of(&self.general);
        let spent = cut(&mut draft, &used_up, store)?;
        draft.merge(added, store)?;
        let mut removed = Cuts::default();
        for removal in removals {
            mark(removal.0[2], &draft.beliefs, &mut removed, store)
                .map_err(|error| about(error, removal, names, store))?;
        }
        let removed = cut(&mut draft, &removed, store)?;

        let changes = self.commit(draft, store)?;
        self.agenda.notify(Event::Lost, store, |telling| {
            [spent, removed].iter().for_each(|lost| telling.changes(&[], lost));
        });
        sleepless.into_iter().for_each(|key| self.agenda.wake(key));
        Ok(changes)
    }

    /// Fires the rules that are awake, and those that their effects wake within this step.
    fn fire_rules(&mut self, names: &Names, store: &mut Store) -> Result<Effects> {
        while let Some(key) = self.agenda.next_stale() {
            let refreshed = self.agenda.refresh(key, &self.general, store);
            refreshed.map_err(|error| about(error, key.outline(), names, store))?;
        }
        let (mut effects, mut finished) = (Effects::default(), Set::default());
        loop {
            let awake = self.agenda.take_awake();
            if awake.is_empty() {
                return Ok(effects);
            }
            for (key, wake) in awake {
                if !finished.contains(&key) {
                    finished.extend(matches!(wake, Wake::All).then_some(key));
                    self.fire(key, wake, &mut effects, store)
                        .map_err(|error| about(error, key.outline(), names, store))?;
                }
            }
        }
    }

    fn fire(
        &mut self,
        key: Key,
        wake: Wake,
        effects: &mut Effects,
        store: &mut Store,
    ) -> Result<()> {
        store.tick()?;
        let Some(rule) = self.agenda.rule(key) else { return Ok(()) };
        let used_up = rule.fire(wake, &self.general, &mut effects.additions, store)?;
        let is_restless = rule.is_restless;
        if used_up.is_empty() {
            self.agenda.watch(key, store)?;
            effects.sleepless.extend(is_restless.then_some(key));
        } else if effects.has_used_up.insert(key) {
            // Another rule may add it again, and then it is new.
            effects.sleepless.insert(key);
            let holder = standing(&self.general).filter(|_| key.is_standing);
            let level = holder.and_then(|holder| effects.used_up.inside(Cuts::TOP, holder));
            for statement in used_up {
                effects.used_up.whole(level.unwrap_or(Cuts::TOP), statement);
                let lost = holder.unwrap_or(statement);
                self.agenda.notify(Event::Lost, store, |it| _ = it.statement(&[], lost, None));
            }
        }
        for statement in effects.additions.untold.drain(..) {
            self.agenda
                .notify(Event::Coming, store, |it| it.merging(&[], statement, &self.general));
        }
        Ok(())
    }

    fn commit(&mut self, draft: Draft, store: &mut Store) -> Result<Vec<Change>> {
        store.budget.limits.check(Limit::Facts, draft.beliefs.len())?;
        let changes = Change::net(&draft.log);
        store.held = store.held + draft.beliefs.len() - self.general.len();
        self.general = draft.beliefs;
        self.agenda.observe(&changes, store);
        Ok(changes)
    }
}

/// Marks the matches of a removal's query.
fn mark(query: Node, beliefs: &Beliefs, cuts: &mut Cuts, store: &mut Store) -> Result<()> {
    let query = Query::compile(store.statements(query), Reading::Query, store)?;
    let search = Search::new(&query, query.unbound(), beliefs, store);
    let flow = search.each(|answer| {
        answer.cut(cuts);
        Ok(Continue(()))
    });
    flow.map(drop)
}

/// Gives the changes: statements went, or gave way to versions that have less in their containers.
fn cut(draft: &mut Draft, cuts: &Cuts, store: &mut Store) -> Result<Vec<Change>> {
    let start = draft.log.len();
    draft.cut(cuts, Cuts::TOP, store)?;
    Ok(draft.log[start..].to_vec())
}

/// A rule that another has written has no place in any file, so an error without one shows the rule.
fn about(error: Error, statement: Statement, names: &Names, store: &Store) -> Error {
    if error.location().is_some() {
        return error;
    }
    error.note(format!("while applying `{}`", Printer::new(store, names).excerpt(statement)))
}
