//! The answers to a query.

use std::fmt;
use std::ops::ControlFlow::Continue;

use super::graph::{Beliefs, Kind, Node, Order, Set, Store};
use super::query::{Query, Search};
use super::syntax::{Names, Printer};
use crate::base::error::Result;
use crate::base::limits::Limit;

/// The values of a query's variables in one of its answers. `Display` shows them on one line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    /// Sorted by name.
    bindings: Vec<(String, Value)>,
}

/// A resource, a literal, a variable or a container. `Display` writes it in S-APL.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value {
    text: Option<String>,
    written: String,
}

impl Answer {
    /// The value of a variable, named with or without its `?`; none if this answer leaves it unbound.
    pub fn get(&self, variable: &str) -> Option<&Value> {
        let name = variable.strip_prefix('?').unwrap_or(variable);
        self.iter().find(|binding| binding.0 == name).map(|binding| binding.1)
    }

    /// The bound variables, without their `?` and sorted, and their values.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.bindings.iter().map(|(name, value)| (name.as_str(), value))
    }
}

impl Value {
    /// The full IRI of a resource, or the characters of a literal. Otherwise, what `Display` gives.
    pub fn text(&self) -> &str {
        self.text.as_ref().unwrap_or(&self.written)
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.bindings.is_empty() {
            return f.write_str("yes");
        }
        self.iter().enumerate().try_for_each(|(at, (name, value))| {
            write!(f, "{}?{name} = {value}", if at == 0 { "" } else { ", " })
        })
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.written)
    }
}

/// The distinct answers, sorted. Variables that start with `_` are left out.
pub(super) fn answers(
    query: &Query,
    beliefs: &Beliefs,
    names: &Names,
    store: &mut Store,
) -> Result<Vec<Answer>> {
    let variables = query.variables.iter().zip(0..).filter(|it| it.0.kind() == Kind::Variable);
    let mut shown: Vec<(String, usize)> =
        variables.map(|(&variable, slot)| (store.lexical(variable).to_owned(), slot)).collect();
    shown.retain(|(name, _)| !name.starts_with('_'));
    shown.sort_unstable();

    let mut rows = Set::<Vec<Node>>::default();
    let _ = Search::new(query, query.unbound(), beliefs, store).each(|answer| {
        if rows.insert(shown.iter().map(|it| answer.values[it.1]).collect()) {
            answer.store.budget.limits.check(Limit::Facts, rows.len())?;
            answer.store.check_budget(rows.len())?;
        }
        Ok(Continue(()))
    })?;
    let (mut rows, mut order) = (Vec::from_iter(rows), Order::new(store));
    rows.sort_unstable_by(|a, b| order.rows(a, b));

    let mut printer = Printer::new(store, names);
    let answer = |row: Vec<Node>| {
        let bound = shown.iter().zip(row).filter(|(_, node)| *node != Node::ANY);
        let bindings = bound.map(|((name, _), node)| {
            let text = node.is_atom().then(|| store.lexical(node).to_owned());
            (name.clone(), Value { text, written: printer.value(node) })
        });
        Answer { bindings: bindings.collect() }
    };
    Ok(rows.into_iter().map(answer).collect())
}
