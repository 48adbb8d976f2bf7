//! Comparisons, and the bounds that they put on a column.

use super::request::Planner;
use crate::base::clause::Var;
use crate::base::constraint::Comparison;
use crate::engine::rules::{Arg, Atom, Goal, Op};

/// A test that `lesser` is below `greater`, or not above it: see [`Comparison`].
#[derive(Clone, Copy)]
pub(crate) struct Ordered<T> {
    pub(crate) lesser: T,
    pub(crate) greater: T,
    pub(crate) needs_datatype: bool,
}

/// Later tests drop the rows whose value in `column` is outside of these.
#[derive(Clone, Copy)]
pub(crate) struct Bounds<T> {
    pub(crate) column: usize,
    pub(crate) lower: Option<T>,
    pub(crate) upper: Option<T>,
    /// A lower and an upper one that are the same for all inputs.
    pub(crate) constants: [Option<T>; 2],
    pub(crate) needs_datatype: bool,
}

impl Planner<'_> {
    pub(super) fn ordered(self, goal: &Goal) -> Option<Ordered<Arg>> {
        let Goal::Compute { op: Op::Constraint(call), inputs, .. } = goal else { return None };
        let rules = &self.linked.rules;
        let first = match inputs.first()? {
            Arg::Text(text) => Some(&*rules.constants[*text].lexical),
            _ => None,
        };
        let Comparison { inputs: [lesser, greater], needs_datatype } =
            Comparison::of(&rules.constraints[*call].name, first)
                .filter(|_| self.linked.operations[*call].is_built_in())?;
        Some(Ordered {
            lesser: *inputs.get(lesser)?,
            greater: *inputs.get(greater)?,
            needs_datatype,
        })
    }

    /// The tightest that `tests`, which are among `goals`, put on a column of `atom` by variables with a value.
    pub(super) fn bounds(
        self,
        atom: &Atom,
        goals: &[Goal],
        tests: &[Ordered<Arg>],
        is_bound: impl Fn(Var) -> bool,
    ) -> Option<Bounds<Arg>> {
        let on_column = |(column, arg): (usize, &Arg)| {
            let var = arg.as_var().filter(|&var| !is_bound(var))?;
            let holds_it = |other: Arg| {
                let is_text = |goal: &Goal| matches!(*goal, Goal::Literal { text, object } if object == var && other == Arg::Var(text));
                other == *arg || goals.iter().any(is_text)
            };
            let is_known = |arg: Arg| arg.as_var().is_some_and(&is_bound);
            let ends = |is_end: &dyn Fn(Arg) -> bool| {
                [
                    tests.iter().find(|it| holds_it(it.greater) && is_end(it.lesser)),
                    tests.iter().find(|it| holds_it(it.lesser) && is_end(it.greater)),
                ]
            };
            let [lower, upper] = ends(&is_known);
            let [least, most] = ends(&|arg| arg.as_var().is_none());
            let used = [lower, upper, least, most];
            lower.or(upper).map(|_| Bounds {
                column,
                lower: lower.map(|it| it.lesser),
                upper: upper.map(|it| it.greater),
                constants: [least.map(|it| it.lesser), most.map(|it| it.greater)],
                needs_datatype: used.into_iter().flatten().any(|it| it.needs_datatype),
            })
        };
        atom.relation().filter(|_| !tests.is_empty())?;
        let all = atom.args.iter().enumerate().filter_map(on_column);
        all.min_by_key(|it| it.lower.is_none() || it.upper.is_none())
    }
}

impl<T> Bounds<T> {
    /// About which part of the rows lies within them.
    pub(super) fn share(&self) -> f64 {
        if self.lower.is_some() && self.upper.is_some() { 0.02 } else { 0.5 }
    }
}
