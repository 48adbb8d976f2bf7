//! Factoring, for a linear recursion that is asked about one value: walk from that value, then take one last step.
//!
//! ```text
//! <path from=$S:x to=$S:z/> <- <path from=$S:x to=$S:y/>, <edge from=$S:y to=$S:z/> .
//! query q: <is>$S:x</is> <- <path from=$S:x to="c"/> .
//!
//! xdd:reach-1("c") .
//! xdd:reach-1($S:y) <- xdd:reach-1($S:z), <edge from=$S:y to=$S:z/> .
//! query q: <is>$S:x</is> <- xdd:reach-1($S:y), <path from=$S:x to=$S:y/> .
//! ```
//!
//! Magic atoms alone would derive the paths to every node on the way, which is quadratic.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::names::Names;
use crate::base::clause::flat::Flat;
use crate::base::clause::{
    Atom, Clause, Core, Goal, Helper, Identity, Item, Kind, Node, Place, Places, Purpose, Term,
    Var, VarSet,
};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::term::Name;
use crate::compile::definitions::{Clauses, Definitions};

/// An atom as a frame, with the variable `i` in place of each term, and those terms.
type Framed = (Atom, Vec<Term>);

pub(super) fn factor(
    clauses: Clauses,
    ordered: &[Name],
    names: &mut Names,
    budget: &Budget,
) -> Result<Clauses> {
    let definitions = Definitions::of_rules(&clauses, budget);
    let uses = definitions.uses()?;
    let recursions = definitions.recursions(&uses).of;
    let mut cycles = BTreeMap::<u32, (Vec<usize>, Vec<usize>)>::new();
    for (number, recursion) in recursions.iter().enumerate() {
        recursion.iter().for_each(|&it| cycles.entry(it).or_default().0.push(number));
    }
    let called = |definers: &Vec<usize>| definers.iter().filter_map(|&it| recursions[it]).collect();
    let called: Vec<BTreeSet<_>> = uses.definers.iter().map(called).collect();
    for it in &uses.all {
        let others =
            called[it.pattern].iter().filter(|&&cycle| recursions[it.reader] != Some(cycle));
        others.for_each(|&cycle| cycles.entry(cycle).or_default().1.push(it.reader));
    }
    let mut slots: Vec<_> = clauses.iter().cloned().map(Some).collect();
    let mut added = Vec::new();
    let mut copied = vec![false; clauses.len()];
    // Callers first: once their clauses have been copied, a recursion that they call has further readers.
    for (members, mut readers) in cycles.into_values().rev() {
        budget.check_time()?;
        readers.dedup();
        let rules: Option<Vec<_>> = members.iter().map(|&member| slots[member].clone()).collect();
        let Some(rules) = rules.filter(|_| !readers.iter().any(|&reader| copied[reader])) else {
            continue;
        };
        let heads = Definitions::of(&rules, budget);
        let mut factoring =
            Factoring { rules: &rules, heads, ordered, names: names.clone(), added: Vec::new() };
        let rewritten: Option<Vec<_>> =
            readers.iter().map(|&reader| factoring.reader(slots[reader].as_deref()?)).collect();
        let Some(rewritten) = rewritten else { continue };
        readers
            .iter()
            .zip(rewritten)
            .for_each(|(&reader, clause)| slots[reader] = Some(Arc::new(clause)));
        members.iter().for_each(|&member| (slots[member], copied[member]) = (None, true));
        added.extend(factoring.added.into_iter().map(Arc::new));
        *names = factoring.names;
    }
    Ok(slots.into_iter().flatten().chain(added).collect())
}

struct Factoring<'a> {
    /// All the clauses of one recursion.
    rules: &'a [Arc<Clause>],
    heads: Definitions<'a>,
    ordered: &'a [Name],
    names: Names,
    added: Vec<Clause>,
}

impl Factoring<'_> {
    fn is_call(&self, atom: &Atom) -> bool {
        self.heads.defines(atom)
    }

    /// A clause with each of its calls of the recursion rewritten, if all can be.
    fn reader(&mut self, reader: &Clause) -> Option<Clause> {
        let mut clause = reader.clone();
        let mut body = std::mem::take(&mut clause.body);
        let given = single_valued(&body);
        self.calls(&mut body, Identity::Values, &given, &mut clause)?;
        Some(Clause { body, ..clause }).filter(|clause| !clause.origin.library)
    }

    fn calls(
        &mut self,
        body: &mut Vec<Item>,
        identity: Identity,
        given: &[Item],
        clause: &mut Clause,
    ) -> Option<()> {
        for position in 0..body.len() {
            let (inside, span) =
                (body[position].identity_inside(identity), body[position].span.clone());
            if let Some(inner) = body[position].inner_mut() {
                self.calls(inner, inside, given, clause)?;
            } else if let Goal::Atom(atom) = &mut body[position].goal
                && self.is_call(atom)
            {
                let asked = atom.vars();
                let reached = Item::new(Goal::Atom(self.call(atom, given, clause)?), &span);
                if identity != Identity::Matches {
                    body.push(reached);
                    continue;
                }
                // One fact may be reached in several ways, and is still one match.
                let kept = (&asked & &atom.vars()).into_iter().map(|var| clause.argument(var));
                let stored = Helper::atom(&self.names.next(Purpose::Supplementary), kept.collect());
                let last_step =
                    Item::new(Goal::Atom(std::mem::replace(atom, stored.clone())), &span);
                self.added.push(clause.with(stored, vec![reached, last_step]));
            }
        }
        Some(())
    }

    /// Makes `atom` ask about any value that is reached, and gives the atom that binds that value.
    fn call(&mut self, atom: &mut Atom, given: &[Item], clause: &mut Clause) -> Option<Atom> {
        let (frame, mut terms) = framed(atom, self.ordered)?;
        let single: VarSet = given.iter().flat_map(Item::binds).collect();
        let is_bound: Vec<_> = terms
            .iter()
            .map(|term| term.as_var().is_none_or(|var| single.contains(&var)))
            .collect();
        let steps: Vec<_> = self
            .rules
            .iter()
            .map(|rule| self.step(rule, &frame, &is_bound))
            .collect::<Option<_>>()?;
        let stays = |at: usize| {
            terms[at].as_const().is_some()
                && steps.iter().all(|it| it.0[at] == terms[at] && it.1[at] == terms[at])
        };
        let moving: Vec<_> = (0..terms.len()).filter(|&at| is_bound[at] && !stays(at)).collect();
        if moving.is_empty() {
            return None;
        }
        let name = self.names.next(Purpose::Reached);
        let reached = |terms: &[Term]| {
            Helper::atom(&name, moving.iter().map(|&at| Node::Text(terms[at].clone())).collect())
        };
        let start = reached(&terms);
        self.added.push(clause.with(
            start.clone(),
            if start.vars().is_empty() { Vec::new() } else { given.to_vec() },
        ));
        for (rule, (head, called, mut body)) in self.rules.iter().zip(steps) {
            body.insert(0, Item::new(Goal::Atom(reached(&head)), &rule.origin.span));
            self.added.push(
                Some(rule.with(reached(&called), body))
                    .filter(|step| step.check_closed().is_ok())?,
            );
        }
        moving.iter().for_each(|&at| terms[at] = Term::Var(clause.fresh(Kind::S, "via")));
        *atom = filled(frame, &terms)?;
        Some(reached(&terms))
    }

    /// For a rule that hands its call's unbound terms straight back: the terms of its head and of its
    /// call, and the rest of its body.
    fn step(
        &self,
        rule: &Clause,
        frame: &Atom,
        is_bound: &[bool],
    ) -> Option<(Vec<Term>, Vec<Term>, Vec<Item>)> {
        let terms_of =
            |atom: &Atom| framed(atom, self.ordered).filter(|it| it.0 == *frame).map(|it| it.1);
        let head = terms_of(rule.gives()?)?;
        let occurrences = rule.occurrences();
        let is_handed_back = |called: &[Term], at: usize| {
            head[at] == called[at]
                && head[at].as_var().is_some_and(|var| occurrences[var.index()] == 2)
        };
        let (position, called) = rule.body.iter().enumerate().find_map(|(position, item)| {
            let Goal::Atom(atom) = &item.goal else { return None };
            let called = terms_of(atom).filter(|_| self.is_call(atom))?;
            (0..head.len())
                .all(|at| is_bound[at] || is_handed_back(&called, at))
                .then_some((position, called))
        })?;
        let mut rest = rule.body.clone();
        rest.remove(position);
        let calls = rule.atoms().into_iter().filter(|(atom, ..)| self.is_call(atom)).count();
        // Transitivity gets everywhere by steps that its own rule did not give.
        let is_transitivity = || match &rest[..] {
            [Item { goal: Goal::Atom(other), .. }] => {
                terms_of(other).is_some_and(|other| chains(&head, &called, &other))
            }
            _ => false,
        };
        let computes = rest.iter().any(|item| matches!(&item.goal, Goal::Constraint(it) if it.result.is_some() && it.core() != Some(Core::Str))) || rule.has_optional_or_aggregate() || rule.gives().and_then(Atom::best).is_some();
        let checks_predicate =
            matches!(rule.gives(), Some(Atom::Triple(it)) if it.predicate.as_var().is_some());
        let is_linear = calls == 1 || (self.rules.len() == 1 && is_transitivity());
        (is_linear
            && !computes
            && !checks_predicate
            && !rule.origin.library
            && rule.check_closed().is_ok())
        .then_some((head, called, rest))
    }
}

/// Whether the rows are `(x, z)`, and `(x, y)` and `(y, z)` in some order, beside equal constants.
fn chains(head: &[Term], a: &[Term], b: &[Term]) -> bool {
    let varying: Vec<_> = (0..head.len())
        .filter(|&at| head[at].as_var().is_some() || a[at] != head[at] || b[at] != head[at])
        .collect();
    let [first, second] = varying[..] else { return false };
    let pair = |row: &[Term]| row[first].as_var().zip(row[second].as_var());
    let Some((((x, z), a), b)) = pair(head).zip(pair(a)).zip(pair(b)) else { return false };
    let joins = |(from, y): (Var, Var), next| from == x && next == (y, z) && y != x && y != z;
    x != z && (joins(a, b) || joins(b, a))
}

/// The items that give their variables one value for a whole run: parameters, and functions of them.
fn single_valued(body: &[Item]) -> Vec<Item> {
    let (mut found, mut bound) = (Vec::new(), VarSet::new());
    let is_single = |item: &&Item, bound: &VarSet| {
        matches!(item.goal, Goal::Parameter { .. } | Goal::Constraint(_))
            && !matches!(&item.goal, Goal::Constraint(it) if it.core() == Some(Core::Split))
            && item.waits_for(bound).is_subset(bound)
            && !item.binds().is_subset(bound)
    };
    while let Some(item) = body.iter().find(|item| is_single(item, &bound)) {
        bound.extend(item.binds());
        found.push(item.clone());
    }
    found
}

fn framed(atom: &Atom, ordered: &[Name]) -> Option<Framed> {
    match atom {
        Atom::Element(node) => {
            return Flat::of(node, ordered).map(|flat| (Atom::Element(flat.frame), flat.row));
        }
        Atom::Helper(helper) if !helper.arguments.iter().all(|it| matches!(it, Node::Text(_))) => {
            return None;
        }
        _ => {}
    }
    let (mut frame, mut terms) = (atom.clone(), Vec::new());
    frame.each_place(&mut |place| {
        let column = Var(terms.len() as u32);
        terms.push(match place {
            Place::Name(term) | Place::Value(term) => std::mem::replace(term, Term::Var(column)),
            Place::Variable(var) => Term::Var(std::mem::replace(var, column)),
        });
    });
    Some((frame, terms))
}

fn filled(mut frame: Atom, terms: &[Term]) -> Option<Atom> {
    let mut fits = true;
    frame.each_place(&mut |place| match place {
        Place::Name(term) | Place::Value(term) => {
            term.as_var().into_iter().for_each(|column| *term = terms[column.index()].clone())
        }
        Place::Variable(var) => match terms[var.index()] {
            Term::Var(given) => *var = given,
            Term::Const(_) => fits = false,
        },
    });
    fits.then_some(frame)
}
