//! The rules that carry elements from the heads that give them to the patterns that may match them.

use std::collections::BTreeMap;

use super::{Flattener, Flattening, Wanted};
use crate::base::clause::flat::{Flat, equations};
use crate::base::clause::meet::{Meeting, may_state, meeting, nodes_meet};
use crate::base::clause::{Atom, Clause, Node, Term, Var, VarSet};
use crate::base::term::Name;
use crate::engine::rules::{
    Arg, Content, Goal, Mode, Op, Output, RelationId, Row, Rule, Table, TemplateId,
};

/// Who gives elements and who reads them, each with the atoms as they were written.
#[derive(Default)]
pub(super) struct Links<'a> {
    /// Relations of whole elements.
    elements: BTreeMap<RelationId, Vec<&'a Atom>>,
    /// Relations of the rows of a frame.
    rows: BTreeMap<RelationId, Vec<&'a Atom>>,
    readers: BTreeMap<RelationId, Vec<Atom>>,
    triples_read: Vec<&'a Atom>,
    /// The element patterns that are not flat, each with the variables that nothing reads.
    open_patterns: Vec<(&'a Node, VarSet)>,
}

impl<'a> Links<'a> {
    pub(super) fn of(clauses: &[&'a Clause], ordered: &[Name]) -> Self {
        let mut links = Self::default();
        for clause in clauses {
            let occurrences = clause.occurrences();
            for (atom, ..) in clause.atoms() {
                match atom {
                    Atom::Triple(_) => links.triples_read.push(atom),
                    Atom::Element(node) if Flat::of(node, ordered).is_none() => {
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
    pub(super) fn needs_elements(&self, head: &Node, atom: &Atom, how: Flattening<'_>) -> bool {
        self.states(atom, how.wanted)
            || self.open_patterns.iter().any(|(pattern, unread)| {
                nodes_meet(head, pattern) != Meeting::Never
                    && equations(pattern, head, how.ordered, &|var| unread.contains(&var)).is_none()
            })
    }

    pub(super) fn add_elements(&mut self, relation: RelationId, head: &'a Atom) {
        self.elements.entry(relation).or_default().push(head);
    }

    pub(super) fn add_rows(&mut self, row: &Row, head: &'a Atom) {
        if let Some(relation) = row.relation() {
            self.rows.entry(relation).or_default().push(head);
        }
    }

    pub(super) fn add_reader(&mut self, row: &Row, pattern: &Node) {
        if let Some(relation) = row.relation() {
            self.readers.entry(relation).or_default().push(Atom::Element(pattern.clone()));
        }
    }

    /// Whether the elements of this head state triples that something reads.
    fn states(&self, head: &Atom, wanted: Wanted) -> bool {
        matches!(head, Atom::Element(node) if may_state(node))
            && (wanted != Wanted::Answers || self.triples_read.iter().any(|it| meet(head, it)))
    }
}

fn meet(head: &Atom, pattern: &Atom) -> bool {
    meeting(head, pattern) != Meeting::Never
}

fn vars(range: std::ops::Range<usize>) -> Vec<Var> {
    range.map(|number| Var(number as u32)).collect()
}

fn row(relation: RelationId, vars: &[Var]) -> Row {
    Row::of(relation, vars.iter().copied().map(Arg::Var).collect())
}

impl Flattener<'_> {
    pub(super) fn link(&mut self) {
        let (elements, rows) =
            (std::mem::take(&mut self.links.elements), std::mem::take(&mut self.links.rows));
        for (reader, patterns) in std::mem::take(&mut self.links.readers) {
            let feeds =
                |heads: &[&Atom]| heads.iter().any(|head| patterns.iter().any(|it| meet(head, it)));
            for (&source, _) in elements.iter().filter(|(_, heads)| feeds(heads)) {
                self.link_elements(source, reader);
            }
            for (&source, _) in
                rows.iter().filter(|(source, heads)| **source != reader && feeds(heads))
            {
                self.link_rows(source, reader);
            }
        }
        for (&source, heads) in &elements {
            if heads.iter().any(|head| self.links.states(head, self.how.wanted)) {
                self.link_to_graph(source);
            }
        }
        if self.how.wanted == Wanted::Model {
            let (whole, _) = self.builder(&Node::Children(Var(0)));
            for relation in elements.into_keys().chain(rows.into_keys()) {
                let template = self.template_of_rows(relation).unwrap_or(whole);
                let columns = (0..self.rules.templates[template].columns).collect();
                let output = Output {
                    query: None,
                    relation,
                    template,
                    columns,
                    only_resources: false,
                    is_flat: false,
                    origin: None,
                };
                self.rules.outputs.push(output);
            }
        }
    }

    fn template_of_rows(&self, relation: RelationId) -> Option<TemplateId> {
        match self.rules.relations[relation].content {
            Content::Matches(template) => Some(template),
            _ => None,
        }
    }

    fn link_elements(&mut self, source: RelationId, reader: RelationId) {
        let Some(template) = self.template_of_rows(reader) else { return };
        let columns = vars(1..1 + self.rules.templates[template].width());
        let matching = Goal::compute(Op::Match(template), &[Var(0)], &columns);
        self.add_link(row(reader, &columns), vec![Goal::Row(row(source, &[Var(0)])), matching]);
    }

    /// Links a frame to a pattern that only picks strings from it.
    fn link_rows(&mut self, source: RelationId, reader: RelationId) {
        let Some((frame, pattern)) =
            self.template_of_rows(source).zip(self.template_of_rows(reader))
        else {
            return;
        };
        let (given, wanted) = (&self.rules.templates[frame], &self.rules.templates[pattern]);
        let (width, columns) = (given.columns, wanted.columns);
        // There are none for a flat pattern of another frame, which no element has as well.
        let Some(mut pairs) =
            equations(&wanted.node, &given.node, self.how.ordered, &|var| var.index() >= columns)
        else {
            return;
        };
        // A variable that meets both a constant and a column must take the constant.
        pairs.sort_by_key(|(_, given)| given.as_var().is_some());
        let mut body: Vec<_> = vars(0..width).into_iter().map(Arg::Var).collect();
        let mut values = BTreeMap::new();
        for (wanted, given) in &pairs {
            let found = self.arg(given);
            let wanted = match wanted {
                Term::Var(var) => *values.entry(*var).or_insert(found),
                constant => self.arg(constant),
            };
            match found {
                Arg::Var(column) => body[column.index()] = wanted,
                _ if found != wanted => return,
                _ => {}
            }
        }
        let head = Row::of(reader, values.into_values().take(columns).collect());
        self.add_link(head, vec![Goal::Row(Row::of(source, body))]);
    }

    fn link_to_graph(&mut self, source: RelationId) {
        let [element, subject, predicate, object] = [0, 1, 2, 3].map(Var);
        let head =
            Row { table: Table::Graph(predicate), args: vec![Arg::Var(subject), Arg::Var(object)] };
        let states = Goal::compute(Op::States, &[element], &[subject, predicate, object]);
        self.add_link(head, vec![Goal::Row(row(source, &[element])), states]);
    }

    fn add_link(&mut self, head: Row, body: Vec<Goal>) {
        let count = body.iter().flat_map(Goal::vars).map(|var| var.index() + 1).max().unwrap_or(0);
        let variables = (0..count).map(|number| format!("v{number}").into()).collect();
        self.rules.rules.push(Rule { head, body, variables, origin: None, mode: Mode::Join });
    }
}
