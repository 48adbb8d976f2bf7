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
use super::congruence::as_copying;
use super::mode::{Mode, Modes};
use super::transitive::{as_composition, checks_resource, pair};
use crate::base::clause::{Core, Var};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::engine::rules::{
    Arg, Atom, Content, Dependencies, Goal, Op, RelationId, Rule, Rules, Stratum, Table,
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
    let Some(symmetry) = symmetry(rules, equality) else { return Ok(None) };
    let dependencies = Dependencies::of(rules, budget, |_| None);
    let judged: HashSet<_> = dependencies.blocks_in_recursion()?.iter().map(|it| it.0).collect();
    let strata = dependencies.strata()?;
    let mut merging = Merging {
        equality,
        merged: rules.relations.len(),
        closed: Closed::of(rules, modes),
        unmerged: HashSet::new(),
        variants: 0..0,
        for_rules: Expanded::default(),
        for_output: Expanded {
            relations: rules.outputs.iter().map(|it| it.relation).collect(),
            whole_graph: rules.shows_graph,
        },
    };
    let told: Vec<_> = rules.rules.iter().map(|it| merging.told_apart(rules, it)).collect();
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
    merging.replace_equality_rules(rules, modes, symmetry);
    let first = rules.rules.len();
    let is_join = |number: usize| merging.is_merged(number) && modes.of(number) == Mode::Join;
    for (number, told) in told.iter().enumerate().filter(|it| is_join(it.0)) {
        budget.check_time()?;
        for set in 1..1usize << told.len() {
            let vars = (0..told.len()).filter(|at| set >> at & 1 != 0).map(|at| told[at]);
            rules.rules.push(merging.variant(rules, &rules.rules[number], vars));
        }
    }
    merging.variants = first..rules.rules.len();
    Ok(Some(merging))
}

/// The rule `E(y, x) <- E(x, y)`, if `E` is in the graph and triples are copied only between resources.
/// Copying then makes `E` transitive too.
fn symmetry(rules: &Rules, equality: RelationId) -> Option<usize> {
    let to_resources = |rule: &Rule, column: usize| {
        let target = rule.head.args[column].as_var();
        rule.body.iter().any(|goal| target.is_some_and(|it| checks_resource(goal, it)))
    };
    let copies_safely = |rule: &Rule| {
        as_copying(rule)
            .is_none_or(|(along, column)| along != equality || to_resources(rule, column))
    };
    let is_symmetry = |rule: &Rule| {
        let Some([y, x]) = pair(&rule.head) else { return false };
        let mut goals = rule.body.iter().filter(|it| !checks_resource(it, y));
        let mirror = Atom::of(equality, vec![Arg::Var(x), Arg::Var(y)]);
        rule.head.table == mirror.table
            && rules.is_in_graph(&mirror)
            && to_resources(rule, 0)
            && goals.next().and_then(Goal::as_atom) == Some(&mirror)
            && goals.next().is_none()
    };
    rules.rules.iter().position(is_symmetry).filter(|_| rules.rules.iter().all(copies_safely))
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
        let is_carried =
            as_copying(rule) == Some((self.merged, 0)) && rule.head.args[1] == Arg::Var(var);
        self.places(rules, rule, var) == (true, false) && !is_carried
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
        let Goal::Compute { op: Op::Constraint(call), inputs, .. } = goal else { return false };
        rule.head.relation() == Some(self.equality)
            && Core::named(&rules.constraints[*call].name) == Some(Core::Different)
            && pair(&rule.head).is_some()
            && rule.head.args.iter().all(|arg| inputs.contains(arg))
    }

    /// The variables that come from closed places, and must take each of the equal names.
    fn told_apart(&self, rules: &Rules, rule: &Rule) -> Vec<Var> {
        let is_literal = |var: Var| {
            rule.body.iter().any(|it| matches!(*it, Goal::Literal { object, .. } if object == var))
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

    /// Symmetry and transitivity become the merging of names, and triples go only to the representatives.
    fn replace_equality_rules(&self, rules: &mut Rules, modes: &mut Modes, symmetry: usize) {
        let (equality, merged) = (Table::Relation(self.equality), Table::Relation(self.merged));
        for (number, rule) in rules.rules.iter_mut().enumerate() {
            let is_transitivity = rule.head.table == equality && as_composition(rule).is_some();
            if number == symmetry || is_transitivity {
                rule.body = vec![Goal::Atom(rule.head.clone())];
                rule.head.table = merged;
                modes.set(number, Mode::Merge);
            } else if as_copying(rule).is_some_and(|it| it.0 == self.equality) {
                rule.body.retain(|goal| goal.as_atom().is_some());
                for goal in &mut rule.body {
                    match goal {
                        Goal::Atom(atom) if atom.table == equality => atom.table = merged,
                        _ => {}
                    }
                }
            }
        }
    }

    /// The rule for when these variables take names that others stand for.
    fn variant(&self, rules: &Rules, rule: &Rule, vars: impl Iterator<Item = Var>) -> Rule {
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
