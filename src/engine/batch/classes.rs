//! The classes of equal names in a run that [merges](super::schedule::Merging) them.

use super::database::Database;
use super::profile::Shortcut;
use crate::base::term::{Id, IdMap, IdSet, Terms};
use crate::engine::rules::Rule;

/// A union-find structure that knows the members of each class.
#[derive(Default)]
pub(super) struct Classes {
    /// For each name that has an equal, its position in `classes`.
    of: IdMap<usize>,
    classes: Vec<Class>,
    /// How many equalities it has seen.
    seen: usize,
    /// The constants of the rules. They keep their facts beside the representative, so that rules find them.
    constants: IdSet,
}

#[derive(Default)]
struct Class {
    /// The least member. Ids would not do, since they depend on the threads.
    representative: Id,
    members: Vec<Id>,
    /// How many of the members are known to the rules as names of this representative.
    announced: usize,
}

impl Classes {
    pub(super) fn new(constants: &[Id]) -> Self {
        Self { constants: constants.iter().copied().collect(), ..Self::default() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.of.is_empty()
    }

    /// The members of a name's class, if it has others, and whether it is their representative.
    #[inline]
    pub(super) fn class_of(&self, name: Id) -> Option<(&[Id], bool)> {
        let class = &self.classes[*self.of.get(&name)?];
        Some((&class.members, class.representative == name))
    }

    fn position(&mut self, name: Id) -> usize {
        *self.of.entry(name).or_insert_with(|| {
            self.classes.push(Class { representative: name, members: vec![name], announced: 0 });
            self.classes.len() - 1
        })
    }

    /// Gives the position of the class that has grown, unless the names were in one already.
    fn unite(&mut self, pair: [Id; 2], terms: &Terms) -> Option<usize> {
        let mut pair = Some(pair.map(|name| self.position(name))).filter(|it| it[0] != it[1])?;
        pair.sort_by_key(|&at| self.classes[at].members.len());
        let (small, large) =
            (std::mem::take(&mut self.classes[pair[0]]), &mut self.classes[pair[1]]);
        if terms.compare(small.representative, large.representative).is_lt() {
            (large.representative, large.announced) = (small.representative, 0);
        }
        self.of.extend(small.members.iter().map(|&name| (name, pair[1])));
        large.members.extend(small.members);
        Some(pair[1])
    }

    /// Runs a rule of [`Mode::Merge`](super::schedule::Mode::Merge): unites the names of the new
    /// equalities, and stages each name with those that are to have its facts.
    pub(super) fn merge(&mut self, rule: &Rule, database: &mut Database, terms: &Terms) {
        let equality = rule.atoms().find_map(|it| it.1.relation());
        let Some((equality, merged)) = equality.zip(rule.head.relation()) else { return };
        let equalities = &database.relations[equality];
        let new = equalities.pairs_from(std::mem::replace(&mut self.seen, equalities.len()));
        let new = new.filter(|[a, b]| a != b && a.is_text() && b.is_text());
        let grown: Vec<_> = new.filter_map(|&pair| self.unite(pair, terms)).collect();
        let mut rows = Vec::new();
        for position in grown {
            let Class { representative, members, announced } = &mut self.classes[position];
            let new = &members[std::mem::replace(announced, members.len())..];
            for &name in new.iter().filter(|&it| it != representative) {
                rows.extend([name, *representative]);
                match self.constants.contains(&name) {
                    true => rows.extend([*representative, name]),
                    false => database.superseded.insert(name),
                }
            }
        }
        if !rows.is_empty() {
            database.shortcuts.used(Shortcut::Merging);
            database.stage(merged, &mut rows, &mut Vec::new());
        }
    }
}
