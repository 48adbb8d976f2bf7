//! Rules that run only when another rule asks about a subject.
//!
//! `{ ?n :double ?d } <= { (?n 2) math:product ?d }` has no end of consequences. Such a rule gets the
//! premise `xdd:n3-called(:double, ?n)`, and each pattern `… :double …` adds its subject to that relation.

use hashbrown::HashSet;

use super::catalogue::can_bind;
use super::rule::{Rule, Statement};
use crate::base::term::Name;

/// The predicates that such rules conclude.
#[derive(Default)]
pub(super) struct Callable(HashSet<Name>);

impl Callable {
    pub(super) fn of(rules: &[Rule]) -> Self {
        let mut found = Self::default();
        let mut open: Vec<_> = rules.iter().filter(|rule| conclusion(rule).is_some()).collect();
        loop {
            let called: Vec<_> =
                open.extract_if(.., |rule| found.call_of(rule).is_some()).collect();
            let size = found.0.len();
            found.0.extend(called.iter().filter_map(|rule| rule.head[0].predicate.iri()).cloned());
            if found.0.len() == size {
                return found;
            }
        }
    }

    /// Whether a pattern asks such rules about its subject.
    pub(super) fn is_call(&self, pattern: &Statement) -> bool {
        pattern.predicate.iri().is_some_and(|predicate| self.0.contains(predicate))
    }

    /// The conclusion of `rule`, if its subject has a variable that only a caller can bind.
    pub(super) fn call_of<'r>(&self, rule: &'r Rule) -> Option<&'r Statement> {
        let head = conclusion(rule)?;
        let mut bound = HashSet::new();
        for statement in &rule.body {
            let [binds_subject, binds_object] = match statement.built_in() {
                Some(name) => can_bind(&name),
                None => [!self.is_call(statement), true],
            };
            bound.extend(statement.predicate.variables());
            bound.extend(statement.subject.variables().into_iter().filter(|_| binds_subject));
            bound.extend(statement.object.variables().into_iter().filter(|_| binds_object));
        }
        head.subject.variables().iter().any(|name| !bound.contains(name)).then_some(head)
    }
}

/// The one statement that a `<=` rule concludes, if its predicate is constant.
fn conclusion(rule: &Rule) -> Option<&Statement> {
    match &rule.head[..] {
        [head] if rule.is_backward && head.predicate.iri().is_some() => Some(head),
        _ => None,
    }
}
