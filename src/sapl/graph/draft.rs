//! Changing a set of statements: merging into it, and cutting from it.

use super::change::Change;
use super::{Beliefs, Kind, Map, Node, Statement, Store};
use crate::base::error::Result;
use crate::base::limits::with_stack;

/// The next version of a set of statements.
pub(crate) struct Draft {
    pub(crate) beliefs: Beliefs,
    pub(crate) log: Vec<Change>,
}

/// Statements to remove, some of them from inside the containers of others.
pub(crate) struct Cuts {
    /// The first level is the outermost.
    levels: Vec<Map<Statement, Cut>>,
}

#[derive(Clone, Copy)]
enum Cut {
    Whole,
    /// What this level lists goes from the container at this position.
    Inside {
        level: usize,
        position: usize,
    },
}

impl Default for Cuts {
    fn default() -> Self {
        Self { levels: vec![Map::default()] }
    }
}

impl Cuts {
    pub(crate) const TOP: usize = 0;

    pub(crate) fn whole(&mut self, level: usize, statement: Statement) {
        self.levels[level].insert(statement, Cut::Whole);
    }

    /// The level for cuts from the statement's container; none if the statement goes as a whole,
    /// as one does that could not have been merged.
    pub(crate) fn inside(&mut self, level: usize, statement: Statement) -> Option<usize> {
        let next = self.levels.len();
        let cut = match statement.merging_position() {
            Some(position) => Cut::Inside { level: next, position },
            None => Cut::Whole,
        };
        let Cut::Inside { level, .. } = *self.levels[level].entry(statement).or_insert(cut) else {
            return None;
        };
        if level == next {
            self.levels.push(Map::default());
        }
        Some(level)
    }
}

impl Draft {
    pub(crate) fn of(beliefs: &Beliefs) -> Self {
        Self { beliefs: beliefs.clone(), log: Vec::new() }
    }

    pub(super) fn insert(&mut self, statement: Statement) {
        if self.beliefs.insert(statement) {
            self.log.push(Change { statement, is_added: true });
        }
    }

    pub(super) fn remove(&mut self, statement: Statement) {
        if self.beliefs.remove(statement) {
            self.log.push(Change { statement, is_added: false });
        }
    }

    /// Adds statements. Those that differ only in one container become one, with the containers merged.
    pub(crate) fn merge(&mut self, mut added: Vec<Statement>, store: &mut Store) -> Result<()> {
        let mut merging = Map::<_, Vec<Node>>::default();
        while let Some(statement) = added.pop() {
            store.tick()?;
            if let Some(body) = statement.included().filter(|body| body.kind() == Kind::Container) {
                added.extend(store.beliefs(body).iter());
            } else if let Some(key @ (_, position)) = statement.merging_key() {
                merging.entry(key).or_default().push(statement.0[position]);
            } else {
                self.insert(statement);
            }
        }
        for ((pattern, position), mut containers) in merging {
            let old = self.beliefs.version(pattern);
            containers.extend(old.map(|old| old.0[position]));
            let new = pattern.with(position, with_stack(|| store.merged(containers))?);
            if old != Some(new) {
                old.into_iter().for_each(|old| self.remove(old));
                self.insert(new);
            }
        }
        Ok(())
    }

    /// Removes statements. One whose container is left empty goes too.
    pub(crate) fn cut(&mut self, cuts: &Cuts, level: usize, store: &mut Store) -> Result<()> {
        for (&statement, &cut) in &cuts.levels[level] {
            store.tick()?;
            let rest = match cut {
                Cut::Whole => None,
                Cut::Inside { level, position } => {
                    let container = statement.0[position];
                    let mut inner = Draft::of(store.beliefs(container));
                    with_stack(|| inner.cut(cuts, level, store))?;
                    let rest = inner.seal(container, store)?;
                    (rest != Node::EMPTY).then(|| statement.with(position, rest))
                }
            };
            if rest != Some(statement) {
                self.remove(statement);
                rest.into_iter().for_each(|rest| self.insert(rest));
            }
        }
        Ok(())
    }

    /// The container of this draft, which began as `base`.
    fn seal(self, base: Node, store: &mut Store) -> Result<Node> {
        if self.log.is_empty() { Ok(base) } else { store.intern(base, self.beliefs, &self.log) }
    }
}

impl Store {
    /// The container of these statements, merged.
    pub(crate) fn container(&mut self, statements: Vec<Statement>) -> Result<Node> {
        self.extended(Node::EMPTY, statements)
    }

    /// These statements, merged, as a general context.
    pub(crate) fn merged_beliefs(&mut self, statements: Vec<Statement>) -> Result<Beliefs> {
        self.check_budget(statements.len())?;
        let mut draft = Draft::of(&Beliefs::default());
        draft.merge(statements, self).map(|()| draft.beliefs)
    }

    /// Merges the smaller containers into the largest, which is not copied.
    fn merged(&mut self, mut containers: Vec<Node>) -> Result<Node> {
        containers.sort_unstable_by_key(|&container| (self.beliefs(container).len(), container));
        containers.dedup();
        let largest = containers.pop().unwrap_or(Node::EMPTY);
        let statements = containers.iter().flat_map(|&other| self.beliefs(other).iter()).collect();
        self.extended(largest, statements)
    }

    fn extended(&mut self, base: Node, statements: Vec<Statement>) -> Result<Node> {
        let mut draft = Draft::of(self.beliefs(base));
        draft.merge(statements, self)?;
        draft.seal(base, self)
    }
}
