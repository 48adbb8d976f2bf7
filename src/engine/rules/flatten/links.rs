//! Which heads give elements, and which patterns read them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use hashbrown::HashSet;

use super::options::{Flattening, Wanted};
use crate::base::clause::flat::{Flat, equations};
use crate::base::clause::heads::{HeadIndex, shape};
use crate::base::clause::meet::meets;
use crate::base::clause::{self, Clause, Identity, Node, Var, VarSet};
use crate::base::error::Result;
use crate::engine::rules::Atom;
use crate::engine::rules::arg::RelationId;

/// Who gives elements and who reads them, each with the atoms as they were written.
#[derive(Default)]
pub(super) struct Links<'a> {
    /// Relations of whole elements.
    pub(super) elements: BTreeMap<RelationId, Vec<&'a clause::Atom>>,
    /// Those of them that state triples which something reads.
    pub(super) stating: BTreeSet<RelationId>,
    /// Relations of the rows of a frame.
    pub(super) rows: BTreeMap<RelationId, Vec<&'a clause::Atom>>,
    pub(super) readers: BTreeMap<RelationId, Vec<clause::Atom>>,
    /// The heads of rules. Those are picked of which some pattern reads more than the strings.
    heads: Picking<'a>,
    /// The heads that state triples which something reads.
    read_as_triples: HashSet<&'a Node>,
}

/// Distinct heads of elements, and those of them that some pattern has picked.
#[derive(Default)]
struct Picking<'a> {
    heads: Vec<(&'a clause::Atom, &'a Node)>,
    index: HeadIndex,
    is_picked: Vec<bool>,
    picked: HashSet<&'a Node>,
}

impl<'a> Picking<'a> {
    fn among(clauses: impl Iterator<Item = &'a Clause>) -> Self {
        let (mut picking, mut seen) = (Self::default(), HashSet::new());
        for head in clauses.filter_map(Clause::gives) {
            if let clause::Atom::Element(node) = head
                && seen.insert(node)
            {
                picking.index.add(picking.heads.len(), head, true);
                picking.heads.push((head, node));
            }
        }
        picking.is_picked = vec![false; picking.heads.len()];
        picking
    }

    fn pick(&mut self, pattern: &clause::Atom, is_wanted: impl Fn(&Node) -> bool) {
        for at in self.index.candidates(pattern).iter() {
            let (atom, head) = self.heads[at];
            if !self.is_picked[at] && meets(atom, pattern) && is_wanted(head) {
                self.is_picked[at] = true;
                self.picked.insert(head);
            }
        }
    }
}

impl<'a> Links<'a> {
    pub(super) fn of(clauses: &'a [Arc<Clause>], how: Flattening<'_>) -> Result<Self> {
        let all = || clauses.iter().map(|it| &**it);
        let rules = || all().filter(|it| !it.is_fact());
        let mut whole = Picking::among(rules());
        let mut stating =
            Picking::among(all().filter(|it| how.wanted == Wanted::Answers && it.may_state()));
        if whole.heads.is_empty() && stating.heads.is_empty() {
            return Ok(Self::default());
        }
        let is_open = |node| Flat::of(node, how.ordered).is_none();
        let (mut shapes, mut open_patterns) = (HashSet::new(), HashSet::new());
        for clause in rules() {
            how.budget.check_time()?;
            // The place of these in an element matters.
            for (item, _) in clause.items().into_iter().filter(|it| it.1 != Identity::Values) {
                if let clause::Goal::Atom(atom @ clause::Atom::Element(node)) = &item.goal
                    && is_open(node)
                    && shapes.insert(shape(atom))
                {
                    whole.pick(atom, |_| true);
                }
            }
            let occurrences = clause.occurrences();
            for (atom, ..) in clause.atoms() {
                match atom {
                    clause::Atom::Triple(_) if shapes.insert(shape(atom)) => {
                        stating.pick(atom, |_| true)
                    }
                    clause::Atom::Element(node) if is_open(node) => {
                        let is_unread = |var: Var| occurrences[var.index()] == 1;
                        let unread: VarSet =
                            node.vars().into_iter().filter(|&var| is_unread(var)).collect();
                        if open_patterns.insert((node, unread)) {
                            whole.pick(atom, |head| {
                                equations(node, head, how.ordered, &is_unread).is_none()
                            });
                        }
                    }
                    _ => {}
                }
            }
        }
        Ok(Self { heads: whole, read_as_triples: stating.picked, ..Self::default() })
    }

    /// Whether something reads more of this head's elements than their strings.
    pub(super) fn needs_elements(&self, head: &Node, clause: &Clause, how: Flattening<'_>) -> bool {
        self.states(clause, how.wanted)
            || how.wanted == Wanted::Model && head.is_in_view()
            || self.heads.picked.contains(head)
    }

    /// The heads of rules that `pattern` may match.
    pub(super) fn heads_meeting(&self, pattern: &Node) -> Vec<&'a Node> {
        let pattern = clause::Atom::Element(pattern.clone());
        let candidates = self.heads.index.candidates(&pattern);
        let heads = candidates.iter().map(|at| self.heads.heads[at]);
        heads.filter(|it| meets(it.0, &pattern)).map(|it| it.1).collect()
    }

    pub(super) fn add_elements(
        &mut self,
        relation: RelationId,
        clause: &'a Clause,
        wanted: Wanted,
    ) {
        self.elements.entry(relation).or_default().extend(clause.gives());
        if self.states(clause, wanted) {
            self.stating.insert(relation);
        }
    }

    pub(super) fn add_rows(&mut self, atom: &Atom, head: &'a clause::Atom) {
        if let Some(relation) = atom.relation() {
            self.rows.entry(relation).or_default().push(head);
        }
    }

    pub(super) fn add_reader(&mut self, atom: &Atom, pattern: &Node) {
        if let Some(relation) = atom.relation() {
            self.readers.entry(relation).or_default().push(clause::Atom::Element(pattern.clone()));
        }
    }

    /// Whether the elements of this clause state triples that something reads.
    fn states(&self, clause: &Clause, wanted: Wanted) -> bool {
        let is_read = |head: &clause::Atom| matches!(head, clause::Atom::Element(it) if self.read_as_triples.contains(it));
        clause.may_state() && (wanted != Wanted::Answers || clause.gives().is_some_and(is_read))
    }
}
