//! The least solutions of a body. The order of rows depends on the threads, so the first will not do.

use std::cmp::Ordering;

use crate::base::clause::{Var, VarSet};
use crate::base::error::Result;
use crate::base::limits::with_stack;
use crate::base::term::{Id, IdSet};
use crate::engine::batch::database::{Database, enough};
use crate::engine::batch::machine::{Batch, Machine, StepState};
use crate::engine::batch::plan::Request;
use crate::engine::batch::run::Run;
use crate::engine::linked::Linked;
use crate::engine::rules::{Arg, Atom, Goal, RelationId};

/// With more solutions than these, one more variable is fixed before they are compared.
const MANY: usize = 512;

/// A value for each variable of a rule, or [`Id::NONE`].
pub(super) type Values = Vec<Id>;

type Accepts<'s> = &'s mut dyn FnMut(&Database, RelationId, &[Id]) -> bool;

pub(super) struct Search<'s> {
    body: &'s [Goal],
    /// A goal, and the only rows that it is to read.
    pub(super) only: Option<(usize, &'s [Id])>,
    /// Whether an atom may stand on a row.
    pub(super) accepts: Option<Accepts<'s>>,
    /// Solutions are compared by these.
    vars: Vec<Var>,
}

impl<'s> Search<'s> {
    pub(super) fn new(body: &'s [Goal]) -> Self {
        let (mut seen, atoms) = (VarSet::new(), body.iter().filter(|it| it.as_atom().is_some()));
        let vars = atoms.chain(body).flat_map(Goal::vars).filter(|&var| seen.insert(var)).collect();
        Self { body, only: None, accepts: None, vars }
    }

    /// The least solutions that extend `known`, in order.
    pub(super) fn least(
        &mut self,
        run: &mut Run<'_>,
        known: &[Id],
        most: usize,
    ) -> Result<Vec<Values>> {
        let open: Vec<_> =
            self.vars.iter().copied().filter(|it| known[it.index()] == Id::NONE).collect();
        let (mut found, mut accepts) = (Vec::<Values>::new(), self.accepts.take());
        let searched = self.each(run, known, &open, &mut |machine, row| {
            let mut values = known.to_vec();
            open.iter().zip(row).for_each(|(var, &value)| values[var.index()] = value);
            let atoms = self.body.iter().filter_map(Goal::as_atom);
            let mut rows =
                atoms.filter_map(|it| instance(machine.database, machine.linked, it, &values));
            if accepts
                .as_mut()
                .is_none_or(|accepts| rows.all(|it| accepts(machine.database, it.0, &it.1)))
            {
                found.push(values);
            }
            if found.len() > MANY { Err(enough()) } else { Ok(()) }
        });
        self.accepts = accepts;
        if let Some(&var) = open.first().filter(|_| found.len() > MANY) {
            return with_stack(|| self.least_by(var, run, known, most));
        }
        searched.or_else(|error| if found.len() > MANY { Ok(()) } else { Err(error) })?;
        found.sort_unstable_by(|a, b| {
            let mut orders =
                open.iter().map(|var| run.terms.compare(a[var.index()], b[var.index()]));
            orders.find(|it| it.is_ne()).unwrap_or(Ordering::Equal)
        });
        found.dedup();
        found.truncate(most);
        Ok(found)
    }

    /// The same, by trying the values of `var` in order.
    fn least_by(
        &mut self,
        var: Var,
        run: &mut Run<'_>,
        known: &[Id],
        most: usize,
    ) -> Result<Vec<Values>> {
        let mut candidates = IdSet::new();
        self.each(run, known, &[var], &mut |_, row| {
            candidates.insert(row[0]);
            Ok(())
        })?;
        let (mut candidates, mut sorted) = (Vec::from_iter(candidates), 0);
        let (mut known, mut found) = (known.to_vec(), Vec::new());
        for at in 0..candidates.len() {
            // The first few nearly always do, so the rest is sorted only as far as it is needed.
            if at == sorted {
                sorted = candidates.len().min(8 * (sorted + most));
                let compare = |a: &Id, b: &Id| run.terms.compare(*a, *b);
                candidates[at..].select_nth_unstable_by(sorted - at - 1, compare);
                candidates[at..sorted].sort_unstable_by(compare);
            }
            known[var.index()] = candidates[at];
            found.extend(self.least(run, &known, most - found.len())?);
            if found.len() == most {
                break;
            }
        }
        Ok(found)
    }

    /// Visits the values of `wanted` in the solutions that extend `known`.
    fn each(
        &self,
        run: &mut Run<'_>,
        known: &[Id],
        wanted: &[Var],
        visit: &mut dyn FnMut(&Machine<'_>, &[Id]) -> Result<()>,
    ) -> Result<()> {
        let given = (0..).map(Var).zip(known.iter().copied()).filter(|it| it.1 != Id::NONE);
        let (inputs, values): (Vec<Var>, Vec<Id>) = given.unzip();
        let outputs: Vec<_> = wanted.iter().copied().map(Arg::Var).collect();
        let request = Request {
            inputs: &inputs,
            new: self.only.map(|it| it.0),
            ..Request::new(self.body, known.len(), &outputs)
        };
        let (plan, mut row) = (run.planner().plan(request)?, Vec::new());
        let rows = self.only.map_or(&[][..], |it| it.1);
        run.execute_over(
            rows,
            &plan,
            &mut StepState::all(&plan),
            &Batch::single(&values),
            &mut |machine, batch| {
                (0..batch.len).try_for_each(|at| {
                    row.clear();
                    row.extend(plan.outputs.iter().map(|&operand| batch.get(operand, at)));
                    visit(machine, &row)
                })
            },
        )
    }
}

/// The relation and the row that `atom` stands for under these values.
pub(super) fn instance(
    database: &Database,
    linked: &Linked,
    atom: &Atom,
    values: &[Id],
) -> Option<(RelationId, Vec<Id>)> {
    let relation = atom
        .relation()
        .or_else(|| database.tables.get(&values[atom.predicate()?.index()]).copied())?;
    let value = |&arg: &Arg| arg.as_var().map(|var| values[var.index()]).or(linked.constant(arg));
    Some((relation, atom.args.iter().filter_map(value).collect()))
}
