//! Rules that say that some names are equal.
//!
//! Where every triple of a name is copied to the names that it is paired with, a join on a name that the
//! head does not keep needs only the least of them. Otherwise a group of equal names repeats each solution
//! once for each of its members.

use hashbrown::{HashMap, HashSet};

use super::mode::{Mode, Modes};
use super::transitive::{checks_resource, pair};
use crate::base::clause::Var;
use crate::engine::rules::{Arg, Content, Goal, RelationId, Rule, Rules};

type Column = (RelationId, usize);

pub(crate) struct Congruence {
    /// The pairs of equal names.
    pub(crate) relation: RelationId,
    /// For each rule that has any, the variables that need take only the least name.
    pub(crate) representatives: HashMap<usize, Vec<Var>>,
}

/// The relation along which triples are copied, both as subjects and as objects.
pub(super) fn equality(rules: &Rules) -> Option<RelationId> {
    let copying: Vec<_> = rules.rules.iter().filter_map(as_copying).collect();
    copying.iter().find(|it| it.1 == 0 && copying.contains(&(it.0, 1))).map(|it| it.0)
}

impl Congruence {
    pub(super) fn new(rules: &Rules, modes: &Modes, relation: RelationId) -> Self {
        let closed = closed_columns(rules, modes);
        let of_rule = |(number, rule): (usize, &Rule)| {
            let vars = (0..rule.variables.len() as u32).map(Var);
            let vars: Vec<_> = vars.filter(|&var| only_joins(rules, rule, var, &closed)).collect();
            // The rules that make names interchangeable cannot rely on that.
            let is_basic = as_copying(rule).is_some()
                || rule.atoms().any(|it| it.1.relation() == Some(relation));
            (!is_basic && !vars.is_empty()).then_some((number, vars))
        };
        Self {
            relation,
            representatives: rules.rules.iter().enumerate().filter_map(of_rule).collect(),
        }
    }
}

/// For `[p](b, o) <- [p](a, o), E(a, b)`, or the same for objects: `E`, and the column that changes.
fn as_copying(rule: &Rule) -> Option<(RelationId, usize)> {
    let (head, _) = (pair(&rule.head)?, rule.head.predicate()?);
    let (_, source) = rule.atoms().find(|it| it.1.table == rule.head.table)?;
    let (_, equal) = rule.atoms().find(|it| it.1.relation().is_some())?;
    let ([a, b], from) = (pair(equal)?, pair(source)?);
    let column =
        (0..2).find(|&at| (from[at], head[at]) == (a, b) && from[1 - at] == head[1 - at])?;
    let others = rule.body.iter().filter(|it| !checks_resource(it, a) && !checks_resource(it, b));
    (others.count() == 2).then_some((equal.relation()?, column))
}

/// Whether a variable joins triples and `closed` columns, and nothing else reads it.
fn only_joins(rules: &Rules, rule: &Rule, var: Var, closed: &HashSet<Column>) -> bool {
    !rule.head.places().any(|arg| arg == Arg::Var(var))
        && readers(rule, var).count() > 1
        && columns_of(rules, rule, var).is_some_and(|all| all.iter().all(|it| closed.contains(it)))
}

fn readers(rule: &Rule, var: Var) -> impl Iterator<Item = &Goal> {
    rule.body.iter().filter(move |goal| goal.vars().contains(&var) && !checks_resource(goal, var))
}

/// Where a body has a variable, other than as a subject or an object. None if that is not only in columns.
fn columns_of(rules: &Rules, rule: &Rule, var: Var) -> Option<Vec<Column>> {
    let mut columns = Vec::new();
    for goal in readers(rule, var) {
        let atom = goal.as_atom().filter(|it| it.predicate() != Some(var))?;
        if let Some(relation) = atom.relation().filter(|_| !rules.is_in_graph(atom)) {
            let own = (0..atom.args.len()).filter(|&at| atom.args[at] == Arg::Var(var));
            columns.extend(own.map(|at| (relation, at)));
        }
    }
    Some(columns)
}

/// The columns of private relations that hold each name together with its equals, since all their
/// values are passed on from triples.
fn closed_columns(rules: &Rules, modes: &Modes) -> HashSet<Column> {
    let all =
        |relation: RelationId| (0..rules.relations[relation].arity).map(move |at| (relation, at));
    let heads = rules.rules.iter().filter_map(|rule| rule.head.relation());
    let private: HashSet<_> = heads
        .filter(|&it| matches!(rules.relations[it].content, Content::Helper | Content::Auxiliary))
        .collect();
    let is_private = |relation: &RelationId| private.contains(relation);
    let mut closed: HashSet<_> = private.iter().copied().flat_map(all).collect();
    let mut open: Vec<_> = rules.facts.iter().flat_map(|it| all(it.0)).collect();
    let mut passed_to = HashMap::<Column, Vec<Column>>::new();
    for (number, rule) in rules.rules.iter().enumerate() {
        for column in rule.head.relation().filter(is_private).into_iter().flat_map(all) {
            let is_alone = |&var: &Var| rule.head.vars().filter(|&it| it == var).count() == 1;
            let var = rule.head.args[column.1].as_var().filter(is_alone);
            match var.and_then(|var| columns_of(rules, rule, var)) {
                Some(sources)
                    if modes.of(number) == Mode::Join
                        && sources.iter().all(|it| is_private(&it.0)) =>
                {
                    sources
                        .into_iter()
                        .for_each(|it| passed_to.entry(it).or_default().push(column));
                }
                _ => open.push(column),
            }
        }
    }
    while let Some(column) = open.pop() {
        closed.remove(&column);
        open.extend(passed_to.remove(&column).into_iter().flatten());
    }
    closed
}
