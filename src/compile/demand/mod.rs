//! Demand: passes what a query binds down into the clauses that it calls, so that only relevant facts
//! are derived.
//!
//! ```text
//! <fib n=$S:n>$S:f</fib> <- GT($S:n, 1), Sub($S:n, 1, $S:a), <fib n=$S:a>$S:x</fib>, … .
//! query q: <is>$S:f</is> <- <fib n="80">$S:f</fib> .
//!
//! xdd:need-1("80") .
//! xdd:need-1($S:a) <- xdd:need-1($S:n), GT($S:n, 1), Sub($S:n, 1, $S:a) .
//! <fib n=$S:n>$S:f</fib> <- xdd:need-1($S:n), GT($S:n, 1), Sub($S:n, 1, $S:a), <fib n=$S:a>$S:x</fib>, … .
//! ```
//!
//! A guard only adds an item to a body, so whatever is derived is true, and the heads stay as they are.

mod body;
mod factor;
mod library;
mod slots;
mod traits;

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use self::body::Passage;
use self::slots::Slot;
use self::traits::Traits;
use super::Clauses;
use super::definitions::Definitions;
use crate::base::clause::scope::check_bound;
use crate::base::clause::{Atom, Clause, Goal, Helper, Item, Kind, Node, VarSet};
use crate::base::error::{Error, Result};
use crate::base::term::Name;

/// Numbers the private relations. Queries may run together, so no number is used for two.
#[derive(Clone, Default)]
pub(super) struct Names(u64);

impl Names {
    /// Starts beyond the numbers in `clauses`, which may be the outcome of this pass themselves.
    pub(super) fn beyond(clauses: &[Arc<Clause>]) -> Self {
        let atoms = clauses
            .iter()
            .flat_map(|it| it.atoms().into_iter().map(|(atom, ..)| atom).chain(it.gives()));
        let numbers = atoms.filter_map(|atom| match atom {
            Atom::Helper(helper) => Helper::number_in(&helper.name),
            _ => None,
        });
        Self(numbers.max().map_or(0, u64::from))
    }

    fn next(&mut self, purpose: &str) -> String {
        self.0 += 1;
        format!("{purpose}-{}", self.0)
    }
}

/// A way to ask for the facts of some clauses: by the parts that the caller knows.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Call {
    slots: Vec<Slot>,
    definers: Vec<usize>,
}

struct Demand<'a> {
    definitions: Definitions<'a>,
    traits: Vec<Traits>,
    ordered: &'a [Name],
    uses_library: bool,
    /// The clauses that are needed whole, and so get no guard. It grows from one round to the next.
    whole: BTreeSet<usize>,
    /// The calls that leave a variable of one of their clauses unbound. It grows likewise.
    impossible: HashMap<Call, Error>,
}

/// One attempt to rewrite all that the query reaches.
#[derive(Default)]
struct Round {
    names: Names,
    relations: HashMap<Call, String>,
    seen: HashSet<(usize, Option<Call>)>,
    waiting: VecDeque<(usize, Option<Call>)>,
    clauses: Vec<Clause>,
    /// What is needed whatever the data.
    seeds: Vec<Clause>,
}

/// The clauses with no demand passed on: the libraries are asked for everything.
pub(super) fn everything(mut clauses: Clauses) -> Clauses {
    if clauses.iter().any(|clause| clause.origin.library) {
        clauses.push(Arc::new(Clause::need_all()));
    }
    clauses
}

pub(super) fn demand(clauses: Clauses, ordered: &[Name], names: &mut Names) -> Result<Clauses> {
    guard(factor::factor(clauses, ordered, names), ordered, names)
}

/// Demand by guards alone, which leaves each derivation as the clauses spell it.
pub(super) fn guard(clauses: Clauses, ordered: &[Name], names: &mut Names) -> Result<Clauses> {
    let definitions = Definitions::of_rules(&clauses);
    let mut demand = Demand {
        traits: traits::of(&definitions, ordered),
        definitions,
        ordered,
        uses_library: clauses.iter().any(|clause| clause.origin.library),
        whole: (0..clauses.len()).filter(|&number| clauses[number].gives().is_none()).collect(),
        impossible: HashMap::new(),
    };
    let round = loop {
        let known = (demand.whole.len(), demand.impossible.len());
        let round = demand.round(names.clone())?;
        if known == (demand.whole.len(), demand.impossible.len()) {
            break round;
        }
    };
    *names = round.names;
    let mut seen = HashSet::new();
    let rewritten = round
        .seeds
        .into_iter()
        .chain(round.clauses)
        .map(Arc::new)
        .filter(|it| seen.insert(it.clone()));
    Ok(clauses.iter().filter(|clause| clause.is_fact()).cloned().chain(rewritten).collect())
}

impl Demand<'_> {
    fn round(&mut self, names: Names) -> Result<Round> {
        let clauses = self.definitions.clauses;
        let mut round = Round { names, ..Round::default() };
        (0..clauses.len())
            .filter(|&it| clauses[it].gives().is_none())
            .for_each(|query| round.reach(query, None));
        while let Some((number, call)) = round.waiting.pop_front() {
            match (self.rewrite(number, call.as_ref(), &mut round), call) {
                (Err(error), Some(call)) => _ = self.impossible.entry(call).or_insert(error),
                (done, _) => done?,
            }
        }
        Ok(round)
    }

    /// Adds the clause, guarded if it serves a call, and the clauses that pass on its own demands.
    fn rewrite(&mut self, number: usize, call: Option<&Call>, round: &mut Round) -> Result<()> {
        let mut clause = Clause::clone(&self.definitions.clauses[number]);
        let guard = call.map(|call| self.guard(number, &mut clause, call, &round.relations[call]));
        let given = guard.as_ref().map_or_else(VarSet::new, Item::binds);
        let wanted = clause.head.vars();
        check_bound(&clause.body, &given, &wanted)
            .map_err(|unbound| clause.unbound_error(&unbound))?;
        let passage = Passage { demand: self, round, clause: &clause, number };
        let body = passage.rewrite(guard.clone(), &wanted)?;
        round
            .clauses
            .push(Clause { body: guard.into_iter().chain(body).collect(), ..clause }.compacted());
        Ok(())
    }

    fn guard(&self, number: usize, clause: &mut Clause, call: &Call, relation: &str) -> Item {
        let argument = |slot: &Slot| {
            self.project(number, slot).unwrap_or_else(|| match slot.is_string() {
                true => Node::Text(crate::base::clause::Term::Var(clause.fresh(Kind::S, "_"))),
                false => Node::Children(clause.fresh(Kind::E, "_")),
            })
        };
        let arguments = call.slots.iter().map(argument).collect();
        Item::new(Goal::Atom(Helper::atom(relation, arguments)), &clause.origin.span)
    }

    /// What the head of a clause has in a slot, if that is certain.
    fn project(&self, number: usize, slot: &Slot) -> Option<Node> {
        slot.in_head(
            self.definitions.clauses[number].gives()?,
            self.traits[number].is_open,
            self.ordered,
        )
    }

    /// Queues the clauses of a call. Gives the relation that guards them, unless none gets a guard.
    fn place(&mut self, call: &Call, round: &mut Round) -> Option<String> {
        let mut guarded = Vec::new();
        for &definer in &call.definers {
            let traits = &self.traits[definer];
            let binds =
                |slot| self.project(definer, slot).is_some_and(|part| !part.vars().is_empty());
            let needs_guard = traits.reaches_open || (traits.may_not_end && !call.slots.is_empty());
            if !needs_guard && (traits.is_opaque || !call.slots.iter().any(binds)) {
                self.whole.insert(definer);
            }
            if self.whole.contains(&definer) {
                round.reach(definer, None);
            } else {
                guarded.push(definer);
            }
        }
        guarded.iter().for_each(|&definer| round.reach(definer, Some(call.clone())));
        let name = || round.names.next("need");
        (!guarded.is_empty())
            .then(|| round.relations.entry(call.clone()).or_insert_with(name).clone())
    }
}

impl Round {
    fn reach(&mut self, clause: usize, call: Option<Call>) {
        if self.seen.insert((clause, call.clone())) {
            self.waiting.push_back((clause, call));
        }
    }
}
