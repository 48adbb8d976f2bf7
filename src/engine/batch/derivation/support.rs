//! Finding the instance of a rule that gave a row.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::moments::{Moment, Moments};
use super::paths::Paths;
use super::replay::Replay;
use super::solutions::{Search, Values, instance};
use crate::base::error::Result;
use crate::base::term::Id;
use crate::engine::batch::database::Database;
use crate::engine::batch::run::Run;
use crate::engine::batch::schedule::{Mode, Partition, as_composition};
use crate::engine::rules::{RelationId, Rule};

/// A rule, with a value for each variable of its body.
type Instance<'a> = Option<(&'a Rule, Values)>;

pub(super) struct Support {
    moments: Moments,
    /// By the first rule of the recursion, and the value that it passes on.
    replays: HashMap<(usize, Id), Replay>,
    /// By the moment of closing.
    paths: HashMap<Moment, Paths>,
}

impl Support {
    pub(super) fn new(run: &Run<'_>) -> Self {
        Self {
            moments: Moments::new(&run.profile.log),
            replays: HashMap::new(),
            paths: HashMap::new(),
        }
    }

    /// The rule that gave a row, from rows that were there before it. None if the run started with it.
    pub(super) fn find<'a>(
        &mut self,
        run: &mut Run<'a>,
        relation: RelationId,
        row: &[Id],
    ) -> Result<Instance<'a>> {
        let (schedule, rules) = (run.schedule, &run.schedule.rules.rules);
        let Some(moment) = self.moments.of(&run.database, relation, row) else {
            // A revised answer of a block is put in without being logged.
            let mut deferred = schedule.modes.deferred().map(|number| &rules[number]);
            let Some(rule) = deferred.find(|it| it.head.relation() == Some(relation)) else {
                return Ok(None);
            };
            return solve(
                run,
                rule,
                &mut Search::new(&rule.body),
                &head_values(run, rule, relation, row),
            );
        };
        let growth = run.profile.log[moment];
        if growth.is_whole_recursion {
            let mut partitions = schedule.partitions.iter().flatten();
            let own = partitions.find(|it| it.rules.iter().any(|it| it.number == growth.rule));
            return own.map_or(Ok(None), |it| self.in_partition(run, it, moment, relation, row));
        }
        let (rule, written) = (&rules[growth.rule], schedule.modes.written(growth.rule));
        let mut known = head_values(run, rule, relation, row);
        if let Some((written, (_, [_, middle, _]))) = written.zip(written.and_then(as_composition))
        {
            let closed = rule.body[0]
                .as_atom()
                .and_then(|it| instance(&run.database, &run.linked, it, &known));
            let Some(value) = closed.and_then(|it| self.middle(run, it.0, row)) else {
                return Ok(None);
            };
            known[middle.index()] = value;
            let mut accepts = |database: &Database, read, row: &[Id]| {
                let is_half = read == relation && row.contains(&value);
                is_half || self.moments.is_before(database, read, row, moment)
            };
            let mut search = Search::new(&written.body);
            search.accepts = Some(&mut accepts);
            return solve(run, written, &mut search, &known);
        }
        let mut accepts = |database: &Database, read, row: &[Id]| {
            self.moments.is_before(database, read, row, moment)
        };
        let mut search = Search::new(&rule.body);
        search.accepts = Some(&mut accepts);
        solve(run, rule, &mut search, &known)
    }

    /// Where to cut a pair that closing its table gave. Each half has a shorter path, or is older.
    fn middle(&mut self, run: &Run<'_>, table: RelationId, pair: &[Id]) -> Option<Id> {
        let moment = self.moments.of(&run.database, table, pair)?;
        let (log, closing) = (&run.profile.log, run.profile.log[moment].rule);
        let Mode::Transitive(how) = run.schedule.modes.of(closing) else { return None };
        let paths = self.paths.entry(moment).or_insert_with(|| {
            let runs = self.moments.rows_before(&run.database, table, moment).into_iter();
            let steps = runs.filter(|it| it.0.is_none_or(|grown| log[grown].rule != closing));
            Paths::new(
                steps
                    .flat_map(|it| it.1.chunks(2))
                    .filter(|it| how.to_literals || !it[1].is_literal()),
            )
        });
        paths.middle(pair[0], pair[1], &run.terms)
    }

    fn in_partition<'a>(
        &mut self,
        run: &mut Run<'a>,
        partition: &Partition,
        moment: Moment,
        relation: RelationId,
        row: &[Id],
    ) -> Result<Instance<'a>> {
        let Some(at) = partition.columns.iter().position(|it| it.0 == relation) else {
            return Ok(None);
        };
        let (value, log) = (row[partition.columns[at].1], &run.profile.log);
        let replay = match self.replays.entry((partition.rules[0].number, value)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(vacant) => {
                let is_own =
                    |it: &usize| log[*it].is_whole_recursion && log[*it].rule == log[moment].rule;
                let start = (0..moment).rev().take_while(is_own).last().unwrap_or(moment);
                let seeds = |&(relation, column): &(RelationId, usize)| {
                    let runs = self.moments.rows_before(&run.database, relation, start).into_iter();
                    let rows =
                        runs.flat_map(|it| it.1.chunks(run.database.relations[relation].arity));
                    rows.filter(|row| row[column] == value).flatten().copied().collect()
                };
                let seeds: Vec<_> = partition.columns.iter().map(seeds).collect();
                vacant.insert(Replay::new(run, partition, &seeds)?)
            }
        };
        let Some(before) = replay.round_of(at, row).and_then(|it| it.checked_sub(1)) else {
            return Ok(None);
        };
        for linear in partition.rules.iter().filter(|it| it.to == at) {
            let rule = &run.schedule.rules.rules[linear.number];
            let (known, mut search) =
                (head_values(run, rule, relation, row), Search::new(&rule.body));
            if instance(&run.database, &run.linked, &rule.head, &known)
                .is_some_and(|it| it.1 == row)
            {
                search.only = Some((linear.goal, replay.rows(linear.from, before)));
                if let found @ Some(_) = solve(run, rule, &mut search, &known)? {
                    return Ok(found);
                }
            }
        }
        Ok(None)
    }
}

/// What a row says about the variables of a rule that gave it.
fn head_values(run: &Run<'_>, rule: &Rule, relation: RelationId, row: &[Id]) -> Values {
    let mut values = vec![Id::NONE; rule.variables.len()];
    let row = row.iter().copied().chain(run.database.relations[relation].predicate);
    for (var, value) in
        rule.head.places().zip(row).filter_map(|(arg, value)| Some((arg.as_var()?, value)))
    {
        values[var.index()] = value;
    }
    values
}

fn solve<'a>(
    run: &mut Run<'_>,
    rule: &'a Rule,
    search: &mut Search<'_>,
    known: &[Id],
) -> Result<Instance<'a>> {
    Ok(search.least(run, known, 1)?.pop().map(|values| (rule, values)))
}
