//! Which rules of a recursion read which relations.

use hashbrown::HashMap;

use crate::base::term::{Id, IdMap};
use crate::engine::linked::Linked;
use crate::engine::rules::{Atom, RelationId, Rule};

/// Rules go by their position in the stratum.
#[derive(Default)]
pub(super) struct Readers {
    by_relation: HashMap<RelationId, OfRelation>,
    /// Those that read a variable predicate.
    of_graph: Vec<usize>,
    /// For each rule, whether any of its atoms is routed to.
    pub(super) is_routed: Vec<bool>,
}

#[derive(Default)]
struct OfRelation {
    /// The rules that hear of all new rows.
    general: Vec<usize>,
    /// For each column and each constant, the rules and goals that hear only of rows with it.
    routes: Vec<IdMap<Vec<(usize, usize)>>>,
}

impl Readers {
    /// Atoms with a constant are routed to, where a relation has more than `most` such readers. Otherwise
    /// each would search all new rows for its own.
    pub(super) fn of<'r>(
        rules: impl Iterator<Item = &'r Rule> + Clone,
        linked: &Linked,
        most: usize,
    ) -> Self {
        let mut counts = HashMap::<_, usize>::new();
        let mut sharing = HashMap::<_, usize>::new();
        let constants = |atom: &'r Atom| {
            atom.args
                .iter()
                .enumerate()
                .filter_map(|(column, &arg)| Some((column, linked.constant(arg)?)))
        };
        for (_, atom) in rules.clone().flat_map(Rule::atoms) {
            *counts.entry(atom.relation()).or_default() +=
                usize::from(constants(atom).next().is_some());
            constants(atom).for_each(|it| *sharing.entry((atom.relation(), it)).or_default() += 1);
        }
        let mut readers = Self::default();
        for (task, rule) in rules.enumerate() {
            readers.is_routed.push(false);
            for (goal, atom) in rule.atoms() {
                let Some(relation) = atom.relation() else {
                    add(&mut readers.of_graph, task);
                    continue;
                };
                let own = readers.by_relation.entry(relation).or_default();
                let rarest = constants(atom).min_by_key(|&it| sharing[&(Some(relation), it)]);
                match rarest.filter(|_| counts[&Some(relation)] > most) {
                    Some((column, value)) => {
                        own.routes.resize_with(atom.args.len(), IdMap::new);
                        own.routes[column].entry(value).or_default().push((task, goal));
                        readers.is_routed[task] = true;
                    }
                    None => add(&mut own.general, task),
                }
            }
        }
        readers
    }

    /// The rules that hear of all new rows of a relation.
    pub(super) fn general(
        &self,
        relation: RelationId,
        is_in_graph: bool,
    ) -> impl Iterator<Item = usize> {
        let direct = self.by_relation.get(&relation).into_iter().flat_map(|it| &it.general);
        direct.chain(self.of_graph.iter().filter(move |_| is_in_graph)).copied()
    }

    /// Gives each of some rows of a relation to the rules and goals that have one of its values.
    pub(super) fn route(
        &self,
        relation: RelationId,
        rows: &[Id],
        mut deliver: impl FnMut(usize, usize, &[Id]),
    ) {
        let routes = self.by_relation.get(&relation).map_or(&[][..], |it| &it.routes);
        for (column, by_value) in routes.iter().enumerate().filter(|it| !it.1.is_empty()) {
            for row in rows.chunks_exact(routes.len()) {
                by_value
                    .get(&row[column])
                    .into_iter()
                    .flatten()
                    .for_each(|&(task, goal)| deliver(task, goal, row));
            }
        }
    }
}

fn add(tasks: &mut Vec<usize>, task: usize) {
    if tasks.last() != Some(&task) {
        tasks.push(task);
    }
}
