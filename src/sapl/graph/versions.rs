//! How one container differs from another. Between versions of one, that costs what was changed.

use super::{Beliefs, Change, Kind, Node, Set, Statement, Store};

fn toggle(set: &mut Set<Statement>, statement: Statement) {
    if !set.remove(&statement) {
        set.insert(statement);
    }
}

impl Store {
    /// The changes that make the statements of `new` from those of `old`.
    pub(crate) fn difference(&mut self, old: Node, new: Node) -> Vec<Change> {
        let (before, after) = (self.beliefs(old), self.beliefs(new));
        let (changed, work) = match self.retrace(old, new) {
            Some(changed) => (changed, 0),
            None => {
                let gone = before.iter().filter(|&it| !after.contains(it));
                let come = after.iter().filter(|&it| !before.contains(it));
                (gone.chain(come).collect(), before.len() + after.len())
            }
        };
        let change = |statement| Change { statement, is_added: after.contains(statement) };
        let changes: Vec<_> = changed.into_iter().map(change).collect();
        self.work += work.max(changes.len()) as u64;
        changes
    }

    /// Whether `container` has just the `beliefs` that `log` made from those of `base`.
    pub(super) fn is_version(
        &self,
        container: Node,
        base: Node,
        log: &[Change],
        beliefs: &Beliefs,
    ) -> bool {
        let own = self.beliefs(container);
        own.hash() == beliefs.hash()
            && match self.retrace(base, container) {
                Some(mut changed) => {
                    log.iter().for_each(|it| toggle(&mut changed, it.statement));
                    changed.is_empty()
                }
                None => own == beliefs,
            }
    }

    /// The statements that only one of them has, by way of a common ancestor. None if there is no such
    /// way, or if it is longer than the containers are.
    fn retrace(&self, one: Node, other: Node) -> Option<Set<Statement>> {
        let mut allowed = self.beliefs(one).len() + self.beliefs(other).len();
        let (mut ends, mut changed) = ([one, other], Set::default());
        while ends[0] != ends[1] {
            // A base is older than what is made from it.
            ends.sort_unstable();
            let later = Some(ends[1]).filter(|it| it.kind() == Kind::Container)?;
            let lineage = self.lineage(later)?;
            allowed = allowed.checked_sub(lineage.changed.len())?;
            lineage.changed.iter().for_each(|&statement| toggle(&mut changed, statement));
            ends[1] = lineage.base;
        }
        Some(changed)
    }
}
