//! Which clauses could give what a pattern matches.

use std::sync::Arc;

use hashbrown::HashMap;

use crate::base::clause::meet::meets;
use crate::base::clause::{Atom, Clause, Object, Triple};
use crate::base::digraph::Digraph;
use crate::base::error::Result;
use crate::base::limits::{Budget, Limit};
use crate::base::term::vocab;

/// What a head is filed under. No name is for one that has a variable in its place.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key<'a> {
    Element(Option<&'a str>),
    Triple(Option<&'a str>),
    /// Triples of `rdf:type`, by class.
    Class(Option<&'a str>),
    Helper(&'a str),
    /// No head has it.
    Quad,
    AllElements,
    AllTriples,
    /// Elements that may state triples.
    Stating,
}

pub(super) struct Definitions<'a> {
    pub(super) clauses: &'a [Arc<Clause>],
    /// Any clause may meet any other, so finding the uses can take long.
    pub(super) budget: &'a Budget,
    heads: HashMap<Key<'a>, Vec<usize>>,
}

/// One clause could give what an atom of another matches.
#[derive(Clone, Copy)]
pub(super) struct Use {
    pub(super) reader: usize,
    /// A position among the reader's [`Clause::atoms`].
    pub(super) atom: usize,
    pub(super) definer: usize,

    /// Whether the atom stands inside a block.
    pub(super) in_block: bool,
}

fn key(atom: &Atom) -> Key<'_> {
    match atom {
        Atom::Element(node) => {
            Key::Element(node.as_element().and_then(|it| Some(&*it.name.as_const()?.lexical)))
        }
        Atom::Triple(triple) => Key::Triple(triple.predicate.as_const().map(|name| &*name.lexical)),
        Atom::Quad(..) => Key::Quad,
        Atom::Helper(helper) => Key::Helper(&helper.name),
    }
}

fn class_key(triple: &Triple) -> Option<Key<'_>> {
    let class = match &triple.object {
        Object::Resource(class) => class.as_const().map(|class| &*class.lexical),
        _ => None,
    };
    triple.predicate.is(vocab::RDF_TYPE).then_some(Key::Class(class))
}

impl<'a> Definitions<'a> {
    pub(super) fn of(clauses: &'a [Arc<Clause>], budget: &'a Budget) -> Self {
        Self::among(clauses, budget, |_| true)
    }

    /// Leaves out the ground unit clauses.
    pub(super) fn of_rules(clauses: &'a [Arc<Clause>], budget: &'a Budget) -> Self {
        Self::among(clauses, budget, |clause| !clause.is_fact())
    }

    fn among(
        clauses: &'a [Arc<Clause>],
        budget: &'a Budget,
        counts: impl Fn(&Clause) -> bool,
    ) -> Self {
        let mut heads = HashMap::<_, Vec<_>>::new();
        for (number, clause) in clauses.iter().enumerate().filter(|(_, clause)| counts(clause)) {
            let Some(head) = clause.gives() else { continue };
            let more = match head {
                Atom::Element(_) => {
                    [Some(Key::AllElements), clause.may_state().then_some(Key::Stating)]
                }
                Atom::Triple(triple) => [Some(Key::AllTriples), class_key(triple)],
                Atom::Helper(_) | Atom::Quad(..) => [None, None],
            };
            for key in more.into_iter().flatten().chain([key(head)]) {
                heads.entry(key).or_default().push(number);
            }
        }
        Self { clauses, budget, heads }
    }

    /// The clauses whose head may meet `pattern`, in order.
    pub(super) fn definers(&self, pattern: &Atom) -> Vec<usize> {
        let class = match pattern {
            Atom::Triple(triple) => class_key(triple).filter(|key| *key != Key::Class(None)),
            _ => None,
        };
        let keys = match class.unwrap_or(key(pattern)) {
            named @ Key::Class(_) => vec![named, Key::Class(None), Key::Triple(None), Key::Stating],
            Key::Element(None) => vec![Key::AllElements],
            Key::Triple(None) => vec![Key::AllTriples, Key::Stating],
            named @ Key::Element(_) => vec![named, Key::Element(None)],
            named @ Key::Triple(_) => vec![named, Key::Triple(None), Key::Stating],
            other => vec![other],
        };
        let candidates = keys.iter().filter_map(|key| self.heads.get(key)).flatten();
        let meets =
            |&number: &usize| self.clauses[number].gives().is_some_and(|head| meets(head, pattern));
        let mut found: Vec<_> = candidates.copied().filter(meets).collect();
        found.sort_unstable();
        found
    }

    pub(super) fn uses_by(&self, reader: usize) -> Result<Vec<Use>> {
        let mut uses = Vec::new();
        for (atom, (pattern, _, in_block)) in self.clauses[reader].atoms().into_iter().enumerate() {
            self.budget.check_time()?;
            let definers = self.definers(pattern).into_iter();
            uses.extend(definers.map(|definer| Use { reader, atom, definer, in_block }));
        }
        Ok(uses)
    }

    pub(super) fn uses(&self) -> Result<Vec<Use>> {
        let mut uses = Vec::new();
        for reader in 0..self.clauses.len() {
            uses.extend(self.uses_by(reader)?);
            self.budget.limits.check(Limit::Memory, size_of_val(&uses[..]))?;
        }
        Ok(uses)
    }

    /// A graph from readers to definers.
    pub(super) fn graph<'u>(&self, uses: impl Iterator<Item = &'u Use> + Clone) -> Digraph {
        Digraph::new(self.clauses.len(), uses.map(|it| (it.reader as u32, it.definer as u32)))
    }
}

/// For each clause, the number of the recursion that it is part of, if any.
pub(super) fn recursions(definitions: &Definitions<'_>, uses: &[Use]) -> Vec<Option<u32>> {
    let components = definitions.graph(uses.iter()).components().of;
    let mut recursions = vec![None; components.len()];
    for it in uses.iter().filter(|it| components[it.reader] == components[it.definer]) {
        recursions[it.reader] = Some(components[it.reader]);
    }
    recursions
}

pub(super) type Clauses = Vec<Arc<Clause>>;
