//! What the languages share to make clauses.

use crate::base::clause::{
    Atom, Constraint, Goal, Item, Kind, Object, Term, Triple, Var, Variable,
};
use crate::base::source::Span;

pub(super) fn fresh(variables: &mut Vec<Variable>, kind: Kind, name: &str, span: Span) -> Var {
    variables.push(Variable { kind, name: name.into(), span });
    Var(variables.len() as u32 - 1)
}

pub(super) fn constraint(
    name: &str,
    inputs: impl IntoIterator<Item = Term>,
    result: Option<Term>,
    span: Span,
) -> Item {
    let inputs = inputs.into_iter().collect();
    Item { goal: Goal::Constraint(Constraint { name: name.into(), inputs, result }), span }
}

/// A body under construction, with the variables of its clause.
#[derive(Clone, Default)]
pub(super) struct Body {
    pub(super) items: Vec<Item>,
    pub(super) variables: Vec<Variable>,
    /// The place of what is added next.
    pub(super) span: Span,
}

impl Body {
    pub(super) fn var(&mut self, kind: Kind, name: &str) -> Var {
        fresh(&mut self.variables, kind, name, self.span.clone())
    }

    /// A new S-variable.
    pub(super) fn string(&mut self, name: &str) -> Term {
        Term::Var(self.var(Kind::S, name))
    }

    pub(super) fn push(&mut self, goal: Goal) {
        self.items.push(Item { goal, span: self.span.clone() });
    }

    pub(super) fn triple(&mut self, subject: Term, predicate: Term, object: Object) {
        self.push(Goal::Atom(Atom::Triple(Triple { subject, predicate, object })));
    }

    pub(super) fn test(&mut self, name: &str, inputs: impl IntoIterator<Item = Term>) {
        self.items.push(constraint(name, inputs, None, self.span.clone()));
    }

    /// Adds a test that never holds.
    pub(super) fn fail(&mut self) {
        self.push(Goal::fail());
    }

    /// Adds a function whose result is `result`.
    pub(super) fn equate(
        &mut self,
        name: &str,
        inputs: impl IntoIterator<Item = Term>,
        result: &Term,
    ) {
        self.items.push(constraint(name, inputs, Some(result.clone()), self.span.clone()));
    }

    /// Adds a function, and gives its result.
    pub(super) fn apply(&mut self, name: &str, inputs: impl IntoIterator<Item = Term>) -> Term {
        let result = self.string("value");
        self.equate(name, inputs, &result);
        result
    }

    /// Puts the items from `start` on inside an `xdd:Not`.
    pub(super) fn negate_from(&mut self, start: usize) {
        let inner = self.items.split_off(start);
        self.push(Goal::Not(inner));
    }
}
