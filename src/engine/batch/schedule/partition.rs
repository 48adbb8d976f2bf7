//! Linear recursions in which each rule passes one column through unchanged.

use super::mode::{Mode, Modes};
use crate::engine::rules::{Atom, RelationId, Rules, Stratum};

/// A recursion in which rows that differ in one column have no bearing on one another.
pub(crate) struct Partition {
    /// Each relation of the recursion, with that column.
    pub(crate) columns: Vec<(RelationId, usize)>,
    pub(crate) rules: Vec<LinearRule>,
}

pub(crate) struct LinearRule {
    /// Its position among all rules.
    pub(crate) number: usize,
    /// Its one goal that reads the recursion.
    pub(crate) goal: usize,
    /// The relations of that goal and of the head, as positions in [`Partition::columns`].
    pub(crate) from: usize,
    pub(crate) to: usize,
}

/// Each round looks at all the relations of the recursion, so with more than these it is not tried.
const MOST_RELATIONS: usize = 32;

pub(super) fn find(rules: &Rules, modes: &Modes, stratum: &Stratum) -> Option<Partition> {
    if !stratum.is_recursive || stratum.rules.iter().any(|&rule| modes.of(rule) != Mode::Join) {
        return None;
    }
    let heads = stratum.rules.iter().map(|&rule| rules.rules[rule].head.relation());
    let mut relations: Vec<_> = heads.collect::<Option<_>>()?;
    relations.sort_unstable();
    relations.dedup();
    if relations.len() > MOST_RELATIONS {
        return None;
    }
    let is_in_graph = stratum.rules.iter().any(|&rule| rules.is_in_graph(&rules.rules[rule].head));
    let position = |atom: &Atom| relations.iter().position(|&it| atom.relation() == Some(it));
    let linear = |&number: &usize| {
        let (rule, mut reads) = (&rules.rules[number], 0);
        let may_recur =
            |atom: &Atom| position(atom).is_some() || is_in_graph && atom.relation().is_none();
        rule.body
            .iter()
            .for_each(|goal| goal.each_atom(&mut |atom, _| reads += usize::from(may_recur(atom))));
        let (goal, atom) = rule.atoms().find(|it| position(it.1).is_some())?;
        // With a constant, most rows of the relation may be other rules' business.
        let is_plain = reads == 1 && atom.args.iter().all(|arg| arg.as_var().is_some());
        is_plain.then_some(LinearRule {
            number,
            goal,
            from: position(atom)?,
            to: position(&rule.head)?,
        })
    };
    let linear: Vec<_> = stratum.rules.iter().map(linear).collect::<Option<_>>()?;
    let columns = (0..rules.relations[relations[0]].arity)
        .find_map(|it| columns(rules, &linear, relations.len(), it))?;
    Some(Partition { columns: relations.into_iter().zip(columns).collect(), rules: linear })
}

/// The column of each relation that goes with this one of the first.
fn columns(
    rules: &Rules,
    linear: &[LinearRule],
    relations: usize,
    first: usize,
) -> Option<Vec<usize>> {
    let (mut columns, mut waiting) = (vec![None; relations], vec![0]);
    columns[0] = Some(first);
    while let Some(to) = waiting.pop() {
        for it in linear.iter().filter(|it| it.to == to) {
            let rule = &rules.rules[it.number];
            let (passed, read) =
                (rule.head.args[columns[to]?], &rule.body[it.goal].as_atom()?.args);
            if columns[it.from].is_none() {
                columns[it.from] = read.iter().position(|&arg| arg == passed);
                waiting.push(it.from);
            }
            (read[columns[it.from]?] == passed).then_some(())?;
        }
    }
    columns.into_iter().collect()
}
