//! What can be said of a clause before any step is taken.

use super::bindings::Bindings;
use super::matching::Matcher;
use super::unify::Unifier;
use crate::base::clause::flat::Flat;
use crate::base::clause::{
    Atom, Clause, Core, Description, Goal, Head, Identity, Item, Kind, Node, Place, Places, Term,
    Var, VarSet,
};
use crate::base::digraph::Digraph;
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::term::{Name, Terms};

/// A body and what its solutions give: a clause, or the inside of a block.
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
    /// Whether the clause may need itself by way of a block.
    pub(super) awaits_itself: bool,
    /// What tells its solutions apart.
    pub(super) identity: Identity,
}

#[derive(Clone, Copy)]
pub(super) enum Gives<'a> {
    Fact(&'a Atom),
    Answer(&'a Name, &'a Node),
    /// Members of a `SetOf`.
    Members(&'a Node),
    /// The news that a `Not` is false.
    Refutation,
    /// The matches of the optional block or the aggregate that is this item.
    Matches(&'a Item),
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
    /// The numbers under which its places are kept: see [`Matcher::places`].
    pub(super) places: Vec<Option<usize>>,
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
            places: &[],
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
        // Where a value is absent, the fact lacks that part.
        let unsure = self.clause.maybe_absent();
        found.iter_mut().for_each(|asked| *asked = asked.filtered(|var, _| !unsure.contains(&var)));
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
    description: &'a Description,
    terms: &mut Terms,
    budget: &Budget,
) -> Result<Vec<Scope<'a>>> {
    let mut scopes = Vec::new();
    for clause in &description.clauses {
        let gives = match &clause.head {
            Head::Fact(atom) => Gives::Fact(atom),
            Head::Answer { query, element } => Gives::Answer(query, element),
        };
        let (occurrences, ordered) = (clause.occurrences(), &description.ordered);
        Survey { clause, occurrences, ordered, places: 0, scopes: &mut scopes }.add(
            gives,
            &clause.body,
            Identity::Values,
        );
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
    let needs = scopes.iter().zip(0..).flat_map(|(scope, at)| {
        scope
            .parts
            .iter()
            .flat_map(|part| part.inner.iter().chain(&part.definers))
            .map(move |&needed| (at, needed as u32))
    });
    let cycles = Digraph::new(scopes.len(), needs).components().of;
    let through_blocks = (0..scopes.len()).filter(|&at| {
        scopes[at].parts.iter().filter_map(|it| it.inner).any(|inner| cycles[inner] == cycles[at])
    });
    let through_blocks: Vec<_> = through_blocks.map(|at| cycles[at]).collect();
    scopes
        .iter_mut()
        .zip(&cycles)
        .for_each(|(scope, cycle)| scope.awaits_itself = through_blocks.contains(cycle));
    Ok(scopes)
}

/// Makes the scopes of one clause.
struct Survey<'a, 's> {
    clause: &'a Clause,
    occurrences: Vec<usize>,
    ordered: &'a [Name],
    /// How many places have a number.
    places: usize,
    scopes: &'s mut Vec<Scope<'a>>,
}

impl<'a> Survey<'a, '_> {
    fn add(&mut self, gives: Gives<'a>, body: &'a [Item], identity: Identity) -> usize {
        let outputs = match gives {
            Gives::Fact(atom) => atom.vars(),
            Gives::Answer(_, node) | Gives::Members(node) => node.vars(),
            Gives::Refutation => VarSet::new(),
            Gives::Matches(item) => item.collected(),
        };
        let parts = body.iter().map(|item| self.part(item, identity)).collect();
        let ignored: VarSet = (0..self.occurrences.len() as u32)
            .map(Var)
            .filter(|&var| {
                self.occurrences[var.index()] == 1 && &*self.clause.variable(var).name == "_"
            })
            .collect();
        let ignored = if identity == Identity::Matches {
            &ignored - &self.identifying(body)
        } else {
            ignored
        };
        let clause = self.clause;
        self.scopes.push(Scope {
            clause,
            gives,
            outputs,
            parts,
            ignored,
            leans: false,
            awaits_itself: false,
            identity,
        });
        self.scopes.len() - 1
    }

    /// The variables in which two matches of a body can differ.
    fn identifying(&self, body: &[Item]) -> VarSet {
        let counted = |node: &Node| match node {
            Node::Text(_) | Node::Children(_) => node.vars(),
            _ => node.identifying_vars(self.ordered),
        };
        let of_item = |item: &Item| match &item.goal {
            Goal::Atom(Atom::Element(node)) => counted(node),
            Goal::Atom(Atom::Helper(helper)) => helper.arguments.iter().flat_map(counted).collect(),
            Goal::Optional(optional) => &self.identifying(&optional.body) | &item.binds(),
            _ => item.binds(),
        };
        body.iter().flat_map(of_item).collect()
    }

    fn part(&mut self, item: &'a Item, identity: Identity) -> Part<'a> {
        let mut inside = vec![0; self.occurrences.len()];
        item.each_var(&mut |var| inside[var.index()] += 1);
        let (mut needs, binds) = (VarSet::new(), item.binds());
        let gives = match &item.goal {
            Goal::Atom(_) | Goal::Parameter { .. } => None,
            Goal::Constraint(it) => {
                needs.extend(it.inputs.iter().filter_map(Term::as_var));
                None
            }
            Goal::Not(_) => Some(Gives::Refutation),
            Goal::SetOf(set_of) => {
                inside[set_of.set.index()] -= 1;
                Some(Gives::Members(&set_of.constructor))
            }
            Goal::Optional(optional) => {
                optional.gives.iter().for_each(|var| inside[var.index()] = 0);
                Some(Gives::Matches(item))
            }
            Goal::Select(select) => {
                select.gives().for_each(|var| inside[var.index()] = 0);
                Some(Gives::Matches(item))
            }
            Goal::Aggregate(aggregate) => {
                inside[aggregate.result.index()] -= 1;
                Some(Gives::Matches(item))
            }
        };
        let inner = gives
            .zip(item.inner())
            .map(|(gives, body)| self.add(gives, body, item.identity_inside(identity)));
        if inner.is_some() {
            let is_fixed =
                |var: &Var| (1..self.occurrences[var.index()]).contains(&inside[var.index()]);
            needs.extend((0..self.occurrences.len() as u32).map(Var).filter(is_fixed));
        }
        if let Goal::Atom(atom) = &item.goal {
            atom.clone().each_place(&mut |place| {
                if let Place::Name(Term::Var(var)) = place {
                    inside[var.index()] -= 1;
                }
            });
        }
        let binds_whole = binds
            .iter()
            .copied()
            .filter(|var| inner.is_some() || inside[var.index()] > 0)
            .collect();
        let places = if identity == Identity::Values { Vec::new() } else { self.places(item) };
        Part { item, needs, binds, binds_whole, inner, definers: Vec::new(), places }
    }

    fn places(&mut self, item: &Item) -> Vec<Option<usize>> {
        let has_place = |node: &Node| {
            matches!(node, Node::Element(_) | Node::Context(..))
                && Flat::of(node, self.ordered).is_none()
        };
        let wanted = match &item.goal {
            Goal::Atom(Atom::Element(node)) => vec![has_place(node)],
            Goal::Atom(Atom::Helper(helper)) => helper.arguments.iter().map(has_place).collect(),
            Goal::Constraint(it) => vec![it.core() == Some(Core::Split)],
            _ => Vec::new(),
        };
        let mut number = || {
            self.places += 1;
            self.places
        };
        wanted.into_iter().map(|is_wanted| is_wanted.then(&mut number)).collect()
    }
}
