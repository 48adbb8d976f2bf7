//! N3: facts and rules over triples.
//!
//! All N3 files are lowered together, because the facts of one decide whether the variables of
//! another can be literals.

mod ast;
mod blocks;
mod body;
mod built_in;
mod calls;
mod catalogue;
mod document;
mod equality;
mod facts;
mod head;
mod joins;
mod lexer;
mod mistakes;
mod output;
mod plain;
mod queue;
mod reader;
mod rule;
mod sorts;
mod support;
mod values;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unreachable_pub)]
    grammar,
    "/n3.rs"
);

use std::sync::Arc;

use self::calls::{Callable, Given};
use self::document::Document;
pub(super) use self::document::Said;
use self::joins::ListJoins;
use self::output::Output;
use self::reader::Reader;
use self::rule::{Concludes, Rule};
use self::sorts::Sort;
pub(crate) use self::support::names_lists;
use self::values::State;
use super::Parsed;
use crate::base::clause::Origin;
use crate::base::error::{Error, Result};
use crate::base::source::Source;

pub(super) fn add(parsed: &mut Parsed, source: &Arc<Source>) -> Result<()> {
    let file = parsed.next_file_number();
    let document = Document::new(source, file, &mut parsed.n3);
    let mut reader = Reader::new(document, parsed.base.as_deref())?;
    let mut at = 0;
    while at < source.text.len() {
        let mut lexer = lexer::Lexer::new(source, plain::read(&mut reader, at));
        grammar::DocumentParser::new()
            .parse(&mut reader, &mut lexer)
            .map_err(|error| mistakes::explain(source, error))?;
        at = lexer.end();
    }
    for (prefix, namespace) in reader.declared() {
        parsed.declare_prefix(&prefix, &namespace);
    }
    Ok(())
}

/// Adds the facts and the clauses of all N3 files.
pub(super) fn finish(parsed: &mut Parsed) -> Result<()> {
    let Said { rules, facts } = std::mem::take(&mut parsed.n3);
    let literal_subjects = facts.literal_subjects.with(&rules);
    let list_joins = ListJoins::of(&rules, facts.of_lists);
    let callable = Callable::of(&rules, &parsed.description.clauses);
    let mut out = Output { callable, ..Output::default() };
    for (number, rule) in rules.iter().enumerate() {
        out.origin = Origin { span: rule.span.clone(), ..Origin::default() };
        out.places.clone_from(&rule.places);
        let joins = list_joins.in_rule(rule);
        for sorts in literal_subjects.cases(rule) {
            let state = State {
                sorts: sorts.into_iter().collect(),
                joins: joins.clone(),
                ..State::default()
            };
            for lists in joins.cases() {
                let mut state = state.clone();
                if lists
                    .iter()
                    .all(|it| state.sorts.insert(it.clone(), Sort::List) != Some(Sort::Literal))
                {
                    let ways = out.callable.ways_of(number);
                    ways.into_iter()
                        .try_for_each(|given| lower(rule, given, state.clone(), &mut out))?;
                }
            }
        }
    }
    parsed.description.stated = facts.stated.map(Arc::new);
    support::add(&mut parsed.description, &rules, &mut out)?;
    parsed.description.clauses.append(&mut out.clauses);
    parsed.warnings.extend(out.warnings.into_iter().map(Error::into_warning));
    Ok(())
}

/// Adds the clauses of a rule for callers that give this much.
fn lower(rule: &Rule, given: Given, mut state: State, out: &mut Output) -> Result<()> {
    let called = (given != Given::NOTHING).then(|| [state.answer_call(&rule.head[0], given, out)]);
    state.take_from_caller(rule);
    state.premise(&rule.body, out)?;
    let instance = rule.instance();
    for statement in called.as_ref().map_or(&rule.head[..], |head| head) {
        match rule.concludes {
            Concludes::Answers => state.clone().answer(statement, &instance, out),
            _ => state.clone().conclude(statement, &instance, out),
        }
    }
    if rule.concludes == Concludes::False {
        state.clash(out);
    }
    Ok(())
}
