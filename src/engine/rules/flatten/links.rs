//! Which heads give elements, and which patterns read them.

use std::collections::{BTreeMap, BTreeSet};

use super::options::{Flattening, Wanted};
use crate::base::clause::flat::{Flat, equations};
use crate::base::clause::meet::{meets, nodes_meet};
use crate::base::clause::{self, Clause, Identity, Node, VarSet};
use crate::base::term::Name;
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
    triples_read: Vec<&'a clause::Atom>,
    /// The element patterns that are not flat, each with the variables that nothing reads.
    open_patterns: Vec<(&'a Node, VarSet)>,
    /// Those of them whose place in an element matters.
    placed_patterns: Vec<&'a Node>,
}

impl<'a> Links<'a> {
    pub(super) fn of(clauses: &[&'a Clause], ordered: &[Name]) -> Self {
        let mut links = Self::default();
        for clause in clauses {
            for (item, _) in clause.items().into_iter().filter(|it| it.1 != Identity::Values) {
                if let clause::Goal::Atom(clause::Atom::Element(node)) = &item.goal
                    && Flat::of(node, ordered).is_none()
                {
                    links.placed_patterns.push(node);
                }
            }
            let occurrences = clause.occurrences();
            for (atom, ..) in clause.atoms() {
                match atom {
                    clause::Atom::Triple(_) => links.triples_read.push(atom),
                    clause::Atom::Element(node) if Flat::of(node, ordered).is_none() => {
                        let unread =
                            node.vars().into_iter().filter(|var| occurrences[var.index()] == 1);
                        links.open_patterns.push((node, unread.collect()));
                    }
                    _ => {}
                }
            }
        }
        links
    }

    /// Whether something reads more of this head's elements than their strings.
    pub(super) fn needs_elements(&self, head: &Node, clause: &Clause, how: Flattening<'_>) -> bool {
        self.states(clause, how.wanted)
            || how.wanted == Wanted::Model && head.is_in_view()
            || self.placed_patterns.iter().any(|pattern| nodes_meet(head, pattern))
            || self.open_patterns.iter().any(|(pattern, unread)| {
                nodes_meet(head, pattern)
                    && equations(pattern, head, how.ordered, &|var| unread.contains(&var)).is_none()
            })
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
        let is_read = |head| self.triples_read.iter().any(|it| meets(head, it));
        clause.may_state() && (wanted != Wanted::Answers || clause.gives().is_some_and(is_read))
    }
}
