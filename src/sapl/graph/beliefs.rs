//! A persistent set of statements with its indexes.

use std::hash::BuildHasher;
use std::sync::Arc;

use super::{Hasher, Node, Statement};

/// Up to this many statements are scanned instead of indexed.
const FEW: usize = 12;

/// A set of statements. A clone takes constant time and shares all that is not changed later.
#[derive(Clone, Default)]
pub(crate) struct Beliefs {
    by_subject: Trie,
    /// By predicate and by object, once there are more than a few statements.
    rotated: Option<Box<[Trie; 2]>>,
    /// The sum of the statements' hashes, so that it does not depend on the order of changes.
    hash: u64,
}

/// Statements by the node at one position, then at the next, going round from object to subject.
/// So whatever positions a pattern gives, they are a prefix in one of three tries.
#[derive(Clone, Default)]
pub(crate) enum Trie {
    #[default]
    Empty,
    One(Statement),
    Few(Arc<Vec<Statement>>),
    Many(Arc<Branch>),
}

#[derive(Clone, Default)]
pub(crate) struct Branch {
    len: usize,
    children: im::HashMap<Node, Trie, Hasher>,
}

impl Beliefs {
    pub(crate) fn len(&self) -> usize {
        self.by_subject.len()
    }

    /// Equal sets have equal hashes.
    pub(crate) fn hash(&self) -> u64 {
        self.hash
    }

    /// In no particular order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = Statement> {
        self.by_subject.iter()
    }

    pub(crate) fn contains(&self, statement: Statement) -> bool {
        self.by_subject.under(statement, 0, |_| true).iter().any(|other| other == statement)
    }

    /// The statements that fit a pattern, among at most a few that do not.
    pub(crate) fn candidates(&self, pattern: Statement) -> &Trie {
        let is_given = |node| node != Node::ANY;
        let (trie, first) = match (self.rotated.as_deref(), pattern.0.map(is_given)) {
            (Some([by_predicate, _]), [false, true, _]) => (by_predicate, 1),
            (Some([_, by_object]), [_, false, true]) => (by_object, 2),
            _ => (&self.by_subject, 0),
        };
        trie.under(pattern, first, is_given)
    }

    pub(crate) fn matching(&self, pattern: Statement) -> impl Iterator<Item = Statement> {
        self.candidates(pattern).iter().filter(move |statement| statement.fits(pattern))
    }

    /// The one statement whose [merging key](Statement::merging_key) has this pattern.
    pub(crate) fn version(&self, pattern: Statement) -> Option<Statement> {
        self.matching(pattern).find(|it| it.merging_position().is_some())
    }

    /// Whether the statement was new.
    pub(super) fn insert(&mut self, statement: Statement) -> bool {
        if self.contains(statement) {
            return false;
        }
        if self.rotated.is_none() && self.len() == FEW {
            self.rotated = Some(Box::new([self.by_subject.clone(), self.by_subject.clone()]));
        }
        self.hash = self.hash.wrapping_add(Hasher::default().hash_one(statement));
        self.tries().enumerate().for_each(|(first, trie)| trie.insert(statement, first));
        true
    }

    /// Whether the statement was there.
    pub(super) fn remove(&mut self, statement: Statement) -> bool {
        if !self.contains(statement) {
            return false;
        }
        self.hash = self.hash.wrapping_sub(Hasher::default().hash_one(statement));
        self.tries().enumerate().for_each(|(first, trie)| trie.remove(statement, first));
        true
    }

    fn tries(&mut self) -> impl Iterator<Item = &mut Trie> {
        let rotated = self.rotated.iter_mut().flat_map(|tries| tries.iter_mut());
        std::iter::once(&mut self.by_subject).chain(rotated)
    }
}

impl PartialEq for Beliefs {
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash
            && self.len() == other.len()
            && self.iter().all(|statement| other.contains(statement))
    }
}

impl Trie {
    pub(crate) fn len(&self) -> usize {
        match self {
            Trie::Many(branch) => branch.len,
            leaf => leaf.listed().len(),
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Statement> {
        let below: Option<Box<dyn Iterator<Item = Statement>>> = match self {
            Trie::Many(branch) => Some(Box::new(branch.children.values().flat_map(Trie::iter))),
            _ => None,
        };
        self.listed().iter().copied().chain(below.into_iter().flatten())
    }

    fn listed(&self) -> &[Statement] {
        match self {
            Trie::One(statement) => std::slice::from_ref(statement),
            Trie::Few(statements) => statements,
            Trie::Empty | Trie::Many(_) => &[],
        }
    }

    /// Goes down from position `first` for as long as the pattern gives the way.
    fn under(&self, pattern: Statement, first: usize, is_given: impl Fn(Node) -> bool) -> &Trie {
        let mut trie = self;
        for node in (first..first + 3).map(|position| pattern.0[position % 3]) {
            match trie {
                Trie::Many(branch) if is_given(node) => {
                    trie = branch.children.get(&node).unwrap_or(&Trie::Empty);
                }
                _ => break,
            }
        }
        trie
    }

    /// The statement must be new.
    fn insert(&mut self, statement: Statement, position: usize) {
        match self {
            Trie::Empty => *self = Trie::One(statement),
            Trie::One(first) => *self = Trie::Few(Arc::new(vec![*first, statement])),
            Trie::Few(few) if few.len() < FEW => Arc::make_mut(few).push(statement),
            Trie::Few(_) => {
                let few = std::mem::replace(self, Trie::Many(Arc::default()));
                few.iter().chain([statement]).for_each(|each| self.insert(each, position));
            }
            Trie::Many(branch) => {
                let branch = Arc::make_mut(branch);
                branch.len += 1;
                let child = branch.children.entry(statement.0[position % 3]).or_default();
                child.insert(statement, position + 1);
            }
        }
    }

    /// The statement must be there.
    fn remove(&mut self, statement: Statement, position: usize) {
        match self {
            Trie::Empty | Trie::One(_) => *self = Trie::Empty,
            Trie::Few(few) => Arc::make_mut(few).retain(|&other| other != statement),
            Trie::Many(branch) => {
                let (branch, node) = (Arc::make_mut(branch), statement.0[position % 3]);
                branch.len -= 1;
                match branch.children.get_mut(&node) {
                    Some(child) if child.len() > 1 => child.remove(statement, position + 1),
                    _ => drop(branch.children.remove(&node)),
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::super::Kind;
    use super::*;

    fn statement(indexes: [usize; 3]) -> Statement {
        Statement(indexes.map(|index| Node::new(Kind::Resource, index)))
    }

    proptest! {
        #![proptest_config(Config { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn every_pattern_finds_what_a_scan_finds(
            changes in prop::collection::vec(([0..3usize, 0..2usize, 0..20usize], prop::bool::weighted(0.7)), 0..300),
        ) {
            let (mut beliefs, mut plain) = (Beliefs::default(), BTreeSet::new());
            for (indexes, is_added) in changes {
                let (changed, before, size) = (statement(indexes), beliefs.clone(), plain.len());
                if is_added {
                    prop_assert_eq!(beliefs.insert(changed), plain.insert(changed));
                } else {
                    prop_assert_eq!(beliefs.remove(changed), plain.remove(&changed));
                }
                prop_assert_eq!(before.iter().count(), size);
                for pattern in changed.generalizations() {
                    let scanned: Vec<_> = plain.iter().copied().filter(|it| it.fits(pattern)).collect();
                    let mut found: Vec<_> = beliefs.matching(pattern).collect();
                    found.sort();
                    prop_assert!(beliefs.candidates(pattern).len() <= found.len().max(FEW));
                    prop_assert_eq!(found, scanned);
                }
            }
            let mut afresh = Beliefs::default();
            plain.into_iter().for_each(|statement| assert!(afresh.insert(statement)));
            prop_assert!(afresh == beliefs);
        }
    }
}
