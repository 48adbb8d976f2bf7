//! Optional blocks and aggregates in the forms that have a translation.

use crate::base::clause::flat::Flat;
use crate::base::clause::{
    Aggregate, Atom, Clause, Constraint, Core, ElementPattern, Fold, Function, Goal, Head,
    Identity, Item, Kind, Node, Place, Places, SetOf, Term, Var, VarSet,
};
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::base::term::{Name, vocab};

/// Each optional block doubles the rules.
const MOST_OPTIONALS: usize = 8;

/// The constraint for a sum that is an `xsd:integer` where it is of nothing. No source can name it.
pub(super) const TYPED_SUM: &str = "typed sum";

pub(super) fn untranslatable(construct: &str, span: &Span) -> Error {
    Error::description(format!("{construct} has no translation to Prolog")).at(span, "")
}

/// Clauses that give the same with `Not` and `SetOf` alone.
pub(super) fn simplified(clause: &Clause, ordered: &[Name]) -> Result<Vec<Clause>> {
    if let Some(best) = clause.gives().and_then(Atom::best) {
        return Err(untranslatable(&format!("`{}`", best.directive()), &clause.origin.span));
    }
    if clause.is_in_view() {
        return Err(untranslatable("a clause in the document view", &clause.origin.span));
    }
    if let Some((_, span, _)) = clause.atoms().into_iter().find(|it| it.0.stated().is_some()) {
        return Err(untranslatable("a pattern inside `in`", span));
    }
    if clause.listing().is_some() {
        return Err(untranslatable(
            "a query with `list`, `order by`, `limit` or `offset`",
            &clause.origin.span,
        ));
    }
    if clause.items().iter().filter(|it| matches!(it.0.goal, Goal::Optional(_))).count()
        > MOST_OPTIONALS
    {
        return Err(untranslatable(
            &format!("a clause with more than {MOST_OPTIONALS} optional blocks"),
            &clause.origin.span,
        ));
    }
    let (mut waiting, mut done) = (vec![clause.clone()], Vec::new());
    while let Some(mut clause) = waiting.pop() {
        let first = clause.body.iter().enumerate().find_map(|(at, item)| match &item.goal {
            Goal::Optional(optional) => Some((at, optional.clone())),
            _ => None,
        });
        let Some((at, optional)) = first else {
            let mut body = std::mem::take(&mut clause.body);
            as_sets(&mut body, &mut clause, ordered)?;
            done.push(Clause { body, ..clause });
            continue;
        };
        waiting.extend(unmatched(clause.clone(), at, &optional.gives.iter().copied().collect())?);
        clause.body.splice(at..=at, optional.body);
        waiting.push(clause);
    }
    Ok(done)
}

/// The clause for when the optional block at `at` has no solution; none if that gives nothing.
fn unmatched(mut clause: Clause, at: usize, absent: &VarSet) -> Result<Option<Clause>> {
    let block = clause.body.remove(at);
    let is_absent = |term: &Term| term.as_var().is_some_and(|var| absent.contains(&var));
    while let Some(at) = clause.body.iter().position(|item| !item.vars().is_disjoint(absent)) {
        let item = clause.body.remove(at);
        match &item.goal {
            Goal::Constraint(it)
                if let (Some(Core::Default), [value, fallback], Some(Term::Var(result))) =
                    (it.core(), &it.inputs[..], &it.result) =>
            {
                let Some(value) = [value, fallback].into_iter().find(|term| !is_absent(term))
                else {
                    return Ok(None);
                };
                let goal = Core::Default.goal(vec![value.clone(); 2], Some(*result));
                clause.body.push(Item::new(goal, &item.span));
            }
            Goal::Constraint(it)
                if &*it.name != "BlankNode" && it.core() != Some(Core::OptionalAttribute) =>
            {
                return Ok(None);
            }
            _ => return Err(untranslatable("this use of a value that may be absent", &item.span)),
        }
    }
    let mut is_whole = true;
    if let Head::Fact(Atom::Element(node)) | Head::Answer { element: node, .. } = &mut clause.head {
        leave_out(node, absent);
    }
    clause.head.each_place(&mut |mut place: Place<'_>| {
        is_whole &= place.var().is_none_or(|var| !absent.contains(var))
    });
    let inner = block.inner().unwrap_or_default().iter();
    let (nested, kept): (Vec<_>, Vec<_>) =
        inner.cloned().partition(|it| matches!(it.goal, Goal::Optional(_)));
    let lost: VarSet = nested.iter().flat_map(Item::binds).collect();
    if let Some(item) = kept.iter().find(|it| !it.vars().is_disjoint(&lost)) {
        return Err(untranslatable("this use of a value that may be absent", &item.span));
    }
    clause.body.push(Item::new(Goal::Not(kept), &block.span));
    Ok(is_whole.then_some(clause))
}

fn leave_out(node: &mut Node, absent: &VarSet) {
    let Node::Element(element) = node else { return };
    let is_absent = |term: &Term| term.as_var().is_some_and(|var| absent.contains(&var));
    element.attributes.retain(|(name, value)| !is_absent(name) && !is_absent(value));
    element.more_attributes.retain(|var| !absent.contains(var));
    element.children.retain(|child| match child {
        Node::Element(child) => !child.vital().any(|var| absent.contains(&var)),
        Node::Text(Term::Var(var)) | Node::Children(var) => !absent.contains(var),
        _ => true,
    });
    element.children.iter_mut().for_each(|child| leave_out(child, absent));
}

/// Replaces each count and fold by the set of its matches, and a constraint on that.
fn as_sets(body: &mut Vec<Item>, clause: &mut Clause, ordered: &[Name]) -> Result<()> {
    for mut item in std::mem::take(body) {
        item.inner_mut().map(|inner| as_sets(inner, clause, ordered)).transpose()?;
        match &item.goal {
            Goal::Optional(_) => {
                return Err(untranslatable(
                    "an optional block inside another kind of block",
                    &item.span,
                ));
            }
            Goal::Aggregate(aggregate) => {
                let goals = as_set(aggregate, clause, ordered)
                    .map_err(|what| untranslatable(&what, &item.span))?;
                body.extend(goals.into_iter().map(|goal| Item::new(goal, &item.span)));
            }
            _ => body.push(item),
        }
    }
    Ok(())
}

/// The error names what has no translation.
fn as_set(
    aggregate: &Aggregate,
    clause: &mut Clause,
    ordered: &[Name],
) -> std::result::Result<Vec<Goal>, String> {
    let Aggregate { result, function, body, .. } = aggregate;
    let (set, cell) = (clause.fresh(Kind::E, "matches"), |name: &str, content| {
        ElementPattern::new(Term::plain(name), Vec::new(), vec![content]).into()
    });
    let (mut cells, all): (Vec<Node>, _) = (Vec::new(), Term::Var(set));
    let ending = match function {
        Function::Count { typed: false } => vec![Core::Count.goal(vec![all], Some(*result))],
        Function::Count { typed: true } => {
            let count = clause.fresh(Kind::S, "count");
            let inputs = vec![Term::Var(count), Term::known(vocab::XSD_INTEGER)];
            vec![
                Core::Count.goal(vec![all], Some(count)),
                Constraint::goal("WithDatatype", inputs, Some(*result)),
            ]
        }
        Function::Fold { fold, value, typed } => {
            cells.push(cell("value", Node::Text(value.clone())));
            let name = if *fold == Fold::Sum && *typed { TYPED_SUM } else { fold.constraint() };
            vec![Constraint::goal(name, vec![all, Term::plain("value")], Some(*result))]
        }
        _ => return Err(format!("`{}` with its order", function.keyword())),
    };
    if aggregate.identity() == Identity::Matches {
        let has_place = |node: &Node| {
            matches!(node, Node::Element(_) | Node::Context(..))
                && Flat::of(node, ordered).is_none()
        };
        let atoms = body.iter().filter(|item| matches!(item.goal, Goal::Atom(_)));
        let is_placed = |item: &Item| match &item.goal {
            Goal::Atom(Atom::Element(node)) => has_place(node),
            Goal::Atom(Atom::Helper(helper)) => helper.arguments.iter().any(has_place),
            _ => false,
        };
        if atoms.clone().any(is_placed) {
            return Err(format!("`{}` over a pattern that is not flat", function.keyword()));
        }
        let vars: VarSet = atoms.flat_map(Item::vars).collect();
        cells.extend(
            vars.into_iter().map(|var: Var| cell(&format!("v{}", var.0), clause.argument(var))),
        );
    }
    let constructor = ElementPattern::new(Term::plain("match"), Vec::new(), cells).into();
    Ok([vec![Goal::SetOf(SetOf { set, constructor, body: body.clone() })], ending].concat())
}
