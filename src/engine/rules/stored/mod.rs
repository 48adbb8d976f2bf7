//! Joins on computed values.
//!
//! A function runs one way, so a join on its result can be looked up from one side only. Where the other
//! side must start too, the results are stored with the rows that they come from:
//!
//! ```text
//! fib(n, f) <- need(n), a = Sub(n, 1), fib(a, x), …
//!
//! keyed(n, a) <- need(n), a = Sub(n, 1)
//! fib(n, f) <- keyed(n, a), fib(a, x), …
//! ```

mod products;

use crate::base::clause::{Core, Var, VarSet};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::value::Side;
use crate::engine::rules::{Arg, Atom, Dependencies, Goal, Op, Rule, Rules, runnable};

/// Adds the rules that store such results, and the factors of cross products.
pub(crate) fn store_parts(rules: &mut Rules, budget: &Budget) -> Result<()> {
    let recursive = Dependencies::of(rules, budget, |_| None).recursive_atoms()?;
    for (number, recursive) in recursive.into_iter().enumerate() {
        let mut rule = rules.rules[number].clone();
        let mut body = std::mem::take(&mut rule.body);
        let head = rule.head.vars().collect();
        store_in(
            rules,
            &mut body,
            &mut rule,
            &Outside { fixed: VarSet::new(), read: head, stops_early: false },
            recursive,
            budget,
        )?;
        rules.rules[number] = Rule { body, ..rule };
    }
    Ok(())
}

/// `recursive` are the rows of `body` that can grow while the rule runs.
fn store_in(
    rules: &mut Rules,
    body: &mut Vec<Goal>,
    rule: &mut Rule,
    outside: &Outside,
    mut recursive: Vec<Atom>,
    budget: &Budget,
) -> Result<()> {
    for goal in body.iter_mut() {
        if let Goal::Block(block) = goal {
            // Where solutions are counted, no variable may be dropped.
            let all = block.body.iter().filter(|_| block.counts).flat_map(Goal::vars);
            let read = block.kind.reads().into_iter().filter_map(Arg::as_var).chain(all).collect();
            let stops_early = outside.stops_early || block.kind.stops_early();
            let outside =
                Outside { fixed: block.fixed.iter().copied().collect(), read, stops_early };
            store_in(rules, &mut block.body, rule, &outside, Vec::new(), budget)?;
        }
    }
    add_keys_for_equalities(rules, body, rule, outside, budget)?;
    let mut at = 0;
    while at < body.len() {
        budget.check_time()?;
        let Some((part, rest)) = worth_storing(body, at, outside, &recursive) else {
            at += 1;
            continue;
        };
        at = 0;
        let is_recursive =
            part.iter().filter_map(Goal::as_atom).any(|atom| recursive.contains(atom));
        let stored = store_part(rules, rule, outside, "keyed", [part, rest], body);
        recursive.extend(is_recursive.then_some(stored));
    }
    while let Some(parts) =
        products::factor(rules, body, &outside.fixed, &recursive).filter(|_| !outside.stops_early)
    {
        budget.check_time()?;
        store_part(rules, rule, outside, "factor", parts, body);
    }
    Ok(())
}

/// Adds a rule for a part of a body, which is left with the rest and the atom that it gives.
fn store_part(
    rules: &mut Rules,
    rule: &Rule,
    outside: &Outside,
    purpose: &str,
    [part, rest]: [Vec<Goal>; 2],
    body: &mut Vec<Goal>,
) -> Atom {
    let wanted: VarSet =
        rest.iter().flat_map(Goal::vars).chain(&outside.read | &outside.fixed).collect();
    let vars: VarSet = part.iter().flat_map(Goal::vars).collect();
    let stored = rules.auxiliary(purpose, &vars & &wanted);
    rules.rules.push(Rule { origin: None, ..rule.with(stored.clone(), part) });
    *body = [Goal::Atom(stored.clone())].into_iter().chain(rest).collect();
    stored
}

/// Where only `EQ` or `Same` ties two parts of a body together, adds a key that equal values share.
fn add_keys_for_equalities(
    rules: &Rules,
    body: &mut Vec<Goal>,
    rule: &mut Rule,
    outside: &Outside,
    budget: &Budget,
) -> Result<()> {
    for at in 0..body.len() {
        let Goal::Compute { op: Op::Constraint(call), inputs, .. } = &body[at] else {
            continue;
        };
        let call = &rules.constraints[*call];
        let (
            [Arg::Var(a), Arg::Var(b)],
            Some(core @ (Core::Equal | Core::Same | Core::EqualTerms | Core::SameTerms)),
        ) = (&inputs[..], Core::named(&call.name))
        else {
            continue;
        };
        budget.check_time()?;
        let (a, b) = (*a, *b);
        let reach = |var| connected(body, sources(body, [var].into()), |_| true).1;
        let is_fixed = |vars: &VarSet| !vars.is_disjoint(&outside.fixed);
        let (from_a, from_b) = (reach(a), reach(b));
        let is_sparql = matches!(core, Core::EqualTerms | Core::SameTerms);
        let op = if is_sparql { Op::TermKey } else { Op::ValueKey };
        if (is_sparql || call.inputs_are_texts == [true, true])
            && from_a.is_disjoint(&from_b)
            && !(is_fixed(&from_a) && is_fixed(&from_b))
        {
            let key = Var(rule.variables.len() as u32);
            rule.variables.push("key".into());
            let sides = [(a, Side::Left), (b, Side::Right)];
            body.extend(sides.map(|(var, side)| Goal::compute(op(side), &[var], &[key])));
        }
    }
    Ok(())
}

/// What a body shares with its surroundings.
struct Outside {
    fixed: VarSet,
    read: VarSet,
    /// Whether a limit may end the join.
    stops_early: bool,
}

/// The result of a function.
fn result(goal: &Goal) -> Option<Var> {
    match goal {
        Goal::Compute {
            op: Op::Constraint(_) | Op::Bare | Op::Key | Op::ValueKey(_) | Op::TermKey(_),
            outputs,
            ..
        } => outputs.first().copied(),
        _ => None,
    }
}

/// If the function at `at` should be stored: the goals to store, and the others.
fn worth_storing(
    body: &[Goal],
    at: usize,
    outside: &Outside,
    recursive: &[Atom],
) -> Option<(Vec<Goal>, Vec<Goal>)> {
    let key = result(&body[at])?;
    let is_rival = |other: usize| other != at && result(&body[other]) == Some(key);
    let rivals: Vec<_> = (0..body.len()).filter(|&other| is_rival(other)).collect();
    let results: VarSet = body.iter().filter_map(result).collect();
    let looks_up = |atom: &Atom| atom.vars().any(|var| var == key);
    let feeds_recursion = recursive
        .iter()
        .any(|atom| looks_up(atom) && body.iter().any(|it| it.as_atom() == Some(atom)));
    if rivals.is_empty() && !feeds_recursion && !outside.fixed.contains(&key) {
        return None;
    }
    let inputs = |goal: &Goal| goal.vars().into_iter().filter(|&var| var != key).collect();
    let start = sources(body, inputs(&body[at]));
    // An atom that is looked up by a result comes later, unless the function cannot do without it.
    let is_early = |atom: &Atom| {
        !looks_up(atom)
            && (atom.vars().all(|var| !results.contains(&var))
                || is_only_source(body, atom, &start))
    };
    let (atoms, vars) = connected(body, start.clone(), is_early);
    let is_tied =
        rivals.iter().any(|&rival| !sources(body, inputs(&body[rival])).is_disjoint(&vars));
    if atoms.is_empty() || !vars.is_disjoint(&outside.fixed) || (is_tied && !feeds_recursion) {
        return None;
    }
    let belongs = |position: usize| match &body[position] {
        Goal::Atom(_) => atoms.contains(&position),
        Goal::Block(_) => false,
        _ => !is_rival(position),
    };
    let (candidates, rest): (Vec<_>, Vec<_>) =
        (0..body.len()).partition(|&position| belongs(position));
    let (part, waiting, _) =
        runnable(candidates.into_iter().map(|position| body[position].clone()).collect());
    let rest = rest.into_iter().map(|position| body[position].clone()).chain(waiting).collect();
    part.iter().any(|goal| result(goal) == Some(key)).then_some((part, rest))
}

/// Whether no other atom binds one of `vars` that `atom` binds.
fn is_only_source(body: &[Goal], atom: &Atom, vars: &VarSet) -> bool {
    let binders = |var| {
        body.iter().filter_map(Goal::as_atom).filter(|atom| atom.vars().any(|it| it == var)).count()
    };
    atom.vars().any(|var| {
        vars.contains(&var)
            && binders(var) == 1
            && !body.iter().any(|goal| result(goal) == Some(var))
    })
}

/// `vars`, and all that they are computed from.
fn sources(body: &[Goal], mut vars: VarSet) -> VarSet {
    loop {
        let known = vars.len();
        for goal in body {
            let gives = match goal {
                Goal::Compute { outputs, .. } => outputs.iter().any(|var| vars.contains(var)),
                Goal::Literal { text, .. } => vars.contains(text),
                _ => false,
            };
            if gives {
                vars.extend(goal.vars());
            }
        }
        if vars.len() == known {
            return vars;
        }
    }
}

/// The accepted rows that are joined to `vars`, directly or through one another, and all their variables.
fn connected(
    body: &[Goal],
    mut vars: VarSet,
    accepts: impl Fn(&Atom) -> bool,
) -> (Vec<usize>, VarSet) {
    let mut waiting: Vec<_> =
        (0..body.len()).filter(|&at| body[at].as_atom().is_some_and(&accepts)).collect();
    let mut atoms = Vec::new();
    while let Some(next) =
        waiting.iter().position(|&at| body[at].vars().iter().any(|var| vars.contains(var)))
    {
        atoms.push(waiting.swap_remove(next));
        vars.extend(atoms.last().into_iter().flat_map(|&at| body[at].vars()));
    }
    (atoms, vars)
}
