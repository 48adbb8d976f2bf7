//! What the compiler guarantees and the evaluator relies on, beyond the shape of each part.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::fault::{Checked, damaged};
use crate::base::clause::{
    Atom, Clause, Constraint, Core, Head, Item, Kind, Modifier, Node, Select, Term, Variable,
};
use crate::base::constraint::{Registry, Takes};
use crate::base::program::{Compiled, SparqlText};
use crate::base::term::Name;

/// The host's constraints are checked when the program runs, since only then are they known.
pub(super) fn constraint(constraint: &Constraint, variables: &[Variable]) -> Checked<()> {
    if let Some(Term::Const(_)) = constraint.result {
        return Err(damaged("the result of a function is a constant"));
    }
    let gives = match constraint.core() {
        Some(Core::OptionalAttribute) => &[Kind::S, Kind::N, Kind::P][..],
        Some(Core::Evaluate | Core::Object | Core::Constant) => &[Kind::E],
        _ => &[Kind::S, Kind::N],
    };
    if constraint
        .result
        .iter()
        .filter_map(Term::as_var)
        .any(|var| !gives.contains(&variables[var.index()].kind))
    {
        return Err(damaged("a variable stands where its kind cannot"));
    }
    let reserved = Registry::default()
        .find(&constraint.name)
        .filter(|_| Registry::is_reserved(&constraint.name));
    let Some(operation) = reserved else { return Ok(()) };
    let signature = operation.signature();
    let fits = |(position, input): (usize, &Term)| {
        let kind = input.as_var().map_or(Kind::S, |var| variables[var.index()].kind);
        match signature.takes {
            Takes::Anything => true,
            Takes::Children if position == 0 => kind == Kind::E,
            Takes::Children | Takes::Texts => matches!(kind, Kind::S | Kind::N),
        }
    };
    if signature.inputs.contains(&constraint.inputs.len())
        && signature.is_function == constraint.result.is_some()
        && constraint.inputs.iter().enumerate().all(fits)
    {
        Ok(())
    } else {
        Err(damaged(format!("`{}` has the wrong arguments", constraint.name)))
    }
}

/// All its positions are among its values.
pub(super) fn select(Select { reads, results, selection, .. }: &Select) -> Checked<()> {
    let mut positions: Vec<_> = selection.criteria.iter().map(|it| it.column).collect();
    let (totals, width) = match &selection.modifier {
        Modifier::Slice(slice) => (&[][..], slice.distinct.unwrap_or(0)),
        Modifier::Group(totals) => (&totals[..], 0),
    };
    positions.extend(totals.iter().flat_map(|it| &it.columns));
    let fits =
        positions.iter().all(|&at| at < reads.len()) && width.max(selection.columns) <= reads.len();
    if fits && results.len() == totals.len() {
        Ok(())
    } else {
        Err(damaged("a selection does not fit its variables"))
    }
}

/// Only a query has a rewrite, and that holds only rules, with no order of their own.
pub(super) fn rewrites(clause: &Clause) -> Checked<()> {
    let is_rule =
        |item: &Item| item.replacement().is_some_and(|it| it.list.sorting == Default::default());
    let items = clause.items();
    let mut rewrites = items.iter().filter(|it| it.0.is_rewrite()).filter_map(|it| it.0.inner());
    match rewrites.all(|rules| clause.gives().is_none() && rules.iter().all(is_rule)) {
        true => Ok(()),
        false => Err(damaged("a rewrite is not made of rules")),
    }
}

/// What a position of a private relation holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    String,
    Element,
    Variable(Kind),
}

/// Each position of a private relation holds one sort in all clauses.
pub(super) fn relations(clauses: &[Arc<Clause>]) -> Checked<()> {
    let mut sorts = HashMap::<(&Name, usize), Vec<Option<Sort>>>::new();
    for clause in clauses {
        let mut occurrences = None;
        for atom in clause.all_atoms() {
            let Atom::Helper(helper) = atom else { continue };
            let arity = helper.arguments.len();
            let known = sorts.entry((&helper.name, arity)).or_insert_with(|| vec![None; arity]);
            for (argument, known) in helper.arguments.iter().zip(known) {
                let sort = match argument {
                    Node::Text(_) => Sort::String,
                    Node::Element(_) | Node::Context(..) => Sort::Element,
                    Node::Children(var) => {
                        // Nothing reads it, so it can skip a value of any sort.
                        if occurrences.get_or_insert_with(|| clause.occurrences())[var.index()] == 1
                        {
                            continue;
                        }
                        Sort::Variable(clause.variable(*var).kind)
                    }
                };
                if *known.get_or_insert(sort) != sort {
                    return Err(damaged("an argument of a private relation is of two sorts"));
                }
            }
        }
    }
    Ok(())
}

/// Queries have distinct names, and every answer belongs to the query that lists it.
pub(super) fn queries(compiled: &Compiled, texts: &[SparqlText]) -> Checked<()> {
    let names: HashSet<_> = compiled.queries.iter().map(|it| &it.query.name).collect();
    if names.len() < compiled.queries.len() {
        return Err(damaged("two queries have one name"));
    }
    let mut unclaimed = names.clone();
    if !texts.iter().all(|text| unclaimed.remove(&text.query)) {
        return Err(damaged("a SPARQL text has no query of its own"));
    }
    let are_own = compiled.queries.iter().all(|it| {
        let mut answered = answered_by(&it.clauses);
        answered.all(|query| *query == it.query.name)
    });
    if !are_own || !answered_by(&compiled.clauses).all(|query| names.contains(query)) {
        return Err(damaged("a clause answers a query that it does not belong to"));
    }
    Ok(())
}

fn answered_by(clauses: &[Arc<Clause>]) -> impl Iterator<Item = &Name> {
    clauses.iter().filter_map(|clause| match &clause.head {
        Head::Answer { query, .. } => Some(query),
        Head::Fact(_) => None,
    })
}
