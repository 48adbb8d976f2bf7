//! The rules that make a relation one of equality, and what takes their place where names are merged.

use super::mode::{Mode, Modes};
use super::transitive::{as_composition, checks_resource, pair};
use crate::base::clause::Var;
use crate::engine::rules::{Arg, Atom, Goal, RelationId, Rule, Rules, Table};

/// The positions of the parts of a triple among the [places](Atom::places) of its atom.
pub(super) const SUBJECT: usize = 0;
const OBJECT: usize = 1;
const PREDICATE: usize = 2;

/// The relation along which triples are copied, both as subjects and as objects.
pub(super) fn find(rules: &Rules) -> Option<RelationId> {
    let copying: Vec<_> = rules.rules.iter().filter_map(as_copying).collect();
    copying.iter().find(|it| it.1 == SUBJECT && copying.contains(&(it.0, OBJECT))).map(|it| it.0)
}

/// For `[p](b, o) <- [p](a, o), E(a, b)`, or the same for another part: `E`, and the part that changes.
pub(super) fn as_copying(rule: &Rule) -> Option<(RelationId, usize)> {
    let triple = |atom: &Atom| pair(atom).zip(atom.predicate()).map(|([s, o], p)| [s, o, p]);
    let (head, from) = (triple(&rule.head)?, rule.atoms().find_map(|it| triple(it.1))?);
    let (_, equal) = rule.atoms().find(|it| it.1.relation().is_some())?;
    let [a, b] = pair(equal).filter(|[_, b]| !from.contains(b))?;
    let part = from.iter().position(|&var| var == a)?;
    let others = rule.body.iter().filter(|it| !checks_resource(it, a) && !checks_resource(it, b));
    (others.count() == 2 && head == from.map(|var| if var == a { b } else { var }))
        .then_some((equal.relation()?, part))
}

/// The rule `E(y, x) <- E(x, y)`, if `E` is in the graph and triples are copied only between resources.
/// Copying then makes `E` transitive too.
pub(super) fn symmetry(rules: &Rules, equality: RelationId) -> Option<usize> {
    let gives_resource = |rule: &Rule, part: usize| {
        let target = rule.head.places().nth(part).and_then(Arg::as_var);
        rule.body.iter().any(|goal| target.is_some_and(|it| checks_resource(goal, it)))
    };
    let copies_safely = |rule: &Rule| {
        as_copying(rule).is_none_or(|(along, part)| along != equality || gives_resource(rule, part))
    };
    let is_symmetry = |rule: &Rule| {
        let Some([y, x]) = pair(&rule.head) else { return false };
        let mut goals = rule.body.iter().filter(|it| !checks_resource(it, y));
        let mirror = Atom::of(equality, vec![Arg::Var(x), Arg::Var(y)]);
        rule.head.table == mirror.table
            && rules.is_in_graph(&mirror)
            && gives_resource(rule, SUBJECT)
            && goals.next().and_then(Goal::as_atom) == Some(&mirror)
            && goals.next().is_none()
    };
    rules.rules.iter().position(is_symmetry).filter(|_| rules.rules.iter().all(copies_safely))
}

/// Lets symmetry and transitivity fill `merged`, along which triples are then copied. Gives the rules
/// that it has replaced.
pub(super) fn replace(
    rules: &mut Rules,
    modes: &mut Modes,
    symmetry: usize,
    merged: RelationId,
) -> Vec<usize> {
    let (equality, mut replaced) = (rules.rules[symmetry].head.table, Vec::new());
    for number in 0..rules.rules.len() {
        let rule = &mut rules.rules[number];
        if number == symmetry || rule.head.table == equality && as_composition(rule).is_some() {
            rule.body = vec![Goal::Atom(rule.head.clone())];
            rule.head.table = Table::Relation(merged);
            modes.set(number, Mode::Merge);
        } else if let Some((_, part)) =
            as_copying(rule).filter(|it| Table::Relation(it.0) == equality)
        {
            let along =
                if part == PREDICATE { equal_predicates(rules, number, merged) } else { merged };
            let rule = &mut rules.rules[number];
            let moved = |(_, atom): (usize, &Atom)| {
                let table =
                    if atom.table == equality { Table::Relation(along) } else { atom.table };
                Goal::Atom(Atom { table, args: atom.args.clone() })
            };
            rule.body = rule.atoms().map(moved).collect();
        } else {
            continue;
        }
        replaced.push(number);
    }
    replaced
}

/// A new relation of each predicate in use with its equals, since each of those has a table of its own.
fn equal_predicates(rules: &mut Rules, like: usize, merged: RelationId) -> RelationId {
    let [a, b, c, d] = [0, 1, 2, 3].map(Var);
    let of = |relation, vars: [Var; 2]| Atom::of(relation, vars.map(Arg::Var).to_vec());
    let (head, equal) = (rules.auxiliary("equal predicates", [a, b]), rules.relations.len() - 1);
    let in_use = Atom { table: Table::Graph(a), ..of(merged, [c, d]) };
    let bodies = [
        [in_use.clone(), of(merged, [a, b])],
        [in_use, of(merged, [b, a])],
        [of(equal, [a, c]), of(merged, [b, c])],
    ];
    for body in bodies {
        rules.rules.push(Rule {
            head: head.clone(),
            body: body.map(Goal::Atom).to_vec(),
            variables: ["a", "b", "c", "d"].map(Into::into).to_vec(),
            origin: rules.rules[like].origin.clone(),
        });
    }
    equal
}
