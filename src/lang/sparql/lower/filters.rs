//! `FILTER` and `HAVING`. Where it can, a condition becomes a join.

use super::lowering::Lowering;
use super::solutions::{Context, Solutions};
use crate::base::clause::{Core, Goal};
use crate::base::error::Result;
use crate::base::term::{Name, Tag};
use crate::lang::sparql::ast::{Expression, Kind, Term};

/// What must all be true.
pub(super) struct Conditions<'q> {
    /// The values of the variables that some conditions confine to constants.
    pub(super) constants: Solutions,
    /// Those conditions, each with its variable and the relation of its constants.
    confined: Vec<(&'q Expression, &'q Name, Solutions)>,
    tests: Vec<&'q Expression>,
}

impl Lowering<'_> {
    pub(super) fn conditions<'q>(&mut self, mut filters: Vec<&'q Expression>) -> Conditions<'q> {
        let mut all =
            Conditions { constants: self.empty(), confined: Vec::new(), tests: Vec::new() };
        filters.reverse();
        while let Some(filter) = filters.pop() {
            let mut constants = Vec::new();
            if let Some(parts) = filter.calls("&&") {
                filters.extend(parts.iter().rev());
            } else if let Some(name) = confined(filter, &mut constants) {
                self.at(&filter.at);
                let choice = self.one_of(name, constants);
                all.constants.items.extend(choice.items.iter().cloned());
                all.constants.scope.extend(choice.scope.clone());
                all.confined.push((filter, name, choice));
            } else {
                all.tests.push(filter);
            }
        }
        all
    }

    /// Joins with the constants of each variable that is sure to be bound. The others stay tests.
    pub(super) fn restrict(&mut self, all: &mut Solutions, conditions: &mut Conditions<'_>) {
        for (filter, name, choice) in conditions.confined.drain(..) {
            self.at(&filter.at);
            match all.certain(name) {
                Some(_) => self.join(all, Solutions { identity: Vec::new(), ..choice }),
                None => conditions.tests.push(filter),
            }
        }
    }

    /// Adds the tests. They also see the variables of `left`.
    pub(super) fn require(
        &mut self,
        all: &mut Solutions,
        conditions: &Conditions<'_>,
        left: Option<&Solutions>,
        context: Context<'_>,
    ) -> Result<()> {
        if conditions.tests.is_empty() {
            return Ok(());
        }
        let mut seen = all.clone();
        if let Some(left) = left {
            seen.scope = left.scope.clone().into_iter().chain(seen.scope).collect();
            seen.identity.extend(&left.identity);
        }
        for test in &conditions.tests {
            let items = self.test(test, &seen, context)?;
            all.items.extend(items);
        }
        Ok(())
    }

    fn test(
        &mut self,
        test: &Expression,
        seen: &Solutions,
        context: Context<'_>,
    ) -> Result<Vec<crate::base::clause::Item>> {
        let mut items = Vec::new();
        let varies = |side: &Expression| side.parts().any(|it| it.variable().is_some());
        let sure = |side: &Expression| Some(seen.certain(side.variable()?)?.var);
        let (negated, same) = (test.calls("!").map(|it| &it[0].kind), test.calls("SAMETERM"));
        let goal = if let (Kind::Exists(group), _) | (_, Some(Kind::Exists(group))) =
            (&test.kind, negated)
        {
            let none = Goal::Not(self.exists(group, seen, context)?);
            self.at(&test.at);
            if negated.is_some() { none } else { Goal::Not(vec![self.item(none)]) }
        } else if let Some([a, b]) =
            test.calls("=").or(same).filter(|sides| sides.iter().all(varies))
        {
            let sides = [
                self.value(a, seen, &mut items, context)?,
                self.value(b, seen, &mut items, context)?,
            ];
            self.at(&test.at);
            if let Some((a, b)) =
                sure(a).zip(sure(b)).filter(|(a, b)| self.is_resource(*a) || self.is_resource(*b))
            {
                let (string, other) = if self.is_resource(a) { (a, b) } else { (b, a) };
                let object = self.as_object(Some(other), &mut items);
                self.call(Core::Resource, &[object], Some(string)).goal
            } else {
                let sides = sides.map(|side| self.as_object(Some(side), &mut items));
                self.call(
                    if same.is_some() { Core::SameTerms } else { Core::EqualTerms },
                    &sides,
                    None,
                )
                .goal
            }
        } else if let Some((order, [a, b])) = orders_apart(test) {
            // With each side computed first, the join can search a sorted index.
            let sides = [
                self.value(a, seen, &mut items, context)?,
                self.value(b, seen, &mut items, context)?,
            ];
            self.at(&test.at);
            self.expression_item(&format!("({order} ?1 ?2)"), &sides, None).goal
        } else {
            let written = self.written(test, seen, &mut items, context)?;
            self.at(&test.at);
            self.expression_item(&written.text, &written.inputs, None).goal
        };
        items.push(self.item(goal));
        Ok(items)
    }
}

/// The operator and the sides of a comparison by order, if each side has variables and they share none.
fn orders_apart(test: &Expression) -> Option<(&'static str, [&Expression; 2])> {
    let with_sides = |order| Some((order, test.calls(order)?));
    let (order, [a, b]) = ["<", "<=", ">", ">="].into_iter().find_map(with_sides)? else {
        return None;
    };
    let [left, right] = [a, b].map(|it| Vec::from_iter(it.parts().filter_map(|it| it.variable())));
    let are_apart =
        !left.is_empty() && !right.is_empty() && left.iter().all(|it| !right.contains(it));
    are_apart.then_some((order, [a, b]))
}

/// The variable that a condition holds to some constants, which are added to `constants`.
fn confined<'q>(condition: &'q Expression, constants: &mut Vec<&'q Term>) -> Option<&'q Name> {
    let Kind::Call(name, parts) = &condition.kind else { return None };
    let (variable, others) = match (&**name, &parts[..]) {
        ("||", [first, others @ ..]) => {
            let name = confined(first, constants)?;
            return others.iter().all(|it| confined(it, constants) == Some(name)).then_some(name);
        }
        ("=" | "SAMETERM", [other, variable]) if other.variable().is_none() => {
            (variable, std::slice::from_ref(other))
        }
        ("=" | "SAMETERM" | "IN", [variable, others @ ..]) => (variable, others),
        _ => return None,
    };
    for other in others {
        // A number or a date equals other terms too.
        constants.push(match &other.kind {
            Kind::Term(term @ Term::Iri(_)) => term,
            Kind::Term(term @ Term::Literal(it))
                if &**name == "SAMETERM" || !matches!(it.tag, Tag::Datatype(_)) =>
            {
                term
            }
            _ => return None,
        });
    }
    variable.variable()
}
