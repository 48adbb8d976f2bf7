//! N3: facts and rules over triples.
//!
//! All N3 files are lowered together, because the facts of one decide whether the variables of
//! another can be literals.

mod body;
mod built_in;
mod calls;
mod head;
mod read;
mod rule;
mod sorts;
mod values;

use std::sync::Arc;

use calls::Callable;
use hashbrown::HashSet;
use rule::{Rule, Statement};
use sorts::LiteralSubjects;
use values::State;

use super::Parsed;
use super::build::Body;
use crate::base::clause::{Atom, Clause, Goal, Head, Origin};
use crate::base::constraint::Registry;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::base::term::Terms;

/// The rules that have been read, and not yet lowered.
#[derive(Default)]
pub(super) struct Rules(Vec<Rule>);

pub(super) fn add(parsed: &mut Parsed, source: &Arc<Source>) -> Result<()> {
    let rules = read::rules(parsed, source)?;
    parsed.n3.0.extend(rules);
    Ok(())
}

/// Adds the clauses of all N3 files.
pub(super) fn finish(parsed: &mut Parsed) -> Result<()> {
    let Rules(rules) = std::mem::take(&mut parsed.n3);
    let literal_subjects = LiteralSubjects::of(&rules);
    let mut out = Output { callable: Callable::of(&rules), ..Output::default() };
    for rule in &rules {
        out.origin = Origin { label: None, span: rule.span.clone(), library: rule.library };
        let mut seen = HashSet::new();
        let variables = rule.head.iter().flat_map(Statement::variables);
        let instance: Vec<_> = variables.filter(|name| seen.insert(*name)).collect();
        for sorts in literal_subjects.cases(rule) {
            let mut state = State { sorts: sorts.into_iter().collect(), ..State::default() };
            let called = out.callable.call_of(rule).map(|head| [state.answer_call(head, &mut out)]);
            state.take_from_caller(rule);
            state.premise(&rule.body, &mut out)?;
            for statement in called.as_ref().map_or(&rule.head[..], |head| head) {
                state.clone().conclude(statement, &instance, &mut out);
            }
        }
    }
    if out.needs_lists {
        let mut lists = Parsed { library: true, ..Parsed::default() };
        lists.add_source(
            Source::new("lists.rdd", include_str!("lists.rdd")),
            &Registry::default(),
        )?;
        out.clauses.extend(lists.description.clauses);
    }
    parsed.description.clauses.append(&mut out.clauses);
    parsed.warnings.extend(out.warnings.into_iter().map(Error::into_warning));
    Ok(())
}

#[derive(Default)]
struct Output {
    /// That of the rule at hand.
    origin: Origin,
    callable: Callable,
    clauses: Vec<Clause>,
    facts: HashSet<Atom>,
    warnings: Vec<Error>,
    needs_lists: bool,
    /// For naming the cells of constant lists.
    terms: Terms,
}

impl Output {
    fn derive(&mut self, head: Atom, body: &Body) {
        let is_premise = |goal: &Goal| matches!(goal, Goal::Atom(atom) if *atom == head);
        if body.items.iter().any(|item| is_premise(&item.goal))
            || body.variables.is_empty()
                && body.items.is_empty()
                && !self.facts.insert(head.clone())
        {
            return;
        }
        let Body { items: body, variables, .. } = body.clone();
        self.clauses.push(Clause {
            head: Head::Fact(head),
            body,
            variables,
            origin: self.origin.clone(),
        });
    }

    /// Adds to a relation of `lists.rdd`. Nothing shows those, so a constant row needs no condition.
    fn derive_for_lists(&mut self, row: Atom, body: &Body) {
        self.needs_lists = true;
        let is_constant = row.vars().is_empty();
        let nothing = Body::default();
        self.derive(row, if is_constant { &nothing } else { body });
    }

    /// A rule may be lowered several times, and warns once.
    fn warn(&mut self, warning: Error) {
        if self.warnings.last().is_none_or(|last| last.location() != warning.location()) {
            self.warnings.push(warning);
        }
    }
}
