//! Which body item the next step works on.
//!
//! The choice never changes the answers. It decides whether they are found in finitely many steps,
//! and whether a clause that leans on its caller gets its values.

use super::Stepper;
use super::scope::{Part, Scope};
use super::state::Instance;
use crate::base::clause::scope::Unbound;
use crate::base::clause::{Goal, Kind, Var};
use crate::base::error::{Error, Result};

impl Stepper<'_, '_> {
    /// A position in the body of a clause that has items left.
    pub(super) fn select(&mut self, clause: &Instance) -> Result<usize> {
        let scope = &self.scopes[clause.scope];
        let is_atom = |at: &usize| matches!(scope.parts[*at].item.goal, Goal::Atom(_));
        let (atoms, others): (Vec<usize>, Vec<usize>) =
            clause.pending.iter().copied().partition(is_atom);
        // Tests come before functions and sets, since they may end a recursion.
        let ready = (others.iter().copied())
            .filter(|&at| {
                scope.parts[at].needs.iter().all(|&var| is_settled(var, at, scope, clause))
            })
            .min_by_key(|&at| (!scope.parts[at].binds.is_empty(), scope.parts[at].inner.is_some()));
        if let Some(at) = ready {
            return Ok(at);
        }
        let mut ranked = Vec::new();
        for at in atoms {
            ranked.push((self.reluctance(&scope.parts[at], scope, clause)?, at));
        }
        let is_bound = |var: &Var| clause.bindings.get(*var).is_some();
        let bound = others.iter().copied().find(|&at| scope.parts[at].needs.iter().all(is_bound));
        let next = match ranked.into_iter().min() {
            Some(([false, ..], at)) => Some(at),
            starved => bound.or(starved.map(|(_, at)| at)),
        };
        next.ok_or_else(|| {
            let mut needed = others.iter().flat_map(|&at| &scope.parts[at].needs).copied();
            unbound(scope, needed.find(|var| !is_bound(var)).unwrap_or(Var(0)))
        })
    }

    /// The reasons to leave an atom for later, weightiest first.
    fn reluctance(
        &mut self,
        part: &Part<'_>,
        scope: &Scope<'_>,
        clause: &Instance,
    ) -> Result<[bool; 4]> {
        let Goal::Atom(goal) = &part.item.goal else { return Ok([false; 4]) };
        let is_bound = |var: &Var| clause.bindings.get(*var).is_some();
        let is_ground = part.binds.iter().all(|var| is_bound(var) || scope.ignored.contains(var));
        let (mut leans, mut starves) = (false, false);
        for definer in part.definers.iter().map(|&at| &self.scopes[at]).filter(|it| it.leans) {
            let asked =
                definer.asked_by(goal, &clause.bindings, self.terms, &self.problem.budget)?;
            leans |= !asked.is_empty();
            starves |= asked.iter().any(|it| definer.unbound(it.vars()).is_some());
        }
        let is_free = !is_ground && !part.binds.iter().any(is_bound);
        Ok([starves, leans && !is_ground, is_free, !part.definers.is_empty()])
    }
}

/// Whether the item at `reader` may use the value that a variable has now.
fn is_settled(var: Var, reader: usize, scope: &Scope<'_>, clause: &Instance) -> bool {
    let Some(binding) = clause.bindings.get(var) else { return false };
    let others = || clause.pending.iter().filter(|&&at| at != reader).map(|&at| &scope.parts[at]);
    let is_bound_again = others().any(|part| part.binds.contains(&var));
    if binding.asked && scope.leans {
        return true;
    }
    match scope.kind(var) {
        Kind::N | Kind::S
            if binding.bare && others().any(|part| part.binds_whole.contains(&var)) =>
        {
            false
        }
        // Computing from a value that no fact has could ask for ever new ones.
        Kind::N | Kind::S => {
            !(binding.asked && is_bound_again && !scope.parts[reader].binds.is_empty())
        }
        // Another place may give the children an order.
        Kind::P | Kind::E | Kind::I => !is_bound_again,
    }
}

pub(super) fn unbound(scope: &Scope<'_>, var: Var) -> Error {
    scope.clause.unbound_error(&Unbound { var, item: None })
}
