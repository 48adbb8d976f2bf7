//! Which variables can only be resources.
//!
//! Such a variable is one S-variable wherever it stands, and joins directly. One that may be a
//! literal needs a function between its places as a subject and as an object.

use hashbrown::HashSet;

use super::rule::{Expr, Rule, Statement};
use crate::base::term::{Name, vocab};

/// After this many passes over the rules, any triple is taken to allow a literal subject.
const MOST_PASSES: usize = 8;
/// Each such variable doubles the clauses of a rule. The others are joined through a function.
const MOST_SPLIT: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Resource,
    Literal,
    /// A list, which is joined by its content.
    List,
}

/// The triples that facts and rules may give a literal subject.
#[derive(Default)]
pub(super) struct LiteralSubjects {
    any: bool,
    predicates: HashSet<Name>,
    /// For `rdf:type`, where the class is known.
    classes: HashSet<Name>,
}

impl LiteralSubjects {
    /// Those of the facts, and those that rules add.
    pub(super) fn with(mut self, rules: &[Rule]) -> Self {
        for _ in 0..MOST_PASSES {
            let size = self.predicates.len() + self.classes.len();
            rules.iter().for_each(|rule| self.add(rule));
            if self.any || size == self.predicates.len() + self.classes.len() {
                return self;
            }
        }
        Self { any: true, ..self }
    }

    fn add(&mut self, rule: &Rule) {
        let resources = self.resources(rule);
        for statement in &rule.head {
            match &statement.subject {
                Expr::Literal(_) => self.allow(statement),
                Expr::Variable(name) if !resources.contains(name) => self.allow(statement),
                _ => {}
            }
        }
    }

    /// Notes that the subject of a statement may be a literal.
    pub(super) fn allow(&mut self, statement: &Statement) {
        match (statement.predicate.iri(), class(statement)) {
            (_, Some(class)) => _ = self.classes.insert(class.clone()),
            (Some(predicate), None) => _ = self.predicates.insert(predicate.clone()),
            (None, None) => self.any = true,
        }
    }

    fn may_match(&self, pattern: &Statement) -> bool {
        let Some(predicate) = pattern.predicate.iri() else {
            return self.any || !self.predicates.is_empty() || !self.classes.is_empty();
        };
        self.any
            || self.predicates.contains(predicate)
            || pattern.predicate.is(vocab::RDF_TYPE)
                && class(pattern).map_or(!self.classes.is_empty(), |it| self.classes.contains(it))
    }

    /// The variables that the body can bind only to resources.
    fn resources<'r>(&self, rule: &'r Rule) -> HashSet<&'r Name> {
        let places = patterns(rule).flat_map(|pattern| {
            let subject = Some(&pattern.subject).filter(|_| !self.may_match(pattern));
            subject.into_iter().chain([&pattern.predicate])
        });
        places.filter_map(as_variable).collect()
    }

    /// The sorts of some variables, for each of the clauses that together make up a rule.
    pub(super) fn cases(&self, rule: &Rule) -> Vec<Vec<(Name, Sort)>> {
        let resources = self.resources(rule);
        let objects: HashSet<_> = patterns(rule).flat_map(|it| it.object.variables()).collect();
        let mut joined = Vec::new();
        for name in patterns(rule).filter_map(|pattern| as_variable(&pattern.subject)) {
            if objects.contains(name) && !resources.contains(name) && !joined.contains(&name) {
                joined.push(name);
            }
        }
        joined.truncate(MOST_SPLIT);
        let case = |literals: usize| {
            let sort =
                |bit: usize| if literals >> bit & 1 == 0 { Sort::Resource } else { Sort::Literal };
            let split = joined.iter().enumerate().map(|(bit, &name)| (name.clone(), sort(bit)));
            resources.iter().map(|&name| (name.clone(), Sort::Resource)).chain(split).collect()
        };
        (0..1 << joined.len()).map(case).collect()
    }
}

/// The statements of a body that match triples.
fn patterns(rule: &Rule) -> impl Iterator<Item = &Statement> {
    rule.body.iter().filter(|statement| statement.built_in().is_none())
}

fn class(statement: &Statement) -> Option<&Name> {
    statement.object.iri().filter(|_| statement.predicate.is(vocab::RDF_TYPE))
}

fn as_variable(expr: &Expr) -> Option<&Name> {
    match expr {
        Expr::Variable(name) => Some(name),
        _ => None,
    }
}
