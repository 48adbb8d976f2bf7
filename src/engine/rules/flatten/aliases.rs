//! A resource has one id as a string and as an object, so two variables for it become one.
//!
//! That makes a conversion, which runs one way, a join that the planner can start from either side.

use std::sync::Arc;

use crate::base::clause::scope::visible;
use crate::base::clause::{Atom, Clause, Core, Goal, Item, Places, Term, Var, VarSet};
use crate::base::error::Result;
use crate::base::limits::Budget;

/// The clause without its conversions. `sparql:resource` stays as a check, of a variable with itself.
pub(super) fn merged(clause: &Arc<Clause>, budget: &Budget) -> Result<Arc<Clause>> {
    let mut clause = clause.clone();
    let none = VarSet::new();
    while let Some([from, to]) = next_merger(&clause.body, &none, &none, &clause.head.vars()) {
        budget.check_time()?;
        let clause = Arc::make_mut(&mut clause);
        clause.rename(|var| if var == from { to } else { var });
        drop_idle(&mut clause.body);
    }
    Ok(clause)
}

/// The variable of a conversion that only checks that it is a resource.
pub(super) fn checked(item: &Item) -> Option<Var> {
    conversion(item).filter(|(core, [a, b])| *core == Core::Resource && a == b).map(|it| it.1[0])
}

pub(super) fn is_subject(var: Var, item: &Item) -> bool {
    matches!(&item.goal, Goal::Atom(Atom::Triple(it) | Atom::Quad(_, it, _)) if it.subject == Term::Var(var))
}

/// With its string and its object.
fn conversion(item: &Item) -> Option<(Core, [Var; 2])> {
    let Goal::Constraint(it) = &item.goal else { return None };
    match (it.core()?, &it.inputs[..], &it.result) {
        (Core::Object, &[Term::Var(string)], &Some(Term::Var(object))) => {
            Some((Core::Object, [string, object]))
        }
        (Core::Resource, &[Term::Var(object)], &Some(Term::Var(string))) => {
            Some((Core::Resource, [string, object]))
        }
        _ => None,
    }
}

/// A variable, and the one to take its place. What a block `gives` cannot become a `fixed` one.
fn next_merger(body: &[Item], fixed: &VarSet, gives: &VarSet, read: &VarSet) -> Option<[Var; 2]> {
    let can_go = |[from, to]: &[Var; 2]| {
        from != to && !fixed.contains(from) && !(fixed.contains(to) && gives.contains(from))
    };
    // A function's result keeps its kind, so the object is the one to stay.
    let orders =
        body.iter().filter_map(conversion).flat_map(|(core, [string, object])| match core {
            Core::Resource => [[string, object], [object, string]],
            _ => [[object, string], [string, object]],
        });
    orders.into_iter().find(can_go).or_else(|| {
        let mut blocks = body.iter().filter_map(|item| Some((item, item.inner()?))).peekable();
        blocks.peek()?;
        let visible = visible(body, &(fixed | read));
        blocks.find_map(|(item, inner)| {
            next_merger(inner, &item.waits_for(&visible), &item.binds(), &item.collected())
        })
    })
}

fn drop_idle(body: &mut Vec<Item>) {
    body.retain(|item| !matches!(conversion(item), Some((Core::Object, [a, b])) if a == b));
    body.iter_mut().filter_map(Item::inner_mut).for_each(drop_idle);
}
