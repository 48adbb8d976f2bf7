//! Specialize: puts small ground relations into the clauses that read them, and solves ground constraints.
//!
//! ```text
//! <rate kind="book">0.07</rate> .
//! <tax of=$S:k>$S:t</tax> <- <rate kind=$S:k>$S:r</rate>, Mul($S:r, 100, $S:t) .
//!
//! <tax of=$S:k>$S:t</tax> <- <rate kind=$S:k>$S:r</rate>, Mul($S:r, 100, $S:t) .   % for rates in the data
//! <tax of="book">7</tax> .
//! ```

use std::sync::Arc;

use super::definitions::Clauses;
use super::inline::{Group, inline};
use super::unify::{Unifier, variable_names};
use crate::base::clause::{Atom, Clause, Constraint, Goal, Kind, Object, Term, VarSet};
use crate::base::constraint::{BuiltInEvaluator, Registry};
use crate::base::error::Result;
use crate::base::limits::{Budget, Limits};
use crate::base::term::{Name, Terms, Text, vocab};

/// A longer result is left for the run, which has the user's limits.
const LONGEST_RESULT: usize = 1 << 12;

pub(super) fn specialize(
    clauses: Clauses,
    ordered: &[Name],
    constraints: &Registry,
    budget: &Budget,
) -> Result<Clauses> {
    let clauses = inline(clauses, ordered, budget, Clause::is_fact, settles_something)?;
    let limits = Limits { value_bytes: LONGEST_RESULT, ..Limits::default() };
    let mut ground = Ground {
        constraints,
        limits,
        terms: Terms::default(),
        evaluator: BuiltInEvaluator::default(),
    };
    clauses.into_iter().filter_map(|clause| ground.solve_all(clause, budget).transpose()).collect()
}

/// Whether the facts would fix a name, a class or the input of a constraint. Otherwise a join does as well.
fn settles_something(group: &Group<'_>) -> bool {
    group.readers.iter().any(|reader| {
        let clause = reader.clause;
        let mut open: VarSet = variable_names(clause);
        for atom in clause.all_atoms() {
            if let Atom::Triple(triple) = atom
                && let Object::Resource(Term::Var(class)) = triple.object
                && triple.predicate.is(vocab::RDF_TYPE)
            {
                open.insert(class);
            }
        }
        let constraints =
            clause.body.iter().filter(|item| matches!(item.goal, Goal::Constraint(_)));
        open.extend(constraints.flat_map(|item| item.waits_for(&VarSet::new())));
        reader.items.iter().any(|&item| !clause.body[item].binds().is_disjoint(&open))
    })
}

struct Ground<'a> {
    constraints: &'a Registry,
    limits: Limits,
    terms: Terms,
    evaluator: BuiltInEvaluator,
}

impl Ground<'_> {
    /// None if a constraint is false.
    fn solve_all(
        &mut self,
        mut clause: Arc<Clause>,
        budget: &Budget,
    ) -> Result<Option<Arc<Clause>>> {
        let mut position = 0;
        while let Some(item) = clause.body.get(position) {
            position += 1;
            let Goal::Constraint(constraint) = &item.goal else { continue };
            let Some(outcome) = self.solve(constraint) else { continue };
            let Some(value) = outcome.map(Term::Const) else { return Ok(None) };
            budget.check_time()?;
            let mut unifier = Unifier::new(&clause);
            constraint.result.iter().for_each(|result| _ = unifier.unify(result, &value));
            let mut solved = Clause::clone(&clause);
            solved.body.remove(position - 1);
            if let Some(solved) = unifier.apply(solved) {
                (clause, position) = (Arc::new(solved), 0);
            }
        }
        Ok(Some(clause))
    }

    /// None if it cannot be solved now. Otherwise its result, which is any text for a test that holds.
    fn solve(&mut self, constraint: &Constraint) -> Option<Option<Text>> {
        let inputs: Vec<_> = constraint.inputs.iter().map(Term::as_const).collect::<Option<_>>()?;
        let operation = self.constraints.find(&constraint.name).filter(|it| {
            it.is_built_in() && !it.is_relation() && it.signature().gives == Kind::S
        })?;
        let inputs: Vec<_> = inputs.into_iter().map(|text| self.terms.intern_text(text)).collect();
        let result = match constraint.result {
            Some(_) => self.evaluator.apply(&operation, &inputs, &mut self.terms, &self.limits),
            None => self
                .evaluator
                .test(&operation, &inputs, &self.terms, &self.limits)
                .map(|holds| holds.then_some(vocab::EMPTY)),
        };
        // An error or a warning belongs to the run, and only if the rest of the body holds.
        if self.evaluator.mismatch.take().is_some() {
            return None;
        }
        Some(result.ok()?.map(|result| self.terms.text(result)))
    }
}
