//! Why the rules of a library do not give a triple.
//!
//! Many of them could give any triple, so only those that come nearest are shown. Their private
//! relations are followed down to the triples that they stand for.

use super::inquiry::Inquirer;
use super::join::showable;
use crate::base::clause::{Atom, Clause, Core, Goal, Item};
use crate::base::error::Error;
use crate::base::term::Name;
use crate::inspect::stepper::bindings::Bindings;

/// How many rules are shown for a fact that only they could give, and for any other.
const MOST_SHOWN: usize = 4;
const MOST_FOLLOWED: usize = 1;
/// Through how many private relations a failure is followed.
const DEEPEST: usize = 4;

/// A rule with the values that are asked of it, and its items in running order.
struct Attempt {
    clause: Clause,
    /// How many of the items hold together. It is not all.
    held: usize,
}

impl Inquirer<'_> {
    /// The reports on these rules, which could give the one pattern of `part`. Unless that
    /// `is_in_focus`, a rule must have come some way.
    pub(super) fn library_causes(
        &mut self,
        part: &Clause,
        rules: &[(&Clause, Bindings)],
        what: &str,
        is_in_focus: bool,
    ) -> Vec<Error> {
        (self.failed, self.is_n3) = (Some(part.clone()), true);
        let named: Vec<_> =
            rules.iter().filter(|it| it.0.origin.label.is_some()).cloned().collect();
        let mut attempts = self.attempts(&named);
        attempts.retain(|it| is_in_focus || it.held > 0 && has_predicate(&named, it));
        // A rule for any predicate gets past its first item with almost any data.
        attempts.sort_by_key(|it| {
            std::cmp::Reverse(it.held.min(2) + 2 * usize::from(has_predicate(&named, it)))
        });
        let most = if is_in_focus { MOST_SHOWN } else { MOST_FOLLOWED };
        let (mut causes, mut shown, mut others) = (Vec::new(), Vec::<Name>::new(), Vec::new());
        for attempt in &attempts {
            let Some(label) = attempt.clause.origin.label.clone() else { continue };
            if shown.contains(&label) {
                continue;
            } else if causes.len() == most {
                others.push(label);
            } else if let Some(notes) = self.failure(attempt, DEEPEST) {
                let title = format!("the library's rule {label} does not give {what}");
                causes.push(notes.into_iter().fold(Error::description(title), Error::note));
                shown.push(label);
            }
        }
        others.sort_unstable();
        others.dedup();
        if is_in_focus && !others.is_empty() {
            let title = format!("nor do the library's other rules: {}", others.join(", "));
            causes.push(Error::description(title));
        }
        self.failed = None;
        causes
    }

    /// How far each of the rules comes, for those that fail.
    fn attempts(&mut self, rules: &[(&Clause, Bindings)]) -> Vec<Attempt> {
        let failing = self.progress(rules).into_iter().filter(|(it, held)| *held < it.body.len());
        failing.map(|(clause, held)| Attempt { clause, held }).collect()
    }

    /// The notes on where an attempt fails. None if that is at nothing that a user could state.
    fn failure(&mut self, attempt: &Attempt, depth: usize) -> Option<Vec<String>> {
        let Attempt { clause, held } = attempt;
        let before = &clause.body[..*held];
        let vars = showable(clause, before.iter().flat_map(Item::binds).collect());
        let values = match vars.is_empty() {
            true => Bindings::default(),
            false => self.solutions(clause, before, &vars)?.into_iter().next()?,
        };
        let mut instance = |item: &Item| {
            self.specialized(&Clause { body: vec![item.clone()], ..clause.clone() }, &values)
        };
        let (failing, found) =
            (instance(&clause.body[*held]), Vec::from_iter(before.iter().map(instance)));
        let mut notes = Vec::new();
        for it in &found {
            if let Some(Goal::Atom(Atom::Triple(triple))) = it.body.first().map(|it| &it.goal) {
                notes.push(format!("it finds {}", self.pattern(it, triple)));
            }
        }
        match &failing.body.first()?.goal {
            Goal::Atom(Atom::Triple(triple)) => {
                notes.push(format!("nothing matches {}", self.pattern(&failing, triple)));
            }
            Goal::Atom(row) => {
                let (depth, rules) = (depth.checked_sub(1)?, self.givers(row));
                let mut attempts = self.attempts(&rules);
                attempts.sort_by_key(|it| std::cmp::Reverse(it.held));
                notes.extend(attempts.iter().take(2).find_map(|it| self.failure(it, depth))?);
            }
            Goal::Constraint(test) if test.core() != Some(Core::Different) => {
                let values = self.named(clause, &values);
                notes.push(format!("`{}` fails with {}", test.name, self.assignments(&values)));
            }
            _ => return None,
        }
        Some(notes)
    }
}

/// Whether the rule of an attempt is written for one predicate.
fn has_predicate(rules: &[(&Clause, Bindings)], attempt: &Attempt) -> bool {
    rules.iter().any(|(rule, _)| {
        rule.origin.label == attempt.clause.origin.label
            && matches!(rule.gives(), Some(Atom::Triple(it)) if it.predicate.as_const().is_some())
    })
}
