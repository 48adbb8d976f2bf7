//! Keeping the facts about equal names under one of them, their representative.
//!
//! Triples are copied only to that name, and a row in [closed](super::closed) places stands for all rows of
//! equal names. Every row that is stored is true as it stands. A rule that tells equal names apart gets
//! variants, which go through the members:
//!
//! ```text
//! short(x) <- name(x, _), Length(x, 1)
//!
//! short(x) <- name(x', _), merged(x, x'), Length(x, 1)
//! ```
//!
//! Rows are expanded for the output, and for what must see each of them, such as a count.

use std::ops::Range;

use hashbrown::HashSet;

use super::closed::{Closed, readers};
use super::equality::{self, SUBJECT, as_copying};
use super::mode::{Mode, Modes};
use super::transitive::{inputs_of, pair};
use crate::base::clause::{Core, Var};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::engine::rules::{
    Arg, Atom, Content, Dependencies, Goal, RelationId, Rule, Rules, Stratum,
};

/// A rule has a variant for each set of the variables that it tells apart, so these must be few.
const MOST_TOLD_APART: usize = 5;

pub(crate) struct Merging {
    /// The pairs of equal names.
    equality: RelationId,
    /// Each name with one under which its facts are kept.
    merged: RelationId,
    pub(crate) closed: Closed,
    /// The rules that read only expanded rows. All that are added later read what their originals read.
    unmerged: HashSet<usize>,
    /// The positions of the variants among the rules.
    pub(crate) variants: Range<usize>,
    /// For each rule, the variables whose other names are the business of some variant.
    left_to_variants: Vec<Vec<Var>>,
    /// What must be expanded as soon as it is derived.
    pub(crate) for_rules: Expanded,
    pub(crate) for_output: Expanded,
}

/// Some relations.
#[derive(Default)]
pub(crate) struct Expanded {
    pub(crate) relations: HashSet<RelationId>,
    pub(crate) whole_graph: bool,
}

impl Expanded {
    fn add(&mut self, atom: &Atom) {
        self.relations.extend(atom.relation());
        self.whole_graph |= atom.relation().is_none();
    }
}

/// Rewrites the rules, unless equality is not symmetric, or its recursion must see each row.
pub(super) fn merge(
    rules: &mut Rules,
    modes: &mut Modes,
    equality: RelationId,
    budget: &Budget,
) -> Result<Option<Merging>> {
    let Some(symmetry) = equality::symmetry(rules, equality) else { return Ok(None) };
    let dependencies = Dependencies::of(rules, budget, |_| None);
    let judged: HashSet<_> = dependencies.blocks_in_recursion()?.iter().map(|it| it.0).collect();
    let strata = dependencies.strata()?;
    let mut merging = Merging {
        equality,
        merged: rules.relations.len(),
        closed: Closed::of(rules, modes),
        unmerged: HashSet::new(),
        variants: 0..0,
        left_to_variants: Vec::new(),
        for_rules: Expanded::default(),
        for_output: Expanded {
            relations: rules.outputs.iter().map(|it| it.relation).collect(),
            whole_graph: rules.shows_graph,
        },
    };
    let mut told: Vec<_> = rules.rules.iter().map(|it| merging.told_apart(rules, it)).collect();
    for Stratum { rules: own, is_recursive } in &strata {
        // Variants would keep another recursion from its shortcuts, also on data without equal names.
        let is_equality = own.contains(&symmetry);
        let most = if *is_recursive && !is_equality { 0 } else { MOST_TOLD_APART };
        let fits = |rule: &usize| {
            modes.of(*rule) == Mode::Join && !judged.contains(rule) && told[*rule].len() <= most
        };
        match own.iter().all(fits) {
            true => {}
            false if is_equality => return Ok(None),
            false => merging.unmerged.extend(own),
        }
    }
    merging.note_expanded(rules);
    rules.add_relation("merged".to_owned(), 2, Content::Auxiliary);
    merging.closed.insert(merging.merged, 1);
    for number in equality::replace(rules, modes, symmetry, merging.merged) {
        told[number].clear();
    }
    let first = rules.rules.len();
    told.resize(first, Vec::new());
    let mut left = Vec::new();
    for (number, told) in told.iter().enumerate().filter(|it| merging.is_merged(it.0)) {
        budget.check_time()?;
        for set in 1..1usize << told.len() {
            let (members, others): (Vec<_>, _) = (0..told.len()).partition(|at| set >> at & 1 != 0);
            rules.rules.push(merging.variant(rules, number, members.iter().map(|&at| told[at])));
            left.push(others.iter().map(|&at| told[at]).collect());
        }
    }
    merging.left_to_variants = [told, left].concat();
    merging.variants = first..rules.rules.len();
    Ok(Some(merging))
}

impl Merging {
    /// Whether a rule leaves its rows to be expanded.
    pub(crate) fn is_merged(&self, rule: usize) -> bool {
        !self.unmerged.contains(&rule)
    }

    /// Whether a variable of such a rule need take only representatives.
    pub(super) fn is_representative(&self, rules: &Rules, number: usize, var: Var) -> bool {
        let rule = &rules.rules[number];
        // A triple gets to the representatives by its subject first, whatever its object is.
        if as_copying(rule) == Some((self.merged, SUBJECT)) && rule.head.args[1] == Arg::Var(var) {
            return false;
        }
        // Relations that were added later, such as the steps of a closure, may lead through any name.
        let is_later = |atom: &Atom| {
            atom.relation().is_some_and(|it| it > self.merged) && atom.vars().any(|it| it == var)
        };
        let is_left = self.left_to_variants.get(number).is_some_and(|it| it.contains(&var));
        self.places(rules, rule, var) == (true, false)
            || is_left && !rule.atoms().any(|it| is_later(it.1))
    }

    /// Whether the body has a variable in a closed place, and whether anything tells it from its equals.
    fn places(&self, rules: &Rules, rule: &Rule, var: Var) -> (bool, bool) {
        let goals = readers(rule, var).filter(|goal| !self.spares_reflexive(rules, rule, goal));
        let of_goal = |goal: &Goal| {
            goal.as_atom().map_or((false, true), |it| self.closed.places(rules, it, var))
        };
        let in_head = (false, self.closed.places(rules, &rule.head, var).1);
        goals.map(of_goal).fold(in_head, |a, b| (a.0 | b.0, a.1 | b.1))
    }

    /// Whether a goal is the `Different(x, y)` of a rule for `E(x, y)`. Equal names have that pair anyway.
    fn spares_reflexive(&self, rules: &Rules, rule: &Rule, goal: &Goal) -> bool {
        let Some(inputs) = inputs_of(rules, goal, Core::Different) else { return false };
        rule.head.relation() == Some(self.equality)
            && pair(&rule.head).is_some()
            && rule.head.args.iter().all(|arg| inputs.contains(arg))
    }

    /// The variables that come from closed places, and must take each of the equal names.
    fn told_apart(&self, rules: &Rules, rule: &Rule) -> Vec<Var> {
        let is_literal = |var: Var| {
            rule.body.iter().any(|goal| match goal {
                Goal::Literal { object, .. } => *object == var,
                _ => inputs_of(rules, goal, Core::IsLiteral) == Some(&[Arg::Var(var)]),
            })
        };
        let vars = (0..rule.variables.len() as u32).map(Var);
        vars.filter(|&var| self.places(rules, rule, var) == (true, true) && !is_literal(var))
            .collect()
    }

    fn note_expanded(&mut self, rules: &Rules) {
        for (number, rule) in rules.rules.iter().enumerate() {
            let is_merged = self.is_merged(number);
            for goal in &rule.body {
                goal.each_atom(&mut |atom, in_block| {
                    if in_block || !is_merged {
                        self.for_rules.add(atom);
                    }
                });
            }
        }
    }

    /// The rule for when these variables take names that others stand for.
    fn variant(&self, rules: &Rules, number: usize, vars: impl Iterator<Item = Var>) -> Rule {
        let rule = &rules.rules[number];
        let mut variant = rule.clone();
        for var in vars {
            let stands_in = Arg::Var(Var(variant.variables.len() as u32));
            variant.variables.push(format!("{}'", rule.variables[var.index()]).into());
            let atoms = variant.body.iter_mut().filter_map(|goal| match goal {
                Goal::Atom(atom) => Some(atom),
                _ => None,
            });
            for atom in atoms.chain([&mut variant.head]) {
                for at in 0..atom.args.len() {
                    if atom.args[at] == Arg::Var(var) && self.closed.has(rules, atom, at) {
                        atom.args[at] = stands_in;
                    }
                }
            }
            // It comes first, since a rule is seen to be idle by its first empty relation.
            variant
                .body
                .insert(0, Goal::Atom(Atom::of(self.merged, vec![Arg::Var(var), stands_in])));
        }
        variant
    }
}
