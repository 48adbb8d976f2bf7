//! Bodies whose atoms fall into parts that share no variable.
//!
//! All but the first part would be joined, filtered and computed again for each row of the others. So each
//! is stored, and a comparison between two of them can then search a sorted index:
//!
//! ```text
//! r(p, a) <- person(p, i), auction(a, n), GT(i, 118000), m = Mul(n, 5000), GT(i, m)
//!
//! factor#1(p, i) <- person(p, i), GT(i, 118000)
//! factor#2(a, m) <- auction(a, n), m = Mul(n, 5000)
//! r(p, a) <- factor#1(p, i), factor#2(a, m), GT(i, m)
//! ```

use crate::base::clause::VarSet;
use crate::engine::rules::{Atom, Content, Goal, Op, Rules};

/// Goals that are tied by their variables.
struct Part {
    goals: Vec<usize>,
    vars: VarSet,
}

/// The goals of a part that is worth storing, and the others. What is `fixed` counts as one more part.
pub(super) fn factor(
    rules: &Rules,
    body: &[Goal],
    fixed: &VarSet,
    recursive: &[Atom],
) -> Option<[Vec<Goal>; 2]> {
    let parts = parts(body, fixed);
    let atoms = |part: &'_ Part| {
        part.goals.iter().filter_map(|&goal| body[goal].as_atom()).collect::<Vec<_>>()
    };
    // A parameter is one row, and what is asked for is there to keep the rest from being joined whole.
    let is_given = |atom: &&Atom| {
        atom.relation().is_some_and(|it| {
            matches!(rules.relations[it].content, Content::Parameter(_) | Content::Magic)
        })
    };
    let has_rows =
        |part: &&Part| !part.vars.is_disjoint(fixed) || !atoms(part).iter().all(is_given);
    let is_costly = |goal: &usize| {
        !matches!(body[*goal], Goal::Literal { .. } | Goal::Compute { op: Op::IsResource, .. })
    };
    let is_worth_it = |part: &&Part| {
        part.vars.is_disjoint(fixed)
            && part.goals.iter().filter(|it| is_costly(it)).count() > 1
            && !atoms(part).into_iter().any(|atom| recursive.contains(atom))
    };
    let mut factors = parts.iter().filter(has_rows);
    factors.clone().nth(1)?;
    let part = factors.find(is_worth_it)?;
    let side = |is_inside: bool| {
        let goals = body.iter().enumerate().filter(|it| part.goals.contains(&it.0) == is_inside);
        goals.map(|it| it.1.clone()).collect()
    };
    Some([side(true), side(false)])
}

/// Those that have variables. A test or a function belongs to the part that has all its inputs, if one does.
fn parts(body: &[Goal], fixed: &VarSet) -> Vec<Part> {
    let mut parts = Vec::from_iter(
        (!fixed.is_empty()).then(|| Part { goals: Vec::new(), vars: fixed.clone() }),
    );
    let (atoms, mut waiting): (Vec<_>, Vec<_>) =
        (0..body.len()).partition(|&goal| body[goal].as_atom().is_some());
    let add = |parts: &mut Vec<Part>, goal: usize| {
        let mut joined = Part { goals: vec![goal], vars: body[goal].vars().into_iter().collect() };
        let own = joined.vars.clone();
        for part in parts.extract_if(.., |part| !part.vars.is_disjoint(&own)) {
            joined.goals.extend(part.goals);
            joined.vars.extend(part.vars);
        }
        parts.extend((!own.is_empty()).then_some(joined));
    };
    atoms.into_iter().for_each(|goal| add(&mut parts, goal));
    loop {
        let is_local = |&goal: &usize| {
            let has = |part: &Part| body[goal].is_ready(|var| part.vars.contains(&var));
            body[goal].as_block().is_none() && parts.iter().any(has)
        };
        let Some(at) = waiting.iter().position(is_local) else { break };
        add(&mut parts, waiting.remove(at));
    }
    // What else gives a value to a part's variable leads to a lookup, and not to a product.
    for goal in waiting.into_iter().map(|goal| &body[goal]) {
        let results = match goal {
            Goal::Compute { outputs, .. } => outputs.clone(),
            Goal::Block(block) => block.kind.results(),
            other => other.vars(),
        };
        parts.retain(|part| results.iter().all(|var| !part.vars.contains(var)));
    }
    parts.retain(|part| {
        !part.vars.is_disjoint(fixed)
            || part.goals.iter().any(|&goal| body[goal].as_atom().is_some())
    });
    parts
}
