//! What can be said of a clause before any step is taken.

use super::bindings::Bindings;
use super::matching::Matcher;
use super::unify::Unifier;
use crate::base::clause::{
    Atom, Clause, Goal, Head, Item, Kind, Node, Place, Places, Term, Var, VarSet,
};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::term::{Name, Terms};

/// A body and what its solutions give: a clause, or the inside of a `Not` or `SetOf`.
pub(super) struct Scope<'a> {
    pub(super) clause: &'a Clause,
    pub(super) gives: Gives<'a>,
    /// The variables of what it gives.
    pub(super) outputs: VarSet,
    pub(super) parts: Vec<Part<'a>>,
    /// The anonymous variables of the clause that nothing reads.
    pub(super) ignored: VarSet,
    /// Whether the clause, or one that it may use, has a variable that only a caller binds.
    pub(super) leans: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Gives<'a> {
    Fact(&'a Atom),
    Answer(&'a Name, &'a Node),
    /// Members of a `SetOf`.
    Members(&'a Node),
    /// The news that a `Not` is false.
    Refutation,
}

/// A body item, and what it does with variables.
pub(super) struct Part<'a> {
    pub(super) item: &'a Item,
    /// A constraint's inputs, or the variables that are fixed in a block.
    pub(super) needs: VarSet,
    pub(super) binds: VarSet,
    /// Those of `binds` that get a whole value here, and not just a bare string.
    pub(super) binds_whole: VarSet,
    /// The scope inside a block.
    pub(super) inner: Option<usize>,
    /// The scopes whose heads an atom may meet.
    pub(super) definers: Vec<usize>,
}

impl<'a> Scope<'a> {
    /// A variable that would stay without a value, if only `bound` have one to begin with.
    pub(super) fn unbound(&self, mut bound: VarSet) -> Option<Var> {
        let mut left: Vec<&Part<'_>> = self.parts.iter().collect();
        while let Some(at) = left.iter().position(|part| part.needs.is_subset(&bound)) {
            bound.extend(&left.remove(at).binds);
        }
        let mut needed = left.iter().flat_map(|part| &part.needs).chain(&self.outputs);
        needed.find(|var| !bound.contains(var)).copied()
    }

    pub(super) fn kind(&self, var: Var) -> Kind {
        self.clause.variable(var).kind
    }

    pub(super) fn matcher<'m>(&'m self, terms: &'m mut Terms, budget: &'m Budget) -> Matcher<'m> {
        Matcher {
            variables: &self.clause.variables,
            ignored: &self.ignored,
            terms,
            budget,
            asks: false,
        }
    }

    /// The specializations of this clause that `goal` asks for, where `known` binds the goal.
    pub(super) fn asked_by(
        &self,
        goal: &Atom,
        known: &Bindings,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Vec<Bindings>> {
        let Gives::Fact(head) = self.gives else { return Ok(Vec::new()) };
        let matcher = Matcher { asks: true, ..self.matcher(terms, budget) };
        let open = self.parts.iter().fold(self.outputs.clone(), |open, part| &open - &part.binds);
        let mut found =
            Unifier { matcher, literally: self.leans, open }.unify(head, goal, known)?;
        // A library's rules range over all predicates and feed each other, so special copies only multiply.
        if self.clause.origin.library && !self.leans && !found.is_empty() {
            return Ok(vec![Bindings::default()]);
        }
        // A variable that the body binds only as a name or a resource never has a tag.
        let is_always_bare = |var| {
            self.parts.iter().any(|part| part.binds.contains(&var))
                && !self.parts.iter().any(|part| part.binds_whole.contains(&var))
        };
        found.retain(|asked| {
            asked.iter().all(|(var, it)| !is_always_bare(var) || terms.bare(it.id) == it.id)
        });
        Ok(found)
    }

    /// Whether it is a ground unit clause as it stands.
    pub(super) fn is_ground_unit(&self) -> bool {
        self.parts.is_empty() && self.outputs.is_empty()
    }
}

/// The scopes of these clauses. A clause's own comes after those of its blocks.
pub(super) fn scopes<'a>(
    clauses: &'a [Clause],
    terms: &mut Terms,
    budget: &Budget,
) -> Result<Vec<Scope<'a>>> {
    let mut scopes = Vec::new();
    for clause in clauses {
        let gives = match &clause.head {
            Head::Fact(atom) => Gives::Fact(atom),
            Head::Answer { query, element } => Gives::Answer(query, element),
        };
        add_scope(clause, gives, &clause.body, &clause.occurrences(), &mut scopes);
    }
    let is_rule = |it: &Scope<'_>| matches!(it.gives, Gives::Fact(_)) && !it.is_ground_unit();
    let rules: Vec<usize> = (0..scopes.len()).filter(|&at| is_rule(&scopes[at])).collect();
    for at in 0..scopes.len() {
        for position in 0..scopes[at].parts.len() {
            let Goal::Atom(goal) = &scopes[at].parts[position].item.goal else { continue };
            for &rule in &rules {
                if !scopes[rule].asked_by(goal, &Bindings::default(), terms, budget)?.is_empty() {
                    scopes[at].parts[position].definers.push(rule);
                }
            }
        }
    }
    let mut leaning: Vec<usize> =
        rules.into_iter().filter(|&rule| scopes[rule].unbound(VarSet::new()).is_some()).collect();
    while let Some(at) = leaning.pop() {
        if !std::mem::replace(&mut scopes[at].leans, true) {
            let uses = |part: &Part<'_>| part.inner == Some(at) || part.definers.contains(&at);
            leaning.extend((0..scopes.len()).filter(|&user| scopes[user].parts.iter().any(uses)));
        }
    }
    Ok(scopes)
}

fn add_scope<'a>(
    clause: &'a Clause,
    gives: Gives<'a>,
    body: &'a [Item],
    occurrences: &[usize],
    scopes: &mut Vec<Scope<'a>>,
) -> usize {
    let outputs = match gives {
        Gives::Fact(atom) => atom.vars(),
        Gives::Answer(_, node) | Gives::Members(node) => node.vars(),
        Gives::Refutation => VarSet::new(),
    };
    let parts = body.iter().map(|item| part(clause, item, occurrences, scopes)).collect();
    let ignored = (0..occurrences.len() as u32)
        .map(Var)
        .filter(|&var| occurrences[var.index()] == 1 && &*clause.variable(var).name == "_")
        .collect();
    scopes.push(Scope { clause, gives, outputs, parts, ignored, leans: false });
    scopes.len() - 1
}

fn part<'a>(
    clause: &'a Clause,
    item: &'a Item,
    occurrences: &[usize],
    scopes: &mut Vec<Scope<'a>>,
) -> Part<'a> {
    let mut inside = vec![0; occurrences.len()];
    item.each_var(&mut |var| inside[var.index()] += 1);
    let (mut needs, binds, mut inner) = (VarSet::new(), item.binds(), None);
    match &item.goal {
        Goal::Atom(_) | Goal::Parameter { .. } => {}
        Goal::Constraint(it) => needs.extend(it.inputs.iter().filter_map(Term::as_var)),
        Goal::Not(body) => {
            inner = Some(add_scope(clause, Gives::Refutation, body, occurrences, scopes))
        }
        Goal::SetOf(set_of) => {
            let gives = Gives::Members(&set_of.constructor);
            inner = Some(add_scope(clause, gives, &set_of.body, occurrences, scopes));
            inside[set_of.set.index()] -= 1;
        }
    }
    if inner.is_some() {
        let is_fixed = |var: &Var| (1..occurrences[var.index()]).contains(&inside[var.index()]);
        needs.extend((0..occurrences.len() as u32).map(Var).filter(is_fixed));
    }
    if let Goal::Atom(atom) = &item.goal {
        atom.clone().each_place(&mut |place| {
            if let Place::Name(Term::Var(var)) = place {
                inside[var.index()] -= 1;
            }
        });
    }
    let binds_whole =
        binds.iter().copied().filter(|var| inner.is_some() || inside[var.index()] > 0).collect();
    Part { item, needs, binds, binds_whole, inner, definers: Vec::new() }
}
