//! Checks that a recursion keeps the order of the values that `@least` or `@greatest` chooses among.
//!
//! Only then does the best value follow from best values alone, so that the others need never be used.

use std::collections::{BTreeMap, BTreeSet};

use super::definitions::Definitions;
use crate::base::clause::{Atom, Best, Clause, Constraint, Goal, Node, Object, Term, Var};
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::base::term::Name;
use crate::base::value::Number;

/// A place for a string in a fact. A name that is a variable is none.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Holder {
    Column(Name, usize),
    Attribute(Option<Name>, Option<Name>),
    Text(Option<Name>),
    Object(Option<Name>),
}

/// For what holds a chosen value, or one computed from it: which way it moves as that gets better.
type Moving<K> = BTreeMap<K, Best>;

pub(super) fn check(definitions: &Definitions<'_>) -> Result<()> {
    let clauses = definitions.clauses;
    let best = |number: usize| clauses[number].gives().and_then(Atom::best);
    if (0..clauses.len()).all(|number| best(number).is_none()) {
        return Ok(());
    }
    let uses = definitions.uses()?;
    let recursions = definitions.recursions(&uses);
    let cycles: BTreeMap<_, _> =
        (0..clauses.len()).filter_map(|number| recursions.of[number].zip(best(number))).collect();
    // For each recursion, its clauses with the positions of the atoms that it gives.
    let mut members = BTreeMap::<_, BTreeMap<_, BTreeSet<_>>>::new();
    for it in uses.all.iter().filter(|it| recursions.recurs(it)) {
        let members = members.entry(recursions.of[it.reader]).or_default();
        members.entry(it.reader).or_default().insert(it.atom);
    }
    for (cycle, best) in cycles {
        let mut holders = Moving::new();
        loop {
            let known = holders.len();
            for (&number, recursive) in &members[&Some(cycle)] {
                definitions.budget.check_time()?;
                Flow { clause: &clauses[number], best, vars: Moving::new() }
                    .check(recursive, &mut holders)?;
            }
            if holders.len() == known {
                break;
            }
        }
    }
    Ok(())
}

/// The way of the values through one clause.
struct Flow<'c> {
    clause: &'c Clause,
    best: Best,
    vars: Moving<Var>,
}

impl Flow<'_> {
    /// `recursive` are the positions of the atoms that the recursion gives.
    fn check(mut self, recursive: &BTreeSet<usize>, holders: &mut Moving<Holder>) -> Result<()> {
        let (atoms, occurrences) = (self.clause.atoms(), self.clause.occurrences());
        for &(atom, span, _) in recursive.iter().map(|&at| &atoms[at]) {
            for (holder, term) in strings(atom) {
                let moves = chosen(atom, &holder)
                    .or_else(|| holders.iter().find(|it| it.0.may_be(&holder)).map(|it| *it.1));
                match (moves, term) {
                    (Some(moves), Term::Var(var)) if occurrences[var.index()] > 1 => {
                        _ = self.vars.insert(*var, moves)
                    }
                    (Some(_), Term::Const(_)) => {
                        return Err(self.misuse(None, span, "this asks for one particular value"));
                    }
                    _ => {}
                }
            }
            if let Some(var) =
                taken_with_others(atom, holders).filter(|var| occurrences[var.index()] > 1)
            {
                return Err(self.misuse(
                    Some(var),
                    span,
                    "this takes the value along with other attributes",
                ));
            }
        }
        let constraints: Vec<_> = self
            .clause
            .body
            .iter()
            .filter_map(|item| match &item.goal {
                Goal::Constraint(constraint) => Some(constraint),
                _ => None,
            })
            .collect();
        for constraint in constraints.iter().cycle().take(constraints.len().pow(2)) {
            let result = constraint.result.as_ref().and_then(Term::as_var);
            self.vars.extend(result.zip(self.result_moves(constraint)));
        }
        self.check_body()?;
        let Some(head) = self.clause.gives() else { return Ok(()) };
        for (holder, term) in strings(head) {
            let Some(moves) = self.moves(term) else { continue };
            let keeps = match head.best() {
                Some(_) => chosen(head, &holder) == Some(moves),
                None => *holders.entry(holder).or_insert(moves) == moves,
            };
            if !keeps {
                let label = "a better value would give this head another group, or a worse value";
                return Err(self.misuse(term.as_var(), &self.clause.origin.span, label));
            }
        }
        Ok(())
    }

    fn check_body(&self) -> Result<()> {
        let mut bound = BTreeSet::new();
        for item in &self.clause.body {
            let Some(&used) = item.vars().iter().find(|var| self.vars.contains_key(var)) else {
                continue;
            };
            let mut binds = Vec::new();
            match &item.goal {
                Goal::Atom(atom) => atom.each_var(&mut |var| binds.push(var)),
                Goal::Constraint(it) if self.keeps_order(it) => binds.extend(item.binds()),
                Goal::Constraint(_) => {
                    return Err(self.misuse(
                        Some(used),
                        &item.span,
                        "a better value could make this false, or its result worse",
                    ));
                }
                _ => {
                    return Err(self.misuse(
                        Some(used),
                        &item.span,
                        "a better value could change what this finds",
                    ));
                }
            }
            if let Some(&joined) =
                binds.iter().find(|var| self.vars.contains_key(var) && !bound.insert(**var))
            {
                return Err(self.misuse(Some(joined), &item.span, "this joins on the value"));
            }
        }
        Ok(())
    }

    fn moves(&self, term: &Term) -> Option<Best> {
        self.vars.get(&term.as_var()?).copied()
    }

    /// How the result of a function moves, if it is sure to move one way.
    fn result_moves(&self, constraint: &Constraint) -> Option<Best> {
        let together =
            |a: Option<Best>, b: Option<Best>| a.or(b).filter(|&it| b.is_none_or(|b| b == it));
        let is_positive = |term: &Term| {
            term.as_const()
                .and_then(|it| Number::parse(&it.lexical, it.tag()))
                .is_some_and(|it| it.to_f64() > 0.0)
        };
        match (&*constraint.name, &constraint.inputs[..]) {
            ("Add", [a, b]) => together(self.moves(a), self.moves(b)),
            ("Sub", [a, b]) => together(self.moves(a), self.moves(b).map(mirrored)),
            ("Mul" | "Div", [a, b]) if is_positive(b) => self.moves(a),
            ("Mul", [a, b]) if is_positive(a) => self.moves(b),
            ("Str" | "Round" | "Floor" | "Ceil", [a]) => self.moves(a),
            _ => None,
        }
    }

    fn keeps_order(&self, constraint: &Constraint) -> bool {
        let is_below = |low: &Term, high: &Term| {
            self.moves(low) != Some(Best::Greatest) && self.moves(high) != Some(Best::Least)
        };
        match (&*constraint.name, &constraint.inputs[..]) {
            ("LT" | "LE", [low, high]) | ("GT" | "GE", [high, low]) => is_below(low, high),
            ("Same", [a, b]) => a == b,
            _ => self.result_moves(constraint).is_some(),
        }
    }

    fn misuse(&self, var: Option<Var>, span: &Span, label: &str) -> Error {
        let what =
            var.map_or("a constant".to_owned(), |var| format!("`{}`", self.clause.variable(var)));
        let side = if self.best == Best::Least { "above" } else { "below" };
        Error::description(format!("this use of {what} does not keep the order of `{}`", self.best.directive()))
            .at(span, label)
            .note(format!("inside its own recursion, the value can be passed on, added to, scaled by a positive constant, and bounded from {side}"))
            .help("outside the recursion, any use is allowed")
    }
}

fn mirrored(best: Best) -> Best {
    match best {
        Best::Least => Best::Greatest,
        Best::Greatest => Best::Least,
    }
}

impl Holder {
    fn may_be(&self, other: &Self) -> bool {
        let fits = |a: &Option<Name>, b: &Option<Name>| {
            a.as_ref().zip(b.as_ref()).is_none_or(|(a, b)| a == b)
        };
        match (self, other) {
            (Self::Attribute(a, x), Self::Attribute(b, y)) => fits(a, b) && fits(x, y),
            (Self::Text(a), Self::Text(b)) | (Self::Object(a), Self::Object(b)) => fits(a, b),
            _ => self == other,
        }
    }
}

/// Which value is kept, if `holder` is the column that `atom` chooses by.
fn chosen(atom: &Atom, holder: &Holder) -> Option<Best> {
    let Atom::Helper(helper) = atom else { return None };
    helper.best().filter(
        |_| matches!(holder, Holder::Column(_, column) if column + 1 == helper.arguments.len()),
    )
}

fn name(term: &Term) -> Option<Name> {
    term.as_const().map(|it| it.lexical.clone())
}

/// Each string of an atom with its holder, names aside.
fn strings(atom: &Atom) -> Vec<(Holder, &Term)> {
    let mut found = Vec::new();
    for (column, node) in atom.nodes().iter().enumerate() {
        if let (Atom::Helper(helper), Node::Text(term)) = (atom, node) {
            found.push((Holder::Column(helper.name.clone(), column), term));
        }
        node.each_node(&mut |node| {
            let Some(element) = node.as_element() else { return };
            found.extend(
                element
                    .attributes
                    .iter()
                    .map(|(key, value)| (Holder::Attribute(name(&element.name), name(key)), value)),
            );
            found.extend(element.children.iter().filter_map(|child| match child {
                Node::Text(text) => Some((Holder::Text(name(&element.name)), text)),
                _ => None,
            }));
        });
    }
    if let Atom::Triple(triple) = atom
        && let Object::Resource(term) | Object::Literal(term) = &triple.object
    {
        found.push((Holder::Object(name(&triple.predicate)), term));
    }
    found
}

/// A P-variable that takes a moving attribute.
fn taken_with_others(atom: &Atom, holders: &Moving<Holder>) -> Option<Var> {
    atom.nodes().iter().filter_map(Node::as_element).find_map(|element| {
        let is_taken = |holder: &Holder| {
            holder.may_be(&Holder::Attribute(name(&element.name), None))
                && !element
                    .attributes
                    .iter()
                    .any(|it| matches!(holder, Holder::Attribute(_, key) if *key == name(&it.0)))
        };
        element.more_attributes.first().copied().filter(|_| holders.keys().any(is_taken))
    })
}
