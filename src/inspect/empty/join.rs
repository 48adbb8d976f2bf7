//! The report on an item that fails with every solution of those before it.

use super::inquiry::Inquirer;
use crate::base::clause::{Clause, Core, Goal, Item, Kind, Term, Var, VarSet};
use crate::base::error::Error;
use crate::inspect::stepper::bindings::Bindings;
use crate::inspect::stepper::notation::Notation;

impl Inquirer<'_> {
    /// `clause` has been specialized to the `given` values.
    pub(super) fn unjoined(
        &mut self,
        clause: &Clause,
        given: &Bindings,
        before: &[Item],
        item: &Item,
    ) -> Error {
        if matches!(&item.goal, Goal::Constraint(it) if it.core() == Some(Core::NamesSource)) {
            return self.no_source(item);
        } else if let Some(finding) = self.other_result(clause, given, before, item) {
            return finding;
        }
        let is_condition = match &item.goal {
            Goal::Atom(atom) => self.is_inner(atom) && item.span.text().contains('='),
            goal => matches!(goal, Goal::Constraint(_) | Goal::Not(_)),
        };
        let (what, label) = match item.goal {
            _ if self.speaks_of_triples() && is_condition => {
                ("a condition never holds", "this leaves none of the solutions before it")
            }
            Goal::Constraint(_) => {
                ("a constraint never holds", "false for all that the other items find")
            }
            Goal::Not(_) => {
                ("an `xdd:Not` never holds", "its inside matches for all that the other items find")
            }
            Goal::Aggregate(_) => (
                "an aggregate has no value",
                "`avg`, `min` and `max` need a match, and `sum` and `avg` need numbers",
            ),
            _ => (
                "its items do not join",
                "this matches, but never together with the items before it",
            ),
        };
        let mut finding = self.finding(what).at(&item.span, label);
        let bound: VarSet = before.iter().flat_map(Item::binds).collect();
        // An N3 built-in reads its variables through others that stand for their values.
        let shared = showable(clause, if self.is_n3 { bound } else { &item.vars() & &bound });
        let (mut body, mut vars) = (before.to_vec(), shared.clone());
        let denied = match &item.goal {
            Goal::Not(inner) if !self.is_sparql() => &inner[..],
            _ => &[],
        };
        body.extend_from_slice(denied);
        let found = denied.iter().flat_map(Item::binds).filter(|var| !shared.contains(var));
        vars.extend(showable(clause, found.collect()));
        let examples = match vars.is_empty() {
            true => vec![Bindings::default()],
            false => self.solutions(clause, &body, &vars).unwrap_or_default(),
        };
        let Some(mut example) = examples.first() else { return finding };
        let (mut slip, mut failed) = (None, None);
        for values in examples.iter().filter(|_| !shared.is_empty()) {
            let alone =
                self.specialized(&Clause { body: vec![item.clone()], ..clause.clone() }, values);
            let Some(Goal::Atom(atom)) = alone.body.first().map(|it| &it.goal) else { break };
            if self.is_sparql() || self.is_inner(atom) {
                break;
            }
            if !self.follows_rules && self.own_giver(atom).is_some() {
                (example, failed) = (values, Some(alone));
                break;
            }
            let stated = self.stated(atom);
            slip = self.nearest(&alone, atom, stated).filter(|miss| miss.is_slip);
            if slip.is_some() {
                (example, failed) = (values, Some(alone));
                break;
            }
            failed.get_or_insert(alone);
        }
        self.failed = failed;
        let outer = example.filtered(|var, _| shared.contains(&var));
        let prefixes = &self.inquiry.description.prefixes;
        if self.speaks_of_triples() {
            let is_known = |var, _| self.is_n3 && outer.get(var).is_none();
            let values = given.filtered(is_known).iter().chain(outer.iter()).collect();
            let condition = Some(item).filter(|_| is_condition && !self.is_n3);
            let values = self.named(clause, &values);
            finding = self.with_example(finding, &values, condition);
        } else if !shared.is_empty() || !self.follows_rules {
            let notation = Notation::new(clause, &outer, prefixes, &self.terms);
            let shown = notation.item(item);
            // A constraint on children keeps its variable when it is shown.
            let kept = shared.iter().filter(|&&var| {
                clause.variable(var).kind == Kind::E && matches!(item.goal, Goal::Constraint(_))
            });
            let kept = kept.map(|&var| {
                format!(", where {} is {}", clause.variable(var), notation.value_or_name(var))
            });
            let lead = if shared.is_empty() { "" } else { "for example, " };
            finding = finding.note(format!("{lead}this fails: {shown}{}", String::from_iter(kept)));
        }
        let matched =
            self.specialized(&Clause { body: denied.to_vec(), ..clause.clone() }, example);
        let facts: Vec<_> = (matched.body.iter())
            .filter_map(|it| match &it.goal {
                Goal::Atom(atom) if !self.is_inner(atom) => Some(self.shown(&matched, atom)),
                _ => None,
            })
            .collect();
        if !facts.is_empty() {
            finding = finding.note(format!("what it denies holds: {}", facts.join(", ")));
        }
        match slip {
            Some(slip) => slip.add_to(finding),
            None => finding,
        }
    }

    /// The report on a function or a block that gives another value than the one that is asked for,
    /// if `item` is the test that compares the two.
    fn other_result(
        &mut self,
        clause: &Clause,
        given: &Bindings,
        before: &[Item],
        item: &Item,
    ) -> Option<Error> {
        let Goal::Constraint(test) = &item.goal else { return None };
        let var = match (test.core()?, &test.inputs[..]) {
            (Core::Same, &[Term::Var(var), Term::Const(_)]) => var,
            (Core::Constant, _) => test.result.as_ref()?.as_var()?,
            _ => return None,
        };
        let asked = given.filtered(|it, _| it == var);
        asked.get(var)?;
        let binder = before.iter().find(|it| it.binds().contains(&var))?;
        let found = self.solutions(clause, before, &[var])?.into_iter().next()?;
        let prefixes = &self.inquiry.description.prefixes;
        let [found, asked] = [&found, &asked]
            .map(|it| Notation::new(clause, it, prefixes, &self.terms).value_or_name(var));
        let label = format!("this gives {found}, and not {asked}");
        Some(self.finding("it finds another value").at(&binder.span, label))
    }
}

/// Those whose values can be asked for. Attributes and contexts cannot stand alone in an answer.
pub(super) fn showable(clause: &Clause, vars: VarSet) -> Vec<Var> {
    let can_stand = |var: &Var| matches!(clause.variable(*var).kind, Kind::N | Kind::S | Kind::E);
    vars.into_iter().filter(can_stand).collect()
}
