//! Magic sets, the pass that the command calls `demand`: passes what a query binds down into the
//! clauses that it calls, so that only relevant facts are derived.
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
//! A magic atom only adds an item to a body, so whatever is derived is true, and the heads stay as they are.

mod adornment;
mod body;
mod calls;
mod factor;
mod library;
mod names;
mod slots;
mod traits;

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use self::adornment::{Adornment, MagicSets, Round};
use self::body::Sideways;
use self::calls::Calls;
pub(super) use self::names::Names;
use self::slots::Slot;
use super::definitions::{Clauses, Definitions};
use crate::base::clause::scope::check_bound;
use crate::base::clause::{Clause, Goal, Helper, Item, Kind, Node, VarSet};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::term::Name;

/// The clauses with no demand passed on: the libraries are asked for everything.
pub(super) fn everything(mut clauses: Clauses) -> Clauses {
    if clauses.iter().any(|clause| clause.origin.library) {
        clauses.push(Arc::new(Clause::need_all()));
    }
    clauses
}

pub(super) fn rewrite(
    clauses: Clauses,
    ordered: &[Name],
    names: &mut Names,
    budget: &Budget,
) -> Result<Clauses> {
    restrict(factor::factor(clauses, ordered, names, budget)?, ordered, names, budget)
}

/// Magic sets by magic atoms alone, which leaves each derivation as the clauses spell it.
pub(super) fn restrict(
    clauses: Clauses,
    ordered: &[Name],
    names: &mut Names,
    budget: &Budget,
) -> Result<Clauses> {
    let definitions = Definitions::of_rules(&clauses, budget);
    let mut magic = MagicSets {
        traits: traits::of(&definitions, ordered)?,
        definitions,
        calls: Calls::default(),
        ordered,
        uses_library: clauses.iter().any(|clause| clause.origin.library),
        whole: (0..clauses.len()).filter(|&number| clauses[number].gives().is_none()).collect(),
        impossible: HashMap::new(),
    };
    let round = loop {
        let known = (magic.whole.len(), magic.impossible.len());
        let round = magic.round(names.clone())?;
        if known == (magic.whole.len(), magic.impossible.len()) {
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

impl MagicSets<'_> {
    fn round(&mut self, names: Names) -> Result<Round> {
        let clauses = self.definitions.clauses;
        let mut round = Round { names, ..Round::default() };
        (0..clauses.len())
            .filter(|&it| clauses[it].gives().is_none())
            .for_each(|query| round.reach(query, None));
        while let Some((number, adornment)) = round.waiting.pop_front() {
            let done = self.rewrite(number, adornment.as_ref(), &mut round);
            // First, so that running out of time is not taken for a fault of the call.
            self.definitions.budget.check_time()?;
            match (done, adornment) {
                (Err(error), Some(adornment)) => {
                    _ = self.impossible.entry(adornment).or_insert(error)
                }
                (done, _) => done?,
            }
        }
        Ok(round)
    }

    /// Adds the clause, restricted if it serves a call, and the clauses that pass on its own demands.
    fn rewrite(
        &mut self,
        number: usize,
        adornment: Option<&Adornment>,
        round: &mut Round,
    ) -> Result<()> {
        let mut clause = Clause::clone(&self.definitions.clauses[number]);
        let magic_atom = adornment.map(|adornment| {
            self.magic_atom(number, &mut clause, adornment, &round.relations[adornment])
        });
        let given = magic_atom.as_ref().map_or_else(VarSet::new, Item::binds);
        let wanted = clause.head.vars();
        check_bound(&clause.body, &given, &wanted)
            .map_err(|unbound| clause.unbound_error(&unbound))?;
        let sideways = Sideways { magic: self, round, clause: &clause, number };
        let body = sideways.rewrite(magic_atom.clone(), &wanted)?;
        round.clauses.push(
            Clause { body: magic_atom.into_iter().chain(body).collect(), ..clause }.compacted(),
        );
        Ok(())
    }

    fn magic_atom(
        &self,
        number: usize,
        clause: &mut Clause,
        adornment: &Adornment,
        relation: &str,
    ) -> Item {
        let argument = |slot: &Slot| {
            self.project(number, slot).unwrap_or_else(|| match slot.is_string() {
                true => Node::Text(crate::base::clause::Term::Var(clause.fresh(Kind::S, "_"))),
                false => Node::Children(clause.fresh(Kind::E, "_")),
            })
        };
        let arguments = adornment.slots.iter().map(argument).collect();
        Item::new(Goal::Atom(Helper::atom(relation, arguments)), &clause.origin.span)
    }
}
