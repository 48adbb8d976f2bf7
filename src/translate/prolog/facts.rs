//! A graph as `property/3` and `statement/4` facts.

use super::term::{Rule, Term, call};
use crate::base::term::vocab::{self, RDF};
use crate::base::term::{Id, IdMap};
use crate::translate::graph::{Container, Resources};

const STATEMENT_PARTS: [&str; 3] = ["subject", "predicate", "object"];

pub(super) struct Facts<'a> {
    resources: &'a Resources<'a>,
    /// The containers that are written as terms, where a property has them as its value.
    containers: IdMap<Container>,
    /// Each reified statement with its subject, predicate and object.
    statements: IdMap<[Id; 3]>,
}

impl<'a> Facts<'a> {
    pub(super) fn of(resources: &'a Resources<'a>) -> Self {
        let mut facts = Self { resources, containers: IdMap::new(), statements: IdMap::new() };
        let (class, parts) =
            (format!("{RDF}Statement"), STATEMENT_PARTS.map(|it| format!("{RDF}{it}")));
        let mut containers = IdMap::new();
        for &subject in &resources.subjects {
            let only = |property: &String| {
                let mut values = resources.objects(subject, property);
                values.next().filter(|_| values.next().is_none())
            };
            if resources.is_a(subject, &class)
                && let [Some(s), Some(p), Some(o)] = parts.each_ref().map(only)
            {
                facts.statements.insert(subject, [s, p, o]);
            }
            containers.extend(resources.container(subject).map(|container| (subject, container)));
        }
        for triple @ [_, predicate, object] in resources.triples() {
            if facts.may_hold_term(predicate) && !facts.is_in_statement(triple) {
                facts.containers.extend(containers.remove_entry(&object));
            }
        }
        facts
    }

    /// Whether each triple is one `property/3` fact as it stands.
    pub(super) fn are_plain(&self) -> bool {
        self.containers.is_empty() && self.statements.is_empty()
    }

    pub(super) fn rules(&self) -> impl Iterator<Item = Rule> {
        let terms = self.resources.terms;
        let term = |id| Term::of(id, terms);
        let property = |id: Id| match id.is_literal() {
            true => Term::of(id, terms),
            false => Term::Property(terms.lexical(id).into()),
        };
        let properties = (self.resources.triples())
            .filter(|&triple| !self.is_in_statement(triple) && !self.is_in_container(triple))
            .map(move |[s, p, o]| call("property", [term(s), property(p), self.value(p, o)]));
        let statements = self.resources.subjects.iter().filter_map(move |&node| {
            let [s, p, o] = *self.statements.get(&node)?;
            Some(call("statement", [term(node), term(s), property(p), term(o)]))
        });
        properties.chain(statements).map(Rule::fact)
    }

    /// Members and types are always names, so that no container is written inside another.
    fn may_hold_term(&self, predicate: Id) -> bool {
        predicate != vocab::RDF_TYPE && !self.resources.is_membership(predicate)
    }

    fn value(&self, predicate: Id, object: Id) -> Term {
        let term = |&id: &Id| Term::of(id, self.resources.terms);
        let container = self.containers.get(&object).filter(|_| self.may_hold_term(predicate));
        let Some(Container { class, members }) = container else { return term(&object) };
        let kind = vocab::iri(*class)[RDF.len()..].to_ascii_lowercase();
        call(&kind, [term(&object), Term::List(members.iter().map(term).collect())])
    }

    fn is_in_statement(&self, [subject, predicate, object]: [Id; 3]) -> bool {
        let local = |id| self.resources.terms.lexical(id).strip_prefix(RDF).unwrap_or_default();
        self.statements.contains_key(&subject)
            && (STATEMENT_PARTS.contains(&local(predicate))
                || predicate == vocab::RDF_TYPE && object.is_text() && local(object) == "Statement")
    }

    fn is_in_container(&self, [subject, predicate, object]: [Id; 3]) -> bool {
        self.containers.get(&subject).is_some_and(|container| {
            [predicate, object] == [vocab::RDF_TYPE, container.class]
                || self.resources.is_membership(predicate)
        })
    }
}
