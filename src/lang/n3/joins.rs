//! Which variables may join equal lists that are different nodes.
//!
//! A join by content would slow down the rules that meet no list. So a rule that may join on a list
//! gets one more clause, which does only that.

use std::collections::BTreeMap;

use hashbrown::HashSet;

use super::rule::{Expr, Rule, Statement, nested};
use crate::base::term::{Name, vocab};

/// The predicates that facts or conclusions give a list as a subject.
pub(super) struct ListJoins(HashSet<Name>);

/// The variables by which one rule may join lists.
#[derive(Clone, Default)]
pub(super) struct Joins {
    /// Those that it joins on outside its blocks.
    pub(super) outside: Vec<Name>,
    pub(super) all: Vec<Name>,
}

impl ListJoins {
    pub(super) fn of(rules: &[Rule], mut of_lists: HashSet<Name>) -> Self {
        let heads = rules.iter().flat_map(|rule| &rule.head);
        let heads = heads.filter(|it| matches!(it.subject, Expr::List(_)));
        of_lists.extend(heads.filter_map(|it| it.predicate.iri().cloned()));
        Self(of_lists)
    }

    pub(super) fn in_rule(&self, rule: &Rule) -> Joins {
        let all = self.among(nested(&rule.body));
        let mut outside = self.among(rule.body.iter().collect());
        outside.retain(|name| all.contains(name));
        Joins { outside, all }
    }

    /// The variables that stand twice where a list can, and nowhere as a thing with properties.
    fn among(&self, statements: Vec<&Statement>) -> Vec<Name> {
        let (mut places, mut things) = (BTreeMap::<_, usize>::new(), HashSet::new());
        for statement @ Statement { subject, predicate, object, .. } in statements {
            let mut count = |expr| {
                Expr::variables(expr).into_iter().for_each(|it| *places.entry(it).or_default() += 1)
            };
            match (statement.built_in().as_deref(), subject) {
                (Some("log:equalTo"), Expr::Variable(_)) if matches!(object, Expr::Variable(_)) => {
                    count(subject)
                }
                (Some(_), _) => {}
                (None, _) => {
                    if predicate.is(vocab::RDF_TYPE) {
                        things.extend(object.variables());
                    }
                    count(object);
                    things.extend(predicate.variables());
                    match subject {
                        _ if statement.cell_part().is_some() => {}
                        Expr::Variable(name)
                            if predicate.iri().is_none_or(|it| !self.0.contains(it)) =>
                        {
                            things.insert(name);
                        }
                        _ => count(subject),
                    }
                }
            }
        }
        places
            .into_iter()
            .filter(|it| it.1 > 1 && !things.contains(it.0))
            .map(|it| it.0.clone())
            .collect()
    }
}

/// Each of `names` alone, and all together.
pub(super) fn choices(names: &[Name]) -> impl Iterator<Item = &[Name]> {
    names.chunks(1).chain((names.len() > 1).then_some(names))
}

impl Joins {
    /// The variables that are joined by content, for each of the clauses of the rule.
    pub(super) fn cases(&self) -> impl Iterator<Item = &[Name]> {
        std::iter::once(&[][..]).chain(choices(&self.outside))
    }
}
