//! Recursions whose shape allows something better than joins.

use super::goal::runnable;
use super::{Arg, Carried, Goal, Mode, Op, RelationId, Row, Rule, Rules, Table, Transitive};
use crate::base::clause::Var;

/// The two distinct variables of a row of pairs.
fn pair(row: &Row) -> Option<[Var; 2]> {
    match row.args[..] {
        [Arg::Var(a), Arg::Var(b)]
            if a != b && row.predicate().is_none_or(|it| it != a && it != b) =>
        {
            Some([a, b])
        }
        _ => None,
    }
}

fn checks_resource(goal: &Goal, var: Var) -> bool {
    matches!(goal, Goal::Compute { op: Op::IsResource, inputs, .. } if inputs[..] == [Arg::Var(var)])
}

/// The goals of `rule` other than the rows at `except`, unless one of them reads any of `vars`.
/// A check that one of `vars` is a resource is left out.
fn others_apart_from(rule: &Rule, except: [usize; 2], vars: &[Var]) -> Option<Vec<Goal>> {
    let others = rule.body.iter().enumerate().filter(|(at, _)| !except.contains(at)).map(|it| it.1);
    let others: Vec<_> = others
        .filter(|goal| !vars.iter().any(|&var| checks_resource(goal, var)))
        .cloned()
        .collect();
    others.iter().flat_map(Goal::vars).all(|var| !vars.contains(&var)).then_some(others)
}

/// For `T(x, z) <- T(x, y), T(y, z), conditions`: the conditions, and whether `z` may be a literal.
fn as_transitivity(rule: &Rule) -> Option<(Vec<Goal>, bool)> {
    let [x, z] = pair(&rule.head)?;
    let same_table = rule.rows().filter(|(_, row)| row.table == rule.head.table);
    let mut pairs = same_table.filter_map(|(at, row)| Some((at, pair(row)?)));
    let (mut first, mut second) = (pairs.next()?, pairs.next()?);
    if first.1[0] != x {
        std::mem::swap(&mut first, &mut second);
    }
    let y = first.1[1];
    if (first.1, second.1) != ([x, y], [y, z]) {
        return None;
    }
    let (conditions, waiting, bound) =
        runnable(others_apart_from(rule, [first.0, second.0], &[x, y, z])?);
    let stand_alone =
        waiting.is_empty() && rule.head.predicate().is_none_or(|it| bound.contains(&it));
    stand_alone.then(|| (conditions, !rule.body.iter().any(|goal| checks_resource(goal, z))))
}

/// For `H(…, to, …) <- H(…, from, …), T(from, to)`, in either direction: the position of the `T` row.
fn as_spreading(rule: &Rule, along: RelationId) -> Option<usize> {
    let steps = rule.rows().filter(|(_, row)| row.relation() == Some(along));
    let mut steps = steps.filter_map(|(at, row)| Some((at, pair(row)?)));
    let found = steps.find(|&(step, [a, b])| {
        rule.rows().any(|(source, row)| {
            let same_table = row.relation() == rule.head.relation();
            let changes = row.places().zip(rule.head.places()).filter(|(from, to)| from != to);
            let changes: Vec<_> = changes.map(|(from, to)| [from.as_var(), to.as_var()]).collect();
            let once = rule.head.vars().filter(|&var| var == a || var == b).count() == 1;
            source != step
                && same_table
                && once
                && (changes == [[Some(a), Some(b)]] || changes == [[Some(b), Some(a)]])
                && others_apart_from(rule, [step, source], &[a, b]).is_some()
        })
    });
    found.map(|(step, _)| step)
}

impl Rules {
    /// Marks the rules that say that a table is transitive. A rule that spreads its own facts along
    /// such a table gets there by single steps too, so it reads those and not the closure.
    pub(super) fn find_transitive_tables(&mut self) {
        for number in 0..self.rules.len() {
            let rule = self.rules[number].clone();
            let Some((conditions, to_literals)) = as_transitivity(&rule) else { continue };
            let mut body = vec![Goal::Row(rule.head.clone())];
            let mut switch = None;
            if !conditions.is_empty() {
                let row = self.auxiliary("transitive", rule.head.predicate());
                switch = row.relation();
                self.rules.push(rule.with(row.clone(), conditions));
                body.push(Goal::Row(row));
            }
            let mode = Mode::Transitive(Transitive { switch, steps: None, to_literals });
            self.rules[number] = Rule { body, mode, ..rule };
        }
        for number in 0..self.rules.len() {
            if let Mode::Transitive(transitive) = self.rules[number].mode
                && let Some(table) = self.rules[number].head.relation()
            {
                let steps = self.read_steps_of(table);
                self.rules[number].mode = Mode::Transitive(Transitive { steps, ..transitive });
            }
        }
    }

    fn read_steps_of(&mut self, table: RelationId) -> Option<RelationId> {
        let mut steps = None;
        for number in 0..self.rules.len() {
            let rule = &self.rules[number];
            let Some(position) = as_spreading(rule, table).filter(|_| rule.mode == Mode::Join)
            else {
                continue;
            };
            if steps.is_none() {
                let name = format!("steps of {}", self.relations[table].name);
                steps = Some(self.add_relation(name, 2, super::Content::Auxiliary));
            }
            if let Some((steps, Goal::Row(row))) =
                steps.zip(self.rules[number].body.get_mut(position))
            {
                row.table = Table::Relation(steps);
            }
        }
        steps
    }

    pub(super) fn find_carried_columns(&mut self) {
        for number in 0..self.strata.len() {
            if self.strata[number].is_recursive {
                let rules: Vec<_> = self.strata[number]
                    .rules
                    .iter()
                    .map(|&rule| self.rules[rule].clone())
                    .collect();
                self.strata[number].carried =
                    (0..2).find_map(|column| self.as_carried(&rules, column));
            }
        }
    }

    fn as_carried(&mut self, rules: &[Rule], column: usize) -> Option<Carried> {
        let relation = rules[0].head.relation()?;
        let steps: Vec<_> =
            rules.iter().map(|rule| self.as_step(rule, relation, column)).collect::<Option<_>>()?;
        let table = self.auxiliary("steps", steps[0].0).table;
        let rule_of = |(rule, (step, body)): (&Rule, ([Var; 2], _))| {
            rule.with(Row { table, args: step.map(Arg::Var).into() }, body)
        };
        Some(Carried { relation, column, steps: rules.iter().zip(steps).map(rule_of).collect() })
    }

    /// For `R(c, to) <- R(c, from), E(from, to), tests`: `from` and `to`, and the body without `R`.
    fn as_step(
        &self,
        rule: &Rule,
        relation: RelationId,
        column: usize,
    ) -> Option<([Var; 2], Vec<Goal>)> {
        let head = pair(&rule.head)
            .filter(|_| rule.head.relation() == Some(relation) && rule.mode == Mode::Join)?;
        let (position, row) = rule.rows().find(|(_, row)| row.relation() == Some(relation))?;
        let (carried, from, to) = (head[column], pair(row)?[1 - column], head[1 - column]);
        let mut rest = rule.body.clone();
        rest.remove(position);
        let (rest, waiting, bound) = runnable(rest);
        let may_recur =
            |row: &Row| row.relation().map_or(self.is_in_graph(&rule.head), |it| it == relation);
        // With more than one row, or a function, the steps could be far more than the recursion visits.
        let mut rows = rest.iter().filter_map(Goal::as_row);
        let one_row = rows.next().is_some_and(|row| !may_recur(row)) && rows.next().is_none();
        let is_simple = |goal: &Goal| match goal {
            Goal::Compute { outputs, .. } => outputs.is_empty(),
            other => !matches!(other, Goal::Form(_)),
        };
        let fits = pair(row)?[column] == carried
            && waiting.is_empty()
            && one_row
            && rest.iter().all(is_simple)
            && !bound.contains(&carried)
            && bound.contains(&from)
            && bound.contains(&to);
        fits.then_some(([from, to], rest))
    }
}
