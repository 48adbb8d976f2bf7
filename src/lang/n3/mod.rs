//! N3: facts and rules over triples.
//!
//! All N3 files are lowered together, because the facts of one decide whether the variables of
//! another can be literals.

mod body;
mod built_in;
mod calls;
mod catalogue;
mod head;
mod output;
mod read;
mod rule;
mod sorts;
mod values;

use std::sync::Arc;

use hashbrown::HashSet;

use self::calls::Callable;
use self::output::Output;
pub(super) use self::rule::Rules;
use self::rule::Statement;
use self::sorts::LiteralSubjects;
use self::values::State;
use super::Parsed;
use crate::base::clause::Origin;
use crate::base::constraint::Registry;
use crate::base::error::{Error, Result};
use crate::base::source::Source;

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
        let mut lists = Parsed::default();
        lists.library = true;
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
