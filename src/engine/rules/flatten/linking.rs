//! The rules that carry elements from the heads that give them to the patterns that may match them.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashSet;

use super::flattener::Flattener;
use super::options::Wanted;
use crate::base::clause::flat::equations;
use crate::base::clause::heads::{HeadIndex, shape};
use crate::base::clause::meet::meets;
use crate::base::clause::{self, Node, Term, Var};
use crate::base::error::Result;
use crate::engine::rules::arg::{RelationId, TemplateId};
use crate::engine::rules::{Arg, Atom, Content, Goal, Op, Output, Rule, Table};

pub(super) fn vars(range: std::ops::Range<usize>) -> Vec<Var> {
    range.map(|number| Var(number as u32)).collect()
}

pub(super) fn atom(relation: RelationId, vars: &[Var]) -> Atom {
    Atom::of(relation, vars.iter().copied().map(Arg::Var).collect())
}

/// Relations, with the heads that fill them.
#[derive(Default)]
struct Sources<'a> {
    heads: Vec<(RelationId, &'a clause::Atom)>,
    index: HeadIndex,
}

impl<'a> Sources<'a> {
    fn of(relations: &BTreeMap<RelationId, Vec<&'a clause::Atom>>) -> Self {
        let mut sources = Self::default();
        for (&relation, heads) in relations {
            for &head in heads {
                sources.index.add(sources.heads.len(), head, false);
                sources.heads.push((relation, head));
            }
        }
        sources
    }

    /// The other relations that may hold what one of a reader's patterns matches.
    fn feeding(
        &self,
        reader: RelationId,
        patterns: &HashSet<clause::Atom>,
    ) -> BTreeSet<RelationId> {
        let mut found = BTreeSet::new();
        for pattern in patterns {
            for (source, head) in self.index.candidates(pattern).iter().map(|at| self.heads[at]) {
                if source != reader && !found.contains(&source) && meets(head, pattern) {
                    found.insert(source);
                }
            }
        }
        found
    }
}

impl Flattener<'_> {
    pub(super) fn link(&mut self) -> Result<()> {
        let (elements, rows) =
            (std::mem::take(&mut self.links.elements), std::mem::take(&mut self.links.rows));
        let readers = std::mem::take(&mut self.links.readers);
        if !readers.is_empty() {
            let (of_elements, of_rows) = (Sources::of(&elements), Sources::of(&rows));
            for (reader, patterns) in readers {
                self.how.budget.check_time()?;
                let patterns = patterns.iter().map(shape).collect();
                for source in of_elements.feeding(reader, &patterns) {
                    self.link_elements(source, reader);
                }
                for source in of_rows.feeding(reader, &patterns) {
                    self.link_rows(source, reader);
                }
            }
        }
        for source in std::mem::take(&mut self.links.stating) {
            self.link_to_graph(source);
        }
        if self.how.wanted == Wanted::Model {
            let (whole, _) = self.builder(&Node::Children(Var(0)));
            for relation in elements.into_keys().chain(rows.into_keys()) {
                let template = self.template_of_rows(relation).unwrap_or(whole);

                let output = Output {
                    query: None,
                    relation,
                    template,
                    is_flat: false,
                    is_list: false,
                    origin: None,
                };
                self.rules.outputs.push(output);
            }
        }
        Ok(())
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
        self.add_link(atom(reader, &columns), vec![Goal::Atom(atom(source, &[Var(0)])), matching]);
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
        let head = Atom::of(reader, values.into_values().take(columns).collect());
        self.add_link(head, vec![Goal::Atom(Atom::of(source, body))]);
    }

    fn link_to_graph(&mut self, source: RelationId) {
        let [element, subject, predicate, object] = [0, 1, 2, 3].map(Var);
        let head = Atom {
            table: Table::Graph(predicate),
            args: vec![Arg::Var(subject), Arg::Var(object)],
        };
        let states = Goal::compute(Op::States, &[element], &[subject, predicate, object]);
        self.add_link(head, vec![Goal::Atom(atom(source, &[element])), states]);
    }

    fn add_link(&mut self, head: Atom, body: Vec<Goal>) {
        let count = body.iter().flat_map(Goal::vars).map(|var| var.index() + 1).max().unwrap_or(0);
        let variables = (0..count).map(|number| format!("v{number}").into()).collect();
        self.rules.rules.push(Rule { head, body, variables, origin: None });
    }
}
