//! Finding the instance of a rule that gave a row.

use hashbrown::HashMap;

use crate::base::clause::{Var, VarSet};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::term::Id;
use crate::engine::batch::database::Database;
use crate::engine::batch::linked::Linked;
use crate::engine::batch::machine::{Batch, Machine, StepState};
use crate::engine::batch::plan::Request;
use crate::engine::batch::run::Run;
use crate::engine::batch::schedule::Mode;
use crate::engine::rules::{Arg, Atom, Goal, RelationId, Rule};

pub(super) struct Support {
    /// For each relation, each time that it grew: from which row on, and the position in the log.
    growth: HashMap<RelationId, Vec<(usize, usize)>>,
    /// For the relations that have been looked at, the position of each derived row.
    positions: HashMap<RelationId, HashMap<Vec<Id>, usize>>,
}

impl Support {
    pub(super) fn new(run: &Run<'_>) -> Self {
        let mut growth = HashMap::<_, Vec<_>>::new();
        for (moment, it) in run.profile.log.iter().enumerate() {
            growth.entry(it.relation).or_default().push((it.from, moment));
        }
        Self { growth, positions: HashMap::new() }
    }

    /// When a row was derived; none for one that the run started with.
    fn moment(&mut self, database: &Database, relation: RelationId, row: &[Id]) -> Option<usize> {
        let growth = self.growth.get(&relation)?;
        let positions = self.positions.entry(relation).or_insert_with(|| {
            let relation = &database.relations[relation];
            relation.derived_since(0).chunks(relation.arity).map(<[Id]>::to_vec).zip(0..).collect()
        });
        let position = *positions.get(row)?;
        growth[..growth.partition_point(|&(from, _)| from <= position)]
            .last()
            .map(|&(_, moment)| moment)
    }

    /// The rule that gave a row, with a value for each variable of its body.
    pub(super) fn find<'a>(
        &mut self,
        run: &mut Run<'a>,
        relation: RelationId,
        row: &[Id],
    ) -> Result<Option<(&'a Rule, Vec<Id>)>> {
        let rules = &run.linked.rules.rules;
        let moment = self.moment(&run.database, relation, row);
        // A revised answer of a block is put in without being logged.
        let deferred = || {
            let is_deferred = |number| matches!(run.schedule.modes.of(number), Mode::Deferred(_));
            let mut filling =
                rules.iter().enumerate().filter(|it| it.1.head.relation() == Some(relation));
            filling.find(|it| is_deferred(it.0)).map(|it| it.1)
        };
        let Some(rule) =
            moment.map(|moment| &rules[run.profile.log[moment].rule]).or_else(deferred)
        else {
            return Ok(None);
        };
        let head = row.iter().copied().chain(run.database.relations[relation].predicate);
        let known =
            rule.head.places().zip(head).filter_map(|(arg, value)| Some((arg.as_var()?, value)));
        let mut values = vec![Id::NONE; rule.variables.len()];
        known.for_each(|(var, value)| values[var.index()] = value);
        let mut is_earlier = |machine: &Machine<'_>, values: &[Id]| {
            let mut rows = rule
                .atoms()
                .filter_map(|(_, row)| instance_in(machine.database, machine.linked, row, values));
            moment.is_none()
                || rows
                    .all(|(relation, row)| self.moment(machine.database, relation, &row) < moment)
        };
        Ok(solutions(run, &rule.body, &values, 1, &mut is_earlier)?
            .pop()
            .map(|values| (rule, values)))
    }
}

/// The first solutions of `body` that extend `known` and are accepted, each with a value for every variable.
pub(super) fn solutions(
    run: &mut Run<'_>,
    body: &[Goal],
    known: &[Id],
    most: usize,
    accepts: &mut dyn FnMut(&Machine<'_>, &[Id]) -> bool,
) -> Result<Vec<Vec<Id>>> {
    let given = (0..).map(Var).zip(known.iter().copied()).filter(|it| it.1 != Id::NONE);
    let (inputs, values): (Vec<Var>, Vec<Id>) = given.unzip();
    let vars: VarSet = body.iter().flat_map(Goal::vars).collect();
    let outputs: Vec<_> = vars.iter().copied().map(Arg::Var).collect();
    let request = Request { inputs: &inputs, ..Request::new(body, known.len(), &outputs) };
    let (plan, mut found) = (run.planner().plan(request)?, Vec::new());
    let searched = run.execute(
        &plan,
        &mut StepState::all(&plan),
        &Batch::single(&values),
        &mut |machine, solutions| {
            for solution in 0..solutions.len {
                let mut values = known.to_vec();
                vars.iter().zip(&plan.outputs).for_each(|(var, &operand)| {
                    values[var.index()] = solutions.get(operand, solution)
                });
                found.extend(Some(values).filter(|values| accepts(machine, values)));
                if found.len() == most {
                    return Err(Error::new(ErrorKind::Cancelled, "these are enough"));
                }
            }
            Ok(())
        },
    );
    if found.len() < most {
        searched?;
    }
    Ok(found)
}

/// The relation and the row that `row` stands for under these values.
pub(super) fn instance(run: &Run<'_>, row: &Atom, values: &[Id]) -> Option<(RelationId, Vec<Id>)> {
    instance_in(&run.database, &run.linked, row, values)
}

fn instance_in(
    database: &Database,
    linked: &Linked<'_>,
    row: &Atom,
    values: &[Id],
) -> Option<(RelationId, Vec<Id>)> {
    let relation = row
        .relation()
        .or_else(|| database.tables.get(&values[row.predicate()?.index()]).copied())?;
    let value = |&arg: &Arg| arg.as_var().map(|var| values[var.index()]).or(linked.constant(arg));
    Some((relation, row.args.iter().filter_map(value).collect()))
}
