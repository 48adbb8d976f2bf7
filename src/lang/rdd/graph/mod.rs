//! The graph view: RDF/XML notation to triples.

mod notation;
mod open;

use hashbrown::HashMap;

use super::ast::{At, Attribute, Element, Place, Word};
use super::lowering::{Lowering, Rule};
use crate::base::clause::{
    Atom, Constraint, Goal, Head, Item, Kind, Object, Term, Triple, Var, VarSet,
};
use crate::base::error::{Error, Result};
use crate::base::term::vocab;
use crate::lang::build;

/// What some notation comes to.
#[derive(Default)]
struct Triples {
    /// Triples, and the constraints that take their literals apart or build them.
    items: Vec<Item>,
    /// The nodes that have no name.
    unnamed: Vec<At<Var>>,
    /// For each S-variable that is the name of a node, the test that it can be one.
    name_tests: Vec<Item>,
}

/// A node whose properties are being read.
struct Subject {
    term: Term,
    /// The `xml:lang` in force.
    language: Option<Term>,
    /// How many `rdf:li` it has had.
    members: usize,
}

/// Whether a head is a triple of its own body. RDF/XML notation repeats a type as a matter of course,
/// and such a rule would derive nothing and yet look like recursion.
pub(super) fn restates(head: &Head, body: &[Item]) -> bool {
    let Head::Fact(triple @ Atom::Triple(_)) = head else { return false };
    body.iter().any(|item| matches!(&item.goal, Goal::Atom(atom) if atom == triple))
}

/// The items of a rule: its body, and what its head needs that the body does not see to.
pub(super) fn rule_body(body: &[Item], mut own: Vec<Item>) -> Vec<Item> {
    let is_resource = |term: &Term| {
        body.iter().any(|item| match &item.goal {
            Goal::Atom(Atom::Triple(Triple { subject, predicate, object })) => {
                subject == term || predicate == term || *object == Object::Resource(term.clone())
            }
            _ => false,
        })
    };
    own.retain(|item| match &item.goal {
        Goal::Constraint(test) if &*test.name == "IsName" => !test.inputs.iter().all(is_resource),
        _ => true,
    });
    [body, &own].concat()
}

impl<'s> Lowering<'_, 's> {
    /// Whether a head or a body item stands for triples.
    pub(super) fn is_graph_notation(&mut self, root: &Element<'s>) -> Result<bool> {
        if !self.graph || root.context().is_some() {
            return Ok(false);
        }
        self.within(root, |this| {
            for attribute in &root.attributes {
                if let Attribute::Pair(name, _) = attribute
                    && !matches!(name.value, Word::Variable(_))
                    && !matches!(name.value, Word::Name(it) if it.starts_with("xmlns:"))
                    && let Some("about" | "ID" | "nodeID") =
                        this.attribute_name(name)?.strip_prefix(vocab::RDF)
                {
                    return Ok(true);
                }
            }
            Ok(false)
        })
    }

    pub(super) fn graph_items(&mut self, root: &Element<'s>) -> Result<Vec<Item>> {
        let mut out = Triples::default();
        self.node(root, None, &mut out)?;
        Ok(out.items)
    }

    /// One head for each triple, with the constraints that build its blank nodes and literals.
    pub(super) fn graph_heads(&mut self, root: &Element<'s>) -> Result<Vec<Rule>> {
        let mut out = Triples::default();
        self.node(root, None, &mut out)?;
        let (mut atoms, mut builders, mut instance) = (Vec::new(), HashMap::new(), VarSet::new());
        for item in out.items {
            instance.extend(item.vars());
            match item.goal {
                Goal::Atom(atom) => atoms.push(atom),
                Goal::Constraint(Constraint { result: Some(Term::Var(built)), .. }) => {
                    builders.insert(built, item);
                }
                _ => {}
            }
        }
        for built in builders.keys().chain(out.unnamed.iter().map(|node| &node.value)) {
            instance.remove(built);
        }
        for At { value: node, at } in out.unnamed {
            let key = Term::plain(&self.parsed.unique_name("node"));
            let inputs = std::iter::once(key).chain(instance.iter().copied().map(Term::Var));
            builders.insert(node, self.call("BlankNode", inputs, Some(Term::Var(node)), &at));
        }
        if atoms.is_empty() {
            let warning = self.error("this head states no triple", &root.at, "");
            self.parsed.warnings.push(warning.help("give it a type or a property").into_warning());
        }
        let rules = atoms.into_iter().map(|atom| {
            let mut own = out.name_tests.clone();
            atom.each_var(&mut |var| own.extend(builders.get(&var).cloned()));
            (Head::Fact(atom), own)
        });
        Ok(rules.collect())
    }

    fn call(
        &self,
        name: &str,
        inputs: impl IntoIterator<Item = Term>,
        result: Option<Term>,
        at: &Place,
    ) -> Item {
        build::constraint(name, inputs, result, self.names.span(at))
    }

    fn statement(&self, subject: &Term, predicate: Term, object: Object, at: &Place) -> Item {
        let triple = Triple { subject: subject.clone(), predicate, object };
        self.item(Goal::Atom(Atom::Triple(triple)), at)
    }

    fn unnamed_node(&mut self, at: &Place, out: &mut Triples) -> Term {
        let value = self.scopes.fresh(Kind::S, "node", at);
        out.unnamed.push(At { value, at: at.clone() });
        Term::Var(value)
    }

    fn not_rdf(&self, message: &str, at: &Place) -> Error {
        self.error(message, at, "")
            .note("under `@graph`, an element with `rdf:about` is RDF/XML notation for triples")
    }
}
