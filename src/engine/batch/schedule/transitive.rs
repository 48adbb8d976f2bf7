//! Rules that say that a table is transitive.

use super::mode::{Mode, Modes, Transitive};
use crate::base::clause::{Core, Var};
use crate::engine::rules::{
    Arg, Atom, Content, Goal, Op, RelationId, Rule, Rules, Table, runnable,
};

/// The two distinct variables of an atom of pairs.
pub(super) fn pair(atom: &Atom) -> Option<[Var; 2]> {
    match atom.args[..] {
        [Arg::Var(a), Arg::Var(b)]
            if a != b && atom.predicate().is_none_or(|it| it != a && it != b) =>
        {
            Some([a, b])
        }
        _ => None,
    }
}

pub(super) fn checks_resource(goal: &Goal, var: Var) -> bool {
    matches!(goal, Goal::Compute { op: Op::IsResource, inputs, .. } if inputs[..] == [Arg::Var(var)])
}

/// The goals of `rule` other than the atoms at `except`, unless one of them reads any of `vars`.
/// A check that one of `vars` is a resource is left out.
fn others_apart_from(rule: &Rule, except: &[usize], vars: &[Var]) -> Option<Vec<Goal>> {
    let others = rule.body.iter().enumerate().filter(|(at, _)| !except.contains(at)).map(|it| it.1);
    let others: Vec<_> = others
        .filter(|goal| !vars.iter().any(|&var| checks_resource(goal, var)))
        .cloned()
        .collect();
    others.iter().flat_map(Goal::vars).all(|var| !vars.contains(&var)).then_some(others)
}

/// For `T(x, z) <- T(x, y), T(y, z), …`: the positions of those two atoms, and the three variables.
pub(crate) fn as_composition(rule: &Rule) -> Option<([usize; 2], [Var; 3])> {
    let [x, z] = pair(&rule.head)?;
    let same_table = rule.atoms().filter(|(_, atom)| atom.table == rule.head.table);
    let mut pairs = same_table.filter_map(|(at, atom)| Some((at, pair(atom)?)));
    let (mut first, mut second) = (pairs.next()?, pairs.next()?);
    if first.1[0] != x {
        std::mem::swap(&mut first, &mut second);
    }
    let y = first.1[1];
    ((first.1, second.1) == ([x, y], [y, z])).then_some(([first.0, second.0], [x, y, z]))
}

/// For `T(x, z) <- T(x, y), T(y, z), conditions`: the conditions, and whether `z` may be a literal.
fn as_transitivity(rule: &Rule) -> Option<(Vec<Goal>, bool)> {
    let (atoms, [x, y, z]) = as_composition(rule)?;
    let (conditions, waiting, bound) = runnable(others_apart_from(rule, &atoms, &[x, y, z])?);
    let stand_alone =
        waiting.is_empty() && rule.head.predicate().is_none_or(|it| bound.contains(&it));
    stand_alone.then(|| (conditions, !rule.body.iter().any(|goal| checks_resource(goal, z))))
}

/// For `T(x, z) <- G(x), T(x, y), T(y, z)`, as magic sets make it: the atom of `G`. They also pass `G`
/// on from `x` to `y`, so the pairs that start in `G` are transitive by themselves. The same goes for `z`.
fn as_guarded_transitivity(rules: &Rules, rule: &Rule) -> Option<Atom> {
    let (atoms, vars @ [x, _, z]) =
        as_composition(rule).filter(|_| rule.head.relation().is_some())?;
    let (at, guard) = rule.atoms().find(|it| !atoms.contains(&it.0))?;
    let column = [x, z].iter().position(|&var| guard.vars().eq([var]))?;
    let passes_on = |other: &Rule| {
        let Some((step, ends)) = other
            .atoms()
            .find(|it| it.1.table == rule.head.table)
            .and_then(|it| Some((it.0, pair(it.1)?)))
        else {
            return false;
        };
        let asks = |var: Var| Atom {
            args: guard.args.iter().map(|it| it.as_var().map_or(*it, |_| Arg::Var(var))).collect(),
            ..guard.clone()
        };
        let source = other.atoms().find(|it| *it.1 == asks(ends[column]));
        other.head == asks(ends[1 - column])
            && source
                .and_then(|it| others_apart_from(other, &[step, it.0], &ends))
                .is_some_and(|it| it.is_empty())
    };
    let is_alone = others_apart_from(rule, &[atoms[0], atoms[1], at], &vars)?.is_empty();
    (is_alone && guard.relation().is_some() && rules.rules.iter().any(passes_on))
        .then(|| guard.clone())
}

/// For `T(x, z) <- T(x, y), T(y, z), Different(x, z)`: that test. It drops only the pairs that it is
/// asked about, since a path with different ends need not come to any node twice.
fn as_irreflexive_transitivity(rules: &Rules, rule: &Rule) -> Option<Goal> {
    let (atoms, vars @ [x, _, z]) =
        as_composition(rule).filter(|_| rule.head.relation().is_some())?;
    let at = rule.body.iter().position(|goal| {
        inputs_of(rules, goal, Core::Different)
            .is_some_and(|it| [x, z].iter().all(|&var| it.contains(&Arg::Var(var))))
    })?;
    let is_alone = others_apart_from(rule, &[atoms[0], atoms[1], at], &vars)?.is_empty();
    is_alone.then(|| rule.body[at].clone())
}

/// Gives a transitivity with a guard or a test a relation of its own, which is plainly transitive. The
/// guard says which pairs go in, and the test which come out.
fn split_off_guard(rules: &mut Rules, modes: &mut Modes, number: usize) {
    let rule = &rules.rules[number];
    let guard = as_guarded_transitivity(rules, rule).map(Goal::Atom);
    let test = as_irreflexive_transitivity(rules, rule);
    let Some(([first, second], [x, _, z])) =
        as_composition(rule).filter(|_| guard.is_some() || test.is_some())
    else {
        return;
    };
    let rule = rule.clone();
    let wanted = rules.auxiliary("wanted", [x, z]);
    let moved = |at: usize| {
        rule.body[at].as_atom().map(|it| Goal::Atom(Atom { table: wanted.table, ..it.clone() }))
    };
    let checks = rule.body.iter().filter(|goal| checks_resource(goal, z)).cloned();
    let closing = [first, second].into_iter().filter_map(moved).chain(checks).collect();
    rules.rules.push(Rule {
        origin: None,
        ..rule.with(
            wanted.clone(),
            guard.into_iter().chain([Goal::Atom(rule.head.clone())]).collect(),
        )
    });
    rules.rules.push(rule.with(wanted.clone(), closing));
    rules.rules[number].body = [Goal::Atom(wanted)].into_iter().chain(test).collect();
    modes.written.insert(number, rule);
}

/// For `H(…, to, …) <- H(…, from, …), T(from, to)`, in either direction: the position of the `T` atom.
fn as_spreading(rule: &Rule, along: RelationId) -> Option<usize> {
    let steps = rule.atoms().filter(|(_, atom)| atom.relation() == Some(along));
    let mut steps = steps.filter_map(|(at, atom)| Some((at, pair(atom)?)));
    let found = steps.find(|&(step, [a, b])| {
        rule.atoms().any(|(source, atom)| {
            let same_table = atom.relation() == rule.head.relation();
            let changes = atom.places().zip(rule.head.places()).filter(|(from, to)| from != to);
            let changes: Vec<_> = changes.map(|(from, to)| [from.as_var(), to.as_var()]).collect();
            let once = rule.head.vars().filter(|&var| var == a || var == b).count() == 1;
            source != step
                && same_table
                && once
                && (changes == [[Some(a), Some(b)]] || changes == [[Some(b), Some(a)]])
                && others_apart_from(rule, &[step, source], &[a, b]).is_some()
        })
    });
    found.map(|(step, _)| step)
}

/// Marks the rules that say that a table is transitive. A rule that spreads its own facts along
/// such a table gets there by single steps too, so it reads those and not the closure.
pub(super) fn find(rules: &mut Rules, modes: &mut Modes) {
    (0..rules.rules.len()).for_each(|number| split_off_guard(rules, modes, number));
    for number in 0..rules.rules.len() {
        let Some((conditions, to_literals)) = as_transitivity(&rules.rules[number]) else {
            continue;
        };
        let rule = rules.rules[number].clone();
        let mut body = vec![Goal::Atom(rule.head.clone())];
        let mut switch = None;
        if !conditions.is_empty() {
            let atom = rules.auxiliary("transitive", rule.head.predicate());
            switch = atom.relation();
            rules.rules.push(rule.with(atom.clone(), conditions));
            body.push(Goal::Atom(atom));
        }
        modes.set(number, Mode::Transitive(Transitive { switch, steps: None, to_literals }));
        rules.rules[number].body = body;
        modes.written.insert(number, rule);
    }
    let mut readers = vec![Vec::new(); rules.relations.len()];
    for (number, rule) in rules.rules.iter().enumerate() {
        for relation in rule.atoms().filter_map(|(_, atom)| atom.relation()) {
            if readers[relation].last() != Some(&number) {
                readers[relation].push(number);
            }
        }
    }
    for number in 0..rules.rules.len() {
        if let Mode::Transitive(transitive) = modes.of(number)
            && let Some(table) = rules.rules[number].head.relation()
        {
            let steps = read_steps_of(rules, modes, table, &readers[table]);
            modes.tables.extend(steps.map(|steps| (steps, table)));
            modes.set(number, Mode::Transitive(Transitive { steps, ..transitive }));
        }
    }
}

fn read_steps_of(
    rules: &mut Rules,
    modes: &Modes,
    table: RelationId,
    readers: &[usize],
) -> Option<RelationId> {
    let mut steps = None;
    for &number in readers {
        let rule = &rules.rules[number];
        let Some(position) = as_spreading(rule, table).filter(|_| modes.of(number) == Mode::Join)
        else {
            continue;
        };
        if steps.is_none() {
            let name = format!("steps of {}", rules.relations[table].name);
            steps = Some(rules.add_relation(name, 2, Content::Auxiliary));
        }
        if let Some((steps, Goal::Atom(atom))) =
            steps.zip(rules.rules[number].body.get_mut(position))
        {
            atom.table = Table::Relation(steps);
        }
    }
    steps
}

/// The inputs of a goal that calls this constraint.
pub(super) fn inputs_of<'g>(rules: &Rules, goal: &'g Goal, core: Core) -> Option<&'g [Arg]> {
    let Goal::Compute { op: Op::Constraint(call), inputs, .. } = goal else { return None };
    (Core::named(&rules.constraints[*call].name) == Some(core)).then_some(inputs)
}
