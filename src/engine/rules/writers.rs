//! Which rules could give the rows that an atom reads.
//!
//! Where many rules fill one table, their heads are indexed by their constants. Heads of one shape
//! then stand behind one node, and so do the writers of all atoms of one shape. That keeps a graph
//! of dependencies small even if every rule depends on every other.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::{Arg, Atom, RelationId, Rules, Table};
use crate::base::limits::{Budget, Limit};

/// Up to this many writers are scanned, and depended on one by one.
const FEW: usize = 8;

/// A rule by its position, or after those a group.
pub(super) type NodeId = u32;
/// For each column, its constant.
type Shape = SmallVec<[Option<Arg>; 3]>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Target {
    Relation(RelationId),
    /// Triples with a variable predicate.
    AnyPredicate,
    /// Triples with any predicate, variable or not.
    Graph,
}

/// The heads that have one target.
#[derive(Default)]
struct Heads {
    all: Vec<(Shape, NodeId)>,
    /// Positions in `all`, by a column and what is in it. Empty while there are few.
    by_column: HashMap<(usize, Option<Arg>), SmallVec<[u32; 4]>>,
}

pub(super) struct Writers<'a> {
    rules: &'a Rules,
    heads: HashMap<Target, Heads>,
    /// The members of each group: rules, or groups of rules.
    pub(super) groups: Vec<Vec<NodeId>>,
    /// The groups of the atoms in bodies that have many writers.
    shared: HashMap<(Option<RelationId>, Shape), NodeId>,
}

fn shape(atom: &Atom) -> Shape {
    atom.args.iter().map(|&arg| arg.as_var().is_none().then_some(arg)).collect()
}

impl<'a> Writers<'a> {
    /// `also_fills` gives the relation that a back end lets a rule fill beside that of its head.
    pub(super) fn of(
        rules: &'a Rules,
        budget: &Budget,
        also_fills: impl Fn(usize) -> Option<RelationId>,
    ) -> Self {
        let mut reads_graph = false;
        each_read(rules, |atom| reads_graph |= atom.relation().is_none());
        let mut heads = HashMap::<_, Heads>::new();
        for (number, rule) in rules.rules.iter().enumerate() {
            let targets = [
                Some(rule.head.relation().map_or(Target::AnyPredicate, Target::Relation)),
                (reads_graph && rules.is_in_graph(&rule.head)).then_some(Target::Graph),
                also_fills(number).map(Target::Relation),
            ];
            for target in targets.into_iter().flatten() {
                heads.entry(target).or_default().all.push((shape(&rule.head), number as NodeId));
            }
        }
        // In a fixed order, so that the numbers of groups are the same in every run.
        let mut crowded: Vec<_> = heads.iter_mut().filter(|it| it.1.all.len() > FEW).collect();
        crowded.sort_unstable_by_key(|(target, _)| **target);
        let mut groups = Vec::new();
        crowded.into_iter().for_each(|(_, heads)| heads.index(rules.rules.len(), &mut groups));
        let mut writers = Self { rules, heads, groups, shared: HashMap::new() };
        // Sharing only saves room. Past a limit it stops, and whoever makes a graph reports that.
        let (mut bytes, mut is_within_limits) = (0, true);
        each_read(rules, |atom| {
            if is_within_limits && let Some(group) = writers.share(atom) {
                bytes += 2 * size_of_val(group);
                is_within_limits = budget.limits.check(Limit::Memory, bytes).is_ok()
                    && budget.check_time().is_ok();
            }
        });
        writers
    }

    /// Gives the group that this makes, if any.
    fn share(&mut self, read: &Atom) -> Option<&[NodeId]> {
        let nodes = Some(self.nodes(read)).filter(|nodes| nodes.len() > FEW)?;
        self.shared.insert((read.relation(), shape(read)), self.len() as NodeId);
        self.groups.push(nodes.into_vec());
        self.groups.last().map(Vec::as_slice)
    }

    /// How many rules and groups there are.
    pub(super) fn len(&self) -> usize {
        self.rules.rules.len() + self.groups.len()
    }

    /// The rules that could give a row that `read` matches, some of them in groups.
    pub(super) fn nodes(&self, read: &Atom) -> SmallVec<[NodeId; FEW]> {
        let key = (read.relation(), shape(read));
        let mut found = SmallVec::new();
        if let Some(&group) = self.shared.get(&key) {
            found.push(group);
            return found;
        }
        let targets = match read.table {
            Table::Graph(_) => [Some(Target::Graph), None],
            Table::Relation(relation) => [
                Some(Target::Relation(relation)),
                self.rules.is_in_graph(read).then_some(Target::AnyPredicate),
            ],
        };
        for heads in targets.iter().flatten().filter_map(|target| self.heads.get(target)) {
            heads.each_fitting(&key.1, |node| found.push(node));
        }
        found
    }

    /// The same, one rule at a time.
    pub(super) fn rules(&self, read: &Atom) -> impl Iterator<Item = u32> + use<'_, 'a> {
        let mut waiting = self.nodes(read);
        std::iter::from_fn(move || {
            loop {
                let node = waiting.pop()?;
                match (node as usize).checked_sub(self.rules.rules.len()) {
                    Some(group) => waiting.extend_from_slice(&self.groups[group]),
                    None => return Some(node),
                }
            }
        })
    }
}

fn each_read(rules: &Rules, mut visit: impl FnMut(&Atom)) {
    for goal in rules.rules.iter().flat_map(|rule| &rule.body) {
        goal.each_atom(&mut |atom, _| visit(atom));
    }
}

impl Heads {
    /// Adds a group for each shape that several heads have. The first group is the node `first`.
    fn index(&mut self, first: usize, groups: &mut Vec<Vec<NodeId>>) {
        let mut positions = HashMap::new();
        for (shape, rule) in std::mem::take(&mut self.all) {
            let position = *positions.entry(shape.clone()).or_insert(self.all.len());
            let Some((_, node)) = self.all.get_mut(position) else {
                for key in shape.iter().copied().enumerate() {
                    self.by_column.entry(key).or_default().push(position as u32);
                }
                self.all.push((shape, rule));
                continue;
            };
            if (*node as usize) < first {
                groups.push(vec![*node]);
                *node = (first + groups.len() - 1) as NodeId;
            }
            groups[*node as usize - first].push(rule);
        }
    }

    fn each_fitting(&self, read: &Shape, mut visit: impl FnMut(NodeId)) {
        let try_head = |(head, node): &(Shape, NodeId)| {
            if head.iter().zip(read).all(|(a, b)| a == b || a.and(*b).is_none()) {
                visit(*node);
            }
        };
        let is_indexed = !self.by_column.is_empty();
        let columns = read.iter().enumerate().filter(|it| is_indexed && it.1.is_some());
        let list = |key| self.by_column.get(&key).map_or(&[][..], |list| list);
        let lists = columns.map(|(column, &it)| [list((column, it)), list((column, None))]);
        match lists.min_by_key(|[same, open]| same.len() + open.len()) {
            Some(lists) => {
                lists.into_iter().flatten().map(|&at| &self.all[at as usize]).for_each(try_head)
            }
            None => self.all.iter().for_each(try_head),
        }
    }
}
