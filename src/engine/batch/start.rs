//! What a run starts from: the data, the parameters and the ground unit clauses.

use std::sync::Arc;

use super::database::{Database, Relation};
use super::linked::Linked;
use super::{Data, Profile, Run, Settings};
use crate::base::clause::{Atom, Node, Object, Term};
use crate::base::error::{Error, Result};
use crate::base::limits::Limit;
use crate::base::term::{Id, Layout, Terms, vocab};
use crate::engine::rules::{Content, Rules};

impl<'a> Run<'a> {
    pub(super) fn start(rules: &'a Rules, data: &Data, settings: Settings<'a>) -> Result<Self> {
        let templates = rules.relations.iter().filter_map(|relation| match relation.content {
            Content::Matches(template) => Some(&rules.templates[template]),
            _ => None,
        });
        let matched =
            data.matches(&templates.collect::<Vec<_>>(), settings.ordered, settings.budget)?;
        let mut terms = Terms::over(matched.terms.clone());
        let linked = Linked::new(rules, settings.constraints, &mut terms)?;
        let mut database = Database::default();
        if let Some(progress) = settings.progress {
            database.derived = progress.clone();
        }
        let mut matches = matched.tables.iter();
        for relation in &rules.relations {
            let id = match &relation.content {
                Content::Triples(name) => {
                    let predicate = linked.constants[*name];
                    database.add_table(predicate, data.graph.get(&predicate))
                }
                Content::Matches(_) => database.add(Relation::new(relation.arity, matches.next())),
                _ => database.add(Relation::new(relation.arity, None)),
            };
            if let Content::Parameter(name) = &relation.content {
                let given = settings.parameters.iter().find(|(given, _)| given == name);
                let (_, value) = given
                    .ok_or_else(|| Error::usage(format!("the parameter `{name}` has no value")))?;
                database.change(id, |table| table.insert(&[terms.intern_text(value)]));
            }
        }
        if rules.uses_whole_graph {
            for (&predicate, table) in &data.graph {
                if !database.tables.contains_key(&predicate) {
                    database.add_table(predicate, Some(table));
                }
            }
        }
        let mut found = Vec::new();
        for (relation, clause) in &rules.facts {
            if let Some(mut row) = clause.gives().and_then(|atom| ground_row(atom, &mut terms)) {
                for element in row.iter().filter(|it| it.is_element()).map(|&id| terms.element(id))
                {
                    let limits = &settings.budget.limits;
                    limits
                        .check(Limit::Depth, element.depth)
                        .map_err(|error| error.at(&clause.origin.span, ""))?;
                }
                database.offer(*relation, &mut row, &mut found);
            }
        }
        database.commit(&mut terms, &mut Vec::new());
        let mut profile = Profile::default();
        if settings.profiled {
            profile.rules.resize_with(rules.rules.len(), Default::default);
        }
        Ok(Self {
            settings,
            linked,
            database,
            terms: Arc::new(terms),
            worker: Default::default(),
            closures: Default::default(),
            grown: Vec::new(),
            profile,
        })
    }
}

/// The element of a ground unit clause, if it gives one.
pub(crate) fn ground_element(atom: &Atom, terms: &mut Terms) -> Option<Id> {
    let Atom::Element(node) = atom else { return None };
    ground(node, terms).filter(|id| id.is_element())
}

/// The row of a ground unit clause in its relation.
pub(super) fn ground_row(atom: &Atom, terms: &mut Terms) -> Option<Vec<Id>> {
    match atom {
        Atom::Element(_) => Some(vec![ground_element(atom, terms)?]),
        Atom::Helper(helper) if helper.arguments.is_empty() => Some(vec![vocab::EMPTY]),
        Atom::Helper(helper) => {
            helper.arguments.iter().map(|argument| ground(argument, terms)).collect()
        }
        Atom::Triple(triple) => {
            let object = match &triple.object {
                Object::Resource(name) => bare(name, terms)?,
                Object::Literal(text) => terms.intern_text(text.as_const()?).to_literal(),
                Object::Any(_) => return None,
            };
            Some(vec![bare(&triple.subject, terms)?, object])
        }
    }
}

fn bare(name: &Term, terms: &mut Terms) -> Option<Id> {
    Some(terms.intern(&name.as_const()?.lexical))
}

fn ground(node: &Node, terms: &mut Terms) -> Option<Id> {
    match node {
        Node::Text(text) => Some(terms.intern_text(text.as_const()?)),
        Node::Element(element) => {
            let attribute = |(name, value): &(Term, Term)| {
                Some([bare(name, terms)?, terms.intern_text(value.as_const()?)])
            };
            let attributes: Vec<_> =
                element.attributes.iter().map(attribute).collect::<Option<_>>()?;
            let children: Vec<_> =
                element.children.iter().map(|child| ground(child, terms)).collect::<Option<_>>()?;
            let name = bare(&element.name, terms)?;
            terms.make_element(name, &attributes, &children, Layout::Fact)
        }
        Node::Children(_) | Node::Context(..) => None,
    }
}
